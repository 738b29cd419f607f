/** Finds values in text that is known to parse. */
import { claimItem, type OutlineNode, type OutlineParts, type ParsedText, type Span } from "../../src/plugin/index.js";
import { Scanner } from "./scanner.js";

/** An item of a list, or a key of an object with its value. */
export interface Entry {
  readonly key: string | number;
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
  /** Its own entries, where they have been found already. */
  readonly entries?: Entry[];
}

export function outline({ text, syntax }: ParsedText<Entry>): OutlineParts {
  return { root: nodeOf(text, syntax), comments: () => commentsOf(text) };
}

export function nodeOf(text: string, entry: Entry): OutlineNode {
  return {
    offset: entry.valueStart,
    spans: () => [entry],
    *children() {
      for (const inner of entry.entries ?? entriesAt(text, entry.valueStart)) yield [inner.key, nodeOf(text, inner)];
    },
  };
}

const UP_TO_STRING_OR_COMMENT = /.[^"/]*/sy;

function commentsOf(text: string): Span[] {
  const [scanner, comments]: [Scanner, Span[]] = [new Scanner(text), []];
  const lastSlash = text.lastIndexOf("/");
  while (scanner.offset < lastSlash) {
    const start = scanner.offset;
    if (text[start] === '"') scanner.skipString();
    else if (text[start] === "/" && scanner.skipComment()) {
      claimItem(comments.length);
      comments.push({ start, end: scanner.offset });
    } else scanner.skip(UP_TO_STRING_OR_COMMENT);
  }
  return comments;
}

/** The document's one value, and its entries. */
export function rootOf(text: string): Entry {
  const start = startOfValue(text);
  const scanner = new Scanner(text, { offset: start });
  const entries = entriesOf(scanner);
  const end = scanner.offset > start ? scanner.offset + 1 : skipValue(scanner);
  return { key: 0, start, valueStart: start, end, entries };
}

/** The entries of the value that starts at `offset`. A scalar has none. */
export function entriesAt(text: string, offset: number): Entry[] {
  return entriesOf(new Scanner(text, { offset }));
}

/** Leaves the scanner at the closing bracket. */
function entriesOf(scanner: Scanner): Entry[] {
  const isTable = scanner.take("{");
  if (!isTable && !scanner.take("[")) return [];
  const entries: Entry[] = [];
  while (!isCloser(scanner.peek())) {
    claimItem(entries.length);
    const start = scanner.offset;
    const key = isTable ? scanner.string() : entries.length;
    scanner.take(":");
    scanner.peek();
    entries.push({ key, start, valueStart: scanner.offset, end: skipValue(scanner) });
    scanner.take(",");
  }
  return entries;
}

function startOfValue(text: string): number {
  const scanner = new Scanner(text);
  scanner.peek();
  return scanner.offset;
}

/** A number or a word. */
const SCALAR = /[\w.+-]+|./sy;

/** Returns the offset past the value. */
function skipValue(scanner: Scanner): number {
  const first = scanner.peek();
  if (first === '"') scanner.skipString();
  else if (first === "{" || first === "[") scanner.offset = endOfCollection(scanner);
  else scanner.skip(SCALAR);
  return scanner.offset;
}

/** What lies between brackets, up to a bracket, a comment or a string with an escape. The bound spares the stack. */
const FILLING = /(?:[^"/[\]{}]+|"[^"\\]*"){1,1000}/y;

function endOfCollection(scanner: Scanner): number {
  let depth = 0;
  for (let next = scanner.peek(); next !== undefined; next = scanner.peek()) {
    if (next === "{" || next === "[") depth++;
    else if (isCloser(next)) depth--;
    if (next === '"') scanner.skipString();
    else scanner.offset++;
    if (depth === 0) break;
    scanner.skip(FILLING);
  }
  return scanner.offset;
}

/** The end of the text counts too, so that no text makes a loop endless. */
function isCloser(mark: string | undefined): boolean {
  return mark === "}" || mark === "]" || mark === undefined;
}
