import { writeAll } from "./draft.js";
import { close, readWhole } from "./read.js";
import { call, constants, type Task, tolerate } from "./tasks/task.js";

/** Overwrites a file that cannot be renamed over. A failed write is undone; a crash may tear it. */
export function* overwriteInPlace(path: string, bytes: Uint8Array): Task<void> {
  const descriptor = yield* call("open", path, constants.O_RDWR);
  try {
    const old = yield* readWhole({ descriptor, stats: yield* call("fstat", descriptor) }, Number.MAX_SAFE_INTEGER);
    // This changes nothing, and proves that the old bytes could be put back.
    yield* writeAll(descriptor, old, 0);
    try {
      // Growing is what a full disk refuses, so it comes while the old bytes are still whole.
      yield* writeAll(descriptor, bytes.subarray(old.length), old.length);
      yield* writeAll(descriptor, bytes.subarray(0, old.length), 0);
      yield* call("ftruncate", descriptor, bytes.length);
      yield* call("fsync", descriptor);
    } catch (error) {
      yield* tolerate(call("ftruncate", descriptor, old.length));
      yield* tolerate(writeAll(descriptor, old, 0));
      throw error;
    }
  } finally {
    yield* close(descriptor);
  }
}
