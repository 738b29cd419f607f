/** Removes items from, and adds items to, a bracketed, comma-separated list, in the style that the list has. */
import { lineStart, type Splice } from "./splice.js";

interface DelimitedList {
  /** The offsets of the two brackets, each one character long. */
  readonly open: number;
  readonly close: number;
  /** Each with its key, if it has one. Only spaces, commas and comments may lie between them. */
  readonly items: readonly { readonly start: number; readonly end: number }[];
}

/** Indexes are those of the old list, as in a `ListChange`. */
export interface ListEdit<Item> {
  readonly removed: ReadonlySet<number>;
  /** Items to insert before an index. The old length stands for the end. */
  readonly inserted: ReadonlyMap<number, readonly Item[]>;
  /** An item's text, with no comma. `margin` is its line's indentation, or `undefined` in a list of one line. */
  render(item: Item, margin: string | undefined): string;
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

/**
 * The splices for one list. None touches an item that stays, so they combine with edits inside those.
 * A removed item takes along the comments that can only be its own: those on a line that it does not share,
 * and those before its comma. Empty brackets show no style, so a caller that wants more than `[1, 2]` from
 * `[]` replaces them itself.
 */
export function spliceList<Item>(
  text: string,
  list: DelimitedList,
  edit: ListEdit<Item>,
  syntax: ListSyntax,
): Splice[] {
  if (edit.removed.size + edit.inserted.size === 0) return [];
  const gaps = gapsIn(text, list, syntax);
  const style = styleOf(text, list, gaps, syntax);
  const tokens = gaps.flatMap((gap, index) => {
    const [added, next] = [edit.inserted.get(index), list.items[index]];
    const render: Render = (margin) => (added ?? []).map((item) => edit.render(item, margin));
    const filled = added?.length ? insert(gap, style, render) : gap.tokens;
    if (next) filled.push({ kind: "item", text: "", start: next.start, end: next.end, gone: edit.removed.has(index) });
    return filled;
  });
  const lines = linesOf(tokens);
  for (const [index, line] of lines.entries()) clearLine(line, index === 0, index === lines.length - 1);
  const lackComma = settleCommas(tokens, style.trailingComma);
  const splices: Splice[] = [];
  for (const token of tokens) {
    const { start, end, gone } = token;
    if (gone || start === end) splices.push({ start, end, text: gone ? "" : token.text });
    if (lackComma.has(token)) splices.push({ start: end, end, text: "," });
  }
  return splices;
}

/** A new token has no width in the old text. */
interface Token {
  readonly kind: "item" | "comma" | "space" | "break" | "comment";
  readonly text: string;
  readonly start: number;
  readonly end: number;
  gone: boolean;
}

/** What lies between two items, or between an item and a bracket. */
interface Gap {
  readonly tokens: Token[];
  readonly end: number;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

interface Style {
  /** The indentation of the items' lines, unless the whole list is on one line. */
  readonly margin: string | undefined;
  readonly oneItemALine: boolean;
  /** What precedes an item on its line, where commas start the lines. */
  readonly commaLead: string | undefined;
  readonly spacing: string;
  readonly trailingComma: boolean;
}

type Render = (margin: string | undefined) => string[];

function gapsIn(text: string, { open, close, items }: DelimitedList, syntax: ListSyntax): Gap[] {
  return Array.from({ length: items.length + 1 }, (_, index) => {
    const tokens: Token[] = [];
    const end = items[index]?.start ?? close;
    for (let start = items[index - 1]?.end ?? open + 1; start < end; ) {
      const [kind, next] = tokenAt(text, start, syntax);
      if (next <= start || next > end) throw new Error("Only spaces, commas and comments may lie between items");
      tokens.push({ kind, text: text.slice(start, next), start, end: next, gone: false });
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

function spacesAt(text: string, start: number): string {
  let end = start;
  while (text[end] === " " || text[end] === "\t") end++;
  return text.slice(start, end);
}

const has = (gap: Gap, kind: Token["kind"]): boolean => gap.tokens.some((token) => token.kind === kind);

function styleOf(text: string, { open, close }: DelimitedList, gaps: Gap[], syntax: ListSyntax): Style {
  const between = gaps.slice(1, -1);
  const withinLine = between.find((gap) => !has(gap, "break"));
  const comma = withinLine?.tokens.find(({ kind }) => kind === "comma");
  const beforeLine = gaps.findLast((gap) => !gap.isLast && has(gap, "break"));
  const lineBreak = beforeLine?.tokens.findLast(({ kind }) => kind === "break");
  const lead = lineBreak ? text.slice(lineBreak.end, beforeLine?.end) : "";
  const isBroken = gaps.some((gap) => has(gap, "break"));

  let margin: string | undefined;
  if (lineBreak) margin = spacesAt(lead, 0);
  else if (text.slice(open, close).includes("\n")) {
    margin = spacesAt(text, lineStart(text, open)) + (isBroken ? (syntax.indent ?? "  ") : "");
  }
  return {
    margin,
    oneItemALine: !withinLine && (lineBreak !== undefined || (isBroken && gaps.length === 1)),
    commaLead: /^[ \t]*,[ \t]*/.exec(lead)?.[0],
    spacing: comma ? spacesAt(text, comma.end).slice(0, 1) : (syntax.spacing ?? " "),
    trailingComma: has(gaps.at(-1) as Gap, "comma"),
  };
}

/** The gap's tokens with new items among them. `settleCommas` then mends the commas at either end. */
function insert(gap: Gap, style: Style, render: Render): Token[] {
  const { tokens } = gap;
  const ownLines = has(gap, "break") && (style.oneItemALine || has(gap, "comment"));
  const place = ownLines ? placeForLines(gap) : placeWithinLine(gap);
  const start = tokens[place]?.start ?? gap.end;
  const token = (kind: Token["kind"], text: string): Token => ({ kind, text, start, end: start, gone: false });
  const newLine = (): Token[] => [token("break", "\n"), token("space", style.margin ?? "")];
  const separator = (): Token[] => [
    token("comma", ","),
    ...(style.oneItemALine ? newLine() : [token("space", style.spacing)]),
  ];

  const commaLead = gap.isFirst ? undefined : style.commaLead;
  const added = render(style.margin).flatMap((text, index) => {
    const item = token("item", text);
    if (ownLines && commaLead) return [token("break", "\n"), token("comma", commaLead), item];
    if (ownLines) return [...newLine(), item];
    if (!gap.isLast) return [item, ...separator()];
    if (index > 0 || !gap.isFirst) return [...separator(), item];
    return tokens.length > 0 ? [token("space", " "), item] : [item];
  });
  return [...tokens.slice(0, place), ...added, ...tokens.slice(place)];
}

/** Right below the item before, so that a comment above the next one stays with it. */
function placeForLines({ tokens, isFirst, isLast }: Gap): number {
  const isBreak = ({ kind }: Token): boolean => kind === "break";
  return isFirst && isLast ? tokens.findLastIndex(isBreak) : tokens.findIndex(isBreak);
}

/** After the comments that follow the item before, and before those that lead to the next. */
function placeWithinLine({ tokens, isLast }: Gap): number {
  const comma = tokens.findIndex(({ kind }) => kind === "comma");
  if (isLast) return tokens.findLastIndex(({ kind }, index) => kind === "comment" && (comma < 0 || index < comma)) + 1;
  const comment = tokens.findIndex(({ kind }, index) => index > comma && kind === "comment");
  return comment < 0 ? tokens.length : comment;
}

/** Each line with the break that ends it. A break inside an item or a comment ends no line. */
function linesOf(tokens: Token[]): Token[][] {
  const lines: Token[][] = [[]];
  for (const token of tokens) {
    lines.at(-1)?.push(token);
    if (token.kind === "break") lines.push([]);
  }
  return lines;
}

const isLiveItem = ({ kind, gone }: Token): boolean => kind === "item" && !gone;

/** A comment of several lines has lines of its own, and so belongs to no item. */
const isLongComment = ({ kind, text }: Token): boolean => kind === "comment" && text.includes("\n");

/** Marks what goes with the line's removed items. The first and last lines also hold a bracket. */
function clearLine(line: Token[], isFirst: boolean, isLast: boolean): void {
  const lastLive = line.findLastIndex(isLiveItem);
  const isEmptied = lastLive < 0 && line.some(({ kind }) => kind === "item") && !line.some(isLongComment);
  if (isEmptied && !isFirst && !isLast) {
    for (const token of line) token.gone = true;
    return;
  }
  for (const [index, item] of line.entries()) {
    if (item.kind !== "item" || !item.gone) continue;
    const end = endOfBelongings(line, index, isEmptied);
    for (const token of line.slice(index, end)) token.gone = true;
    // One of the spaces around the item goes too, but never the line's indentation.
    const space = line[index < lastLive || (index === 1 && !isFirst) ? end : index - 1];
    if (space?.kind === "space") space.gone = true;
  }
  if (isFirst && isLast && line.every(({ kind, gone }) => gone || kind === "space")) {
    for (const token of line) token.gone = true;
  }
}

/** The index past an item's comma and its own comments. */
function endOfBelongings(line: Token[], item: number, ownsLine: boolean): number {
  let end = item + 1;
  for (let index = end; index < line.length; index++) {
    const token = line[index] as Token;
    if (token.kind === "space") continue;
    const endsLine = token.kind === "comment" && line[index + 1]?.kind === "break";
    if (token.kind === "item" || token.kind === "break" || isLongComment(token) || (endsLine && !ownsLine)) break;
    end = index + 1;
    if (token.kind === "comma" && !ownsLine) break;
  }
  return end;
}

/** Marks the commas that are left over, and returns the items that lack one. */
function settleCommas(tokens: Token[], trailingComma: boolean): Set<Token> {
  const lacking = new Set<Token>();
  const lastLive = tokens.findLast(isLiveItem);
  let waiting: Token | undefined;
  for (const token of tokens) {
    if (isLiveItem(token) && (token !== lastLive || trailingComma)) {
      lacking.add(token);
      waiting = token;
    } else if (token === lastLive) waiting = undefined;
    else if (token.kind === "comma" && !token.gone) {
      token.gone = !(waiting && lacking.delete(waiting));
    }
  }
  return lacking;
}
