/** What is different on Windows, where a file that someone has open is in everyone else's way. */

/** Flags of libuv's `open` that `fs.constants` lacks: `UV_FS_O_EXLOCK` and `UV_FS_O_TEMPORARY`. */
export const EXCLUSIVE = 0x1000_0000;
export const DELETED_ON_CLOSE = 0x40;

/** How long a call is tried again, in milliseconds. */
export const RETRY_FOR_MS = 2000;

const BY_PATH = new Set(["chmod", "lstat", "mkdir", "open", "readdir", "rename", "rmdir", "stat", "unlink"]);

/**
 * The errors that may pass by themselves. A virus scanner, an indexer or a reader that has the file open gives EBUSY,
 * or EPERM to a rename. A removed file stays until they close it: it gives EPERM, and its folder ENOTEMPTY.
 */
export function passingErrorsOf(call: string): string[] {
  return process.platform === "win32" && BY_PATH.has(call) ? ["EBUSY", "EPERM", "EACCES", "ENOTEMPTY"] : [];
}

/**
 * A call on the thread pool cannot be called back, and a descriptor cannot be closed under it. On Windows, that
 * descriptor would block the rename of a `Sync` method that takes over. So these calls stay on this thread there.
 */
export function keepsFileOpen(call: string): boolean {
  return process.platform === "win32" && ["open", "fstat", "read", "write", "close"].includes(call);
}
