/** From a value to a file's bytes, in two steps: one at the call of a save, and one in its turn. */

import { type Roster, type Rosters, rosterOf } from "../../changes/roster.js";
import type { Document } from "../../codec/document.js";
import type { Edited } from "../../codec/edit-text.js";
import type { Floats } from "../../codec/floats.js";
import type { WriteHints } from "../../codec/reconcile/policy.js";
import type { Snapshot } from "../../codec/snapshot.js";
import type { Trail } from "../../errors.js";
import { gunzip } from "../../storage/gzip/gunzip.js";
import { type GzipOptions, gzipAtOnce, gzipped } from "../../storage/gzip/gzip.js";
import { type Content, collect, contentOf } from "../../storage/read.js";
import { Pauses } from "../../storage/tasks/pauses.js";
import { reportProgress } from "../../storage/tasks/progress.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored } from "../load/decode.js";
import type { Base } from "../tracking/base.js";
import { keepsText } from "./existing-file.js";

/** A snapshot, or the content of a `.gz` file that is already being compressed. */
export type Captured = Snapshot | { readonly packed: Content };

export function* capture({ codec, options }: Definition, value: unknown): Task<Snapshot> {
  const snapshot = codec.capture(value);
  if (options.validate) yield* codec.validate(value);
  return snapshot;
}

/** For an async save, where the thread pool can compress a long value while it is written out. It does not validate. */
export function captureAndPack(file: Definition, value: unknown, merges: boolean): Captured {
  const gzip = earlyGzip(file, merges);
  return gzip
    ? file.codec.captureInto(value, (parts) => ({ packed: gzipAtOnce(parts, gzip) }))
    : file.codec.capture(value);
}

/** For a value that stays as it is, so that the event loop may turn while it is read. */
export function* captureInSlices(file: Definition, value: unknown, merges: boolean): Task<Captured> {
  const gzip = earlyGzip(file, merges);
  yield* file.codec.validate(value);
  return yield* file.codec.captureInSlices(value, function* (parts): Task<Captured> {
    if (!gzip) return { payload: yield* collect(reporting(parts)) };
    return { packed: contentOf(yield* collect(gzipped(reporting(parts), gzip))) };
  });
}

/** The options of gzip, if the value's bytes go to it as they are. */
function earlyGzip({ codec, gzip, plugin }: Definition, merges: boolean): GzipOptions | undefined {
  return plugin.envelopes || merges || codec.mayPassOver ? undefined : gzip;
}

const REPORTED_BYTES = 1 << 20;

/** The parts as content, with progress between them. */
export function reporting(parts: Iterable<Uint8Array>, total?: number): Content {
  return (write) => writeReporting(parts, total, write);
}

function* writeReporting(
  parts: Iterable<Uint8Array>,
  total: number | undefined,
  write: Parameters<Content>[0],
): Task<void> {
  // Parts of a known total are ready, and the disk or gzip makes the pauses.
  const pauses = total === undefined ? new Pauses() : undefined;
  let bytes = 0;
  for (const part of parts) {
    for (let start = 0; start < part.length; start += REPORTED_BYTES) {
      const slice = part.length > REPORTED_BYTES ? part.subarray(start, start + REPORTED_BYTES) : part;
      yield* write(slice);
      bytes += slice.length;
      yield* reportProgress(bytes, total);
      if (pauses) yield* pauses.takeIfDue();
    }
  }
}

/** Which objects the value's lists hold now, if its base knows which they held. Take it when the value is captured. */
export function captureRoster({ codec }: Definition, value: unknown, { baseline }: Base): Roster | undefined {
  return baseline?.roster && rosterOf(codec.storedSchema, value, false);
}

export function* snapshotOf({ maxBytes }: Definition, captured: Captured): Task<Snapshot> {
  return "packed" in captured ? { payload: yield* gunzip(yield* collect(captured.packed), maxBytes) } : captured;
}

/** `layout` is the text whose comments and layout the new bytes must have. */
export function* render(
  file: Definition,
  captured: Captured,
  layout?: Document,
  hints?: WriteHints,
  rosters?: Rosters,
): Task<Edited> {
  const { codec, gzip } = file;
  if (layout && codec.mayLoseFloats)
    return yield* renderFloats(file, yield* render(file, captured), codec.floatsIn(layout, "unknown keys"));
  const edits = layout?.text && keepsText(file);
  if ("packed" in captured)
    return edits
      ? yield* render(file, yield* snapshotOf(file, captured), layout, hints, rosters)
      : { bytes: yield* collect(captured.packed) };
  const edited = edits ? codec.edit(layout, captured, hints, rosters) : undefined;
  if (!gzip) return edited ?? { bytes: codec.write(captured) };
  const parts = edited ? [edited.bytes] : codec.writeInParts(captured);
  const content = reporting(parts, Array.isArray(parts) ? parts[0].length : undefined);
  return { ...edited, bytes: yield* collect(gzipped(content, gzip)) };
}

/** The same content with floats at these places. `lost` has those where the format cannot show one. */
export function* renderFloats(file: Definition, edited: Edited, floats: Floats): Task<Edited & { lost: Trail[] }> {
  if (floats.size === 0) return { ...edited, lost: [] };
  const { payload, lost } = file.codec.withFloats(yield* openStored(file, edited.bytes), floats);
  const { bytes } = yield* render(file, { payload });
  // With a document, the next save looks for them again.
  return { ...edited, bytes, document: yield* openStored(file, bytes), lost };
}
