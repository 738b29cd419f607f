/** Writing where no rename is possible. A failed write is undone; a crash may tear the file. */
import { Draft, writeAll } from "./draft.js";
import { close, contentOf, readWhole } from "./read.js";
import type { Target } from "./target.js";
import { NOT_OFFERED } from "./tasks/advice.js";
import { call, constants, type Task, tolerate } from "./tasks/task.js";

export function* writeInPlace(target: Target, bytes: Uint8Array): Task<void> {
  const file = target.stats ? undefined : yield* tolerate(Draft.at(target.path, target.access), "EEXIST");
  if (!file) return yield* overwrite(target.path, bytes);
  try {
    yield* file.fill(contentOf(bytes), target.access, false);
  } catch (error) {
    yield* file.discard();
    throw error;
  }
}

function* overwrite(path: string, bytes: Uint8Array): Task<void> {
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
      yield* tolerate(call("fsync", descriptor), ...NOT_OFFERED);
    } catch (error) {
      yield* tolerate(call("ftruncate", descriptor, old.length));
      yield* tolerate(writeAll(descriptor, old, 0));
      throw error;
    }
  } finally {
    yield* close(descriptor);
  }
}
