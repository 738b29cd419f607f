/** From a file's bytes to its value: gunzip, and then the codec. */

import { type Roster, rosterOf } from "../../changes/roster.js";
import { type Document, emptyFile } from "../../codec/document.js";
import type { Loss } from "../../codec/losses.js";
import { Fault, isDamage } from "../../errors.js";
import { gunzip, isGzip } from "../../storage/gzip/gunzip.js";
import { reportProgress } from "../../storage/tasks/progress.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";

/** A value, and the bytes that it came from. */
export interface Loaded {
  readonly value: unknown;
  /** What read the bytes: for a former file, that one's definition. */
  readonly reader: Definition;
  /** `undefined` for the defaults. */
  readonly stored: Uint8Array | undefined;
  /** The value is simply what the file says: not migrated, recovered, former or default. */
  readonly isSaved: boolean;
  /** For a former file's value: the unknown keys that the new format cannot hold as they were. */
  readonly losses?: readonly Loss[];
  readonly roster?: Roster | undefined;
}

export function* decodeStored(file: Definition, stored: Uint8Array): Task<Loaded> {
  try {
    const { value, isCurrent, mayHaveNotes } = yield* decodeContent(file, yield* unpack(file, stored));
    const roster = mayHaveNotes ? rosterOf(file.codec.storedSchema, value, true) : undefined;
    return { value, reader: file, stored, isSaved: isCurrent, roster: roster?.inner && roster };
  } catch (error) {
    throw file.gzip ? error : explainGzip(error, stored);
  }
}

export function* decodeContent(
  file: Definition,
  content: Uint8Array,
): Task<{ value: unknown; isCurrent: boolean; mayHaveNotes?: boolean | undefined }> {
  const long = yield* file.codec.readLong(content);
  const document = long ? undefined : file.codec.open(content);
  const value = document ? yield* file.codec.read(document, () => file.location.path()) : long?.value;
  yield* reportProgress(content.length, content.length);
  return {
    value,
    isCurrent: !document || document.version === file.versions.current,
    mayHaveNotes: document?.text?.mayHaveNotes,
  };
}

export function defaultsOf(file: Definition): Loaded {
  return { value: file.codec.startingValue(), reader: file, stored: undefined, isSaved: false };
}

/** The value of some bytes, or of no file, to compare with. */
export function* peekStored(file: Definition, stored: Uint8Array | undefined): Task<unknown> {
  return stored ? yield* file.codec.peek(yield* openStored(file, stored)) : file.codec.startingValue();
}

export function explainGzip(error: unknown, content: Uint8Array): unknown {
  if (!isDamage(error) || !isGzip(content)) return error;
  return new Fault("CORRUPT", "it seems to hold gzip data under a plain name. Set gzip: { suffix: false }");
}

export function* openStored(file: Definition, stored: Uint8Array): Task<Document> {
  return file.codec.open(yield* unpack(file, stored));
}

function* unpack(file: Definition, stored: Uint8Array): Task<Uint8Array> {
  if (stored.length === 0 && file.isPlainText && !file.plugin.mayBeEmpty) throw emptyFile();
  return file.gzip ? yield* gunzip(stored, file.maxBytes) : stored;
}

/** Makes the task's faults name `path`. */
export function* withPath<Result>(path: string, task: Task<Result>): Task<Result> {
  try {
    return yield* task;
  } catch (error) {
    if (error instanceof Fault) error.path ??= path;
    throw error;
  }
}

/** Gives `undefined` if the task finds fault with the data. A failure of the disk passes. */
export function* unlessUnreadable<Result>(task: Task<Result>): Task<Result | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (error instanceof Fault && error.code !== "IO") return undefined;
    throw error;
  }
}
