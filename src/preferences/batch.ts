import { isSameValue } from "../schema/copy.js";
import { refusePromise } from "../storage/tasks/task.js";
import { type Place, readAt } from "./place.js";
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
  const isStale = (now: Place): boolean =>
    draft.reads.some((path) => {
      const { value, schema } = readAt(now, path);
      return !isSameValue(value, draft.before.read(path).value, schema);
    });
  if (mayWait && result instanceof Promise) {
    // An async function cannot run under the lock, which would keep every other writer waiting for it.
    const revise = (now: Place): [] | undefined => {
      write.again = isStale(now) ? () => collectBatch(store, fill, true) : undefined;
      return write.again && [];
    };
    const write: Write = { changes: draft.changes };
    return result.then(() =>
      draft.reads.length > 0 && draft.changes.length > 0 ? Object.assign(write, { revise }) : write,
    );
  }
  refusePromise("batchSync's function", result);
  if (draft.reads.length === 0) return { changes: draft.changes };
  return {
    changes: draft.changes,
    // Under the lock, on the file as it is now: this is what makes `set("n", get("n") + 1)` safe.
    revise(now) {
      if (!isStale(now)) return undefined;
      const again = new Draft(now);
      store.fillDraft(again, run, false);
      return again.changes;
    },
  };
}
