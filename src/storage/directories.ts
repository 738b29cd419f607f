import { close } from "./read.js";
import { call, constants, type Task, tolerate } from "./tasks/task.js";

const { dirname } = process.getBuiltinModule("node:path");

/** Who may use a file. What is kept beside it is as private, and belongs to the same user. */
export interface Access {
  readonly mode?: number | undefined;
  readonly uid?: number | undefined;
  readonly gid?: number | undefined;
  /** Permission bits for the folders that are made for it. */
  readonly dirMode?: number | undefined;
}

/** Whether the names that lead to a directory are known to be on disk. */
const anchored = new Map<string, boolean>();

export function* makeDirectories(directory: string, mode?: number): Task<void> {
  anchored.set(directory, false);
  // Windows refuses to make the root of a drive, even one that is there.
  if (dirname(directory) === directory) return;
  const first = yield* call("mkdir", directory, { recursive: true, mode: mode ?? 0o777 });
  if (mode === undefined || first === undefined) return;
  // The umask may have taken some of the bits.
  for (let made = directory; made.length >= first.length; made = dirname(made))
    yield* tolerate(call("chmod", made, mode));
}

/** Makes one folder, which the users of a file with this access can use, and nobody else. */
export function* makeFolderFor(folder: string, { mode, uid, gid }: Access): Task<void> {
  const searchable = mode === undefined ? 0o777 : (mode & 0o666) | ((mode & 0o444) >> 2) | 0o700;
  yield* call("mkdir", folder, { mode: searchable });
  if (uid !== undefined && gid !== undefined && (uid !== process.geteuid?.() || gid !== process.getegid?.())) {
    yield* tolerate(call("lchown", folder, process.geteuid?.() === 0 ? uid : -1, gid));
  }
  // The umask may have taken the write bits that others who share the file need.
  if (mode !== undefined && mode & 0o022) yield* tolerate(call("chmod", folder, searchable));
}

/** Whoever made the folders of a new file may not have synced them. */
export function noteNewFileIn(directory: string): void {
  if (!anchored.has(directory)) anchored.set(directory, false);
}

/** Persists the names in `directory`, and those that lead to it if it may be new. Syncing a file does neither. */
export function* syncDirectory(directory: string): Task<void> {
  // Windows cannot sync a directory.
  if (process.platform === "win32") return;
  yield* syncNames(directory);
  if (anchored.get(directory) !== false) return;
  for (let child = directory; dirname(child) !== child; child = dirname(child)) {
    // A folder that we may not read is none that we made.
    yield* tolerate(syncNames(dirname(child)), "EACCES", "EPERM", "EROFS");
  }
  anchored.set(directory, true);
}

function* syncNames(directory: string): Task<void> {
  const descriptor = yield* call("open", directory, constants.O_RDONLY);
  try {
    // Some network and FUSE file systems have no such thing.
    yield* tolerate(call("fsync", descriptor), "EINVAL", "ENOTSUP");
  } finally {
    yield* close(descriptor);
  }
}
