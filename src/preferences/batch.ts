import { isSameValue } from "../schema/copy.js";
import { isInUserCode } from "../storage/tasks/callers.js";
import { timers } from "../storage/tasks/host.js";
import { refusePromise } from "../storage/tasks/task.js";
import { type Entry, readAt } from "./entry.js";
import type { Store, Write } from "./store.js";
import { Draft } from "./view.js";

/** What a write inside a batch returns, so that `batch((b) => b.set(...))` is not taken for an async function. */
export const JOINED: Promise<void> = Promise.resolve();

/** The last async batch of each file: when its function began, and when it was stored or failed. */
const lastBatches = new Map<string, { readonly begun: Promise<void> | undefined; readonly ended: Promise<void> }>();

/**
 * Submits the batch of an async function, which begins once this process's earlier one has ended: side by side, one
 * would have to run again. The earlier one may itself be waiting for this one, so it gets only `lockTimeout`.
 */
export function submitInOrder(
  store: Store,
  fill: () => unknown,
  submit: (prepare: () => Write | Promise<Write>) => Promise<void>,
): Promise<void> {
  const collect = (): Write | Promise<Write> => collectBatch(store, fill, true);
  if (isInUserCode()) return submit(collect);
  const [path = ""] = store.backing.paths;
  const last = lastBatches.get(path);
  const begun = last && Promise.resolve(last.begun).then(() => atMost(store.file.lockTimeout, last.ended));
  const written = submit(() => begun?.then(collect) ?? collect());
  const forget = (): void => {
    if (lastBatches.get(path)?.ended === ended) lastBatches.delete(path);
  };
  const ended = written.then(forget, forget);
  lastBatches.set(path, { begun, ended });
  // A promise of its own, so that a rejection which nobody handles is still reported.
  return written.then();
}

function atMost(milliseconds: number, promise: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const timer = timers.setTimeout(resolve, Math.min(milliseconds, 2 ** 31 - 1));
    promise.then(resolve).then(() => timers.clearTimeout(timer));
  });
}

/** Runs the function of a `batch`, and gives what it changed as one write. */
export function collectBatch(store: Store, fill: () => unknown, mayWait: boolean): Write | Promise<Write> {
  const draft = new Draft(store.view().root);
  const run = (): unknown => {
    const result = fill();
    return result === JOINED ? undefined : result;
  };
  const result = store.fillDraft(draft, run, mayWait);
  const isStale = (now: Entry): boolean =>
    draft.reads.some((path) => {
      const { value, schema } = readAt(now, path);
      return !isSameValue(value, draft.before.read(path).value, schema);
    });
  if (mayWait && result instanceof Promise) {
    // An async function cannot run under the lock, which would keep every other writer waiting for it.
    const revise = (now: Entry): [] | undefined => {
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
