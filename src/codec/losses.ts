/** What a file holds and its conversion to another format lacks. */

import { patchesBetween } from "../changes/patch.js";
import { itemsOf, untypedParts } from "../convert/untyped.js";
import { fieldName, isWrongValue, type Trail, unlessFaulty } from "../errors.js";
import type { TextPlugin } from "../plugin/contract.js";
import { shapeOf } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import type { Coding } from "./coding.js";
import { type Document, loadedTreeOf } from "./document.js";
import { isBare } from "./edit-text.js";
import { SourceText } from "./source-text.js";

/** Each kind of loss, with the words that come before its places in a warning. */
const PHRASES = {
  key: "",
  kind: "the kind of value of ",
  comments: "its comments",
  marks: "the tag or attributes of ",
  digits: "the last digits of ",
  float: "the decimal point of ",
  unread: "what the load passed over in ",
};

export interface Loss {
  readonly what: keyof typeof PHRASES;
  readonly trail: Trail;
}

export function lossesAt(what: Loss["what"], trails: readonly Trail[]): Loss[] {
  return trails.map((trail) => ({ what, trail }));
}

const MOST_NAMED = 5;

export function describeLosses(losses: readonly Loss[]): string {
  const phrases = Object.entries(PHRASES).flatMap(([kind, phrase]) => {
    const all = losses.filter(({ what }) => what === kind);
    if (all.length === 0) return [];
    const names = all.slice(0, MOST_NAMED).map(({ trail }) => fieldName(trail) || "the value");
    const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : "";
    return kind === "comments" ? phrase : phrase + names.join(", ") + more;
  });
  return phrases.join("; ");
}

/** What the document holds and its loaded value does not, so that a file which is written from the value lacks it. */
export function lossesInLoad(coding: Coding, document: Document, mayPassOver: boolean): Loss[] {
  const { text, tree } = document;
  const parts =
    tree !== undefined && text && /[\d._]{19}/.test(text.text) ? [...untypedParts(coding.context.schema, tree)] : [];
  const rounded = parts.flatMap((part) => [...roundedIn(text as SourceText, part.tree, part.trail)]);
  return [
    ...lossesAt("comments", text && hasOwnComments(coding, document, text) ? [[]] : []),
    ...lossesAt("marks", text?.placesOfMeaningfulMarks() ?? []),
    ...lossesAt("digits", rounded),
    ...lossesAt("unread", mayPassOver && tree !== undefined ? unreadIn(coding, document, tree) : []),
  ];
}

/** Comments other than those that we write ourselves. */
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

/** Wrong values, and keys that a schema strips. */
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
