/**
 * Each operation is written once, as a generator that yields its steps. `runNow` takes them on this
 * thread, and a `Job` takes them on the thread pool.
 *
 * On busy paths, generators are declared at the top level: V8 makes a new prototype for each generator closure.
 */
import type { Dirent, Stats } from "node:fs";
import { Fault } from "../../errors.js";
import { systemFault } from "./advice.js";
import { fs, host, timers, uptime } from "./host.js";
import { passingErrorsOf, RETRY_FOR_MS } from "./windows.js";

export type Task<Result> = Generator<Step, Result, unknown>;

export type Outcome = { value: unknown } | { error: unknown };

export type Step =
  | { kind: "call"; name: keyof Calls; args: unknown[] }
  /** `now` may be called while `later` is under way, when a `Sync` method takes the task over. */
  | {
      kind: "work";
      now(): unknown;
      later(): unknown;
      isSleep?: boolean;
      progress?: { bytes: number | undefined; total: number | undefined };
    }
  /** The user's code, which may return a promise. `mayUseFile` if it may well call back into disk-file. */
  | { kind: "user"; what: string; run(): unknown; mayUseFile: boolean };

/** The calls of `node:fs` that storage makes. */
export interface Calls {
  access(path: string, mode: number): void;
  chmod(path: string, mode: number): void;
  close(descriptor: number): void;
  fchmod(descriptor: number, mode: number): void;
  fchown(descriptor: number, user: number, group: number): void;
  fstat(descriptor: number): Stats;
  fsync(descriptor: number): void;
  ftruncate(descriptor: number, length: number): void;
  lchown(path: string, user: number, group: number): void;
  link(existing: string, name: string): void;
  lstat(path: string, options: { throwIfNoEntry: false }): Stats | undefined;
  /** With `recursive`, it gives the first folder that it made. */
  mkdir(path: string, options: { recursive?: boolean; mode?: number }): string | undefined;
  open(path: string, flags: number, mode?: number): number;
  read(descriptor: number, into: Uint8Array, offset: number, length: number, position: number): number;
  readdir(path: string, options?: { withFileTypes: true }): string[] | Dirent[];
  readlink(path: string): string;
  realpath(path: string): string;
  rename(from: string, to: string): void;
  rm(path: string, options: { recursive: true }): void;
  rmdir(path: string): void;
  stat(path: string, options: { throwIfNoEntry: false }): Stats | undefined;
  unlink(path: string): void;
  utimes(path: string, accessed: Date, modified: Date): void;
  write(descriptor: number, bytes: Uint8Array, offset: number, length: number, position: number): number;
}

type SystemFunction = ((...args: unknown[]) => unknown) & { native?: SystemFunction };

export const { constants } = fs;

/** Set while a task runs that has no use for the thread pool. A step would pass through every generator, twice. */
let takesCallsNow = false;

/** A call of the file system. On Windows, it outwaits whoever has the file open for a moment. */
export function* call<Name extends keyof Calls>(
  name: Name,
  ...args: Parameters<Calls[Name]>
): Task<ReturnType<Calls[Name]>> {
  for (let since: number | undefined; ; ) {
    try {
      return (takesCallsNow ? callNow(name, args) : yield { kind: "call", name, args }) as ReturnType<Calls[Name]>;
    } catch (error) {
      since ??= uptime();
      const mayPass = passingErrorsOf(name).some((code) => failedWith(error, code));
      if (!mayPass || uptime() - since > RETRY_FOR_MS) throw error;
    }
    // Many tries at uneven times find the gaps that a busy reader leaves. A few that back off do not.
    yield* sleep(1 + Math.random() * 8);
  }
}

/** For a call whose failure is an answer. */
export function* callOnce<Name extends keyof Calls>(
  name: Name,
  ...args: Parameters<Calls[Name]>
): Task<ReturnType<Calls[Name]>> {
  return (yield { kind: "call", name, args }) as ReturnType<Calls[Name]>;
}

export function* work<Result>(now: () => Result, later: () => Result | Promise<Result>): Task<Result> {
  return (yield { kind: "work", now, later }) as Result;
}

export function* userCode<Result>(what: string, run: () => Result, mayUseFile = false): Task<Awaited<Result>> {
  return (yield { kind: "user", what, run, mayUseFile }) as Awaited<Result>;
}

export function* nothing(): Task<void> {}

export function* sleep(milliseconds: number): Task<void> {
  yield {
    kind: "work",
    isSleep: true,
    now: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds),
    later: () => new Promise((resolve) => timers.setTimeout(resolve, milliseconds)),
  };
}

/** Runs a task to its end on this thread. */
export function runNow<Result>(task: Task<Result>, take: (step: Step) => unknown = takeNow): Result {
  let next = resume(task, { value: undefined }, true);
  while (!next.done) {
    const step = next.value;
    next = resume(
      task,
      attempt(() => take(step)),
      true,
    );
  }
  return next.value;
}

/** Runs a task up to its next step. With `callsNow`, it makes its calls of the file system itself. */
export function resume<Result>(task: Task<Result>, outcome: Outcome, callsNow: boolean): IteratorResult<Step, Result> {
  const outer = takesCallsNow;
  takesCallsNow = callsNow;
  try {
    return "error" in outcome ? task.throw(outcome.error) : task.next(outcome.value);
  } finally {
    takesCallsNow = outer;
  }
}

export function attempt(action: () => unknown): Outcome {
  try {
    return { value: action() };
  } catch (error) {
    return { error };
  }
}

export function takeNow(step: Step): unknown {
  if (step.kind === "work") return step.now();
  return step.kind === "user" ? refusePromise(step.what, step.run()) : callNow(step.name, step.args);
}

/** Joining two strings for each call would cost more than the rest of it. */
const syncNames = new Map<string, string>();

function callNow(name: keyof Calls, args: unknown[]): unknown {
  if (!syncNames.has(name)) syncNames.set(name, `${name}Sync`);
  try {
    return systemFunction(name, syncNames.get(name))(...args);
  } catch (cause) {
    throw systemFault(name, cause);
  }
}

export function callLater(name: keyof Calls, args: unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const done = (cause: unknown, result: unknown): void =>
      cause ? reject(systemFault(name, cause)) : resolve(result);
    try {
      systemFunction(name)(...args, done);
    } catch (cause) {
      done(cause, undefined);
    }
  });
}

/** Only the native `realpath` gives a name's own case, and expands Windows' short names. */
function systemFunction(name: keyof Calls, key: string = name): SystemFunction {
  const found = (host.fs as Record<string, SystemFunction>)[key] as SystemFunction;
  return name === "realpath" ? (found.native ?? found) : found;
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
}

export function refusePromise(what: string, result: unknown): unknown {
  if (!isPromise(result)) return result;
  // Nobody waits for it, so its failure must not end the process.
  result.then(undefined, () => {});
  throw new Fault("INVALID_OPTIONS", `${what} returned a promise, which a synchronous method cannot wait for`);
}

/** A refusal of our own, with a `cause` like the system's so that callers can treat both alike. */
export function refusal(code: string, reason: string): Fault {
  return new Fault("IO", reason, { cause: Object.assign(new Error(`${code}: ${reason}`), { code }) });
}

/** True if `error` is the system's, with one of these codes. With none given, any will do. */
export function failedWith(error: unknown, ...codes: string[]): boolean {
  if (!(error instanceof Fault) || error.code !== "IO") return false;
  return codes.length === 0 || codes.includes((error.cause as NodeJS.ErrnoException | undefined)?.code ?? "");
}

/** Gives `undefined` if the task fails with one of these codes. With none given, with any of the system's. */
export function* tolerate<Result>(task: Task<Result>, ...codes: string[]): Task<Result | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (failedWith(error, ...codes)) return undefined;
    throw error;
  }
}
