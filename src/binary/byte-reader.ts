import { claimHeap } from "../convert/heap.js";
import { Fault, under } from "../errors.js";
import { asBuffer } from "../schema/spellings.js";
import { setKey, type Table, type Tree } from "../schema/tree.js";
import { AsciiStrings } from "./building.js";

const { isAscii, isUtf8 } = process.getBuiltinModule("node:buffer");

/** Up to this length, looking at each byte costs less than a call into Node. */
const SHORT_STRING = 64;
const LONG_STRING = 1 << 20;

/** Reads bytes in order. Reading past the end is a `PARSE` fault. Numbers are big-endian unless told otherwise. */
export class ByteReader {
  /** Never used. V8 throws away the optimised code for a class once its last instance is collected. */
  static readonly keepsCodeWarm: unknown = new ByteReader(new Uint8Array());

  readonly bytes: Buffer;
  /** The place of the next byte. */
  offset = 0;
  private readonly view: DataView;
  private readonly strings: AsciiStrings;

  constructor(bytes: Uint8Array) {
    this.bytes = asBuffer(bytes);
    this.strings = new AsciiStrings(this.bytes);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** Fails unless `count` more bytes are there. Call it before allocating for a length that the input gave. */
  require(count: number): void {
    if (!(count >= 0 && count <= this.remaining)) throw cutShort();
  }

  /** Passes over `count` bytes, and returns the offset of the first. */
  skip(count: number): number {
    this.require(count);
    const start = this.offset;
    this.offset = start + count;
    return start;
  }

  /** Passes over `expected` if those bytes come next. */
  skipIfNext(expected: Uint8Array): boolean {
    const { bytes, offset } = this;
    const { length } = expected;
    if (length > bytes.length - offset) return false;
    for (let index = 0; index < length; index++) if (bytes[offset + index] !== expected[index]) return false;
    this.offset = offset + length;
    return true;
  }

  /** Fails if any byte is left. */
  finish(): void {
    if (this.remaining > 0) {
      throw new Fault("PARSE", "it goes on after its value ends, so it is damaged or was written for another type");
    }
  }

  u8(): number {
    if (this.offset >= this.bytes.length) throw cutShort();
    return this.bytes[this.offset++] as number;
  }

  i8(): number {
    return this.view.getInt8(this.skip(1));
  }

  u16(littleEndian = false): number {
    return this.view.getUint16(this.skip(2), littleEndian);
  }

  i16(littleEndian = false): number {
    return this.view.getInt16(this.skip(2), littleEndian);
  }

  u32(littleEndian = false): number {
    return this.view.getUint32(this.skip(4), littleEndian);
  }

  i32(littleEndian = false): number {
    return this.view.getInt32(this.skip(4), littleEndian);
  }

  u64(littleEndian = false): bigint {
    return this.view.getBigUint64(this.skip(8), littleEndian);
  }

  i64(littleEndian = false): bigint {
    return this.view.getBigInt64(this.skip(8), littleEndian);
  }

  f32(littleEndian = false): number {
    return this.view.getFloat32(this.skip(4), littleEndian);
  }

  f64(littleEndian = false): number {
    return this.view.getFloat64(this.skip(8), littleEndian);
  }

  /** The next `count` bytes, sharing memory with the input. */
  take(count: number): Buffer {
    const start = this.skip(count);
    return this.bytes.subarray(start, start + count);
  }

  /** The next `count` bytes as strict UTF-8. A leading U+FEFF is part of the string. */
  string(count: number): string {
    const text = this.tryString(count);
    if (text !== undefined) return text;
    throw new Fault("PARSE", "it has a string that is not UTF-8, so it is damaged or was written for another type");
  }

  /** Like `string`, but bytes that are not UTF-8 are passed over, and give `undefined`. */
  tryString(count: number): string | undefined {
    const start = this.skip(count);
    const end = start + count;
    return count <= SHORT_STRING && this.isAscii(start, end) ? this.strings.at(start, end) : this.tryUtf8(start, end);
  }

  private isAscii(start: number, end: number): boolean {
    const { bytes, view } = this;
    let bits = 0;
    let offset = start;
    for (; offset + 4 <= end; offset += 4) bits |= view.getInt32(offset, true);
    for (; offset < end; offset++) bits |= bytes[offset] as number;
    return (bits & 0x8080_8080) === 0;
  }

  private tryUtf8(start: number, end: number): string | undefined {
    // One character beyond Latin-1 gives every one two bytes.
    claimHeap((end - start) * (end - start > LONG_STRING && isAscii(this.bytes.subarray(start, end)) ? 1 : 2));
    const text = this.bytes.toString("utf8", start, end);
    // Node turns invalid bytes into U+FFFD, so only a string that has one needs a second look.
    return text.includes("\uFFFD") && !isUtf8(this.bytes.subarray(start, end)) ? undefined : text;
  }
}

/** Notes that `error` arose in `holder`, at `key` if that is known, and returns it to be thrown on. */
export function brokenOff(holder: Tree[] | Table, key: string | number | undefined, error: unknown): unknown {
  if (!(error instanceof Fault)) return error;
  if (Array.isArray(holder)) holder.length = key as number;
  if (key !== undefined && error.readSoFar) setKey(holder as Table, String(key), error.readSoFar as Tree);
  error.readSoFar = holder;
  return key === undefined ? error : under(key, error);
}

function cutShort(): Fault {
  return new Fault("PARSE", "it ends in the middle of a value, so it is cut short or was written for another type");
}
