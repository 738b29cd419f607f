/** Saving over text that a person may have edited. */

import type { Change } from "../changes/change.js";
import { changeBetween } from "../changes/diff.js";
import { unlessFaulty } from "../errors.js";
import type { Tree } from "../model/tree.js";
import type { TextPlugin } from "../plugin/contract.js";
import { type DecodedText, encodeLike } from "../plugin/text.js";
import { type Coding, resaved } from "./coding.js";
import { type Document, openDocument } from "./document.js";
import { bytesOf, type Snapshot, textOf } from "./snapshot.js";

export interface Edited {
  readonly bytes: Uint8Array;
  /** The new content, if it holds something of a person's that the next save must keep too. */
  readonly document?: Document | undefined;
  /** Something of the person's could not be kept. */
  readonly isLossy?: boolean;
}

export function editText(coding: Coding, old: Document, snapshot: Snapshot): Edited {
  const plugin = coding.plugin as TextPlugin;
  const text = old.text as DecodedText;
  const afresh = (): Edited => inStyleOf(coding, text, bytesOf(coding, snapshot));

  // Text that is just what we would write holds nothing of a person's.
  if (spelledOut(coding, resaved(coding, old.tree)) === text.text) return afresh();

  const tree = "tree" in snapshot ? snapshot.tree : (openDocument(coding, snapshot.payload).tree as Tree);
  const changeFrom = (before: Tree): Change | undefined =>
    changeBetween(coding.context.schema, before, tree, coding.converter.normalise);
  const change = old.tree === undefined ? { kind: "replace" as const, value: tree } : changeFrom(old.tree);
  if (!change) return { bytes: old.payload, document: old };
  if (!plugin.edit) return { ...afresh(), isLossy: !isBare(coding, old) };
  try {
    const bytes = encodeLike(text, plugin.edit(text.text, { before: old.tree, after: tree, change }, coding.context));
    const document = openDocument(coding, bytes);
    const isRight = document.tree !== undefined && !changeFrom(document.tree);
    if (isRight) return { bytes, document };
  } catch {
    // If the value itself is at fault, writing it afresh says so.
  }
  return { ...afresh(), isLossy: true };
}

/** Keeps the old file's encoding and line ends. */
function inStyleOf(coding: Coding, old: DecodedText, fresh: Uint8Array): Edited {
  const isUsual = old.encoding === "utf-8" && !old.hasMark && old.text === old.original;
  if (isUsual || (coding.plugin as TextPlugin).verbatim) return { bytes: fresh };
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
