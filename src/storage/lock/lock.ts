/**
 * A lock between processes and threads: a directory that holds one empty file, named for its owner.
 * It is taken by renaming a prepared directory into place, which fails while the lock is not empty.
 * A dead owner's lock is broken by unlinking that owner's file alone, which cannot hit a successor.
 *
 * Programs on other releases share the lock, so its names and these steps must not change.
 */

import { Fault } from "../../errors.js";
import { makeFolderFor } from "../directories.js";
import { draftPath } from "../draft.js";
import { close, namesIn, statsOf } from "../read.js";
import { removeIfEmpty, removeTree } from "../remove.js";
import { hiddenStem, inside } from "../siblings.js";
import { makeFoldersOf, type Target } from "../target.js";
import { timers, uptime } from "../tasks/host.js";
import { selfLocked } from "../tasks/queue.js";
import {
  call,
  callOnce,
  constants,
  failedWith,
  nothing,
  runNow,
  sleep,
  type Task,
  tolerate,
  work,
} from "../tasks/task.js";
import { holdOpen, isAbandoned } from "./abandoned.js";
import { describeOwner, ownerIn, uniqueToken } from "./owner.js";

const { dirname } = process.getBuiltinModule("node:path");

export interface Lock {
  /** Throws if the lock was taken over, which only the end of a lease can cause. */
  confirm(): Task<void>;
  release(): Task<void>;
}

/** An owner whose life cannot be checked keeps the lock for this long after it last touched its file. */
const LEASE_MS = 8000;
const HEARTBEAT_MS = 2000;
/** Ends the name of an owner that keeps the lock for as long as it runs, so that waiting is no use. */
const FOR_GOOD = ".held";

/** This thread's own tokens: true while it holds the lock, false if it failed to release it. */
const ours = new Map<string, boolean>();

/** `lockTimeout` counts for each holder in turn, so a line that moves never times out. */
export function* acquireLock(target: Target, lockTimeout: number, forGood = false): Task<Lock> {
  const folder = lockFolder(target);
  const unique = uniqueToken();
  const token = forGood ? unique + FOR_GOOD : unique;
  const prepared = draftPath(target.path, unique);
  try {
    yield* prepare(prepared, token, target);
    yield* takeWhenFree(prepared, token, folder, lockTimeout);
  } catch (error) {
    yield* tolerate(removeTree(prepared));
    throw error;
  }
  return hold(folder, token, yield* holdOpen(inside(folder, token)));
}

/** A read-only folder has no room for a lock, but a file that is mounted there can still be written in place. */
export function* acquireLockUnlessReadOnly(target: Target, lockTimeout: number): Task<Lock> {
  try {
    return yield* acquireLock(target, lockTimeout);
  } catch (error) {
    const { syscall } = Object((error as Error).cause) as NodeJS.ErrnoException;
    if (!failedWith(error, "EROFS", "EACCES") || syscall !== "mkdir") throw error;
    yield* requireNotHeld(target);
    return { confirm: nothing, release: nothing };
  }
}

/** Throws `LOCKED` if someone holds the lock for good. It writes nothing. */
export function* requireNotHeld(target: Target): Task<void> {
  const folder = lockFolder(target);
  for (const token of (yield* tolerate(namesIn(folder))) ?? []) {
    if (token.endsWith(FOR_GOOD) && (yield* stillHolds(folder, token))) throw locked(token);
  }
}

function lockFolder({ path }: Target): string {
  return inside(dirname(path), `${hiddenStem(path)}.disk-lock`);
}

function* prepare(prepared: string, token: string, target: Target): Task<void> {
  const { access } = target;
  try {
    yield* makeFolderFor(prepared, access);
  } catch (error) {
    if (!failedWith(error, "ENOENT")) throw error;
    yield* makeFoldersOf(target);
    yield* makeFolderFor(prepared, access);
  }
  const create = constants.O_WRONLY | constants.O_CREAT;
  // Windows deletes no read-only file on close.
  const mode = ((access.mode ?? 0o666) & 0o666) | 0o200;
  yield* call("close", yield* call("open", inside(prepared, token), create, mode));
}

function* takeWhenFree(prepared: string, token: string, folder: string, lockTimeout: number): Task<void> {
  // Windows refuses to rename over any directory, in the same words as when a scanner is in the way.
  const taken = ["ENOTEMPTY", "EEXIST", ...(process.platform === "win32" ? ["EPERM", "EACCES", "EBUSY"] : [])];
  let waitingFor: { holder: string | undefined; since: number } | undefined;
  for (;;) {
    try {
      return yield* callOnce("rename", prepared, folder);
    } catch (error) {
      if (!failedWith(error, ...taken)) throw error;
    }
    const holder = yield* evictTheDead(folder);
    const isNew = !waitingFor || waitingFor.holder !== holder;
    if (!waitingFor || isNew) waitingFor = { holder, since: uptime() };
    if (isNew && holder === undefined) continue;

    const waited = uptime() - waitingFor.since;
    if (waited >= lockTimeout || holder?.endsWith(FOR_GOOD)) throw locked(holder ?? "");
    if (holder && ours.get(holder)) yield* work(refuseToWaitForOurselves, () => undefined);
    yield* sleep(1 + Math.random() * Math.min(4 + waited / 4, 40));
    // The lease must not have run out by the time that the lock is ours.
    yield* touch(inside(prepared, token));
  }
}

/** Returns the token of the live holder, if there is one. */
function* evictTheDead(folder: string): Task<string | undefined> {
  for (const token of yield* namesIn(folder)) {
    if (yield* stillHolds(folder, token)) return token;
    yield* removeTree(inside(folder, token));
    ours.delete(token);
  }
  yield* removeIfEmpty(folder);
  return undefined;
}

function* stillHolds(folder: string, token: string): Task<boolean> {
  const stats = yield* statsOf(inside(folder, token), "lstat");
  if (!stats || ours.has(token)) return ours.get(token) ?? false;
  return !(yield* isAbandoned(inside(folder, token), stats, ownerIn(token), LEASE_MS));
}

function hold(folder: string, token: string, descriptor: number | undefined): Lock {
  const path = inside(folder, token);
  const heartbeat = timers.setInterval(() => runNow(touch(path)), HEARTBEAT_MS);
  heartbeat.unref();
  ours.set(token, true);
  return { confirm: () => confirm(path), release: () => release(folder, token, heartbeat, descriptor) };
}

function* confirm(path: string): Task<void> {
  if (yield* statsOf(path, "lstat")) return;
  throw new Fault("LOCKED", "its lock was removed or taken over meanwhile, so nothing was saved. Try again");
}

function* release(
  folder: string,
  token: string,
  heartbeat: NodeJS.Timeout,
  descriptor: number | undefined,
): Task<void> {
  timers.clearInterval(heartbeat);
  if (descriptor !== undefined && ours.get(token)) yield* close(descriptor);
  ours.set(token, false);
  // Others take a live owner's word for it, so a passing failure here is worth a second try.
  for (let tries = 0; tries < 2 && ours.has(token); tries++) {
    if ((yield* tolerate(removeTree(inside(folder, token)))) !== undefined) ours.delete(token);
  }
  yield* removeIfEmpty(folder);
}

function touch(path: string): Task<void> {
  return tolerate(call("utimes", path, new Date(), new Date()));
}

function refuseToWaitForOurselves(): never {
  throw selfLocked();
}

function locked(token: string): Fault {
  const holder = describeOwner(ownerIn(token));
  if (token.endsWith(FOR_GOOD)) return new Fault("LOCKED", `${holder} has opened it exclusively. Close it there first`);
  return new Fault("LOCKED", `${holder} holds its lock. Try again, or raise lockTimeout`);
}
