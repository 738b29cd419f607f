/** Between values and content that is not the file's own. */

import { bytesOf, capture } from "../codec/snapshot.js";
import { validate } from "../codec/validation.js";
import { Fault } from "../errors.js";
import { asBuffer } from "../model/spellings.js";
import { gunzip, isGzip } from "../storage/gzip/gunzip.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import type { Definition } from "./definition.js";
import { requireText } from "./inspect.js";
import { decodeDocument } from "./load/load.js";
import { adopt } from "./origin.js";

export function toBytes(file: Definition, value: unknown): Uint8Array {
  const snapshot = capture(file.codec, value);
  runNow(validate(file.options.validate, value));
  return bytesOf(file.codec, snapshot);
}

export function fromBytes(file: Definition, bytes: Uint8Array): unknown {
  if (!ArrayBuffer.isView(bytes)) throw new Fault("INVALID_OPTIONS", "fromBytes needs a Uint8Array");
  return adopt(file, { value: runNow(decodeContent(file, bytes)) });
}

export function toText(file: Definition, value: unknown): string {
  requireText(file);
  return asBuffer(toBytes(file, value)).toString();
}

export function fromText(file: Definition, text: string): unknown {
  requireText(file);
  if (typeof text !== "string") throw new Fault("INVALID_OPTIONS", "fromText needs a string");
  if (!text.isWellFormed()) throw new Fault("PARSE", "the text has half of a surrogate pair, which no file can hold");
  return fromBytes(file, Buffer.from(text));
}

/** Unpacks gzip wherever the bytes cannot be meant as they are: text never starts so, but a binary format may. */
export function* decodeContent(file: Definition, bytes: Uint8Array, path?: string): Task<unknown> {
  const mayBePacked = file.plugin.kind === "text" || (path !== undefined && (file.gzip || path.endsWith(".gz")));
  const content = mayBePacked && isGzip(bytes) ? yield* gunzip(bytes, file.maxBytes) : bytes;
  return yield* decodeDocument(file, file.codec.open(content));
}
