/** Marks for removal the comments and white space of the items that are removed or that move. */
import { commentedOut } from "../commented-out.js";
import { isBlank, isKeptItem, type Token } from "./tokens.js";

/** The comments of an item that moves. */
export interface Comments {
  /** Whole lines, each without its indentation. */
  readonly above: readonly string[];
  readonly before: string;
  readonly beforeComma: string;
  /** They end its line. */
  readonly after: string;
}

export const NO_COMMENTS: Comments = { above: [], before: "", beforeComma: "", after: "" };

/** Marks the comments of the items that leave their places, and gives those of the ones that move. */
export function takeComments(
  lines: Token[][],
  moving: ReadonlySet<Token>,
  { isKeyed, isSpaced }: { isKeyed: boolean; isSpaced: boolean },
): Map<Token, Comments> {
  const taken = new Map<Token, Comments>();
  const headed = rowsOfRemainingGroups(lines, moving, isSpaced);
  for (const [row, line] of lines.entries()) {
    const positions = line.flatMap(({ kind }, index) => (kind === "item" ? [index] : []));
    // The comments above a line and at its ends may be about all its items, so they stay while one of those does.
    const [first, last] = line.some(isKeptItem) ? [] : [positions[0], positions.at(-1)];
    const hasBracket = row === 0 || row === lines.length - 1;
    for (const position of positions) {
      const item = line[position] as Token;
      if (!item.isRemoved) continue;
      const moves = moving.has(item);
      const above =
        position === first && (moves || !(isKeyed || headed.has(row))) ? takeLeadingComments(lines, row, moves) : [];
      let start = position;
      if (position === first && (moves || !(hasBracket || line.some(isLongComment)))) start = 0;
      while (moves && (line[start - 1]?.kind === "comment" || line[start - 1]?.kind === "space")) start--;
      while (line[start]?.kind === "space") start++;
      const before = remove(line.slice(start, position)).trimStart();

      const rest = line.slice(position + 1, endOfItem(line, position, position === last));
      const comma = rest.findIndex(({ kind }) => kind === "comma");
      const split = comma >= 0 ? comma : position === last && row < lines.length - 1 ? 0 : rest.length;
      const [beforeComma, after] = [remove(rest.slice(0, split)).trimEnd(), remove(rest.slice(split)).trimEnd()];
      if (moves) taken.set(item, { above, before, beforeComma, after });
    }
  }
  return taken;
}

/** The rows on or below which an item remains, with no comment or unusual blank line between. One above may head it. */
function rowsOfRemainingGroups(lines: Token[][], moving: ReadonlySet<Token>, isSpaced: boolean): Set<number> {
  const rows = new Set<number>();
  for (let row = lines.length - 1; row > 0; row--) {
    const line = lines[row] as Token[];
    const hasItem = line.some(({ kind }) => kind === "item" || kind === "comma");
    const endsGroup = isBlank(line) ? !isSpaced : !hasItem && !commentedOut(textOf(line));
    if (line.some((token) => isKeptItem(token) || moving.has(token)) || (rows.has(row + 1) && !endsGroup))
      rows.add(row);
  }
  return rows;
}

function takeLeadingComments(lines: Token[][], row: number, moves: boolean): string[] {
  const leading: string[] = [];
  for (let above = row - 1; above > 0; above--) {
    const line = lines[above] as Token[];
    if (isBlank(line) || line.some(({ kind }) => kind === "item" || kind === "comma")) break;
    if (!moves && commentedOut(textOf(line))) break;
    leading.push(remove(line).trim());
  }
  return leading.reverse();
}

/** Marks the tokens as removed, and returns their text. */
function remove(tokens: Token[]): string {
  for (const token of tokens) token.isRemoved = true;
  return textOf(tokens);
}

const textOf = (tokens: Token[]): string =>
  tokens.map(({ kind, text }) => (kind === "comma" || kind === "break" ? "" : text)).join("");

/** A comment of several lines that starts beside an item has lines of its own, and so is not that item's. */
const isLongComment = ({ kind, text }: Token): boolean => kind === "comment" && text.includes("\n");

/** The index past an item's comma and its own comments. */
function endOfItem(line: Token[], item: number, ownsLine: boolean): number {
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

/** Marks the white space that goes with the line's items. The first and last lines also hold a bracket. */
export function clearLine(line: Token[], isFirst: boolean, isLast: boolean): void {
  if (!line.some(({ kind, isRemoved }) => kind === "item" && isRemoved)) return;
  const lastKept = line.findLastIndex(isKeptItem);
  const isEmptied = lastKept < 0 && !line.some(({ kind, isRemoved }) => kind === "comment" && !isRemoved);
  if (isEmptied && isFirst === isLast) {
    remove(line);
    return;
  }
  for (let start = 0, end = 0; start < line.length; start = ++end) {
    while (line[end]?.isRemoved) end++;
    if (!line.slice(start, end).some(({ kind }) => kind === "item")) continue;
    // One of the spaces around the item goes too, but never the line's indentation.
    const space = line[start < lastKept || (start === 1 && !isFirst) ? end : start - 1];
    if (space?.kind === "space") space.isRemoved = true;
  }
}

/** Where lines have gone, the blank lines around them must not pile up, nor be left next to a bracket. */
export function closeBlankLines(lines: Token[][]): void {
  let previous: Token[] | undefined;
  let isHole = false;
  for (const [row, line] of lines.entries()) {
    if (row === 0 || line.length === 0) {
      if (row > 0 && isHole && previous && isBlank(previous)) for (const token of previous) token.isRemoved = true;
    } else if (line.every(({ isRemoved }) => isRemoved)) isHole = true;
    else if (!isHole || !isBlank(line) || (previous && !isBlank(previous))) [previous, isHole] = [line, false];
    else for (const token of row < lines.length - 1 ? line : (previous ?? [])) token.isRemoved = true;
  }
}

/**
 * A bracket that shared its line with an item that has left goes to the nearest one, unless a comment lies between.
 * `tokens` run from the bracket inwards, and `gap` is what lay between it and that item.
 */
export function pullBracketIn(tokens: Token[], gap: Token[]): void {
  const nearest = tokens.findIndex(({ kind, isRemoved }) => !isRemoved && kind !== "space" && kind !== "break");
  if (tokens[nearest]?.kind === "comment" || gap.some(({ kind }) => kind === "break" || kind === "comment")) return;
  const padding = gap.find((token) => token === tokens[0] && token.kind === "space");
  remove(tokens.slice(0, Math.max(nearest, 0)));
  if (padding) padding.isRemoved = false;
}
