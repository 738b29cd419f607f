import { fillObservablesIn } from "../convert/observed.js";
import { DiskError, unlessFaulty, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { later, now } from "../file/operation.js";
import { saveLater, saveNow } from "../file/save/queue.js";
import { isBeingSaved, valueAtBaseline } from "../file/tracking/origin.js";
import { pathsOf, watchPaths } from "../file/watch.js";
import { checkOptions, FUNCTION, type Rule, SIGNAL } from "../rules.js";
import { isSameValue } from "../schema/copy.js";
import { callSafely } from "../storage/tasks/callers.js";
import { type DelayedWrite, delayedWrites } from "../storage/tasks/flush.js";
import { timers, uptime } from "../storage/tasks/host.js";
import { runNow } from "../storage/tasks/task.js";
import { baselineIn, fileToFollow, refreshing } from "./refresh.js";
import { readStore, type StateStore, writeStore } from "./store.js";

/** The options of `follow`. */
interface FollowOptions<State> {
  /** Is told the keys that a refresh has changed, such as `"window.width"`. */
  onChange?: ((keys: string[]) => void) | undefined;
  /** Is told when the file does not load, or a save fails. Default: a warning. */
  onError?: ((error: DiskError) => void) | undefined;
  /** Stops the link. */
  signal?: AbortSignal | undefined;
  /** Runs each change to the value, as MobX's `runInAction` does. */
  apply?: ((change: () => void) => unknown) | undefined;
  /** Holds the state in the value's stead. It is set at once and at each refresh, and its changes are saved. */
  store?: StateStore<State> | undefined;
  /** Milliseconds of quiet before a save. A steady stream of changes is saved once in ten delays. Default: 200. */
  delay?: number | undefined;
}

/** What `follow` gives. Its functions are bound. It is an alias, so that a user's declarations can spell it out. */
type Link = {
  /** Saves the value's changes durably, after `delay`. While the file is half typed or empty, it waits. */
  readonly saveSoon: () => void;
  /** Saves the value's changes now. */
  readonly flush: () => Promise<void>;
  /** Saves the value's changes, and stops following the file. */
  readonly stop: () => Promise<void>;
  /** `stop`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
};

const MOST_DELAYS = 10;
/** A lock or a full disk sends no event when it clears. */
const RETRY_MS = 1000;

const RULES: Readonly<Record<keyof FollowOptions<unknown>, Rule>> = {
  onChange: FUNCTION,
  onError: FUNCTION,
  signal: SIGNAL,
  apply: FUNCTION,
  store: [
    "an object with getState, setState and subscribe",
    (store) => ["getState", "setState", "subscribe"].every((name) => typeof Object(store)[name] === "function"),
  ],
  delay: ["a number of milliseconds", (delay) => typeof delay === "number" && delay >= 0 && delay < 2 ** 31],
};

/**
 * Refreshes a loaded value at each change of its file, or of any of its layers, and gives a link that saves it.
 * It keeps the process alive until it is stopped.
 *
 * @example
 * const settings = reactive(await Settings.loadOrCreate());
 * watch(settings, follow(settings).saveSoon);
 */
export function follow<State>(value: object, options: FollowOptions<State> = {}): Link {
  checkOptions(options, RULES);
  const start = now("follow", (file, path) => new Follower(file, path, value, options as FollowOptions<unknown>));
  const { saveSoon, flush, stop } = start(fileToFollow(value));
  return { saveSoon, flush, stop, [Symbol.asyncDispose]: stop };
}

class Follower {
  readonly #file: Definition;
  readonly #path: string;
  readonly #value: object;
  readonly #options: FollowOptions<unknown>;
  /** What undoes each subscription. It is empty once the link has stopped. */
  readonly #stops: (() => void)[];
  /** It is among the `delayedWrites` from a `saveSoon` until the save begins, and again if that fails. */
  readonly #write: DelayedWrite = { start: () => this.#saveInBackground(), finish: () => this.#saveNow() };
  #waiting: { timer: NodeJS.Timeout; since: number } | undefined;
  #lastSave: Promise<unknown> | undefined;
  /** A file that stays wrong is reported once. */
  readonly #lastErrors = new Map<"refresh" | "save", string>();

  constructor(file: Definition, path: string, value: object, options: FollowOptions<unknown>) {
    const { store, signal, apply } = options;
    const { paths = pathsOf(file, path) } = baselineIn(file, path, value);
    this.#file = file;
    this.#path = path;
    this.#value = value;
    this.#options = options;
    if (apply) fillObservablesIn(file.codec.schema, apply);
    if (store) writeStore(file, value, store);
    const unsubscribe = store?.subscribe(this.saveSoon);
    const abort = (): void => void this.stop().catch((error: unknown) => this.#report("save", error));
    signal?.addEventListener("abort", abort);
    this.#stops = [
      watchPaths(paths, () => this.#refresh()),
      () => unsubscribe?.(),
      () => signal?.removeEventListener("abort", abort),
    ];
    if (signal?.aborted) abort();
    // The file may have changed since the load.
    else this.#refresh();
  }

  readonly saveSoon = (): void => {
    const { delay = 200 } = this.#options;
    const since = this.#waiting?.since ?? uptime();
    this.#saveIn(Math.min(delay, since + delay * MOST_DELAYS - uptime()), since);
  };

  readonly flush = async (): Promise<void> => {
    const saving = later("save", async () => this.#hasChanges() && (await saveLater(...this.#request())))(this.#file);
    this.#lastSave = saving;
    try {
      await saving;
      this.#lastErrors.delete("save");
    } catch (error) {
      this.#retryAfter(error);
      throw error;
    }
  };

  readonly stop = async (): Promise<void> => {
    const stops = this.#stops.splice(0);
    for (const stop of stops) stop();
    await (stops.length > 0 ? this.flush() : this.#lastSave?.catch(() => {}));
  };

  #saveIn(milliseconds: number, since = uptime()): void {
    if (this.#stops.length === 0) return;
    // A timer that is set anew at each change would never come due.
    if (this.#waiting && milliseconds < 1) return;
    timers.clearTimeout(this.#waiting?.timer);
    this.#waiting = { timer: timers.setTimeout(() => this.#saveAfterLast(), milliseconds), since };
    delayedWrites.add(this.#write);
  }

  /** On a slow disk, saves would otherwise pile up, and refreshes wait behind them. */
  async #saveAfterLast(): Promise<void> {
    await this.#lastSave?.catch(() => {});
    if (this.#waiting) await this.#saveInBackground();
  }

  #saveInBackground(): Promise<void> {
    return this.flush().catch((error: unknown) => this.#report("save", error));
  }

  #saveNow(): void {
    try {
      now("save", () => this.#hasChanges() && saveNow(...this.#request()))(this.#file);
    } catch (error) {
      this.#retryAfter(error);
      throw error;
    }
  }

  /** The save stays due, for the next change of the file. */
  #retryAfter(error: unknown): void {
    if (this.#stops.length > 0) delayedWrites.add(this.#write);
    const mayPass = error instanceof DiskError && (error.code === "LOCKED" || error.code === "IO");
    if (mayPass && !this.#waiting) this.#saveIn(RETRY_MS);
  }

  #request(): Parameters<typeof saveNow> {
    return [this.#file, this.#path, { value: this.#value, durable: true, isLive: true, options: undefined }];
  }

  /** Ends the wait for a save. A program that only reads never touches the file. */
  #hasChanges(): boolean {
    const [file, value, { store }] = [this.#file, this.#value, this.#options];
    timers.clearTimeout(this.#waiting?.timer);
    this.#waiting = undefined;
    delayedWrites.delete(this.#write);
    if (store) readStore(file, value, store);
    const base = unlessFaulty(() => runNow(valueAtBaseline(baselineIn(file, this.#path, value))));
    if (base === undefined || isBeingSaved(file, value)) return true;
    return unlessFaulty(() => file.codec.differ(base, value)) ?? !isSameValue(base, value, file.codec.schema);
  }

  #refresh(): void {
    const [file, value] = [this.#file, this.#value];
    const { apply = (change) => change(), store, onChange } = this.#options;
    const around = (change: () => string[]): void => {
      if (this.#stops.length === 0) return;
      apply(() => {
        if (store) readStore(file, value, store);
        if (change().length > 0 && store) writeStore(file, value, store);
      });
    };
    refreshing.refresh(file, value, around).then(
      (keys) => {
        this.#lastErrors.delete("refresh");
        // A save that the file's state has refused can go ahead now.
        if (delayedWrites.has(this.#write) && !this.#waiting) this.#saveInBackground();
        if (keys.length > 0) callSafely(() => onChange?.(keys));
      },
      (error: unknown) => this.#stops.length > 0 && this.#report("refresh", error),
    );
  }

  #report(step: "refresh" | "save", error: unknown): void {
    const { onError = ({ message }) => warn("STALE", `${message} The last good values stay in use.`) } = this.#options;
    const { message } = Object(error) as Error;
    if (this.#lastErrors.get(step) !== message) callSafely(() => onError(error as DiskError));
    this.#lastErrors.set(step, message);
  }
}
