import { refusePromise } from "../storage/tasks/task.js";
import { isSame, readAt } from "./layers.js";
import type { Store, Write } from "./store.js";
import { Draft } from "./view.js";

/** What a write inside a batch returns, so that `batch((b) => b.set(...))` is not taken for an async function. */
export const JOINED: Promise<void> = Promise.resolve();

/** Runs the function of a `batch`, and gives what it changed as one write. */
export function collectBatch(store: Store, fill: () => unknown, mayWait: boolean): Write | Promise<Write> {
  const draft = new Draft(store.view().root);
  const run = (): unknown => {
    const result = fill();
    return result === JOINED ? undefined : result;
  };
  const result = store.fillDraft(draft, run, mayWait);
  if (mayWait && result instanceof Promise) return result.then(() => ({ changes: draft.changes }));
  refusePromise("batchSync's function", result);
  if (draft.reads.length === 0) return { changes: draft.changes };
  return {
    changes: draft.changes,
    // Under the lock, on the file as it is now: this is what makes `set("n", get("n") + 1)` safe.
    revise(now) {
      if (draft.reads.every((path) => isSame(readAt(now, path), draft.before.read(path)))) return undefined;
      const again = new Draft(now);
      store.fillDraft(again, run, false);
      return again.changes;
    },
  };
}
