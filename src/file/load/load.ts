/** Reading a value: from the file, from a former place, from a backup, or from the defaults. It writes nothing. */

import { type Document, emptyFile } from "../../codec/document.js";
import { migrate } from "../../codec/migrate.js";
import { validate } from "../../codec/validation.js";
import { type DiskError, Fault, isDamage, publicError, warn } from "../../errors.js";
import { gunzip } from "../../storage/gzip/gunzip.js";
import { collect, readFile, statsOf } from "../../storage/read.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";

export interface Loaded {
  readonly value: unknown;
  /** The file's bytes, if the value is simply what they say: not migrated, recovered, former or default. */
  readonly stored?: Uint8Array | undefined;
}

export function* load(file: Definition, path: string): Task<Loaded> {
  return (yield* loadIfPresent(file, path)) ?? (yield* throwNotFound(file, path));
}

export function* loadOrDefault(file: Definition, path: string): Task<Loaded> {
  return (yield* loadIfPresent(file, path)) ?? { value: yield* startFresh(file, path) };
}

export function* loadIfPresent(file: Definition, path: string): Task<Loaded | undefined> {
  const own = yield* loadOrRecover(file, path);
  if (own || file.formers.length === 0) return own;
  for (const former of file.formers) {
    const formerPath = former.location.path();
    const loaded = yield* withPath(formerPath, loadOrRecover(former, formerPath));
    if (loaded) return { value: loaded.value };
  }
  // Another process may have made the first save, and put the former file aside, between our two looks.
  return yield* loadOrRecover(file, path);
}

/** The defaults, unless the data is only under the other name, which starting afresh would hide. */
export function* startFresh(file: Definition, path: string): Task<unknown> {
  if (yield* twinOf(file, path)) yield* throwNotFound(file, path);
  return file.codec.startingValue();
}

export function* throwNotFound(file: Definition, path: string): Task<never> {
  const twin = yield* twinOf(file, path);
  const advice = `Load that with gzip: ${!file.gzip}, or take it over with formerly: [{ gzip: ${!file.gzip} }]`;
  const usual = "it does not exist. Save it first, or use loadOrDefault or loadOrCreate";
  throw new Fault("NOT_FOUND", twin ? `it does not exist, but ${twin} does. ${advice}` : usual);
}

function* twinOf(file: Definition, path: string): Task<string | undefined> {
  const twin = file.twinPathOf(path);
  return (yield* tolerate(statsOf(twin), "ENAMETOOLONG"))?.isFile() ? twin : undefined;
}

function* loadOrRecover(file: Definition, path: string): Task<Loaded | undefined> {
  const stored = yield* readFile(path, file.maxStoredBytes);
  try {
    return stored && (yield* decodeStored(file, stored));
  } catch (error) {
    if (!isDamage(error)) throw error;
    const recovered = yield* recover(file, path, error);
    if (recovered) return recovered;
    if (stored?.length !== 0 || !file.isPlainText) throw error;
  }
  warn("EMPTY", `${path} is empty, as a power cut or touch leaves a file. It loads as an empty document.`);
  const value = file.codec.startingValue();
  yield* validate(file.options.validate, value);
  return { value };
}

export function* decodeStored(file: Definition, stored: Uint8Array): Task<Loaded> {
  const document = yield* openStored(file, stored);
  const value = yield* decodeDocument(file, document);
  return { value, stored: document.version === file.versions.current ? stored : undefined };
}

export function* openStored(file: Definition, stored: Uint8Array): Task<Document> {
  if (stored.length === 0 && file.isPlainText && !file.plugin.mayBeEmpty) throw emptyFile();
  return file.codec.open(file.gzip ? yield* gunzip(stored, file.maxBytes) : stored);
}

export function* decodeDocument(file: Definition, document: Document): Task<unknown> {
  const { codec, versions, options } = file;
  versions.requireNotNewer(document.version);
  const value =
    document.version === versions.current ? codec.read(document) : yield* migrate(codec, versions, document);
  yield* validate(options.validate, value);
  return value;
}

function* recover(file: Definition, path: string, damage: Fault): Task<Loaded | undefined> {
  const { backups, options } = file;
  if (!backups) return undefined;
  for (const backup of yield* backups.list(path)) {
    let value: unknown;
    try {
      // Another process may have pruned it.
      const stored = yield* tolerate(collect(backups.contentOf(path, backup)), "ENOENT");
      if (!stored) continue;
      ({ value } = yield* withPath(backup.path, decodeStored(file, stored)));
    } catch (error) {
      // A read error, a wrong key or a newer version says nothing against this backup, so no older one may win.
      if (isDamage(error) || (error instanceof Fault && ["TYPE", "UNSUPPORTED"].includes(error.code))) continue;
      throw error;
    }
    const error = publicError(damage, "load", path) as DiskError;
    if (options.onRecover) options.onRecover({ error, backup });
    else warn("RECOVERED", `${error.message} Its backup ${backup.path} was loaded instead.`);
    return { value };
  }
  return undefined;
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
