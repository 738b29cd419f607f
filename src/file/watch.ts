import { type DiskError, Fault, publicError, unlessFaulty, warn } from "../errors.js";
import { checkOptions, FUNCTION, SIGNAL } from "../rules.js";
import { isSameRead, readFile } from "../storage/read.js";
import { runInTurn } from "../storage/tasks/queue.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import { watchPath } from "../storage/watch.js";
import type { WatchOptions } from "./api.js";
import type { Definition } from "./definition.js";
import { decodeStored, type Loaded } from "./load/decode.js";
import { adopt, noteBaseline } from "./origin.js";

export function watch(
  file: Definition,
  path: string,
  listener: (value: unknown) => void,
  options: WatchOptions = {},
): () => void {
  if (typeof listener !== "function") throw new Fault("INVALID_OPTIONS", "watch needs a function");
  checkOptions(options, { signal: SIGNAL, onError: FUNCTION });
  const { signal, onError = (error: DiskError): void => warn("WATCH", error.message) } = options;
  let isStopped = false;
  let seen: Uint8Array | undefined;

  /** It takes no backup in place of the file: one that is half typed is not damaged. */
  function* loadIfChanged(): Task<Loaded | undefined> {
    const [before, stored] = [seen, yield* readFile(path, file.maxStoredBytes)];
    if (isSameRead(stored, before)) return undefined;
    seen = stored;
    if (!stored) throw new Fault("NOT_FOUND", "it was removed");
    const loaded = yield* decodeStored(file, stored);
    noteBaseline(loaded.value, path, { file, stored: loaded.stored });
    return loaded;
  }

  const stopWatching = watchPath(path, () => {
    runInTurn({ paths: [path], intent: "read", lockTimeout: Number.POSITIVE_INFINITY }, loadIfChanged).then(
      (loaded) => loaded && !isStopped && listener(adopt(file, loaded.value)),
      (error: unknown) => isStopped || onError(publicError(error, "load", path) as DiskError),
    );
  });
  function stop(): void {
    isStopped = true;
    stopWatching();
    signal?.removeEventListener("abort", stop);
  }
  seen = unlessFaulty(() => runNow(readFile(path, file.maxStoredBytes)));
  if (signal?.aborted) stop();
  else signal?.addEventListener("abort", stop);
  return stop;
}
