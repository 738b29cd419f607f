import { claimItem } from "../../convert/heap.js";
import { Fault } from "../../errors.js";
import type { Span } from "../splice.js";

export interface DelimitedList {
  /** The offsets of the two brackets, each one character long. */
  readonly open: number;
  readonly close: number;
  /** Each with its key, if it has one. Only spaces, commas and comments may lie between them. */
  readonly items: readonly Span[];
}

export interface ListSyntax {
  /** What starts a comment that runs to the end of its line. */
  readonly lineComment: string;
  readonly blockComment?: readonly [open: string, close: string];
  /** One level of indentation, for a list whose items do not show it. Default: two spaces. */
  readonly indent?: string;
  /** What follows a comma within a line, for a list that does not show it. Default: a space. */
  readonly spacing?: string;
}

/** A new token has no width in the old text. */
export interface Token {
  readonly kind: "item" | "comma" | "space" | "break" | "comment";
  readonly text: string;
  readonly start: number;
  readonly end: number;
  isRemoved: boolean;
}

/** What lies between two items, or between an item and a bracket. */
export interface Gap {
  readonly tokens: Token[];
  readonly end: number;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

export function gapsIn(text: string, { open, close, items }: DelimitedList, syntax: ListSyntax): Gap[] {
  return Array.from({ length: items.length + 1 }, (_, index) => {
    const tokens: Token[] = [];
    const end = items[index]?.start ?? close;
    for (let start = items[index - 1]?.end ?? open + 1; start < end; ) {
      claimItem(tokens.length);
      const [kind, next] = tokenAt(text, start, syntax);
      if (next <= start || next > end)
        throw new Fault("UNSUPPORTED", "only spaces, commas and comments may lie between items");
      tokens.push({ kind, text: text.slice(start, next), start, end: next, isRemoved: false });
      start = next;
    }
    return { tokens, end, isFirst: index === 0, isLast: index === items.length };
  });
}

function tokenAt(text: string, start: number, { lineComment, blockComment }: ListSyntax): [Token["kind"], number] {
  if (text[start] === ",") return ["comma", start + 1];
  if (text[start] === "\n") return ["break", start + 1];
  if (text.startsWith(lineComment, start)) return ["comment", text.indexOf("\n", start)];
  if (blockComment && text.startsWith(blockComment[0], start)) {
    return ["comment", text.indexOf(blockComment[1], start + blockComment[0].length) + blockComment[1].length];
  }
  return ["space", start + spacesAt(text, start).length];
}

export function spacesAt(text: string, start: number): string {
  let end = start;
  while (text[end] === " " || text[end] === "\t") end++;
  return text.slice(start, end);
}

/** Each line with the break that ends it. A break inside an item or a comment ends no line. */
export function linesOf(tokens: Token[]): Token[][] {
  const lines: Token[][] = [[]];
  for (const token of tokens) {
    lines.at(-1)?.push(token);
    if (token.kind === "break") lines.push([]);
  }
  return lines;
}

export const isKeptItem = ({ kind, isRemoved }: Token): boolean => kind === "item" && !isRemoved;

export const isBlank = (line: Token[]): boolean => line.every(({ kind }) => kind === "space" || kind === "break");
