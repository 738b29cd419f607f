import { tooLarge } from "../errors.js";
import { loneSurrogate } from "../schema/checks.js";

const SPARE_BYTES = 1024;

/** Up to these lengths, copying one at a time costs less than a call into Node. */
const SHORT_STRING = 64;
const FEW_BYTES = 16;

/** Writes whatever a format puts before a string of `byteLength` bytes. */
type StringHeader = (writer: ByteWriter, byteLength: number) => void;

/** Collects bytes, growing as needed. Numbers are big-endian unless told otherwise, and wrap if out of range. */
export class ByteWriter {
  /** Never used. V8 throws away the optimised code for a class once its last instance is collected. */
  static readonly keepsCodeWarm: unknown = new ByteWriter("", Number.POSITIVE_INFINITY);

  /** The count of bytes written. */
  length = 0;
  private bytes: Buffer;
  private view: DataView;
  private readonly formatName: string;
  private readonly maxBytes: number;

  /** Writing more than `maxBytes` is a `LIMIT` fault. A good guess at the final length saves growing. */
  constructor(formatName: string, maxBytes: number, expectedLength = 0) {
    this.formatName = formatName;
    this.maxBytes = maxBytes;
    this.bytes = Buffer.alloc(Math.min(expectedLength + SPARE_BYTES, maxBytes));
    this.view = new DataView(this.bytes.buffer);
  }

  /** What was written. The writer must not be used again. */
  finish(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** A copy of what was written, after which the writer is empty. */
  take(): Uint8Array {
    const taken = Buffer.from(this.finish());
    this.length = 0;
    return taken;
  }

  u8(value: number): void {
    const offset = this.claim(1);
    this.bytes[offset] = value;
  }

  /** Takes a negative value too, as do `u8`, `u32` and `u64`, and writes its two's complement. */
  u16(value: number, littleEndian = false): void {
    const offset = this.claim(2);
    this.view.setUint16(offset, value, littleEndian);
  }

  u32(value: number, littleEndian = false): void {
    const offset = this.claim(4);
    this.view.setUint32(offset, value, littleEndian);
  }

  u64(value: bigint, littleEndian = false): void {
    const offset = this.claim(8);
    this.view.setBigUint64(offset, value, littleEndian);
  }

  f32(value: number, littleEndian = false): void {
    const offset = this.claim(4);
    this.view.setFloat32(offset, value, littleEndian);
  }

  f64(value: number, littleEndian = false): void {
    const offset = this.claim(8);
    this.view.setFloat64(offset, value, littleEndian);
  }

  append(bytes: Uint8Array): void {
    const offset = this.claim(bytes.length);
    const into = this.bytes;
    if (bytes.length > FEW_BYTES) into.set(bytes, offset);
    else for (let index = 0; index < bytes.length; index++) into[offset + index] = bytes[index] as number;
  }

  /** Writes a header, then `text` as UTF-8. A lone surrogate is an `UNSUPPORTED` fault. */
  string(text: string, writeHeader: StringHeader): void {
    if (text.length <= SHORT_STRING) {
      // Most strings are ASCII, whose size is known without measuring. If this one is not, start again.
      const start = this.length;
      writeHeader(this, text.length);
      if (this.tryAscii(text)) return;
      this.length = start;
    }
    if (!text.isWellFormed()) throw loneSurrogate(this.formatName);
    const byteLength = Buffer.byteLength(text);
    writeHeader(this, byteLength);
    const offset = this.claim(byteLength);
    this.bytes.write(text, offset, byteLength);
  }

  private tryAscii(text: string): boolean {
    const { length } = text;
    const offset = this.claim(length);
    const { bytes } = this;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code >= 0x80) return false;
      bytes[offset + index] = code;
    }
    return true;
  }

  /** Adds `count` bytes and returns their offset. It may replace `bytes` and `view`, so read those after it. */
  private claim(count: number): number {
    const offset = this.length;
    if (offset + count > this.bytes.length) this.grow(offset + count);
    this.length = offset + count;
    return offset;
  }

  private grow(needed: number): void {
    if (needed > this.maxBytes) throw tooLarge(this.maxBytes);
    const grown = Buffer.alloc(Math.min(needed * 2, this.maxBytes));
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }
}
