/** Clears the places of the items that are removed or that move. */
import { commentedOut } from "../commented-out.js";
import { isBlank, isLiveItem, type Token } from "./tokens.js";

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
    const places = line.flatMap(({ kind }, index) => (kind === "item" ? [index] : []));
    // The comments above a line and at its ends may be about all its items, so they stay while one of those does.
    const [first, last] = line.some(isLiveItem) ? [] : [places[0], places.at(-1)];
    const hasBracket = row === 0 || row === lines.length - 1;
    for (const place of places) {
      const item = line[place] as Token;
      if (!item.gone) continue;
      const moves = moving.has(item);
      const above = place === first && (moves || !(isKeyed || headed.has(row))) ? takeCaption(lines, row, moves) : [];
      let start = place;
      if (place === first && (moves || !(hasBracket || line.some(isLongComment)))) start = 0;
      while (moves && (line[start - 1]?.kind === "comment" || line[start - 1]?.kind === "space")) start--;
      while (line[start]?.kind === "space") start++;
      const before = take(line.slice(start, place)).trimStart();

      const rest = line.slice(place + 1, endOfBelongings(line, place, place === last));
      const comma = rest.findIndex(({ kind }) => kind === "comma");
      const split = comma >= 0 ? comma : place === last && row < lines.length - 1 ? 0 : rest.length;
      const [beforeComma, after] = [take(rest.slice(0, split)).trimEnd(), take(rest.slice(split)).trimEnd()];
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
    if (line.some((token) => isLiveItem(token) || moving.has(token)) || (rows.has(row + 1) && !endsGroup))
      rows.add(row);
  }
  return rows;
}

function takeCaption(lines: Token[][], row: number, moves: boolean): string[] {
  const caption: string[] = [];
  for (let above = row - 1; above > 0; above--) {
    const line = lines[above] as Token[];
    if (isBlank(line) || line.some(({ kind }) => kind === "item" || kind === "comma")) break;
    if (!moves && commentedOut(textOf(line))) break;
    caption.push(take(line).trim());
  }
  return caption.reverse();
}

function take(tokens: Token[]): string {
  for (const token of tokens) token.gone = true;
  return textOf(tokens);
}

const textOf = (tokens: Token[]): string =>
  tokens.map(({ kind, text }) => (kind === "comma" || kind === "break" ? "" : text)).join("");

/** A comment of several lines that starts beside an item has lines of its own, and so is not that item's. */
const isLongComment = ({ kind, text }: Token): boolean => kind === "comment" && text.includes("\n");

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

/** Marks the white space that goes with the line's items. The first and last lines also hold a bracket. */
export function clearLine(line: Token[], isFirst: boolean, isLast: boolean): void {
  if (!line.some(({ kind, gone }) => kind === "item" && gone)) return;
  const lastLive = line.findLastIndex(isLiveItem);
  const isEmptied = lastLive < 0 && !line.some(({ kind, gone }) => kind === "comment" && !gone);
  if (isEmptied && isFirst === isLast) {
    take(line);
    return;
  }
  for (let start = 0, end = 0; start < line.length; start = ++end) {
    while (line[end]?.gone) end++;
    if (!line.slice(start, end).some(({ kind }) => kind === "item")) continue;
    // One of the spaces around the item goes too, but never the line's indentation.
    const space = line[start < lastLive || (start === 1 && !isFirst) ? end : start - 1];
    if (space?.kind === "space") space.gone = true;
  }
}

/** Where lines have gone, the blank lines around them must not pile up, nor be left next to a bracket. */
export function closeBlankLines(lines: Token[][]): void {
  let previous: Token[] | undefined;
  let isHole = false;
  for (const [row, line] of lines.entries()) {
    if (row === 0 || line.length === 0) {
      if (row > 0 && isHole && previous && isBlank(previous)) for (const token of previous) token.gone = true;
    } else if (line.every(({ gone }) => gone)) isHole = true;
    else if (!isHole || !isBlank(line) || (previous && !isBlank(previous))) [previous, isHole] = [line, false];
    else for (const token of row < lines.length - 1 ? line : (previous ?? [])) token.gone = true;
  }
}

/**
 * A bracket that shared its line with an item that has left goes to the nearest one, unless a comment lies between.
 * `tokens` run from the bracket inwards, and `gap` is what lay between it and that item.
 */
export function closeUp(tokens: Token[], gap: Token[]): void {
  const nearest = tokens.findIndex(({ kind, gone }) => !gone && kind !== "space" && kind !== "break");
  if (tokens[nearest]?.kind === "comment" || gap.some(({ kind }) => kind === "break" || kind === "comment")) return;
  const padding = gap.find((token) => token === tokens[0] && token.kind === "space");
  take(tokens.slice(0, Math.max(nearest, 0)));
  if (padding) padding.gone = false;
}
