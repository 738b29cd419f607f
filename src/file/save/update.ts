import { warn } from "../../errors.js";
import { isTable } from "../../model/tree.js";
import { acquireLock, type Lock } from "../../storage/lock/lock.js";
import { findTarget } from "../../storage/target.js";
import type { Turn } from "../../storage/tasks/queue.js";
import { type Task, userCode } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { loadOrDefault } from "../load/load.js";
import { isObject } from "../origin.js";
import { save } from "./save.js";

/** `held` is the lock, if the caller has it already. */
export function update(
  file: Definition,
  path: string,
  change: (value: unknown) => unknown,
  turn: Turn,
  held?: Lock,
): Task<unknown> {
  function* readAndWrite({ confirm }: Lock): Task<unknown> {
    const old = yield* loadOrDefault(file, path);
    const before = Array.isArray(old) ? [...old] : undefined;
    const returned = yield* userCode("update's function", () => change(old), true);
    const value = isObject(old) ? old : returned;
    if (isObject(old) && looksMeantToReplace(returned, old, before)) {
      warn("RESULT_IGNORED", `update ignores what its function returns. To change ${path}, change the value in place.`);
    }
    yield* save(file, path, { value, durable: true, confirm }, turn);
    return value;
  }
  return held ? readAndWrite(held) : underLock(file, path, readAndWrite);
}

/** Notices `(old) => ({ ...old, size })` and `(list) => list.filter(...)`, but not `(list) => list.splice(10)`. */
function looksMeantToReplace(returned: unknown, value: object, itemsBefore: unknown[] | undefined): boolean {
  if (returned === value) return false;
  if (!itemsBefore) {
    const keys = isTable(returned) ? Object.keys(value) : [];
    return keys.length > 0 && keys.every((key) => Object.hasOwn(returned as object, key));
  }
  const items = value as unknown[];
  const isUnchanged = items.length === itemsBefore.length && items.every((item, index) => item === itemsBefore[index]);
  return isUnchanged && Array.isArray(returned) && returned.length > 0 && !items.includes(returned);
}

export function* underLock<Result>(file: Definition, path: string, task: (lock: Lock) => Task<Result>): Task<Result> {
  const lock = yield* acquireLock(yield* findTarget(path, file.options.mode), file.lockTimeout);
  try {
    return yield* task(lock);
  } finally {
    yield* lock.release();
  }
}
