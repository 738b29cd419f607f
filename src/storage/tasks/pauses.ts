import { timers, uptime } from "./host.js";
import { type Task, work } from "./task.js";

/** Well within a frame of an animation. */
const PAUSE_EVERY_MS = 5;

/** Does long work on this thread. An async method lets the event loop turn at some of the places where it yields. */
export function* withPauses<Result>(steps: Generator<void, Result, void>): Task<Result> {
  for (let since = uptime(); ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (uptime() - since < PAUSE_EVERY_MS) continue;
    yield* work<unknown>(
      () => undefined,
      () => new Promise(timers.setImmediate),
    );
    since = uptime();
  }
}
