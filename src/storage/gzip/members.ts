/** A gzip file may be several members, one after another, as a log that is appended to is. */

import { afterPadding, type Inflated, isGzip } from "./gunzip.js";
import { zlib } from "./gzip.js";

/** What each member that we write has before its checksum and size: a sync flush, and an empty last block. */
const OUR_END = Uint8Array.of(0, 0, 0xff, 0xff, 3, 0);
const TRAILER_BYTES = 8;
const END_BYTES = OUR_END.length + TRAILER_BYTES;

/** True if the end of a file shows that its last member is whole. Another program's member cannot show that. */
export function endsInWholeMember(tail: Buffer): boolean {
  if (lastBoundary(tail, tail.length) !== tail.length) return false;
  const start = lastBoundary(tail, tail.length - 1);
  return start === 0 || wholeMembersFrom(tail, start) === tail.length;
}

/** Splits a file into its whole members, and what can be read of a torn one after them. */
export function splitTorn(bytes: Buffer): { whole: Buffer; readable: Buffer } {
  // The last member that looks whole may have a hole.
  const end = wholeMembersFrom(bytes, lastBoundary(bytes, lastBoundary(bytes, bytes.length) - 1));
  let readable = Buffer.alloc(0);
  try {
    if (end < bytes.length)
      readable = zlib().gunzipSync(bytes.subarray(end), { finishFlush: zlib().constants.Z_SYNC_FLUSH });
  } catch {
    // It is damaged as well as cut.
  }
  return { whole: bytes.subarray(0, end), readable };
}

/** Where the last of our members ends, at or before `limit`. 0 if none does. */
function lastBoundary(bytes: Buffer, limit: number): number {
  const found = limit < END_BYTES ? -1 : bytes.lastIndexOf(OUR_END, limit - END_BYTES);
  return found < 0 ? 0 : found + END_BYTES;
}

function wholeMembersFrom(bytes: Buffer, start: number): number {
  let end = start;
  for (;;) {
    const next = bytes.length - afterPadding(bytes.subarray(end)).length;
    const length = memberLength(bytes.subarray(next));
    if (length === 0) return end;
    end = next + length;
  }
}

/** 0 unless a whole member starts the bytes. The layout is that of RFC 1952. */
function memberLength(bytes: Buffer): number {
  if (!isGzip(bytes)) return 0;
  try {
    const flags = bytes.readUInt8(3);
    let start = 10 + (flags & 4 ? 2 + bytes.readUInt16LE(10) : 0);
    for (const text of [8, 16]) if (flags & text) start = bytes.indexOf(0, start) + 1;
    if (flags & 2) start += 2;
    const inflated: unknown = zlib().inflateRawSync(bytes.subarray(start), { info: true });
    const { buffer, engine } = inflated as Inflated;
    const end = start + engine.bytesWritten + TRAILER_BYTES;
    const isRight =
      bytes.readUInt32LE(end - 8) === zlib().crc32(buffer) && bytes.readUInt32LE(end - 4) === buffer.length % 2 ** 32;
    return isRight ? end : 0;
  } catch {
    return 0;
  }
}
