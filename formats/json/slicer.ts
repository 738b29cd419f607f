/**
 * Cuts strict JSON at commas, so that `JSON.parse` gets a run of items at a time. A run that starts at an item and
 * parses between brackets can only be whole items, so a cut needs no other check.
 */
import {
  deeper,
  type ItemType,
  LongItem,
  needsFullParse,
  type Pace,
  type Slice,
  type Slices,
  type Trail,
  type Tree,
} from "../../src/plugin/index.js";
import { CLOSE_LIST, CLOSE_TABLE, COLON, COMMA, Cursor, END, endOfString, OPEN_LIST, OPEN_TABLE } from "./cursor.js";
import { isFaithful, parseNatively } from "./native.js";
import { parseExactly } from "./parser.js";
import { type Limits, Records } from "./records.js";
import { QUOTE, SLASH } from "./scanner.js";

const LONGEST_KEY = 100;

/** `depth` is how many collections already lie around the value. */
export function slicesOf(bytes: Uint8Array, { maxDepth }: { maxDepth: number }, pace: Pace, depth = 0): Slices {
  const cursor = new Cursor(bytes, COMMA);
  pace.reader = cursor;
  return (items) => new Slicer(cursor, { maxDepth, runBytes: pace.runBytes }).document(depth, items);
}

/** The offset of the value at `trail` in sound, strict JSON, or of the nearest one that holds it. */
export function offsetAt(cursor: Cursor, trail: Trail): number {
  for (const step of trail) {
    const first = cursor.peek();
    const holder = cursor.offset++;
    if (first !== OPEN_LIST && first !== OPEN_TABLE) return holder;
    for (let index = 0; ; index++) {
      if (cursor.peek() === CLOSE_LIST || cursor.peek() === CLOSE_TABLE) return holder;
      if (step === (first === OPEN_LIST ? index : takeKey(cursor))) break;
      cursor.skipValue();
      cursor.take(COMMA);
    }
  }
  cursor.peek();
  return cursor.offset;
}

function takeKey(cursor: Cursor): string {
  if (cursor.peek() !== QUOTE) throw needsFullParse();
  const end = endOfString(cursor.bytes, cursor.offset) + 1;
  const key = parseNatively(cursor.textUpTo(end));
  cursor.offset = end;
  if (typeof key !== "string" || !cursor.take(COLON)) throw needsFullParse();
  return key;
}

class Slicer {
  /** Never used. V8 throws away the optimised code for a class once its last instance is collected. */
  static readonly keepsCodeWarm: unknown = new Slicer(new Cursor(new Uint8Array(), COMMA), {
    maxDepth: 0,
    runBytes: 0,
  });

  private readonly cursor: Cursor;
  private readonly limits: Limits;
  /** By depth, the brackets that were open when an item proved long. They need not be followed again. */
  private readonly opened: number[] = [];
  /** By depth, the right guesses at a run's end, less the wrong ones. */
  private readonly credits: number[] = [];

  constructor(cursor: Cursor, limits: Limits) {
    this.cursor = cursor;
    this.limits = limits;
  }

  *document(depth: number, items: ItemType | undefined): Iterable<Slice> {
    yield* this.collection(depth, items);
    if (this.cursor.peek() !== END) throw needsFullParse();
  }

  private *collection(depth: number, items: ItemType | undefined): Iterable<Slice> {
    const { cursor } = this;
    const isList = cursor.take(OPEN_LIST);
    if (!isList && !cursor.take(OPEN_TABLE)) throw needsFullParse();
    const closer = isList ? CLOSE_LIST : CLOSE_TABLE;
    const itemDepth = deeper(this.limits, depth);
    const records = isList && items ? new Records(cursor, items, this.limits) : undefined;
    let wasLong = false;
    for (let isFirst = true; ; isFirst = false) {
      const comma = cursor.offset - 1;
      const next = cursor.peek();
      // A run with no item would parse, and hide a comma too many.
      if (next === COMMA || (next === closer && !isFirst)) throw needsFullParse();
      const { offset } = cursor;
      // The sibling of a long item is probably long too, and finding that out would be a second pass over it.
      let slice: Slice | undefined = wasLong ? this.longItem(isList, depth) : undefined;
      slice ??= records?.run(itemDepth);
      const credit = this.credits[depth] ?? 0;
      if (!slice && !isFirst && credit >= 0) {
        slice = this.runUpTo(this.find(this.joint(comma)), isList, depth);
        this.credits[depth] = credit + (slice ? 1 : -1);
      }
      slice ??= this.runUpTo(this.endOfRun(itemDepth), isList, depth) ?? this.longItem(isList, depth);
      if (!slice) throw needsFullParse();
      yield slice;
      wasLong = slice instanceof LongItem && cursor.offset - offset > this.limits.runBytes;
      if (cursor.take(closer)) return;
      if (!cursor.take(COMMA)) throw needsFullParse();
    }
  }

  /** The last comma, and as much of the items around it as their siblings probably share: `]},{"id":`. */
  private joint(comma: number): { text: Buffer; commaAt: number } {
    const { bytes, offset } = this.cursor;
    const first = bytes[offset];
    const colon = first === OPEN_TABLE ? bytes.subarray(offset, offset + LONGEST_KEY).indexOf(COLON) : 0;
    const hasMark = first === OPEN_TABLE || first === OPEN_LIST || first === QUOTE;
    let start = comma;
    while (bytes[start - 1] === CLOSE_LIST || bytes[start - 1] === CLOSE_TABLE) start--;
    return { text: bytes.subarray(start, offset + (hasMark ? Math.max(colon, 0) + 1 : 0)), commaAt: comma - start };
  }

  /** A guess at the end of a run, or -1. It spares a look at every byte, and a wrong one does not parse. */
  private find({ text, commaAt }: { text: Buffer; commaAt: number }): number {
    const { runBytes } = this.limits;
    const start = this.cursor.offset + runBytes;
    const found = this.cursor.bytes.subarray(start, start + runBytes).indexOf(text);
    return found < 0 ? -1 : start + found + commaAt;
  }

  /** The next item, to be sliced in its turn, if it is a collection. */
  private longItem(isList: boolean, depth: number): LongItem | undefined {
    const { cursor } = this;
    const { offset } = cursor;
    const key = isList ? null : takeKey(cursor);
    if (cursor.peek() === OPEN_LIST || cursor.peek() === OPEN_TABLE)
      return new LongItem(isList ? "list" : "table", key, (items) => this.collection(depth + 1, items));
    cursor.offset = offset;
    return undefined;
  }

  /** The offset of the comma or bracket after about a run of items, or -1 if the first is a long collection. */
  private endOfRun(itemDepth: number): number {
    const { cursor, opened } = this;
    const { bytes } = cursor;
    const { maxDepth, runBytes } = this.limits;
    const enough = cursor.offset + runBytes;
    const tooFar = enough + runBytes;
    let depth = itemDepth;
    let end = -1;
    for (let offset = cursor.offset; offset < bytes.length; offset++) {
      const byte = bytes[offset] as number;
      if (byte === QUOTE) {
        offset = endOfString(bytes, offset);
      } else if (byte === COMMA) {
        if (depth === itemDepth) end = offset;
        if (offset > (depth === itemDepth ? enough : tooFar)) return end;
      } else if (byte === OPEN_LIST || byte === OPEN_TABLE) {
        if (opened[depth] === offset) return end;
        if (depth >= maxDepth) break;
        opened[depth++] = offset;
      } else if (byte === CLOSE_LIST || byte === CLOSE_TABLE) {
        if (depth-- === itemDepth) return offset;
      } else if (byte === SLASH) {
        break;
      }
    }
    throw needsFullParse();
  }

  /** Gives `undefined` if what lies before `end` is not a whole number of items. */
  private runUpTo(end: number, isList: boolean, depth: number): Tree | undefined {
    if (end < 0) return undefined;
    const items = this.cursor.textUpTo(end);
    const text = isList ? `[${items}]` : `{${items}}`;
    const tree = parseNatively(text);
    if (tree === undefined) return undefined;
    const { maxDepth } = this.limits;
    this.cursor.offset = end;
    return isFaithful(tree, text, maxDepth - depth) ? tree : parseExactly(text, { strict: true, maxDepth, depth });
  }
}
