import { asBuffer, claimHeap, needsFullParse } from "../../src/plugin/index.js";
import { BACKSLASH, NEWLINE, QUOTE, RETURN, SPACE, TAB } from "./scanner.js";

const { isAscii, isUtf8 } = process.getBuiltinModule("node:buffer");

export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_LIST = 0x5b;
export const CLOSE_LIST = 0x5d;
export const OPEN_TABLE = 0x7b;
export const CLOSE_TABLE = 0x7d;

/** What `peek` gives after the last byte. */
export const END = -1;

/** A place in the UTF-8 of strict JSON. */
export class Cursor {
  readonly bytes: Buffer;
  /** What stands between two items of the document. A line feed that does is no space. */
  readonly separator: number;
  offset: number;
  readonly view: DataView;

  constructor(bytes: Uint8Array, separator: typeof COMMA | typeof NEWLINE) {
    this.bytes = asBuffer(bytes);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.separator = separator;
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    this.offset = hasMark ? 3 : 0;
  }

  /** Moves past spaces, and returns the byte there. */
  peek(): number {
    const { bytes } = this;
    for (; this.offset < bytes.length; this.offset++) {
      const byte = bytes[this.offset] as number;
      if (byte > SPACE || !this.isSpace(byte)) return byte;
    }
    return END;
  }

  /** Moves past `mark` if it comes next. */
  take(mark: number): boolean {
    if (this.peek() !== mark) return false;
    this.offset++;
    return true;
  }

  /** Moves past spaces, and then past `expected` if it comes next. */
  takeAll(expected: Buffer): boolean {
    this.peek();
    const { bytes, offset } = this;
    for (let index = 0; index < expected.length; index++) if (bytes[offset + index] !== expected[index]) return false;
    this.offset += expected.length;
    return true;
  }

  /** Moves past `length` bytes if they repeat those at `start`. It compares four at a time, so it takes no fewer. */
  takeAgain(start: number, length: number): boolean {
    const { view, offset } = this;
    const last = length - 4;
    if (last < 0 || offset + length > this.bytes.length) return false;
    for (let index = 0; index < last; index += 4) {
      if (view.getInt32(offset + index, true) !== view.getInt32(start + index, true)) return false;
    }
    if (view.getInt32(offset + last, true) !== view.getInt32(start + last, true)) return false;
    this.offset = offset + length;
    return true;
  }

  /** Moves to the separator or the bracket after a sound value. */
  skipValue(): void {
    const { bytes } = this;
    for (let depth = 0; this.offset < bytes.length; this.offset++) {
      const byte = bytes[this.offset];
      if (byte === QUOTE) this.offset = endOfString(bytes, this.offset);
      else if (byte === OPEN_LIST || byte === OPEN_TABLE) depth++;
      else if (
        byte === CLOSE_LIST || byte === CLOSE_TABLE
          ? depth-- === 0
          : depth === 0 && (byte === COMMA || byte === this.separator)
      )
        return;
    }
  }

  /** The text from here to `end`. Parsing it takes as much again, where it is one long string. */
  textUpTo(end: number): string {
    const bytes = this.bytes.subarray(this.offset, end);
    const isPlain = isAscii(bytes);
    if (!isPlain && !isUtf8(bytes)) throw needsFullParse();
    claimHeap(bytes.length * (isPlain ? 2 : 4));
    return bytes.toString(isPlain ? "latin1" : "utf8");
  }

  private isSpace(byte: number): boolean {
    if (byte === SPACE || byte === TAB) return true;
    if (this.separator !== NEWLINE) return byte === NEWLINE || byte === RETURN;
    return byte === RETURN && this.bytes[this.offset + 1] === NEWLINE;
  }
}

/** The offset of the quote that closes the one at `start`, or else one beyond the bytes. */
export function endOfString(bytes: Buffer, start: number): number {
  let offset = start + 1;
  for (const { length } = bytes; offset < length; offset++) {
    const byte = bytes[offset];
    if (byte === QUOTE) break;
    if (byte === BACKSLASH) offset++;
  }
  return offset;
}
