import { type DiskError, Fault, publicError, unlessFaulty, warn } from "../errors.js";
import { BOOLEAN, checkOptions, FUNCTION, SIGNAL } from "../rules.js";
import { isSameRead, readFile } from "../storage/read.js";
import { runInTurn } from "../storage/tasks/queue.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import { watchPath } from "../storage/watch.js";
import type { WatchOptions } from "./api.js";
import type { Definition } from "./definition.js";
import { loadBytes } from "./load/load.js";
import { historyOf } from "./tracking/history.js";

export function watch(
  file: Definition,
  path: string,
  listener: (value: unknown) => void,
  options: WatchOptions = {},
): () => void {
  if (typeof listener !== "function") throw new Fault("INVALID_OPTIONS", "watch needs a function");
  checkOptions(options, { signal: SIGNAL, onError: FUNCTION, ignoreOwn: BOOLEAN });
  const { signal, ignoreOwn, onError = (error: DiskError): void => warn("WATCH", error.message) } = options;
  let isStopped = false;
  let seen: { stored: Uint8Array | undefined; edits: number } = { stored: undefined, edits: 0 };

  function* readChange(): Task<{ stored: Uint8Array | undefined } | undefined> {
    const [before, stored] = [seen, yield* readFile(path, file.maxStoredBytes)];
    const history = historyOf(file, path);
    history.saw(stored);
    seen = { stored, edits: history.edits.count };
    // A save of ours may have taken in someone else's edit, which must then be reported all the same.
    return isSameRead(stored, before.stored) || (ignoreOwn && seen.edits === before.edits) ? undefined : { stored };
  }

  function* loadIfChanged(): Task<{ value: unknown } | undefined> {
    const change = yield* readChange();
    if (!change) return undefined;
    if (!change.stored) throw new Fault("NOT_FOUND", "it was removed");
    return { value: yield* loadBytes(file, path, change.stored) };
  }

  const stopWatching = watchPath(path, () => {
    runInTurn({ paths: [path], intent: "read", lockTimeout: Number.POSITIVE_INFINITY }, loadIfChanged).then(
      (loaded) => loaded && !isStopped && listener(loaded.value),
      (error: unknown) => isStopped || onError(publicError(error, "load", path) as DiskError),
    );
  });
  function stop(): void {
    isStopped = true;
    stopWatching();
    signal?.removeEventListener("abort", stop);
  }
  unlessFaulty(() => runNow(readChange()));
  if (signal?.aborted) stop();
  else signal?.addEventListener("abort", stop);
  return stop;
}
