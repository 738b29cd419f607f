/** The operations that read a file and then write it. */

import { capture } from "../../codec/snapshot.js";
import { validate } from "../../codec/validation.js";
import { Fault, warn } from "../../errors.js";
import { isTable } from "../../model/tree.js";
import type { Backup } from "../../storage/backups/store.js";
import { acquireLock, type Lock } from "../../storage/lock/lock.js";
import { collect } from "../../storage/read.js";
import { findTarget } from "../../storage/target.js";
import type { Turn } from "../../storage/tasks/queue.js";
import { type Task, userCode } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { decodeStored, type Loaded, loadIfPresent, loadOrDefault, startFresh, withPath } from "../load/load.js";
import { adopt, isObject } from "../origin.js";
import { save, saveIfMissing } from "./save.js";

/** `held` is the lock, if the caller has it already. */
export function update(
  file: Definition,
  path: string,
  change: (value: unknown) => unknown,
  turn: Turn,
  held?: Lock,
): Task<Loaded> {
  function* readAndWrite({ confirm }: Lock): Task<Loaded> {
    const old = adopt(file, yield* loadOrDefault(file, path));
    const before = Array.isArray(old) ? [...old] : undefined;
    const returned = yield* userCode("update's function", () => change(old), true);
    const value = isObject(old) ? old : returned;
    if (isObject(old) && looksMeantToReplace(returned, old, before)) {
      warn("RESULT_IGNORED", `update ignores what its function returns. To change ${path}, change the value in place.`);
    }
    const snapshot = capture(file.codec, value);
    yield* validate(file.options.validate, value);
    if (turn.superseded) return { value };
    return { value, stored: yield* save(file, path, snapshot, { durable: true, confirm }) };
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

export function* loadOrCreate(file: Definition, path: string): Task<Loaded> {
  for (;;) {
    const loaded = yield* loadIfPresent(file, path);
    if (loaded) return loaded;
    const value = yield* startFresh(file, path);
    const snapshot = capture(file.codec, value);
    yield* validate(file.options.validate, value);
    const stored = yield* saveIfMissing(file, path, snapshot);
    if (stored) return { value, stored };
  }
}

export function* restore(file: Definition, path: string, wanted: Backup, turn: Turn): Task<Metadata> {
  const { backups } = file;
  const backup = backups && (yield* backups.list(path)).find((listed) => listed.path === wanted?.path);
  if (!backup) throw new Fault("NOT_FOUND", "it has no such backup. Pass one of those that backups() lists");
  const stored = yield* collect(backups.contentOf(path, backup));
  yield* withPath(backup.path, decodeStored(file, stored));
  if (!turn.superseded) yield* save(file, path, stored, { durable: true });
  return { path, size: stored.length };
}
