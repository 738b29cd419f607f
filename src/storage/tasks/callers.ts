/** Knows whether a call comes from inside the user's function of another operation, such as `update`. */

import type { AsyncLocalStorage } from "node:async_hooks";
import { Fault } from "../../errors.js";
import { type Claim, overlap } from "./claim.js";
import { timers } from "./host.js";
import { isPromise } from "./task.js";

export interface Caller {
  readonly claim: Claim;
  /** The operation whose user code called this one. */
  readonly outer: Caller | undefined;
  inUserCode: boolean;
}

let onStack: Caller | undefined;
let acrossAwaits: AsyncLocalStorage<Caller> | undefined;
let followed = 0;

export function currentCaller(): Caller | undefined {
  return onStack ?? acrossAwaits?.getStore();
}

/** True if the call comes from the user code of an operation on the same file. Only a read may. */
export function isInside(claim: Claim): boolean {
  for (let caller = currentCaller(); caller; caller = caller.outer) {
    if (!caller.inUserCode || !overlap(claim, caller.claim)) continue;
    if (claim.intent === "read") return true;
    if (caller.claim.intent === "read") continue;
    const reason = "this write is inside an update or another operation on the same file";
    throw new Fault("LOCKED", `${reason}. Change the value that the update gave you, or write after it`);
  }
  return false;
}

/** True if the call comes from the user code of any operation. */
export function isInUserCode(): boolean {
  let caller = currentCaller();
  while (caller && !caller.inUserCode) caller = caller.outer;
  return caller !== undefined;
}

/** True if the call comes from the user code of this very operation. */
export function isEnclosedBy(operation: Caller): boolean {
  let caller = currentCaller();
  while (caller && caller !== operation) caller = caller.outer;
  return caller?.inUserCode === true;
}

/** With `follow`, the calls that `run` makes after an `await` are known as its own too. */
export function runUserCode(caller: Caller, run: () => unknown, follow: boolean): unknown {
  const leave = (): void => {
    caller.inUserCode = false;
    // While it is enabled, every promise in the process pays for it.
    if (follow && --followed === 0) acrossAwaits?.disable();
  };
  const outer = onStack;
  let result: unknown;
  onStack = caller;
  caller.inUserCode = true;
  try {
    if (follow) {
      followed++;
      acrossAwaits ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
    }
    result = follow ? acrossAwaits?.run(caller, run) : run();
    // A thenable may start its work anew at each `then`.
    if (isPromise(result)) result = Promise.resolve(result);
    return result;
  } finally {
    onStack = outer;
    if (isPromise(result)) result.then(leave, leave);
    else leave();
  }
}

/** A listener's error must not look like a failed write, nor keep the other listeners from hearing. */
export function callSafely(listener: () => void): void {
  try {
    listener();
  } catch (error) {
    timers.setImmediate(() => {
      throw error;
    });
  }
}
