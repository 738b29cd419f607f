import { AsciiStrings, type Tree } from "../../src/plugin/index.js";
import { type Cursor, endOfString } from "./cursor.js";
import { parseNatively } from "./native.js";
import { BACKSLASH, QUOTE, SPACE } from "./scanner.js";

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const LETTER_T = 0x74;

/** `JSON.parse` is quicker with a longer string. */
const LONGEST_STRING = 256;

/** Up to this many digits, they and their power of ten are exact, and so one division rounds as it should. */
const EXACT_DIGITS = 15;

/** Reads the usual scalars straight from the bytes. It gives `undefined` for any other, valid or not. */
export class ByteScalars {
  private readonly cursor: Cursor;
  private readonly strings: AsciiStrings;

  constructor(cursor: Cursor) {
    this.cursor = cursor;
    this.strings = new AsciiStrings(cursor.bytes);
  }

  /** `first` is the byte at the cursor. What follows the scalar is the caller's to check. */
  read(first: number): Tree | undefined {
    if (first === QUOTE) return this.string();
    if (first <= NINE) return this.number();
    if (first === LETTER_T) return this.isNext("true") || undefined;
    return this.isNext("false") ? false : this.isNext("null") ? null : undefined;
  }

  private isNext(word: string): boolean {
    const { bytes, offset } = this.cursor;
    for (let index = 0; index < word.length; index++)
      if (bytes[offset + index] !== word.charCodeAt(index)) return false;
    this.cursor.offset = offset + word.length;
    return true;
  }

  private string(): string | undefined {
    const { bytes, offset: start } = this.cursor;
    const limit = Math.min(start + LONGEST_STRING, bytes.length);
    let offset = start + 1;
    while (offset + 4 <= limit && isPlainWord(this.cursor.view.getInt32(offset, true))) offset += 4;
    for (; offset < limit; offset++) {
      const byte = bytes[offset] as number;
      if (byte === QUOTE) {
        this.cursor.offset = offset + 1;
        return this.strings.at(start + 1, offset);
      }
      if (byte < SPACE || byte >= 0x80 || byte === BACKSLASH) return this.unusualString(limit);
    }
    return undefined;
  }

  private unusualString(limit: number): string | undefined {
    const { cursor } = this;
    const end = endOfString(cursor.bytes, cursor.offset) + 1;
    if (end > limit) return undefined;
    const text = cursor.bytes.toString("utf8", cursor.offset, end);
    cursor.offset = end;
    // Node puts U+FFFD in place of bytes that are not UTF-8.
    if (/^[ -[\]-\uFFFC]*$/.test(text)) return text.slice(1, -1);
    return /\uFFFD/.test(text) ? undefined : (parseNatively(text) as string | undefined);
  }

  private number(): number | undefined {
    const { bytes, offset: start } = this.cursor;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let offset = first;
    let digits = 0;
    let scale = 1;
    let point = -1;
    for (; offset < bytes.length; offset++) {
      const byte = bytes[offset] as number;
      if (byte >= ZERO && byte <= NINE) {
        digits = digits * 10 + (byte - ZERO);
        if (point >= 0) scale *= 10;
      } else if (byte === POINT && point < 0) point = offset;
      else break;
    }
    const whole = (point < 0 ? offset : point) - first;
    if (whole === 0 || whole > EXACT_DIGITS || (whole > 1 && bytes[first] === ZERO) || point === offset - 1)
      return undefined;
    this.cursor.offset = offset;
    if (point < 0) return first > start ? -digits : digits;
    if (offset - first - 1 > EXACT_DIGITS) return Number(this.strings.cut(start, offset));
    return (first > start ? -digits : digits) / scale;
  }
}

/** True if none of four bytes is a quote, a backslash, a control character or beyond ASCII. Each would set its top bit. */
function isPlainWord(word: number): boolean {
  const quotes = (word ^ 0x2222_2222) - 0x0101_0101;
  const backslashes = (word ^ 0x5c5c_5c5c) - 0x0101_0101;
  return ((word | (word - 0x2020_2020) | quotes | backslashes) & 0x8080_8080) === 0;
}
