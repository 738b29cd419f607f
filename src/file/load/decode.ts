/** From a file's bytes to its value: gunzip, and then the codec. */

import { type Document, emptyFile } from "../../codec/document.js";
import { Fault, isDamage } from "../../errors.js";
import { gunzip, isGzip } from "../../storage/gzip/gunzip.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";

export interface Loaded {
  readonly value: unknown;
  /** The file's bytes, if the value is simply what they say: not migrated, recovered, former or default. */
  readonly stored?: Uint8Array | undefined;
}

export function* decodeStored(file: Definition, stored: Uint8Array): Task<Loaded> {
  try {
    const document = yield* openStored(file, stored);
    const value = yield* file.codec.read(document);
    return { value, stored: document.version === file.versions.current ? stored : undefined };
  } catch (error) {
    throw file.gzip ? error : explainGzip(error, stored);
  }
}

export function explainGzip(error: unknown, content: Uint8Array): unknown {
  if (!isDamage(error) || !isGzip(content)) return error;
  return new Fault("CORRUPT", "it seems to hold gzip data under a plain name. Add .gz to its name, and use loadGzip");
}

export function* openStored(file: Definition, stored: Uint8Array): Task<Document> {
  if (stored.length === 0 && file.isPlainText && !file.plugin.mayBeEmpty) throw emptyFile();
  return file.codec.open(file.gzip ? yield* gunzip(stored, file.maxBytes) : stored);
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
