import type { Dirent, Stats } from "node:fs";
import { tooLarge } from "../errors.js";
import { requireReachable } from "./links.js";
import { call, constants, failedWith, refusal, type Task, tolerate } from "./tasks/task.js";

/** Hands its bytes to `write`, a part at a time. */
export type Content = (write: (bytes: Uint8Array) => Task<void>) => Task<void>;

export interface OpenFile {
  readonly descriptor: number;
  readonly stats: Stats;
}

const CHUNK_BYTES = 1 << 20;

/**
 * Only ENOENT means missing: a file that cannot be read must never pass for one that is not there.
 * `recent` is the file's stats, if the caller has just taken them.
 */
export function readFile(path: string, maxBytes: number, recent?: Stats): Task<Buffer | undefined> {
  return withOpenFile(path, (file) => readWhole(file, maxBytes), recent);
}

/** Gives `undefined` if the file is missing. */
export function* withOpenFile<Result>(
  path: string,
  use: (file: OpenFile) => Task<Result>,
  recent?: Stats,
): Task<Result | undefined> {
  const file = yield* openToRead(path, recent);
  try {
    return file && (yield* use(file));
  } finally {
    if (file) yield* close(file.descriptor);
  }
}

export function* openToRead(path: string, recent?: Stats): Task<OpenFile | undefined> {
  let descriptor: number | undefined;
  try {
    // Without O_NONBLOCK, a named pipe in the file's place would hang the open.
    descriptor = yield* call("open", path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    return { descriptor, stats: requireFile(recent ?? (yield* call("fstat", descriptor))) };
  } catch (error) {
    if (descriptor !== undefined) yield* close(descriptor);
    if (descriptor !== undefined || !failedWith(error, "ENOENT")) throw error;
  }
  yield* requireReachable(path);
  return undefined;
}

/** For a descriptor through which nothing is still to be written, where a failure loses nothing. */
export function close(descriptor: number): Task<void> {
  return tolerate(call("close", descriptor));
}

export function* readWhole({ descriptor, stats }: OpenFile, maxBytes: number): Task<Buffer> {
  // One byte more than the size shows a file that has grown, or whose size says nothing, as in /proc.
  for (let size = stats.size; size <= maxBytes; size = Math.min(size * 2 + 4096, Math.max(maxBytes, size + 1))) {
    const bytes = yield* readRange(descriptor, 0, size + 1, stats.size);
    if (bytes.length <= size) return bytes;
  }
  throw tooLarge(maxBytes);
}

/** Stops early at the end of the file. `likelyEnd` spares the read that would only confirm it. */
export function* readRange(descriptor: number, start: number, length: number, likelyEnd = -1): Task<Buffer> {
  const bytes = Buffer.allocUnsafe(length);
  let filled = 0;
  while (filled < length) {
    const count = yield* call("read", descriptor, bytes, filled, Math.min(length - filled, 1 << 30), start + filled);
    filled += count;
    if (count === 0 || filled === likelyEnd) break;
  }
  return bytes.subarray(0, filled);
}

export function contentOf(bytes: Uint8Array): Content {
  return (write) => write(bytes);
}

/** A file's bytes, for one that need not fit in memory. */
export function contentAt(path: string): Content {
  return function* (write) {
    const size = yield* withOpenFile(path, function* ({ descriptor }) {
      for (let position = 0; ; ) {
        const chunk = yield* readRange(descriptor, position, CHUNK_BYTES);
        if (chunk.length > 0) yield* write(chunk);
        position += chunk.length;
        if (chunk.length < CHUNK_BYTES) return position;
      }
    });
    if (size === undefined) throw refusal("ENOENT", `${path} was removed while it was being copied`);
  };
}

export function* collect(content: Content): Task<Buffer> {
  const parts: Uint8Array[] = [];
  // biome-ignore lint/correctness/useYield: keeping a part takes no step
  yield* content(function* (part) {
    parts.push(part);
  });
  return Buffer.concat(parts);
}

export function* digest(content: Content): Task<string> {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  // biome-ignore lint/correctness/useYield: hashing a part takes no step
  yield* content(function* (part) {
    hash.update(part);
  });
  return hash.digest("hex");
}

/** Gives `undefined` if nothing is there. `lstat` does not follow a link. */
export function statsOf(path: string, how: "stat" | "lstat" = "stat"): Task<Stats | undefined> {
  return tolerate(call(how, path, { throwIfNoEntry: false }), "ENOENT");
}

export function* namesIn(directory: string): Task<string[]> {
  return ((yield* tolerate(call("readdir", directory), "ENOENT")) ?? []) as string[];
}

/** The names with their kinds, which spares a look at each. */
export function* entriesIn(directory: string): Task<Dirent[]> {
  return ((yield* tolerate(call("readdir", directory, { withFileTypes: true }), "ENOENT")) ?? []) as Dirent[];
}

export function requireFile(stats: Stats): Stats {
  if (stats.isFile()) return stats;
  if (stats.isDirectory()) throw refusal("EISDIR", "a directory stands in its place. Move that away");
  throw refusal("EINVAL", "a device, a pipe or a socket stands in its place. Move that away");
}

/** Whether two reads of a file gave the same. `undefined` is a missing file. */
export function isSameRead(first: Uint8Array | undefined, second: Uint8Array | undefined | null): boolean {
  return first && second ? Buffer.compare(first, second) === 0 : first === second;
}

/** Changes whenever the file does, unless it changes twice within one tick of the file system's clock. */
export function identityOf(stats: Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "missing";
}

/** When that tick ends, or 0 if it has. FAT's and exFAT's may last 2 s, and their times are then whole seconds. */
export function endOfTick(stats: Stats | undefined): number {
  const end = stats ? Math.max(stats.ctimeMs, stats.mtimeMs) + (stats.mtimeMs % 1000 === 0 ? 2000 : 20) : 0;
  return end > Date.now() ? end : 0;
}
