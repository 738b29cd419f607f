/** What a document holds and its loaded value does not, so that a file which is written from the value lacks it. */

import { patchesBetween } from "../changes/patch.js";
import { itemsOf, untypedParts } from "../convert/untyped.js";
import { isWrongValue, type Trail, unlessFaulty } from "../errors.js";
import type { TextPlugin } from "../plugin/contract.js";
import { shapeOf } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import type { Coding } from "./coding.js";
import { type Document, loadedTreeOf } from "./document.js";
import { isBare } from "./edit-text.js";
import { SourceText } from "./source-text.js";

export interface BeyondValue {
  /** It has comments other than those that we write ourselves. */
  readonly comments: boolean;
  /** The places of tags, and of attributes that are not data. */
  readonly marks: Trail[];
  /** The places of untyped numbers that are written more exactly than a double holds them. */
  readonly digits: Trail[];
  /** The places that a load passes over: wrong values, and keys that a schema strips. */
  readonly unread: Trail[];
}

export function beyondValue(coding: Coding, document: Document, mayPassOver: boolean): BeyondValue {
  const { text, tree } = document;
  const parts =
    tree !== undefined && text && /[\d._]{19}/.test(text.text) ? [...untypedParts(coding.context.schema, tree)] : [];
  return {
    comments: text !== undefined && hasOwnComments(coding, document, text),
    marks: text?.placesOfMeaningfulMarks() ?? [],
    digits: parts.flatMap((part) => [...roundedIn(text as SourceText, part.tree, part.trail)]),
    unread: mayPassOver && tree !== undefined ? unreadIn(coding, document, tree) : [],
  };
}

function hasOwnComments(coding: Coding, document: Document, text: SourceText): boolean {
  const [plugin, { context }] = [coding.plugin as TextPlugin, coding];
  // A format of the user's own does not say where its comments are.
  if (!plugin.outline) return !isBare(coding, document);
  if (text.commentCount === 0) return false;
  const ours = [{}, document.tree ?? {}].flatMap((tree) =>
    [plugin.template, plugin.stringify].flatMap(
      (write) =>
        unlessFaulty(() => new SourceText(plugin, Buffer.from(write?.(tree, context) ?? ""), context).comments) ?? [],
    ),
  );
  const known = new Set(ours);
  return text.comments.some((comment) => !known.has(comment));
}

/** A double holds 17 digits at most. */
const TOO_EXACT = /[1-9]\d{16,}[1-9]/;

function* roundedIn(text: SourceText, tree: Tree, trail: Trail): Iterable<Trail> {
  const literal = typeof tree === "number" ? (text.numberAt(trail)?.literal ?? "") : "";
  if (TOO_EXACT.test(literal.replace(/[._]|e.*/gi, ""))) yield trail;
  for (const [key, item] of itemsOf(tree)) yield* roundedIn(text, item, [...trail, key]);
}

function unreadIn(coding: Coding, document: Document, tree: Tree): Trail[] {
  const { context, converter, versions } = coding;
  // A migration may have moved anything, so nothing shows what the load after it has passed over.
  if (document.version !== versions.current) return [[]];
  const wrong: Trail[] = [];
  try {
    converter.decodeAs(context.schema, versions.unstamp(tree, context.versionKey), 0, coding.start?.());
  } catch (error) {
    if (!isWrongValue(error)) throw error;
    wrong.push(...[error, ...(error.others ?? [])].map(({ trail = [] }) => trail));
  }
  const loaded = context.schema.kind === "standard" ? loadedTreeOf(coding, document) : undefined;
  const patches = loaded === undefined ? [] : [...patchesBetween(shapeOf(context.schema), tree, loaded)];
  return [...wrong, ...patches.flatMap(({ path, value }) => (value === undefined ? [path as Trail] : []))];
}
