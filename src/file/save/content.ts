/** The bytes that a save writes. */

import type { Document } from "../../codec/document.js";
import type { Edited } from "../../codec/edit-text.js";
import type { Snapshot } from "../../codec/snapshot.js";
import { isDamage } from "../../errors.js";
import { gzipped } from "../../storage/gzip/gzip.js";
import { type Content, collect } from "../../storage/read.js";
import { findTarget } from "../../storage/target.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored, withPath } from "../load/decode.js";
import type { Former } from "../load/formerly.js";
import { readExisting, type Site } from "./existing-file.js";

/** A snapshot, or the content of a `.gz` file that is already being compressed. */
export type Captured = Snapshot | { readonly packed: Content };

/** `layout` is the text whose comments and layout the new bytes must have. */
export function* render({ codec, gzip, isPlainText }: Definition, captured: Captured, layout?: Document): Task<Edited> {
  if ("packed" in captured) return { bytes: yield* collect(captured.packed) };
  if (!gzip) return layout && isPlainText ? codec.edit(layout, captured) : { bytes: codec.write(captured) };
  const content: Content = function* (write) {
    for (const part of codec.writeInParts(captured)) yield* write(part);
  };
  return { bytes: yield* collect(gzipped(content, gzip)) };
}

/** Where the file is missing or damaged, its comments live on in what a load took in its place. */
export function* fallbackDocument({ file, path, target, formers: [former] }: Site): Task<Document | undefined> {
  const { backups, isPlainText } = file;
  if (!target.stats) return former && (yield* inspectFormer(file, former));
  if (!backups || !isPlainText) return undefined;
  for (const backup of (yield* tolerate(backups.list(path))) ?? []) {
    try {
      const document = yield* openStored(file, yield* collect(backups.contentOf(path, backup)));
      return document.version > file.versions.current ? undefined : document;
    } catch (error) {
      if (!isDamage(error)) return undefined;
    }
  }
  return undefined;
}

/** Refuses to succeed a former file that is not ours to replace. One in the same format hands its comments on. */
function* inspectFormer(file: Definition, former: Former): Task<Document | undefined> {
  const old = yield* withPath(former.path, readExisting(former.file, yield* findTarget(former.path, undefined)));
  return former.file.isPlainText && former.file.plugin.name === file.plugin.name ? old?.document : undefined;
}
