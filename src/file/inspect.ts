/** Looking at a file without making a value of it. */

import { Fault, tooLarge } from "../errors.js";
import { globMatcher } from "../location/glob.js";
import { flawIn } from "../location/names.js";
import { gunzip } from "../storage/gzip/gunzip.js";
import { requireReachable } from "../storage/links.js";
import { entriesIn, namesIn, readFile, readRange, requireFile, statsOf, withOpenFile } from "../storage/read.js";
import { inside, isSibling } from "../storage/siblings.js";
import { type Task, tolerate } from "../storage/tasks/task.js";
import { decodeText } from "../text/text.js";
import type { Metadata } from "./api.js";
import type { Definition } from "./definition.js";
import { throwNotFound } from "./load/other-files.js";

const { dirname } = process.getBuiltinModule("node:path");

export function* exists(path: string): Task<boolean> {
  return (yield* tolerate(statsOf(path), "ENOTDIR"))?.isFile() ?? false;
}

export function* sizeOf(file: Definition, path: string): Task<number> {
  return requireFile((yield* statsOf(path)) ?? (yield* throwNotFound(file, path))).size;
}

/** The bytes of all files in and below a folder. Links in it are not followed. */
export function* treeSize(folder: string): Task<number> {
  let size = 0;
  for (const name of yield* namesIn(folder)) {
    const path = inside(folder, name);
    const stats = yield* statsOf(path, "lstat");
    size += stats?.isDirectory() ? yield* treeSize(path) : stats?.isFile() ? stats.size : 0;
  }
  return size;
}

export function* fileVersion(file: Definition, path: string): Task<number> {
  return file.codec.versionOf(yield* readContent(file, path));
}

export function* readBytes(
  file: Definition,
  path: string,
  start = 0,
  end = Number.POSITIVE_INFINITY,
): Task<Uint8Array> {
  if (!Number.isSafeInteger(start) || Math.floor(end) !== end || start < 0 || end < start) {
    throw new Fault("INVALID_OPTIONS", "start and end must be whole numbers from 0, with start not above end");
  }
  if (file.gzip) return (yield* readContent(file, path)).subarray(start, end);
  const bytes = yield* withOpenFile(path, ({ descriptor, stats }) => {
    const length = Math.max(0, Math.min(end, stats.size) - start);
    if (length > file.maxBytes) throw tooLarge(file.maxBytes);
    return readRange(descriptor, start, length);
  });
  return bytes ?? (yield* throwNotFound(file, path));
}

export function* readText(file: Definition, path: string): Task<string> {
  const { plugin } = file;
  if (plugin.streams !== "chunks") requireText(file);
  const content = yield* readContent(file, path);
  if (plugin.kind !== "text") return decodeText(content, true).original;
  return decodeText(plugin.mend?.(content) ?? content, plugin.verbatim).original;
}

export function requireText({ plugin }: Definition): void {
  if (plugin.kind === "text" && !plugin.envelopes) return;
  throw new Fault("UNSUPPORTED", `a .${plugin.extension} file is not text. Use toBytes, fromBytes or readBytes`);
}

function* readContent(file: Definition, path: string): Task<Uint8Array> {
  const stored = (yield* readFile(path, file.maxStoredBytes)) ?? (yield* throwNotFound(file, path));
  return file.gzip ? yield* gunzip(stored, file.maxBytes) : stored;
}

const HAS_EXTENSION = /\.[a-z]+$/i;

export function* list(file: Definition, path: string, glob = "*"): Task<string[]> {
  const matches = globMatcher(glob);
  const suffixes = suffixesOf(file);
  // Where the format has no extension, one on a file's name means another format, unless this file's has one too.
  const isOtherFormat = (name: string, suffix: string): boolean =>
    ["", ".gz"].includes(suffix) && HAS_EXTENSION.test(name) && !HAS_EXTENSION.test(file.location.name);
  const names = new Set<string>();
  for (const entry of yield* filesBeside(path)) {
    const suffix = suffixes.find((each) => entry.endsWith(each));
    if (suffix === undefined) continue;
    const name = entry.slice(0, entry.length - suffix.length);
    if (!flawIn(name) && matches(name) && !isOtherFormat(name, suffix)) names.add(name);
  }
  return inNaturalOrder(names);
}

/** The endings that the file may have under any name: its own and its former ones, the longest first. */
function suffixesOf(file: Definition): string[] {
  const formers = file.formerlyAnywhere?.map((changes) => file.with({ ...changes, formerly: undefined })) ?? [];
  return [file, ...formers].map(({ location }) => location.suffix).sort((one, other) => other.length - one.length);
}

/** The names of the files in `path`'s folder, but for backups, copies and temporary files. */
export function* filesBeside(path: string): Task<string[]> {
  const folder = dirname(path);
  const entries = yield* entriesIn(folder);
  if (entries.length === 0) yield* requireReachable(path);
  const names: string[] = [];
  for (const entry of entries) {
    if (isSibling(entry.name)) continue;
    const leadsToFile =
      entry.isSymbolicLink() && (yield* tolerate(exists(inside(folder, entry.name)), "ELOOP", "EACCES"));
    if (entry.isFile() || leadsToFile) names.push(entry.name);
  }
  return names;
}

export function inNaturalOrder(names: Iterable<string>): string[] {
  // The first sort settles ties, such as 01 and 1.
  return [...names].sort().sort(new Intl.Collator("en", { numeric: true }).compare);
}

export function* currentMetadata(path: string): Task<Metadata> {
  return { path, size: (yield* statsOf(path))?.size ?? 0 };
}
