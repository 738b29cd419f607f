/** Reads what follows an instruction, where it is more than a fixed-width number. */
import {
  type ByteReader,
  claimHeap,
  claimItem,
  Fault,
  integerFrom,
  narrowInteger,
  readNonFinite,
} from "../../src/plugin/index.js";
import { damaged, OldString } from "./values.js";

/** V8 holds a bigint of up to 2³⁰ bits, and calls a longer one a syntax error. */
const MAX_LONG_BYTES = 2 ** 27;

/** Little-endian two's complement, of any length. */
export function readLong(reader: ByteReader, length: number): number | bigint {
  const bytes = reader.take(length);
  if (length <= 6) return length === 0 ? 0 : bytes.readIntLE(0, length);
  if (length > MAX_LONG_BYTES) throw new Fault("LIMIT", "it has an integer that is larger than JavaScript can hold");
  claimHeap(length * 3);
  return narrowInteger(BigInt.asIntN(length * 8, BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`)));
}

const SURROGATE = /\xED[\xA0-\xBF][\x80-\xBF]/g;

/** UTF-8, in which Python also lets half of a surrogate pair stand. */
export function readUnicode(reader: ByteReader, length: number): string {
  const start = reader.offset;
  const whole = reader.tryString(length);
  if (whole !== undefined) return whole;
  reader.offset = start;
  let text = "";
  for (const { index } of reader.bytes.toString("latin1", start, start + length).matchAll(SURROGATE)) {
    claimItem();
    text += reader.string(start + index - reader.offset);
    text += String.fromCharCode(((reader.u8() & 0x0f) << 12) | ((reader.u8() & 0x3f) << 6) | (reader.u8() & 0x3f));
  }
  return text + reader.string(start + length - reader.offset);
}

/** A line of protocol 0, one character for each byte. */
export function readLine(reader: ByteReader): string {
  const line = reader.take(reader.bytes.indexOf("\n", reader.offset) - reader.offset);
  reader.skip(1);
  return line.toString("latin1");
}

export function parseInteger(line: string): number | bigint {
  if (!/^[+-]?\d+L?$/.test(line)) throw damaged("has an integer that is not one");
  return integerFrom(line.replace("L", ""));
}

/** Before protocol 2, booleans were integers with a leading zero. */
export function parseIntegerOrBoolean(line: string): number | bigint | boolean {
  return line === "00" || line === "01" ? line === "01" : parseInteger(line);
}

export function parseDecimal(line: string): number {
  const float = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(line) ? Number(line) : readNonFinite(line);
  if (float === undefined) throw damaged("has a float that is not one");
  return float;
}

const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** A string literal of Python 2, quotes included. */
export function parseOldString(line: string): OldString {
  if (line.length < 2 || !/^["']/.test(line) || line[0] !== line.at(-1)) throw damaged("has a string with no quotes");
  const bytes = unescaped(line.slice(1, -1), /\\(?:x[\dA-Fa-f]{2}|[0-7]{1,3}|[abfnrtv"'\\]|x|$)/g, (spelling) => {
    const code = spelling.slice(1);
    if (code === "x" || code === "") throw damaged("has a string with a broken escape");
    if (code.startsWith("x")) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return /\d/.test(code) ? String.fromCharCode(Number.parseInt(code, 8)) : (CONTROLS[code] ?? code);
  });
  return new OldString(Buffer.from(bytes, "latin1"));
}

/** Python's `raw-unicode-escape`: Latin-1, in which only `\u` and `\U` are escapes. */
export function parseUnicode(line: string): string {
  return unescaped(line, /\\(?:u[\dA-Fa-f]{4}|U[\dA-Fa-f]{8}|[uU\\])/g, (spelling) => {
    if (spelling === "\\\\") return spelling;
    const code = Number.parseInt(spelling.slice(2), 16);
    if (!(code <= 0x10ffff)) throw damaged("has a string with a broken escape");
    return String.fromCodePoint(code);
  });
}

/** `replace` would first make a list of all the escapes, which may not fit in the heap. */
function unescaped(line: string, escapes: RegExp, meaningOf: (spelling: string) => string): string {
  let [text, start] = ["", 0];
  for (let found = escapes.exec(line); found; found = escapes.exec(line)) {
    claimItem();
    text += line.slice(start, found.index) + meaningOf(found[0]);
    start = escapes.lastIndex;
  }
  return text + line.slice(start);
}
