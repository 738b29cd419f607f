import {
  asFormat,
  type Context,
  checkFormatOptions,
  claimItem,
  Fault,
  type Format,
  type ItemType,
  LONG_BYTES,
  LongTree,
  lineEnd,
  type NoOptions,
  needsFullParse,
  type OutlineChild,
  type OutlineParts,
  type Pace,
  type ParsedText,
  type Slice,
  type Trail,
  type Tree,
  under,
  unlessFaulty,
  valueFault,
} from "../src/plugin/index.js";
import { Cursor, END } from "./json/cursor.js";
import { isFaithful, parseNatively } from "./json/native.js";
import { nodeOf } from "./json/outline.js";
import { parse } from "./json/parse.js";
import { gather, piecesOf } from "./json/pieces.js";
import { Records } from "./json/records.js";
import { isSpace, NEWLINE } from "./json/scanner.js";
import { offsetAt } from "./json/slicer.js";
import { JSON_TRAITS } from "./json/traits.js";
import { write } from "./json/write.js";

/**
 * JSON Lines, in a `.jsonl` file: a `t.array(T)` or `t.set(T)` with one item on each line. `saveEach` and
 * `loadEach` stream it, so the file need not fit in memory.
 */
export function jsonl(options: NoOptions = {}): Format {
  checkFormatOptions("jsonl", options);
  return asFormat({
    kind: "text",
    name: "JSON Lines",
    extension: "jsonl",
    traits: JSON_TRAITS,
    mayBeEmpty: true,
    unversioned: true,
    streams: "lines",
    parse: parseLines,
    slices: (bytes, context, pace) => (items) => slicesOf(bytes, context, pace, items),
    offsetInBytes,
    stringify,
    pieces: (tree) => gather(linesFor(tree)),
    outline,
  });
}

function parseLines(text: string, context: Context): Tree[] {
  return readNatively(text, context) ?? readExactly(text, context);
}

function* slicesOf(bytes: Uint8Array, context: Context, pace: Pace, items?: ItemType): Iterable<Slice> {
  const [cursor, { runBytes }] = [new Cursor(bytes, NEWLINE), pace];
  pace.reader = cursor;
  const records = items && new Records(cursor, items, { maxDepth: context.maxDepth, runBytes });
  do {
    yield records?.run(1) ?? runOfLines(cursor, context, runBytes);
  } while (cursor.take(NEWLINE));
  if (cursor.peek() !== END) throw needsFullParse();
}

function offsetInBytes(bytes: Uint8Array, [index, ...trail]: Trail): number {
  const cursor = new Cursor(bytes, NEWLINE);
  for (let passed = 0; ; passed++) {
    while (cursor.take(NEWLINE));
    if (passed === index || cursor.peek() === END) return offsetAt(cursor, trail);
    cursor.skipValue();
  }
}

function runOfLines(cursor: Cursor, context: Context, runBytes: number): Tree[] {
  const found = cursor.bytes.indexOf(NEWLINE, cursor.offset + runBytes);
  const end = found < 0 ? cursor.bytes.length : found;
  const text = cursor.textUpTo(end);
  // At the end of a line it is only a space, but elsewhere it ends one.
  if (text.includes("\r") && /\r[^\n]/.test(text)) throw needsFullParse();
  cursor.offset = end;
  return parseLines(text, context);
}

/** Each line is parsed alone. Joined into one list, the halves of a broken item could pass for a whole one. */
function readNatively(text: string, { maxDepth }: Context): Tree[] | undefined {
  const items: Tree[] = [];
  for (const { line } of linesIn(text)) {
    claimItem(items.length);
    const item = line.length < LONG_BYTES ? parseNatively(line) : undefined;
    if (item === undefined) return undefined;
    items.push(item);
  }
  return isFaithful(items, text, maxDepth) ? items : undefined;
}

function readExactly(text: string, { maxDepth }: Context): Tree[] {
  return Array.from(linesIn(text), ({ line, start }, index) => {
    try {
      return parse(line, { strict: true, maxDepth, depth: 1 }) as Tree;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      if (index === 0 && error.code === "PARSE" && !error.trail && spansLines(line, text, maxDepth)) {
        error.message = "it holds one JSON value on several lines. Put each item on a line of its own, or use json()";
      }
      error.offset = start + (error.offset ?? 0);
      throw under(index, error);
    }
  });
}

function spansLines(firstLine: string, text: string, maxDepth: number): boolean {
  const isWhole = (part: string): boolean => unlessFaulty(() => parse(part, { strict: true, maxDepth })) !== undefined;
  return !isWhole(firstLine) && isWhole(text);
}

function outline({ text }: ParsedText): OutlineParts {
  function* children(): Iterable<OutlineChild> {
    let key = 0;
    for (const { line, start } of linesIn(text)) {
      yield [key, nodeOf(text, { key: key++, start, valueStart: start, end: start + line.length })];
    }
  }
  return { root: { offset: undefined, spans: () => [], children }, comments: () => [] };
}

/** The lines that are not blank, each from its first mark. */
function* linesIn(text: string): Iterable<{ line: string; start: number }> {
  for (let start = 0; start < text.length; start++) {
    if (isSpace(text.charCodeAt(start))) continue;
    const end = lineEnd(text, start);
    yield { line: text.slice(start, end), start };
    start = end;
  }
}

function stringify(tree: Tree): string {
  // A stream asks for one item at a time, and the generators would double its cost.
  if (Array.isArray(tree) && tree.length === 1) return lineFor(tree[0] as Tree);
  return [...gather(linesFor(tree))].join("");
}

function* linesFor(tree: Tree | LongTree): Iterable<string> {
  if (tree instanceof LongTree ? tree.kind !== "list" : !Array.isArray(tree)) {
    throw valueFault(
      "UNSUPPORTED",
      "is not a list, and JSON Lines holds one item a line. Declare t.array(T), or use json()",
    );
  }
  for (const run of tree instanceof LongTree ? tree.runs : [tree as Tree[]]) {
    for (const item of run) {
      if (item instanceof LongTree) yield* piecesOf(item, "");
      else yield lineFor(item);
    }
  }
}

function lineFor(item: Tree): string {
  return `${write(item, "")}\n`;
}
