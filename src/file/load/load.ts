/** Reading a value: from the file, from a former place, from a backup, or from the defaults. It writes nothing. */

import { warn } from "../../errors.js";
import { readFile } from "../../storage/read.js";
import type { Task } from "../../storage/tasks/task.js";
import { looksBinary } from "../../text/text.js";
import { fitUnknownKeys } from "../conversion/fit.js";
import type { Definition } from "../definition.js";
import { noteLoad } from "../tracking/base.js";
import { type History, historyOf } from "../tracking/history.js";
import type { Baseline } from "../tracking/origin.js";
import { decodeStored, defaultsOf, type Loaded, withPath } from "./decode.js";
import { throwNotFound, twinOf, warnOfOtherFormat } from "./other-files.js";
import { decodeOrRecover } from "./recover.js";

/** What a load does when there is no file, and no former one. With `undefined`, it looks again. */
export type WhenMissing = (file: Definition, path: string) => Task<Loaded | undefined>;

/** With `lastGood`, the caller still has those values, and wants no backup or defaults in place of a half-typed file. */
export function* load(
  file: Definition,
  path: string,
  whenMissing: WhenMissing = throwNotFound,
  lastGood?: Baseline,
): Task<unknown> {
  // Find the bytes.
  const found = yield* findBytes(file, path);
  const history = historyOf(file, path);
  const revision = history.saw(found?.file === file ? found.stored : undefined);
  const editsSeen = history.edits.count;
  if (found && found.file !== file) history.loadedFormer = found.path;

  // Decode them.
  const isStrict = found && lastGood && mayBeHalfTyped(found, history, lastGood);
  const loaded = found ? yield* decodeFound(file, found, isStrict) : yield* whenMissing(file, path);
  if (!loaded) return yield* load(file, path, whenMissing, lastGood);

  // Note the value's origin.
  const { value, reader, stored, isSaved, losses, roster } = loaded;
  if (found && isSaved) revision.reader = file;
  return noteLoad(file, value, { reader, stored, isSaved, losses, roster, history, editsSeen });
}

/** False for damage that is no person's work in progress: it was there at the `lastGood` load, or is no text. */
export function mayBeHalfTyped(
  { file, stored }: Pick<Found, "file" | "stored">,
  history: History,
  lastGood: Baseline,
): boolean {
  if (!file.isPlainText || looksBinary(stored)) return false;
  // With no file before it, an empty one takes nothing away.
  if (stored.length === 0 && !lastGood.stored) return false;
  const isFormer = history.last?.size !== stored.length;
  return isFormer ? stored.length === 0 : history.edits.count > lastGood.editsSeen;
}

/** For bytes that were just found, by one who waits for a half-typed file and wants no backup in its place. */
export function* loadBytes(file: Definition, path: string, found: Found): Task<unknown> {
  const history = historyOf(file, path);
  const [revision, editsSeen] = [history.saw(found.file === file ? found.stored : undefined), history.edits.count];
  const { value, ...source } = yield* decodeFound(file, found, true);
  if (source.isSaved) revision.reader = file;
  return noteLoad(file, value, { ...source, history, editsSeen });
}

export function loadOrDefault(file: Definition, path: string): Task<unknown> {
  return load(file, path, startFresh);
}

export interface Found {
  readonly file: Definition;
  readonly path: string;
  readonly stored: Uint8Array;
}

/** The file, or else its first former one that exists. */
export function* findBytes(file: Definition, path: string): Task<Found | undefined> {
  // Another process may make the first save, and put the former file aside, between our two looks.
  for (const place of file.formers.length > 0 ? [file, ...file.formers, file] : [file]) {
    const at = place === file ? path : place.location.path();
    const stored = yield* withPath(at, readFile(at, place.maxStoredBytes));
    if (stored) return { file: place, path: at, stored };
  }
  return undefined;
}

function* decodeFound(file: Definition, found: Found, isStrict = false): Task<Loaded> {
  const decoding = isStrict
    ? decodeStored(found.file, found.stored)
    : decodeOrRecover(found.file, found.path, found.stored);
  if (found.file === file) return yield* decoding;
  if (found.file === file.misnamed) {
    const advice = `It is loaded instead, and the first save renames it aside. To use that name, set extension`;
    warn("OTHER_EXTENSION", `${file.location.path()} does not exist, but ${found.path} does. ${advice}.`);
  }
  const loaded = yield* withPath(found.path, decoding);
  // Otherwise a key that the program does not know could stop it from ever saving.
  return { ...loaded, ...fitUnknownKeys(file, loaded.value), isSaved: false };
}

/** The defaults, unless the data is only under gzip's other name, which starting afresh would hide. */
export function* startFresh(file: Definition, path: string): Task<Loaded> {
  if (yield* twinOf(file, path)) yield* throwNotFound(file, path);
  warnOfOtherFormat(file, path);
  return defaultsOf(file);
}

const sharedValues = new WeakMap<object, Map<string, unknown>>();

export function* loadShared(file: Definition, path: string): Task<unknown> {
  const byPath = sharedValues.get(file.type) ?? new Map<string, unknown>();
  sharedValues.set(file.type, byPath);
  if (byPath.has(path)) return byPath.get(path);
  const value = yield* loadOrDefault(file, path);
  // A sync call may have overtaken this one while it waited for a migration.
  if (!byPath.has(path)) byPath.set(path, value);
  return byPath.get(path);
}
