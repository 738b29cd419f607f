/** A task says how far it has come by a step of its own, which does nothing unless the task is `monitored`. */
import { type Outcome, type Step, type Task, userCode } from "./task.js";

/** The options of an async load, which a save has too. */
export interface LoadOptions {
  /** Rejects with the signal's reason. An aborted save leaves the old file. */
  signal?: AbortSignal | undefined;
  /** Gets the bytes of content so far, before gzip. `total` is absent while it is unknown. */
  onProgress?: ((progress: { bytes: number; total?: number }) => void) | undefined;
}

/** With no `bytes`, all the content is done, and it is the last moment for an abort. */
export function* reportProgress(bytes?: number, total?: number): Task<void> {
  yield { kind: "work", now: ignore, later: ignore, progress: { bytes, total } };
}

function ignore(): void {}

/** Passes the task's progress on, and aborts it where it reports progress or sleeps. */
export function monitored<Result>(task: Task<Result>, options: LoadOptions | undefined): Task<Result> {
  return options?.signal || options?.onProgress ? monitor(task, options) : task;
}

function* monitor<Result>(task: Task<Result>, { signal, onProgress }: LoadOptions): Task<Result> {
  let last: { bytes: number; total?: number } = { bytes: -1 };

  function* heed(step: Step): Task<void> {
    if (step.kind !== "work" || !(step.progress || (step.isSleep && last.bytes !== last.total))) return;
    if (signal?.aborted) throw signal.reason;
    if (!step.progress) return;
    const { bytes = Math.max(last.bytes, 0), total = step.progress.bytes === undefined ? bytes : undefined } =
      step.progress;
    // A save goes over its content more than once.
    if (bytes < last.bytes || (bytes === last.bytes && (bytes !== total || total === last.total))) return;
    last = total === undefined ? { bytes } : { bytes, total };
    if (onProgress) yield* userCode("onProgress", () => void onProgress({ ...last }));
    if (signal?.aborted) throw signal.reason;
  }

  if (signal?.aborted) throw signal.reason;
  for (let next = task.next(); ; ) {
    if (next.done) return next.value;
    let answer: Outcome;
    try {
      yield* heed(next.value);
      answer = { value: yield next.value };
    } catch (error) {
      answer = { error };
    }
    next = "error" in answer ? task.throw(answer.error) : task.next(answer.value);
  }
}
