/** Removes, adds and moves items that no commas part: lines, runs of lines, or elements. */
import { commentedOut } from "./commented-out.js";
import { type ListEdit, type ListItem, movedIn } from "./list-edit.js";
import { lineEnd, lineStart } from "./offsets.js";
import type { Span, Splice } from "./splice.js";

/** An item with the comments beside it. Those above it lie from `top` up to `start`. */
export interface Block extends Span {
  readonly top: number;
}

export interface BlockEdit<Item extends ListItem> extends ListEdit<Item> {
  /** An item's text, as from a block's `start` to its `end`. */
  render(item: Item): string;
  /** What parts two blocks, for a list that does not show it. Default: nothing. */
  readonly separator?: string;
}

/**
 * The splices for a list of at least one block. None touches a block that stays. Whatever lies between the blocks
 * stays too, but for the blank lines that would pile up.
 */
export function spliceBlocks<Item extends ListItem>(
  text: string,
  blocks: readonly Block[],
  edit: BlockEdit<Item>,
): Splice[] {
  if (edit.removed.size + edit.inserted.size === 0) return [];
  const tops = removalTops(text, blocks, edit);
  const separator = usualGap(text, blocks) ?? edit.separator ?? "";
  const splices: Splice[] = [];
  let gaps: Span[] = [];
  let isFirst = true;
  const startBlock = (offset: number, added: string): void => {
    const lead = isFirst || gaps.length > 0 ? "" : separator;
    for (const span of surplusIn(text, gaps, isFirst, false)) splices.push({ ...span, text: "" });
    if (lead + added !== "") splices.push({ start: offset, end: offset, text: lead + added });
    [gaps, isFirst] = [[], false];
  };

  let offset = (blocks[0] as Block).top;
  for (let index = 0; index <= blocks.length; index++) {
    for (const item of edit.inserted.get(index) ?? []) {
      const origin = blocks[item.from ?? -1];
      startBlock(offset, (origin ? text.slice(origin.top, origin.start) : "") + edit.render(item));
    }
    const block = blocks[index];
    if (!block) break;
    const top = tops.get(index) ?? block.top;
    if (index > 0 || top > offset) gaps.push({ start: offset, end: top });
    if (edit.removed.has(index)) splices.push({ start: top, end: block.end, text: "" });
    else startBlock(top, "");
    offset = block.end;
  }
  for (const span of surplusIn(text, gaps, isFirst, true)) splices.push({ ...span, text: "" });
  return splices;
}

/**
 * Makes blocks of items that are whole lines. Each gets the lines right above it that match `comment`, none of which
 * may start before `floor`, or the item's own. Comments that start the text head the file, unless another item has its own too.
 */
export function withLeadingComments(
  text: string,
  items: readonly (Span & { floor?: number })[],
  floor: number,
  comment: RegExp,
): Block[] {
  const blocks = items.map(({ start, end, floor: own }, index) => {
    return { top: startOfLinesAbove(text, start, comment, own ?? items[index - 1]?.end ?? floor), start, end };
  });
  const [first, ...rest] = blocks;
  if (first?.top === 0 && rest.every(({ top, start }) => top === start)) first.top = first.start;
  return blocks;
}

/** The start of the run of lines that match `pattern` and end at the line start `offset`. */
export function startOfLinesAbove(text: string, offset: number, pattern: RegExp, floor = 0): number {
  let start = offset;
  while (start > floor) {
    const previous = lineStart(text, start - 1);
    if (previous < floor || !pattern.test(text.slice(previous, start - 1))) break;
    start = previous;
  }
  return start;
}

/**
 * For each block that is removed for good, by its index, where the text starts that goes with it. The comment above it
 * stays if it may head a group: if an item below it remains, with no other comment or unusual blank line between.
 */
export function removalTops(text: string, blocks: readonly Block[], edit: ListEdit): Map<number, number> {
  const [moved, separator] = [movedIn(edit), usualGap(text, blocks)];
  const tops = new Map<number, number>();
  let groupRemains = false;
  for (let index = blocks.length - 1; index >= 0; index--) {
    const block = blocks[index] as Block;
    const commentStart = pastCommentedOut(text, block);
    if (!edit.removed.has(index) || moved.has(index)) groupRemains = true;
    else tops.set(index, edit.isKeyed || groupRemains ? block.start : commentStart);
    const previousEnd = blocks[index - 1]?.end ?? block.top;
    const isApart =
      /\n[ \t]*\n/.test(text.slice(previousEnd - 1, block.top)) && text.slice(previousEnd, block.top) !== separator;
    if (isApart || text.slice(commentStart, block.start).trim() !== "") groupRemains = false;
  }
  return tops;
}

/** Where the comments above a block start, but for those up to the last that holds an item. */
function pastCommentedOut(text: string, { top, start }: Block): number {
  let past = top;
  for (let line = top, end = top; line < start; line = end) {
    end = Math.min(lineEnd(text, line) + 1, start);
    if (commentedOut(text.slice(line, end))) past = end;
  }
  return past;
}

/** The commonest of the gaps that are only white space. */
function usualGap(text: string, blocks: readonly Block[]): string | undefined {
  const counts = new Map<string, number>();
  for (const [index, { top }] of blocks.slice(1).entries()) {
    const gap = text.slice(blocks[index]?.end, top);
    if (gap.trim() === "") counts.set(gap, (counts.get(gap) ?? 0) + 1);
  }
  return [...counts].sort(
    ([gap, count], [other, otherCount]) => otherCount - count || gap.length - other.length,
  )[0]?.[0];
}

/** What must go from gaps that have come together, between two blocks or at an end of the list. */
function surplusIn(text: string, gaps: Span[], atStart: boolean, atEnd: boolean): Span[] {
  const filled = gaps.filter(({ start, end }) => text.slice(start, end).trim() !== "");
  const widest = gaps.toSorted((first, second) => second.end - second.start - (first.end - first.start)).slice(0, 1);
  const kept = new Set(filled.length > 0 || atStart || atEnd ? filled : widest);
  const surplus = gaps.filter((gap) => !kept.has(gap));
  for (const [index, { start, end }] of filled.entries()) {
    const content = text.slice(start, end);
    const firstLine = content.lastIndexOf("\n", content.search(/\S/)) + 1;
    const pastLastLine = content.indexOf("\n", content.trimEnd().length) + 1 || content.length;
    if (atStart && index === 0) surplus.push({ start, end: start + firstLine });
    const next = filled[index + 1];
    if (next ? text[next.start] === "\n" : atEnd) surplus.push({ start: start + pastLastLine, end });
  }
  return surplus;
}
