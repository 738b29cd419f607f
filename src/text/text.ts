/** Between bytes and text: encodings and line ends, for every text format. */

import { align } from "../changes/align.js";
import { claimHeap } from "../convert/heap.js";
import { corrupt, Fault, unlessFaulty } from "../errors.js";
import { asBuffer } from "../schema/spellings.js";
import { positionAt } from "./offsets.js";

const { isAscii, isUtf8 } = process.getBuiltinModule("node:buffer");

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** A file's text, and how to write it the same way again. */
export interface DecodedText {
  /** With `\n` for every line end, unless it was decoded verbatim. */
  readonly text: string;
  readonly original: string;
  readonly encoding: Encoding;
  readonly hasMark: boolean;
}

/** Not a literal: the bundler would print it raw, and one such character makes the whole file slower to load. */
const BOM = String.fromCharCode(0xfeff);

export function decodeText(input: Uint8Array, verbatim = false): DecodedText {
  const bytes = asBuffer(input);
  if (bytes.length > 0 && bytes.every((byte) => byte === 0)) {
    throw corrupt("it holds only NUL bytes, as a power cut leaves them");
  }
  const encoding = detectEncoding(bytes, verbatim);
  const withBom = encoding === "utf-8" ? decodeUtf8(bytes) : decodeUtf16(bytes, encoding);
  const hasMark = withBom.startsWith(BOM);
  const original = hasMark ? withBom.slice(1) : withBom;
  const text = verbatim || !original.includes("\r") ? original : withNewlines(original);
  return { text, original, encoding, hasMark };
}

/** True if it has control characters that nobody types, as a zeroed block or binary data has. */
export function looksBinary(input: Uint8Array): boolean {
  const bytes = asBuffer(input);
  const encoding = unlessFaulty(() => detectEncoding(bytes, false));
  return /(?![\s\x7f-\x9f])\p{Cc}/u.test(new TextDecoder(encoding).decode(bytes));
}

function withNewlines(text: string): string {
  return inParts(text, (part) => part.replace(/\r\n?/g, "\n"));
}

const PART_LENGTH = 2 ** 20;

/** A replacement lists all its matches at once, which for a long text of short lines would fill the heap. */
function inParts(text: string, convert: (part: string) => string): string {
  if (text.length <= PART_LENGTH) return convert(text);
  const parts: Buffer[] = [];
  const encoding = /[^\0-\xff]/.test(text) ? "utf16le" : "latin1";
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PART_LENGTH + (text.startsWith("\r\n", start + PART_LENGTH - 1) ? 1 : 0);
    parts.push(Buffer.from(convert(text.slice(start, end)), encoding));
  }
  return Buffer.concat(parts).toString(encoding);
}

export function detectEncoding(bytes: Buffer, verbatim: boolean): Encoding {
  const [first, second, third, fourth] = bytes;
  const start = bytes.length >= 4 ? bytes.readUInt32BE() : 0;
  if (start === 0xfffe0000 || start === 0x0000feff) throw notUnicode("it is UTF-32", "");
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (verbatim || bytes.length % 2 === 1) return "utf-8";
  // With no mark, UTF-16 shows by the NUL half of its first, ASCII, character.
  if (first && second === 0 && (third !== 0 || fourth !== 0)) return "utf-16le";
  return first === 0 && second ? "utf-16be" : "utf-8";
}

function decodeUtf8(bytes: Buffer): string {
  if (isAscii(bytes)) return bytes.toString("latin1");
  claimHeap(bytes.length * 2);
  const text = bytes.toString();
  if (isUtf8(bytes)) return text;
  const repaired = Buffer.from(text);
  const firstBad = bytes.findIndex((byte, index) => byte !== repaired[index]);
  const valid = bytes.toString("utf8", 0, firstBad < 0 ? bytes.length : firstBad).replace(/\uFFFD$/, "");
  throw notUnicode("it is not valid UTF-8 here, and may be in a legacy code page such as Windows-1252", valid);
}

function decodeUtf16(bytes: Buffer, encoding: Encoding): string {
  claimHeap(bytes.length);
  const whole = bytes.subarray(0, bytes.length & ~1);
  const text = (encoding === "utf-16be" ? Buffer.from(whole).swap16() : whole).toString("utf16le");
  if (whole.length === bytes.length && text.isWellFormed()) return text;
  throw notUnicode("it is not valid UTF-16 here", text.split(/\p{Surrogate}/u, 1)[0] ?? "");
}

function notUnicode(reason: string, validPart: string): Fault {
  const fault = new Fault("PARSE", `${reason}. Save it as UTF-8`);
  fault.position = positionAt(withNewlines(validPart), validPart.length);
  return fault;
}

/** Encodes `text` as `model` was: the same encoding, mark and line ends. */
export function encodeLike(model: DecodedText, text: string): Uint8Array {
  const withBom = (model.hasMark ? BOM : "") + restoreLineEnds(model, text);
  if (model.encoding === "utf-8") return Buffer.from(withBom);
  const bytes = Buffer.from(withBom, "utf16le");
  return model.encoding === "utf-16be" ? bytes.swap16() : bytes;
}

/** What it takes to hold a line of each text, and the pair that they make. */
const ALIGNED_LINE_BYTES = 300;

function restoreLineEnds(model: DecodedText, text: string): string {
  if (model.text === model.original) return text;
  const usual = /\r\n?|\n/.exec(model.original)?.[0] ?? "\n";
  const other = usual === "\r\n" ? /\r(?!\n)|(?<!\r)\n/ : usual === "\r" ? /\n/ : /\r/;
  if (!other.test(model.original)) return inParts(text, (part) => part.replaceAll("\n", usual));

  // In a file of mixed ends, each line takes the end of the line whose place it has.
  claimHeap(positionAt(text, text.length).line * ALIGNED_LINE_BYTES);
  const ends = model.original.match(/\r\n?|\n/g) ?? [];
  const lines = text.split("\n");
  const origins = new Map(align(model.text.split("\n"), lines).map(([before, after]) => [after, before]));
  let origin = -1;
  const ended = lines.map((line, index) => {
    origin = origins.get(index) ?? origin + 1;
    return index === lines.length - 1 ? line : line + (ends[origin] ?? usual);
  });
  return ended.join("");
}
