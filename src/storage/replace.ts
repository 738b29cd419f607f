import { noteNewFileIn, syncDirectory } from "./directories.js";
import { Draft } from "./draft.js";
import { writeInPlace } from "./in-place.js";
import { isSweepDue, sweep } from "./leftovers.js";
import { acquireLock } from "./lock/lock.js";
import { makeWayAt } from "./open-streams.js";
import { type Content, close, contentOf, statsOf } from "./read.js";
import { type Target, whileWritable } from "./target.js";
import { call, callOnce, constants, failedWith, runNow, type Task, tolerate } from "./tasks/task.js";

const { dirname } = process.getBuiltinModule("node:path");

/** Puts a finished draft in the target's place. */
type Commit = (draft: string) => Task<void>;

/**
 * Replaces the target so that a reader sees the old bytes or the new, and returns the new size.
 * With `durable`, so does whoever looks after a power cut. `confirm` has the last word.
 */
export function replace(target: Target, content: Content, durable: boolean, confirm?: () => Task<void>): Task<number> {
  return writeThroughDraft(target, content, durable, (draft) => renameOver(draft, target, confirm));
}

function* renameOver(draft: string, target: Target, confirm: (() => Task<void>) | undefined): Task<void> {
  // Freeing a large file is slow. Held open, it is freed by a close on the thread pool, not by the rename.
  const isLarge = (target.stats?.size ?? 0) > 1 << 23 && process.platform !== "win32";
  const old = isLarge ? yield* tolerate(call("open", target.path, constants.O_RDONLY)) : undefined;
  try {
    if (confirm) yield* confirm();
    yield* rename(draft, target.path);
  } finally {
    if (old !== undefined) yield* close(old);
  }
}

function* writeThroughDraft(target: Target, content: Content, durable: boolean, commit: Commit): Task<number> {
  const directory = dirname(target.path);
  if (isSweepDue(directory)) yield* tolerate(sweep(directory, "."));
  const draft = yield* Draft.create(target);
  try {
    yield* draft.fill(content, target.access, durable);
    yield* commit(draft.path);
  } catch (error) {
    yield* draft.discard();
    throw error;
  }
  if (!target.stats) noteNewFileIn(directory);
  if (durable) yield* syncDirectory(directory);
  return draft.size;
}

/** Like `replace`, but where no rename is possible it writes in place, and returns false. */
export function* replaceOrOverwrite(
  target: Target,
  bytes: Uint8Array,
  confirm?: () => Task<void>,
  durable = false,
  content = contentOf(bytes),
): Task<boolean> {
  try {
    yield* replace(target, content, durable, confirm);
    return true;
  } catch (error) {
    if (!forbidsRename(error)) throw error;
    if (confirm) yield* confirm();
    // These writes must not be repeated or come late, so they stay off the thread pool.
    runNow(writeInPlace(target, bytes));
    return false;
  }
}

/** As for a file that is mounted into a container, a read-only folder, or the redirected folders of a Windows app. */
function forbidsRename(error: unknown): boolean {
  // On Windows the others mean that someone has the file open, and would see it torn.
  if (process.platform === "win32") return failedWith(error, "EXDEV");
  return failedWith(error, "EXDEV", "EBUSY", "EACCES", "EPERM", "EROFS");
}

/** Writes the file durably unless it exists, even if it appears meanwhile. Returns whether it did. */
export function* create(target: Target, content: Content, lockTimeout = 10_000): Task<boolean> {
  let created = false;
  if (target.stats) return created;
  yield* writeThroughDraft(target, content, true, function* (draft) {
    created = yield* claimName(draft, target, lockTimeout);
    yield* tolerate(call("unlink", draft));
  });
  return created;
}

function* claimName(draft: string, target: Target, lockTimeout: number): Task<boolean> {
  try {
    // Unlike a rename, a link fails when the name is taken.
    yield* call("link", draft, target.path);
    return true;
  } catch (error) {
    if (failedWith(error, "EEXIST")) return false;
    if (!lacksHardLinks(error)) throw error;
  }
  const lock = yield* acquireLock({ ...target, path: `${target.path}+` }, lockTimeout);
  try {
    if (yield* statsOf(target.path, "lstat")) return false;
    yield* rename(draft, target.path);
    return true;
  } finally {
    yield* lock.release();
  }
}

/** As on FAT, Android and many network file systems. */
function lacksHardLinks(error: unknown): boolean {
  return failedWith(error, "EPERM", "EACCES", "ENOTSUP", "ENOSYS", "EINVAL", "EISDIR", "EXDEV");
}

/** Makes a file durable as it is: whoever wrote it may not have. */
export function* syncFile(path: string): Task<void> {
  // Windows syncs only what is open for writing. Elsewhere, that would wake the file's watchers.
  const descriptor = yield* process.platform === "win32"
    ? whileWritable(path, call("open", path, constants.O_RDWR))
    : call("open", path, constants.O_RDONLY);
  try {
    yield* call("fsync", descriptor);
  } finally {
    yield* close(descriptor);
  }
  yield* syncDirectory(dirname(path));
}

export function rename(from: string, to: string): Task<void> {
  return process.platform === "win32" ? renameOnWindows(from, to) : call("rename", from, to);
}

/** Windows replaces no file that is open or read-only. Whether a read-only one may go is decided before. */
function* renameOnWindows(from: string, to: string): Task<void> {
  if (yield* tolerate(renameAtOnce(from, to))) return;
  yield* makeWayAt(to);
  yield* whileWritable(to, call("rename", from, to));
}

function* renameAtOnce(from: string, to: string): Task<boolean> {
  yield* callOnce("rename", from, to);
  return true;
}
