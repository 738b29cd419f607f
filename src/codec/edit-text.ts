/** Saving over text that a person may have edited. */

import type { Change } from "../changes/change.js";
import { changeBetween } from "../changes/diff.js";
import { isSameTree } from "../changes/patch.js";
import type { Rosters } from "../changes/roster.js";
import { Fault, type Trail, unlessFaulty } from "../errors.js";
import type { TextPlugin } from "../plugin/contract.js";
import { RefusedEdit } from "../plugin/editing.js";
import { childOf, type Schema, shapeOf } from "../schema/schema.js";
import { isTable, type Tree } from "../schema/tree.js";
import { type DecodedText, encodeLike } from "../text/text.js";
import { type Coding, resaved } from "./coding.js";
import { type Document, loadedTreeOf, openDocument } from "./document.js";
import { hasSpareTable, withEmptyTables, withoutEmptyTables } from "./reconcile/empty-tables.js";
import type { Policy } from "./reconcile/policy.js";
import { respell } from "./reconcile/respell.js";
import { bytesOf, type Snapshot, textOf, treeOf } from "./snapshot.js";
import type { SourceText } from "./source-text.js";

export interface Edited {
  readonly bytes: Uint8Array;
  /** The new content, if it holds something of a person's that the next save must keep too. */
  readonly document?: Document | undefined;
  /** Something of the person's could not be kept. */
  readonly isLossy?: boolean;
}

export function editText(coding: Coding, old: Document, snapshot: Snapshot, policy: Policy): Edited {
  if (!policy.keepsUnread || old.tree === undefined) return writeOver(coding, old, snapshot, policy);
  const { tree, isLossy } = respell(coding, old, treeOf(coding, snapshot), policy);
  return { ...writeOver(coding, old, { tree }, policy), ...(isLossy && { isLossy }) };
}

function writeOver(coding: Coding, old: Document, snapshot: Snapshot, policy: Policy): Edited {
  const plugin = coding.plugin as TextPlugin;
  const afresh = (): Edited => inStyleOf(coding, (old.text as SourceText).decoded, snapshot);
  if (!old.original && isOurOwn(coding, old) && !hasSpareTable(old.tree, policy.mayStayEmpty)) return afresh();

  const tree = treeOf(coding, snapshot);
  const change = changeIn(coding, old, tree, policy);
  if (!change) return { bytes: bytesOf(coding, { payload: old.payload }), document: old };
  if (!plugin.edit) return { ...afresh(), isLossy: !isBare(coding, old) };
  try {
    const original = old.original;
    const edited =
      (original && restored(coding, original, tree, policy)) ?? editedInPlace(coding, old, change, tree, policy);
    if (edited) {
      edited.document.original = original ?? old;
      if (!original) old.roster = policy.rosters?.before;
      return edited;
    }
  } catch (error) {
    // If the value itself is at fault, writing it afresh says so.
    if (!(error instanceof Fault) || error instanceof RefusedEdit) throw error;
  }
  return { ...afresh(), isLossy: true };
}

type Checked = Edited & { readonly document: Document };

const LONG_TEXT = 2 ** 18;

/** Text that is just what we would write holds nothing of a person's, unless it shows what the type does not. */
function isOurOwn(coding: Coding, document: Document): boolean {
  const { tree, text } = document;
  const plugin = coding.plugin as TextPlugin;
  if (plugin.tellsFloats && hasUndeclaredFloat(coding.context.schema, tree)) return false;
  // The start of a long text usually settles it.
  const [start = ""] = (tree && text && text.text.length > LONG_TEXT && plugin.pieces?.(tree, coding.context)) || [];
  if (!text?.text.startsWith(start as string)) return false;
  return spelledOut(coding, loadedTreeOf(coding, document)) === text.text;
}

function hasUndeclaredFloat(schema: Schema, tree: Tree | undefined): boolean {
  if (typeof tree === "number") return !Number.isInteger(tree) && shapeOf(schema).kind === "any";
  if (Array.isArray(tree)) return tree.some((item, index) => hasUndeclaredFloat(childOf(schema, index), item));
  return isTable(tree) && Object.keys(tree).some((key) => hasUndeclaredFloat(childOf(schema, key), tree[key]));
}

/** What must change in a text for it to load as `tree`. Its `value` may hold empty tables that `tree` lacks. */
function changeIn(
  coding: Coding,
  { text, tree: before }: Document,
  tree: Tree,
  { mayStayEmpty, rosters }: Policy,
): Change | undefined {
  const change = changeTo(coding, before, tree, rosters);
  if (!change) return undefined;
  const hasComments = (trail: Trail): boolean => (text as SourceText).hasComments(trail);
  const kept = withEmptyTables(coding.context.schema, before as Tree, change, { hasComments, mayStayEmpty });
  return kept === tree ? change : changeTo(coding, before, kept, rosters);
}

/** `before` is `undefined` for a text with no value. */
function changeTo(coding: Coding, before: Tree | undefined, after: Tree, rosters?: Rosters): Change | undefined {
  if (before !== undefined)
    return changeBetween(coding.context.schema, before, after, coding.converter.normalise, rosters);
  return needsNoText(coding, after) ? undefined : { kind: "replace", value: after };
}

/** True for an empty value that a text with no value gives too. */
function needsNoText(coding: Coding, tree: Tree): boolean {
  if (!(isTable(tree) || Array.isArray(tree)) || Object.keys(tree).length > 0) return false;
  const [blank, empty] = [resaved(coding, undefined), resaved(coding, tree)];
  return blank !== undefined && isSameTree(blank, empty);
}

/** A value that comes back to what the person left gets their text back, which no edit could work out. */
function restored(coding: Coding, original: Document, tree: Tree, given: Policy): Checked | undefined {
  const policy = {
    ...given,
    rosters: given.rosters && original.roster && { ...given.rosters, before: original.roster },
  };
  if (changeIn(coding, original, tree, policy)) return undefined;
  // A load may have used the first tree up.
  const bytes = bytesOf(coding, { payload: original.payload });
  const document = openDocument(coding, bytes);
  return changeIn(coding, document, tree, policy) ? undefined : { bytes, document };
}

/** Gives `undefined` if the edited text does not read back as the value. */
function editedInPlace(
  coding: Coding,
  old: Document,
  change: Change,
  tree: Tree,
  { rosters }: Policy,
): Checked | undefined {
  const text = old.text as SourceText;
  const after = change.value;
  const edit = {
    before: old.tree,
    after,
    wanted: tree,
    change,
    mayBeBlank: isTable(after) && needsNoText(coding, after),
  };
  const bytes = bytesOf(coding, { payload: text.edit(edit) });
  // It is opened as late as it can be, since a long text's syntax is held until then.
  let opened: Document | undefined;
  const isInDoubt = text.mayMistakeItems(change, {
    isLoadedValue: rosters !== undefined && rosters.before.identity === rosters.after.identity,
    commentsLeft() {
      opened ??= openDocument(coding, bytes);
      return (opened.text as SourceText).commentCount;
    },
  });
  const document = opened ?? openDocument(coding, bytes);
  const read = document.tree && withoutEmptyTables(document.tree, after, tree);
  if (changeTo(coding, read, tree)) return undefined;
  return {
    bytes,
    document,
    isLossy: isInDoubt || !text.keepsMarksIn(document.text as SourceText, old.tree as Tree, change),
  };
}

/** Keeps the old file's encoding and line ends. */
function inStyleOf(coding: Coding, old: DecodedText, snapshot: Snapshot): Edited {
  const fresh = bytesOf(coding, snapshot);
  const isUsual = old.encoding === "utf-8" && !old.hasMark && old.text === old.original;
  if (isUsual || coding.plugin.envelopes || (coding.plugin as TextPlugin).verbatim) return { bytes: fresh };
  const bytes = encodeLike(old, Buffer.from(fresh).toString());
  return { bytes, document: openDocument(coding, bytes) };
}

export function isBare(coding: Coding, { tree, text }: Document): boolean {
  const [ours, theirs] = [spelledOut(coding, tree), text?.text].map((each = "") => each.replace(/\s+/g, ""));
  return Boolean(coding.plugin.mayBeEmpty) || ours === theirs;
}

function spelledOut(coding: Coding, tree: Tree | undefined): string | undefined {
  return tree === undefined ? undefined : unlessFaulty(() => textOf(coding, coding.plugin as TextPlugin, tree));
}
