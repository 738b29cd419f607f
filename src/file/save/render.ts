/** From a value to a file's bytes, in two steps: one at the call of a save, and one in its turn. */

import type { Document } from "../../codec/document.js";
import type { Edited } from "../../codec/edit-text.js";
import type { WriteHints } from "../../codec/reconcile/policy.js";
import type { Snapshot } from "../../codec/snapshot.js";
import { gunzip } from "../../storage/gzip/gunzip.js";
import { gzipAtOnce, gzipped } from "../../storage/gzip/gzip.js";
import { type Content, collect } from "../../storage/read.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { keepsText } from "./existing-file.js";

/** A snapshot, or the content of a `.gz` file that is already being compressed. */
export type Captured = Snapshot | { readonly packed: Content };

export function* capture({ codec, options }: Definition, value: unknown): Task<Snapshot> {
  const snapshot = codec.capture(value);
  if (options.validate) yield* codec.validate(value);
  return snapshot;
}

/** For an async save, where the thread pool can compress long arrays while they are written out. It does not validate. */
export function captureAndPack({ codec, gzip, plugin }: Definition, value: unknown, merges: boolean): Captured {
  if (!gzip || plugin.envelopes || merges || codec.mayPassOver) return codec.capture(value);
  return codec.captureInto(value, (parts) => ({ packed: gzipAtOnce(parts, gzip) }));
}

export function* snapshotOf({ maxBytes }: Definition, captured: Captured): Task<Snapshot> {
  return "packed" in captured ? { payload: yield* gunzip(yield* collect(captured.packed), maxBytes) } : captured;
}

/** `layout` is the text whose comments and layout the new bytes must have. */
export function* render(file: Definition, captured: Captured, layout?: Document, hints?: WriteHints): Task<Edited> {
  const { codec, gzip } = file;
  const edits = layout?.text && keepsText(file);
  if ("packed" in captured)
    return edits
      ? yield* render(file, yield* snapshotOf(file, captured), layout)
      : { bytes: yield* collect(captured.packed) };
  const edited = edits ? codec.edit(layout, captured, hints) : undefined;
  if (!gzip) return edited ?? { bytes: codec.write(captured) };
  const content: Content = function* (write) {
    for (const part of edited ? [edited.bytes] : codec.writeInParts(captured)) yield* write(part);
  };
  return { ...edited, bytes: yield* collect(gzipped(content, gzip)) };
}
