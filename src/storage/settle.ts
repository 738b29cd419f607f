/** Waiting for a person's editor to finish its save. */

import { statsOf } from "./read.js";
import { sleep, type Task } from "./tasks/task.js";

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
