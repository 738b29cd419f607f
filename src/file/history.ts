/** What this process last wrote to a file, which spares the next save from parsing it. */

import type { Document } from "../codec/document.js";
import { zlib } from "../storage/gzip/gzip.js";
import { isSameRead } from "../storage/read.js";
import type { Definition } from "./definition.js";

interface LastWrite {
  /** Times and sizes would miss a quick edit, so bytes decide. */
  matches?(stored: Uint8Array): boolean;
  /** The identity of a streamed file, which is too large to read again. */
  readonly identity?: string;
  /** Present if the text holds something of a person's, which the next save must keep too. */
  readonly document?: Document | undefined;
}

/** Above this, a checksum is remembered in place of the bytes. */
const SMALL_BYTES = 1 << 16;

export const lastWrites: WeakMap<Definition, LastWrite> = new WeakMap();

export function matcherOf(written: Uint8Array): (stored: Uint8Array) => boolean {
  return written.length <= SMALL_BYTES ? sameBytes(written) : sameChecksum(written.length, zlib().crc32(written));
}

function sameBytes(written: Uint8Array): (stored: Uint8Array) => boolean {
  return (stored) => isSameRead(stored, written);
}

function sameChecksum(length: number, checksum: number): (stored: Uint8Array) => boolean {
  return (stored) => stored.length === length && zlib().crc32(stored) === checksum;
}
