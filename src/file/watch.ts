import { type DiskError, Fault, publicError, unlessFaulty, warn } from "../errors.js";
import { BOOLEAN, checkOptions, FUNCTION, SIGNAL } from "../rules.js";
import { isSameRead } from "../storage/read.js";
import { runInTurn } from "../storage/tasks/queue.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import { watchPath } from "../storage/watch.js";
import type { WatchOptions } from "./api.js";
import type { Definition } from "./definition.js";
import { type Found, findBytes, loadBytes } from "./load/load.js";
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

  function* readChange(): Task<{ found: Found | undefined } | undefined> {
    const [before, found] = [seen, yield* findBytes(file, path)];
    const [history, isFormer] = [historyOf(file, path), found !== undefined && found.file !== file];
    history.saw(isFormer ? undefined : found?.stored);
    seen = { stored: found?.stored, edits: history.edits.count };
    // A save of ours may have taken in someone else's edit, which must then be reported all the same.
    const isOwn = !isFormer && seen.edits === before.edits && (found !== undefined || history.isOwn);
    return isSameRead(seen.stored, before.stored) || (ignoreOwn && isOwn) ? undefined : { found };
  }

  function* loadIfChanged(): Task<{ value: unknown } | undefined> {
    const change = yield* readChange();
    if (!change) return undefined;
    if (!change.found) throw new Fault("NOT_FOUND", "it was removed");
    return { value: yield* loadBytes(file, path, change.found) };
  }

  const stopWatching = watchPaths(pathsOf(file, path), () => {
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

/** The file's own path, and those of its former files, one of which is in use while it is missing. */
export function pathsOf(file: Definition, path = file.location.path()): string[] {
  return [path, ...file.formers.map(({ location }) => location.path())];
}

/** Returns the function that stops it. */
export function watchPaths(paths: readonly string[], onSettled: () => void): () => void {
  const stops = Array.from(new Set(paths), (path) => watchPath(path, onSettled));
  return () => {
    for (const stop of stops) stop();
  };
}
