/** Removes, adds and moves the items of a bracketed, comma-separated list, in the style that the list has. */
import { claimHeap } from "../../convert/heap.js";
import { type ListEdit, type ListItem, movedIn } from "../list-edit.js";
import type { Splice } from "../splice.js";
import { type InsertedItem, insert, styleOf } from "./insert.js";
import { clearLine, closeBlankLines, NO_COMMENTS, pullBracketIn, takeComments } from "./remove.js";
import { type DelimitedList, type Gap, gapsIn, isKeptItem, type ListSyntax, linesOf, type Token } from "./tokens.js";

export type { ListSyntax };

interface DelimitedEdit<Item extends ListItem> extends ListEdit<Item> {
  /** An item's text, with no comma. `margin` is its line's indentation, or `undefined` in a list of one line. */
  render(item: Item, margin: string | undefined): string;
}

/** About what an item takes with its comma and its spaces, in all the lists and lines that an edit makes. */
const ITEM_BYTES = 600;

/**
 * The splices for one list. None touches an item that stays, so they combine with edits inside those.
 * A removed item takes along the comments that can only be its own: those on a line that it does not share,
 * those before its comma, and those above it that head no other item. One that moves keeps all of them. Empty brackets
 * show no style, so a caller that wants more than `[1, 2]` from `[]` replaces them itself.
 */
export function spliceList<Item extends ListItem>(
  text: string,
  list: DelimitedList,
  edit: DelimitedEdit<Item>,
  syntax: ListSyntax,
): Splice[] {
  if (edit.removed.size + edit.inserted.size === 0) return [];
  claimHeap(list.items.length * ITEM_BYTES);
  const gaps = gapsIn(text, list, syntax);
  const style = styleOf(text, list, gaps, syntax);
  const items = list.items.map(
    ({ start, end }, index): Token => ({ kind: "item", text: "", start, end, isRemoved: edit.removed.has(index) }),
  );
  const withItems = (tokensOf: (gap: Gap, index: number) => Token[]): Token[] =>
    gaps.flatMap((gap, index) => tokensOf(gap, index).concat(items[index] ?? []));
  const moving = new Set(Array.from(movedIn(edit), (index) => items[index] as Token));
  const comments = takeComments(linesOf(withItems((gap) => gap.tokens)), moving, {
    isKeyed: edit.isKeyed ?? false,
    isSpaced: style.isSpaced,
  });
  const tokens = withItems((gap, index) => {
    const added = edit.inserted.get(index)?.map((item): InsertedItem => {
      const origin = items[item.from ?? -1];
      return { text: edit.render(item, style.margin), ...((origin && comments.get(origin)) ?? NO_COMMENTS) };
    });
    return added?.length ? insert(gap, style, added) : gap.tokens;
  });
  const lines = linesOf(tokens);
  for (const [index, line] of lines.entries()) clearLine(line, index === 0, index === lines.length - 1);
  if (items.length > 1) closeBlankLines(lines);
  if (tokens.every(({ kind, isRemoved }) => isRemoved || (kind !== "item" && kind !== "comment"))) {
    return [{ start: list.open + 1, end: list.close, text: "" }];
  }
  const lackComma = fixCommas(tokens, style.trailingComma);
  if (items[0]?.isRemoved) pullBracketIn(tokens, (gaps[0] as Gap).tokens);
  if (items.at(-1)?.isRemoved) pullBracketIn(tokens.toReversed(), (gaps.at(-1) as Gap).tokens);
  const splices: Splice[] = [];
  for (const token of tokens) {
    const { start, end, isRemoved } = token;
    if (isRemoved || start === end) splices.push({ start, end, text: isRemoved ? "" : token.text });
    if (lackComma.has(token)) splices.push({ start: end, end, text: "," });
  }
  return splices;
}

/** Marks the commas that are left over, and returns the items that lack one. */
function fixCommas(tokens: Token[], trailingComma: boolean): Set<Token> {
  const lacking = new Set<Token>();
  const lastKept = tokens.findLast(isKeptItem);
  let waiting: Token | undefined;
  for (const token of tokens) {
    if (isKeptItem(token) && (token !== lastKept || trailingComma)) {
      lacking.add(token);
      waiting = token;
    } else if (token === lastKept) waiting = undefined;
    else if (token.kind === "comma" && !token.isRemoved) {
      token.isRemoved = !(waiting && lacking.delete(waiting));
    }
  }
  return lacking;
}
