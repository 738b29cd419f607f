import { makeWayAt } from "./open-streams.js";
import { namesIn, statsOf } from "./read.js";
import { inside } from "./siblings.js";
import { call, callOnce, failedWith, type Task, tolerate } from "./tasks/task.js";
import { pauseWatches } from "./watch.js";

/** Removes a file or a whole folder, and returns the bytes removed. A link is removed, never followed. */
export function* removeTree(path: string): Task<number> {
  const stats = yield* statsOf(path, "lstat");
  if (!stats) return 0;
  if (!stats.isDirectory()) {
    yield* makeWayAt(path);
    yield* tolerate(call("unlink", path), "ENOENT");
    return stats.isFile() ? stats.size : 0;
  }
  let size = 0;
  for (const name of yield* namesIn(path)) size += yield* removeTree(inside(path, name));
  if (process.platform === "win32") pauseWatches();
  try {
    yield* tolerate(call("rmdir", path), "ENOENT");
  } catch (error) {
    // memfs miscounts a folder's names after a rename over one of them, and only its `rm` then removes the folder.
    if (!failedWith(error, "ENOTEMPTY") || (yield* namesIn(path)).length > 0) throw error;
    yield* call("rm", path, { recursive: true });
  }
  return size;
}

/** A refusal is the answer here, so it is not outwaited on Windows. */
export function removeIfEmpty(folder: string): Task<void> {
  return tolerate(callOnce("rmdir", folder));
}
