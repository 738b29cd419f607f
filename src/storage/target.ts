import type { Stats } from "node:fs";
import { type Access, makeDirectories } from "./directories.js";
import { follow, MAX_LINKS, requireReachable } from "./links.js";
import { requireFile, statsOf } from "./read.js";
import { call, constants, failedWith, refusal, type Task, tolerate } from "./tasks/task.js";

const { dirname } = process.getBuiltinModule("node:path");

/** Where a write to a path really goes. */
export interface Target {
  /** The end of the chain of links, which need not exist. */
  readonly path: string;
  readonly stats: Stats | undefined;
  /** What the new file gets. */
  readonly access: Access;
  /** The link that led here, if one did. */
  readonly link?: string | undefined;
}

/** Follows links, so that a save replaces the file and leaves a link to it a link. */
export function* findTarget(path: string, { mode, dirMode }: Access = {}): Task<Target> {
  for (let links = 0, current = path; links <= MAX_LINKS; links++) {
    const stats = yield* statsOf(current, "lstat");
    const link = links > 0 ? path : undefined;
    if (!stats) {
      yield* requireReachable(path);
      return { path: current, stats, access: { mode, dirMode }, link };
    }
    if (!stats.isSymbolicLink()) {
      const { uid, gid } = requireFile(stats);
      return { path: current, stats, access: { mode: mode ?? stats.mode & 0o7777, uid, gid, dirMode }, link };
    }
    current = yield* follow(current);
  }
  throw refusal("ELOOP", "its symbolic links lead in a circle");
}

/** The disk may have gone since the target was found, and a folder made in its place would hide it. */
export function* makeFoldersOf({ path, link, access }: Target): Task<void> {
  if (link) yield* requireReachable(link);
  else yield* makeDirectories(dirname(path), access.dirMode);
}

/** A rename would replace a read-only file without asking, and root may write to anything. */
export function* requireWritable({ path, stats }: Target, mode: number | undefined): Task<void> {
  // Of a mode, Windows keeps only whether the owner may write.
  const kept = process.platform === "win32" ? 0o200 : 0o7777;
  if (!stats || (mode !== undefined && (stats.mode & kept) === (mode & kept))) return;
  const user = process.geteuid?.() ?? stats.uid;
  if ((stats.mode & (user === stats.uid ? 0o200 : 0o222)) === 0) {
    throw refusal("EACCES", "it is read-only. Make it writable to save it");
  }
  if (user !== stats.uid) yield* call("access", path, constants.W_OK);
}

export function* isInReadOnlyFolder(path: string): Task<boolean> {
  try {
    yield* call("access", dirname(path), constants.W_OK);
    return false;
  } catch (error) {
    return failedWith(error, "EACCES", "EPERM", "EROFS", "ERR_ACCESS_DENIED");
  }
}

/** For Windows, which neither replaces nor syncs a read-only file. What is at `path` afterwards is read-only again. */
export function* whileWritable<Result>(path: string, task: Task<Result>): Task<Result> {
  const mode = (yield* statsOf(path, "lstat"))?.mode ?? 0o666;
  if (mode & 0o200) return yield* task;
  yield* call("chmod", path, 0o666);
  try {
    return yield* task;
  } finally {
    yield* tolerate(call("chmod", path, mode));
  }
}
