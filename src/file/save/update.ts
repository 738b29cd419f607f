/** Reading a file and writing it again, under its lock. */

import type { WriteHints } from "../../codec/reconcile/policy.js";
import { unlessFaulty, warn } from "../../errors.js";
import { isTable } from "../../schema/tree.js";
import { acquireLock, acquireLockUnlessReadOnly, type Lock } from "../../storage/lock/lock.js";
import { waitForEditor } from "../../storage/settle.js";
import { findTarget } from "../../storage/target.js";
import type { Turn } from "../../storage/tasks/queue.js";
import { type Task, userCode } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { unlessUnreadable } from "../load/decode.js";
import { loadOrDefault } from "../load/load.js";
import { type Base, baseOf, layeredBaselineOf } from "../tracking/base.js";
import { historyOf } from "../tracking/history.js";
import { adopt, type Baseline, fileOf, isObject, valueAtBaseline } from "../tracking/origin.js";
import { save } from "./save.js";

export interface Update {
  change(value: unknown): unknown;
  /** What `change` returns is the new value. */
  readonly replace?: boolean | undefined;
  /** Asked after `change`. */
  hints?(): WriteHints | undefined;
  readonly isLive?: boolean;
  /** Default: `loadOrDefault`. */
  read?(file: Definition, path: string): Task<unknown>;
}

export function* update(
  file: Definition,
  path: string,
  { change, replace, hints, isLive, read = loadOrDefault }: Update,
  lock: Lock,
  turn: Turn,
): Task<unknown> {
  yield* settle(file, path);
  const old = yield* read(file, path);
  const base: Base = { ...baseOf(file, path, old), kind: "known" };
  const returned = yield* userCode("update's function", () => change(old), true);
  const value = replace || !isObject(old) ? returned : old;
  if (value === old && base.baseline && (yield* looksMeantToReplace(file, returned, old, base.baseline))) {
    warn(
      "RESULT_IGNORED",
      `update ignores what its function returns. To change ${path}, change the value in place, or pass { replace: true }.`,
    );
  }
  const layered = layeredBaselineOf(file, path, value)?.saveLayered?.(file, path, value, true);
  yield* layered
    ? layered(lock, turn)
    : save(file, path, { value, durable: true, base, lock, hints: hints?.(), isLive, isUnfiltered: true }, turn);
  return isObject(value) && !fileOf(value) ? adopt(file, value) : value;
}

/** Notices `(old) => ({ ...old, size })` and `() => null`, but not `(list) => list.splice(10)` or `(old) => old.size++`. */
function* looksMeantToReplace(
  { codec }: Definition,
  returned: unknown,
  value: unknown,
  baseline: Baseline,
): Task<boolean> {
  if (returned === value || returned === undefined || !isObject(value)) return false;
  const keys = isTable(returned) && !Array.isArray(value) ? Object.keys(value) : [];
  if (keys.length > 0 && keys.every((key) => Object.hasOwn(returned as object, key))) return true;

  if (Array.isArray(returned) && returned.length === 0) return false;
  // An assignment gives back a part of the value, which may fit the type by chance.
  if (isObject(returned) ? Object.values(value).includes(returned) : returned !== null && codec.schema.kind === "any")
    return false;
  if (!unlessFaulty(() => codec.capture(returned) && codec.differ(returned, value))) return false;
  const before = yield* unlessUnreadable(valueAtBaseline(baseline));
  return unlessFaulty(() => codec.differ(before, value)) === false;
}

/** What an editor is in the middle of writing must not be taken for all that the file holds. */
export function* settle(file: Definition, path: string): Task<void> {
  const history = historyOf(file, path);
  if (!history.isLeftEmpty) yield* waitForEditor(path, history);
}

/** A task that `mayOverwrite` the file in place also runs in a read-only folder. */
export function* underLock<Result>(
  file: Definition,
  path: string,
  task: (lock: Lock) => Task<Result>,
  mayOverwrite = false,
): Task<Result> {
  const acquire = mayOverwrite ? acquireLockUnlessReadOnly : acquireLock;
  const lock = yield* acquire(yield* findTarget(path, file.options), file.lockTimeout);
  try {
    return yield* task(lock);
  } finally {
    yield* lock.release();
  }
}
