/**
 * Cuts strict JSON at commas, so that `JSON.parse` gets a run of items at a time. A run that starts at an item and
 * parses between brackets can only be whole items, so a cut needs no other check.
 */
import { asBuffer, claimHeap, deeper, doubt, LongItem, type Slices, type Tree } from "../../src/plugin/index.js";
import { isFaithful, parseNatively } from "./native.js";
import { parseExactly } from "./parser.js";
import { BACKSLASH, isSpace, QUOTE, SLASH } from "./scanner.js";

const { isAscii, isUtf8 } = process.getBuiltinModule("node:buffer");

const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_TABLE = 0x7b;
const CLOSE_TABLE = 0x7d;

const LONGEST_KEY = 100;

/** `depth` is how many collections already lie around the value. */
export function* slicesOf(bytes: Uint8Array, limits: { maxDepth: number }, runBytes: number, depth = 0): Slices {
  const slicer = new Slicer(asBuffer(bytes), limits.maxDepth, runBytes);
  yield* slicer.collection(depth);
  if (slicer.peek() !== undefined) throw doubt();
}

/** The length of the byte-order mark, if there is one. */
export function startOfText(bytes: Uint8Array): number {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
}

/** A run's text. Parsing it takes as much again, where it is one long string. */
export function textOf(bytes: Buffer): string {
  const isPlain = isAscii(bytes);
  if (!isPlain && !isUtf8(bytes)) throw doubt();
  claimHeap(bytes.length * (isPlain ? 2 : 4));
  return bytes.toString(isPlain ? "latin1" : "utf8");
}

class Slicer {
  readonly maxDepth: number;
  private readonly bytes: Buffer;
  private readonly runBytes: number;
  private offset: number;
  /** By depth, the brackets that were open when an item proved long. They need not be followed again. */
  private readonly opened: number[] = [];

  constructor(bytes: Buffer, maxDepth: number, runBytes: number) {
    this.bytes = bytes;
    this.maxDepth = maxDepth;
    this.runBytes = runBytes;
    this.offset = startOfText(bytes);
  }

  *collection(depth: number): Slices {
    const opener = this.take();
    if (opener !== OPEN_LIST && opener !== OPEN_TABLE) throw doubt();
    const isList = opener === OPEN_LIST;
    const closer = isList ? CLOSE_LIST : CLOSE_TABLE;
    deeper(this, depth);
    let joint: Buffer | undefined;
    let [right, wrong] = [0, 0];
    for (let isFirst = true; ; isFirst = false) {
      const next = this.peek();
      // A run with no item would parse, and hide a comma too many.
      if (next === COMMA || (next === closer && !isFirst)) throw doubt();
      const guessed = joint && this.runUpTo(this.find(joint), isList, depth);
      if (guessed) right++;
      else if (joint) wrong++;
      yield guessed ?? this.nextSlice(isList, depth);
      const mark = this.take();
      if (mark === closer) return;
      if (mark !== COMMA) throw doubt();
      joint = wrong <= right ? this.joint() : undefined;
    }
  }

  /** Moves past spaces, and returns the byte there. */
  peek(): number | undefined {
    while (isSpace(this.bytes[this.offset] as number)) this.offset++;
    return this.bytes[this.offset];
  }

  private take(): number | undefined {
    this.peek();
    return this.bytes[this.offset++];
  }

  /** The comma that was just passed, and as much of the next item as its siblings probably share: `,{"id":`. */
  private joint(): Buffer {
    const start = this.offset - 1;
    const first = this.peek();
    const colon = first === OPEN_TABLE ? this.bytes.subarray(this.offset, this.offset + LONGEST_KEY).indexOf(COLON) : 0;
    const hasMark = first === OPEN_TABLE || first === OPEN_LIST || first === QUOTE;
    return this.bytes.subarray(start, this.offset + (hasMark ? Math.max(colon, 0) + 1 : 0));
  }

  /** A guess at the end of a run, or -1. It spares a look at every byte, and a wrong one does not parse. */
  private find(joint: Buffer): number {
    const start = this.offset + this.runBytes;
    const found = this.bytes.subarray(start, start + this.runBytes).indexOf(joint);
    return found < 0 ? -1 : start + found;
  }

  private nextSlice(isList: boolean, depth: number): Tree | LongItem {
    const end = this.endOfRun(depth + 1);
    if (end < 0) return new LongItem(isList ? "list" : "table", isList ? null : this.key(), this.collection(depth + 1));
    const run = this.runUpTo(end, isList, depth);
    if (run === undefined) throw doubt();
    return run;
  }

  /** The offset of the comma or bracket after about a run of items, or -1 if the first is a long collection. */
  private endOfRun(itemDepth: number): number {
    const { bytes, opened } = this;
    const { length } = bytes;
    const enough = this.offset + this.runBytes;
    const tooFar = enough + this.runBytes;
    let depth = itemDepth;
    let end = -1;
    for (let offset = this.offset; offset < length; offset++) {
      const byte = bytes[offset] as number;
      if (byte === QUOTE) {
        offset = endOfString(bytes, offset);
      } else if (byte === COMMA) {
        if (depth === itemDepth) end = offset;
        if (offset > (depth === itemDepth ? enough : tooFar)) return end;
      } else if (byte === OPEN_LIST || byte === OPEN_TABLE) {
        if (opened[depth] === offset) return end;
        if (depth >= this.maxDepth) break;
        opened[depth++] = offset;
      } else if (byte === CLOSE_LIST || byte === CLOSE_TABLE) {
        if (depth-- === itemDepth) return offset;
      } else if (byte === SLASH) {
        break;
      }
    }
    throw doubt();
  }

  /** Gives `undefined` if what lies before `end` is not a whole number of items. */
  private runUpTo(end: number, isList: boolean, depth: number): Tree | undefined {
    if (end < 0) return undefined;
    const items = textOf(this.bytes.subarray(this.offset, end));
    const text = isList ? `[${items}]` : `{${items}}`;
    const tree = parseNatively(text);
    if (tree === undefined) return undefined;
    const { maxDepth } = this;
    this.offset = end;
    return isFaithful(tree, text, maxDepth - depth) ? tree : parseExactly(text, { strict: true, maxDepth, depth });
  }

  private key(): string {
    if (this.peek() !== QUOTE) throw doubt();
    const start = this.offset;
    this.offset = endOfString(this.bytes, start) + 1;
    const key = parseNatively(textOf(this.bytes.subarray(start, this.offset)));
    if (typeof key !== "string" || this.take() !== COLON) throw doubt();
    return key;
  }
}

/** The offset of the quote that closes the one at `start`, or else one beyond the bytes. */
function endOfString(bytes: Buffer, start: number): number {
  let offset = start + 1;
  for (const { length } = bytes; offset < length; offset++) {
    const byte = bytes[offset];
    if (byte === QUOTE) break;
    if (byte === BACKSLASH) offset++;
  }
  return offset;
}
