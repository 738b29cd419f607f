/** Adding to the end of a file, in place. The caller holds its lock. */
import { syncDirectory } from "./directories.js";
import { writeAll } from "./draft.js";
import { close } from "./read.js";
import { call, constants, runNow, type Task, tolerate } from "./tasks/task.js";

const { dirname } = process.getBuiltinModule("node:path");

/** How much of a file's end is checked for what a crash has left. */
export const TAIL_BYTES = 1 << 15;

/** Durably. A failed write is taken back; a crash may leave a part of it, with holes of zeros. */
export function* appendTo(path: string, size: number, bytes: Uint8Array): Task<void> {
  const descriptor = yield* call("open", path, constants.O_WRONLY);
  try {
    // A hole further back than the tail would go unseen, so the end is written only once the rest is safe.
    const split = bytes.length > TAIL_BYTES / 2 ? bytes.length - 1 : 0;
    if (split > 0) yield* writeDurably(descriptor, bytes.subarray(0, split), size);
    yield* writeDurably(descriptor, bytes.subarray(split), size + split);
  } catch (error) {
    yield* tolerate(call("ftruncate", descriptor, size));
    throw error;
  } finally {
    yield* close(descriptor);
  }
  // The file itself may be from a save that was not durable.
  yield* syncDirectory(dirname(path));
}

function* writeDurably(descriptor: number, bytes: Uint8Array, position: number): Task<void> {
  // A write on the thread pool could land after the truncation that takes it back.
  runNow(writeAll(descriptor, bytes, position));
  yield* call("fsync", descriptor);
}
