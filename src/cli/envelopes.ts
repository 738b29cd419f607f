/** gzip, `sealed` and `encrypted`: taken off by what the bytes show, and put on by what a name says. */

import { encrypted } from "../../formats/encrypted.js";
import { raw } from "../../formats/raw.js";
import { isSealed, NO_TYPE, type Seal, seal, tagOf, uncheckedPayload, unseal } from "../../formats/sealed/layout.js";
import { Fault, isDamage } from "../errors.js";
import type { Envelope, Plugin } from "../plugin/contract.js";
import { ANY } from "../schema/schema.js";
import { asBuffer } from "../schema/spellings.js";
import { gunzip, isGzip } from "../storage/gzip/gunzip.js";
import { gzipped, zlib } from "../storage/gzip/gzip.js";
import { collect, contentOf } from "../storage/read.js";
import { runNow } from "../storage/tasks/task.js";
import { endingsOf, MAX_BYTES } from "./formats.js";

export interface Unpacked {
  payload: Buffer;
  /** What is wrong with an envelope. The payload is then as much as could be had. */
  damage?: Fault;
  seal?: Seal;
  /** Present if it was encrypted. */
  cipher?: Envelope;
}

/** `key` is the text of the variable that `--key-env` names. */
export function unpack(stored: Buffer, path: string, key: string | undefined): Unpacked {
  const found: Unpacked = { payload: stored };
  function peel(open: (bytes: Buffer) => Buffer, salvage: (bytes: Buffer) => Buffer): void {
    try {
      found.payload = open(found.payload);
    } catch (error) {
      if (!isDamage(error)) throw error;
      found.damage ??= error;
      found.payload = salvage(found.payload);
    }
  }
  // A BSON document starts with its length, which can look like gzip's magic bytes.
  const hasGzipStart = isGzip(stored) && !(stored.length >= 4 && stored.readInt32LE() === stored.length);
  if (hasGzipStart || path.endsWith(".gz")) peel((bytes) => runNow(gunzip(bytes, MAX_BYTES)), salvageGzip);
  for (;;) {
    if (isSealed(found.payload)) {
      peel((bytes) => {
        const { payload, ...header } = unseal(bytes);
        found.seal = header;
        return payload;
      }, uncheckedPayload);
    } else if (found.payload.toString("latin1", 0, ENCRYPTED_MAGIC.length) === ENCRYPTED_MAGIC) {
      found.cipher = cipherFor(found.payload, key);
      found.payload = asBuffer(found.cipher.unwrap(found.payload).payload);
    } else return found;
  }
}

/** A sealed source hands on its id and version, and an encrypted one its kind of key. */
export function pack(payload: Uint8Array, path: string, source: Unpacked, key: string | undefined): Uint8Array {
  const endings = endingsOf(path);
  let bytes = payload;
  for (const ending of endings) {
    if (ending === "sealed") bytes = seal(bytes, source.seal ?? { version: 1, id: tagOf(""), type: NO_TYPE });
    if (ending === "enc") bytes = (source.cipher ?? cipherOf(requireKey(key))).wrap(bytes, { version: 1, schema: ANY });
  }
  return endings.at(-1) === "gz" ? runNow(collect(gzipped(contentOf(bytes), {}))) : bytes;
}

function salvageGzip(bytes: Buffer): Buffer {
  if (!isGzip(bytes)) return bytes;
  const options = { finishFlush: zlib().constants.Z_SYNC_FLUSH, maxOutputLength: MAX_BYTES };
  try {
    // Without its last byte, the checksum is not compared.
    return zlib().gunzipSync(bytes.subarray(0, -1), options);
  } catch {
    return Buffer.alloc(0);
  }
}

const ENCRYPTED_MAGIC = "DISKCRYP";

/** The text is a passphrase, or 32 bytes in hexadecimal or base64. */
function cipherFor(bytes: Buffer, key: string | undefined): Envelope {
  const text = requireKey(key);
  const decoded = [Buffer.from(text, "hex"), Buffer.from(text, "base64")].filter(({ length }) => length === 32);
  const opens = (cipher: Envelope): boolean => {
    try {
      return Boolean(cipher.unwrap(bytes));
    } catch (error) {
      return !(error instanceof Fault && error.code === "WRONG_KEY");
    }
  };
  return decoded.map(cipherOf).find(opens) ?? cipherOf(text);
}

function cipherOf(key: string | Uint8Array): Envelope {
  return (encrypted(raw(), { key }) as Plugin).envelopes?.[0] as Envelope;
}

function requireKey(key: string | undefined): string {
  if (key) return key;
  throw new Fault(
    "WRONG_KEY",
    "encryption needs a key. Put it in a variable, and give that variable's name with --key-env",
  );
}
