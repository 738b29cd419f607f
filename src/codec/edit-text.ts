/** Saving over text that a person may have edited. */

import { changeBetween } from "../changes/diff.js";
import { unlessFaulty } from "../errors.js";
import type { Tree } from "../model/tree.js";
import type { TextPlugin } from "../plugin/contract.js";
import { type DecodedText, encodeLike } from "../plugin/text.js";
import type { Codec } from "./codec.js";
import type { Document } from "./document.js";
import { bytesOf, type Snapshot, textOf } from "./snapshot.js";

export interface Rewritten {
  readonly bytes: Uint8Array;
  /** The new content, if it holds something of a person's that the next save must keep too. */
  readonly document?: Document | undefined;
  /** Something of the person's could not be kept. */
  readonly isLossy?: boolean;
}

export function rewrite(codec: Codec, old: Document, snapshot: Snapshot): Rewritten {
  const plugin = codec.plugin as TextPlugin;
  const text = old.text as DecodedText;
  const afresh = (): Rewritten => inStyleOf(codec, text, bytesOf(codec, snapshot));

  // Text that is just what we would write holds nothing of a person's.
  if (spelledOut(codec, codec.resaved(old.tree)) === text.text) return afresh();

  const tree = "tree" in snapshot ? snapshot.tree : (codec.open(snapshot.payload).tree as Tree);
  const isEmpty = old.tree === undefined;
  const change = isEmpty
    ? { kind: "replace" as const, value: tree }
    : changeBetween(codec.schema, old.tree, tree, codec.normalise);
  if (!change) return { bytes: old.payload, document: old };
  if (!plugin.edit) return { ...afresh(), isLossy: !isBare(codec, old) };
  try {
    const bytes = encodeLike(text, plugin.edit(text.text, { before: old.tree, after: tree, change }, codec.context));
    const document = codec.open(bytes);
    const isRight = document.tree !== undefined && !changeBetween(codec.schema, document.tree, tree, codec.normalise);
    if (isRight) return { bytes, document };
  } catch {
    // If the value itself is at fault, writing it afresh says so.
  }
  return { ...afresh(), isLossy: true };
}

/** Keeps the old file's encoding and line ends. */
function inStyleOf(codec: Codec, old: DecodedText, fresh: Uint8Array): Rewritten {
  const isUsual = old.encoding === "utf-8" && !old.hasMark && old.text === old.original;
  if (isUsual || (codec.plugin as TextPlugin).verbatim) return { bytes: fresh };
  const bytes = encodeLike(old, Buffer.from(fresh).toString());
  return { bytes, document: codec.open(bytes) };
}

/** True if the text has no comments or spellings of its own, so that writing it afresh loses only spaces. */
export function isBare(codec: Codec, { tree, text }: Document): boolean {
  const [ours, theirs] = [spelledOut(codec, tree), text?.text].map((each = "") => each.replace(/\s+/g, ""));
  return Boolean(codec.plugin.mayBeEmpty) || ours === theirs;
}

function spelledOut(codec: Codec, tree: Tree | undefined): string | undefined {
  return tree === undefined ? undefined : unlessFaulty(() => textOf(codec, codec.plugin as TextPlugin, tree));
}
