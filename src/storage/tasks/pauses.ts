import { timers, uptime } from "./host.js";
import { type Task, work } from "./task.js";

/** Well within a frame of an animation. */
const PAUSE_EVERY_MS = 5;

/** For long work on this thread. Each time that it has gone on for a while, an async method lets the event loop turn. */
export class Pauses {
  #since = uptime();

  *takeIfDue(): Task<void> {
    if (uptime() - this.#since < PAUSE_EVERY_MS) return;
    yield* work<unknown>(
      () => undefined,
      () => new Promise(timers.setImmediate),
    );
    this.#since = uptime();
  }
}
