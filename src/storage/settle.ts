/** Two looks at a file that a save takes before it decides to leave it or to replace it. */

import { syncDirectory } from "./directories.js";
import { close, statsOf } from "./read.js";
import { whileWritable } from "./target.js";
import { call, constants, sleep, type Task } from "./tasks/task.js";

const { dirname } = process.getBuiltinModule("node:path");

/** How long an editor may take over its save. */
export const EDITOR_MS = 250;
const POLL_MS = 5;

/** An editor empties or removes a file before it fills it. If that has just happened, this waits a moment for the rest. */
export function* waitForEditor(path: string, { wasThere }: { wasThere: boolean }): Task<void> {
  for (let waited = 0; waited < EDITOR_MS; waited += POLL_MS) {
    const stats = yield* statsOf(path);
    if (stats ? stats.size > 0 || Date.now() - stats.ctimeMs > 2000 : !wasThere) return;
    yield* sleep(POLL_MS);
  }
}

/** Makes a file durable as it is: whoever wrote it may not have. */
export function* syncFile(path: string): Task<void> {
  // Windows syncs only what is open for writing. Elsewhere, that would wake the file's watchers.
  const descriptor = yield* process.platform === "win32"
    ? whileWritable(path, call("open", path, constants.O_RDWR))
    : call("open", path, constants.O_RDONLY);
  try {
    yield* call("fsync", descriptor);
  } finally {
    yield* close(descriptor);
  }
  yield* syncDirectory(dirname(path));
}
