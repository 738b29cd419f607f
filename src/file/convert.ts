/** Between values and content that is not the file's own. */

import { Fault, unlessFaulty } from "../errors.js";
import { asBuffer } from "../schema/spellings.js";
import { gunzip, isGzip } from "../storage/gzip/gunzip.js";
import { readFile } from "../storage/read.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import type { Definition } from "./definition.js";
import { requireText } from "./inspect.js";
import { decodeContent, explainGzip } from "./load/decode.js";
import { loadBytes } from "./load/load.js";
import { adopt } from "./tracking/origin.js";

export function toBytes({ codec }: Definition, value: unknown): Uint8Array {
  const snapshot = codec.capture(value);
  runNow(codec.validate(value));
  return codec.write(snapshot);
}

export function fromBytes(file: Definition, bytes: Uint8Array): unknown {
  if (!ArrayBuffer.isView(bytes)) throw new Fault("INVALID_OPTIONS", "fromBytes needs a Uint8Array");
  return runNow(unpackAndDecode(file, bytes, false));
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

export function* loadFrom(file: Definition, path: string): Task<unknown> {
  const bytes = yield* readFile(path, file.maxStoredBytes);
  if (!bytes) throw new Fault("NOT_FOUND", "it does not exist");
  const isOwn = path === unlessFaulty(() => file.location.path()) && isGzip(bytes) === Boolean(file.gzip);
  if (isOwn && bytes.length > 0) return yield* loadBytes(file, path, { file, path, stored: bytes });
  return yield* unpackAndDecode(file, bytes, Boolean(file.gzip) || path.endsWith(".gz"));
}

/** Unpacks gzip wherever the bytes cannot be meant as they are: text never starts so, but a binary format may. */
function* unpackAndDecode(file: Definition, bytes: Uint8Array, isNamedGzip: boolean): Task<unknown> {
  const isPacked = (isNamedGzip || file.plugin.kind === "text") && isGzip(bytes);
  const content = isPacked ? yield* gunzip(bytes, file.maxBytes) : bytes;
  try {
    return adopt(file, (yield* decodeContent(file, content)).value);
  } catch (error) {
    throw explainGzip(error, content);
  }
}
