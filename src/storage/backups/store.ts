/** What the engine needs of a place for backups. */
import { Fault } from "../../errors.js";
import type { Access } from "../directories.js";
import { type Content, digest } from "../read.js";
import type { Task } from "../tasks/task.js";

/** One saved state of a file. */
export interface Backup {
  /** Where it is. For a Git backup: the repository, `#` and the commit. */
  readonly path: string;
  /** In bytes. */
  readonly size: number;
  /** When it was made. */
  readonly time: Date;
}

/** What `gitBackups()` from `disk-file/git` returns. */
export interface GitBackups {
  /** Tells it from `BackupOptions`. */
  readonly kind: "git";
}

/** Each method takes the path of the live file. */
export interface BackupStore {
  readonly kind: "folder" | "git";
  /** Newest first. */
  list(file: string): Task<Backup[]>;
  contentOf(file: string, backup: Backup): Content;
  /** Adds it durably. `time` is later than that of any other. */
  add(file: string, content: Content, access: Access, time: Date): Task<void>;
  /** Removes those that are too many or too old, but never one of the `minimumKept` newest. */
  prune(file: string, minimumKept: number): Task<void>;
  removeAll(file: string): Task<{ path: string; size: number }>;
}

/** Adds a backup, unless the newest is the same: saving without a change must not push out the history. */
export function* addBackup(
  store: BackupStore,
  file: string,
  content: Content,
  size: number,
  access: Access,
  time = new Date(),
): Task<boolean> {
  const [newest] = yield* store.list(file);
  if (newest?.size === size && (yield* isSame(store.contentOf(file, newest), content))) return false;
  // The newest must sort first even after the clock was set back.
  yield* store.add(file, content, access, new Date(Math.max(time.getTime(), (newest?.time.getTime() ?? 0) + 1)));
  return true;
}

function* isSame(backup: Content, content: Content): Task<boolean> {
  try {
    return (yield* digest(backup)) === (yield* digest(content));
  } catch (error) {
    // One that is damaged, or cannot be read, is all the more reason for another.
    if (error instanceof Fault) return false;
    throw error;
  }
}
