import { timers } from "./host.js";
import { leaveSlot, type SlotUser, takeSlot } from "./slots.js";
import {
  attempt,
  callLater,
  constants,
  isPromise,
  type Outcome,
  resume,
  type Step,
  type Task,
  takeNow,
} from "./task.js";
import { keepsFileOpen } from "./windows.js";

/**
 * Only calls that do no harm when made twice, or late, go to the thread pool. That is what lets a `Sync`
 * method finish a job that is under way, and what keeps an old rename from landing on a newer save.
 */
const REPEATABLE = new Set(["access", "fstat", "fsync", "lstat", "read", "readdir", "readlink", "stat", "write"]);

/** The most that this thread reads or writes for an async method, before the event loop gets a turn. */
const SLICE_BYTES = 1 << 20;

/** Descriptors that the pool still uses for a job that went on without it. Closing one would free its number. */
const stillInUse = new Map<unknown, Promise<unknown>>();

/** The async driver: takes a task's steps on the thread pool, until it ends or `hurry` takes it over. */
export class Job implements SlotUser {
  state: "new" | "running" | "pooled" | "parked" | "done" = "new";
  #task: Task<unknown> | undefined;
  #pooled: { step: Step; result: Promise<unknown> } | undefined;
  /** What the task goes on with, once the job has a slot. */
  #pending: Outcome | undefined = { value: undefined };
  /** A failed write-back is reported once, so the pool's `fsync` may be told of it and its repeat not. */
  readonly #overtakenSyncs: Promise<unknown>[] = [];
  readonly #create: () => Task<unknown>;
  readonly #events: JobEvents;

  constructor(create: () => Task<unknown>, events: JobEvents) {
    this.#create = create;
    this.#events = events;
  }

  start(): void {
    if (this.state === "new" && takeSlot(this, false)) this.onSlot();
  }

  onSlot(): void {
    if (this.#pending) this.#advance(this.#pending, false);
  }

  /** Goes on, on this thread, until the task ends or waits for a promise of the user's. */
  hurry(): void {
    if (this.#pending) this.#advance(this.#pending, true);
    if (!this.#pooled) return;
    const { step, result } = this.#pooled;
    this.#pooled = undefined;
    if (step.kind === "call" && step.name === "fsync" && holdsDescriptor()) this.#overtakenSyncs.push(result);
    this.#advance(
      attempt(() => takeOver(step, result)),
      true,
    );
  }

  #advance(first: Outcome, hurried: boolean): void {
    this.state = "running";
    this.#pending = undefined;
    for (let outcome: Outcome | undefined = first; outcome; ) {
      let next: IteratorResult<Step>;
      try {
        this.#task ??= this.#create();
        next = resume(this.#task, outcome, false);
      } catch (error) {
        this.#end({ error });
        return;
      }
      if (next.done) this.#end({ value: next.value });
      outcome = next.done ? undefined : this.#take(next.value, hurried);
    }
  }

  /** Gives `undefined` if the outcome comes later. */
  #take(step: Step, hurried: boolean): Outcome | undefined {
    if (step.kind === "user") return this.#park(attempt(() => this.#events.runUserCode(step)));
    if (closeWhenFree(step)) return { value: undefined };
    if (!hurried && step.kind === "call" && isSliced(step)) return this.#take(inSlice(step), false);
    if (hurried || (step.kind === "call" && !goesToPool(step))) return attempt(() => takeNow(step));
    const outcome = attempt(() => (step.kind === "call" ? callLater(step.name, step.args) : step.later()));
    if (!("value" in outcome && outcome.value instanceof Promise)) return outcome;
    const pooled = { step, result: outcome.value };
    [this.state, this.#pooled] = ["pooled", pooled];
    if (step.kind === "work" && step.isSleep) leaveSlot(this);
    whenSettled(pooled.result, (settled) => {
      if (this.#pooled !== pooled) return;
      this.#pooled = undefined;
      this.#goOn(settled);
    });
    return undefined;
  }

  #goOn(outcome: Outcome): void {
    this.state = "pooled";
    this.#pending = outcome;
    if (takeSlot(this, true)) this.onSlot();
  }

  #park(outcome: Outcome): Outcome | undefined {
    if (!("value" in outcome && isPromise(outcome.value))) return outcome;
    this.state = "parked";
    leaveSlot(this);
    this.#events.onPark();
    whenSettled(outcome.value, (settled) => this.#goOn(settled));
    return undefined;
  }

  #end(outcome: Outcome): void {
    this.state = "done";
    leaveSlot(this);
    if ("error" in outcome || this.#overtakenSyncs.length === 0) this.#events.onEnd(outcome);
    else this.#events.onEnd({ value: Promise.all(this.#overtakenSyncs).then(() => outcome.value) });
  }
}

export interface JobEvents {
  runUserCode(step: Step & { kind: "user" }): unknown;
  onPark(): void;
  onEnd(outcome: Outcome): void;
}

/** Runs a task on the thread pool, outside the queue. */
export function runLater<Result>(task: Task<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const onEnd = (outcome: Outcome): void =>
      "error" in outcome ? reject(outcome.error) : resolve(outcome.value as Result);
    new Job(() => task, { runUserCode: (step) => step.run(), onPark() {}, onEnd }).start();
  });
}

function goesToPool({ name, args }: Step & { kind: "call" }): boolean {
  if (keepsFileOpen(name)) return false;
  if (name === "open") return ((args[1] as number) & (constants.O_WRONLY | constants.O_RDWR)) === 0;
  return name === "close" || REPEATABLE.has(name);
}

function isSliced({ name }: Step & { kind: "call" }): boolean {
  return (name === "read" || name === "write") && keepsFileOpen(name);
}

/** Reads or writes a part at once, and answers after a turn of the event loop. The task asks again for the rest. */
function inSlice(step: Step & { kind: "call" }): Step {
  const now = (): unknown =>
    takeNow({ ...step, args: step.args.with(3, Math.min(step.args[3] as number, SLICE_BYTES)) });
  return {
    kind: "work",
    now,
    later() {
      const count = now();
      return new Promise((resolve) => timers.setImmediate(resolve, count));
    },
  };
}

/** On Windows, only `fsync` takes a descriptor to the pool. That harms no file which has got its number since. */
function holdsDescriptor(): boolean {
  return !keepsFileOpen("close");
}

/** Gets the result of a step that the pool has not answered yet. */
function takeOver(step: Step, pending: Promise<unknown>): unknown {
  if (step.kind !== "call") return takeNow(step);
  const [descriptor] = step.args;
  if (step.name === "close") return undefined;
  if (step.name === "open") pending.then((spare) => callLater("close", [spare])).catch(() => {});
  if (typeof descriptor === "number" && holdsDescriptor())
    stillInUse.set(descriptor, Promise.allSettled([stillInUse.get(descriptor), pending]));
  return takeNow(step);
}

function closeWhenFree(step: Step): boolean {
  if (step.kind !== "call" || step.name !== "close") return false;
  const pending = stillInUse.get(step.args[0]);
  if (pending) whenSettled(pending, () => callLater("close", step.args).catch(() => {}));
  return stillInUse.delete(step.args[0]);
}

function whenSettled(promise: PromiseLike<unknown>, then: (outcome: Outcome) => void): void {
  Promise.resolve(promise).then(
    (value) => then({ value }),
    (error: unknown) => then({ error }),
  );
}
