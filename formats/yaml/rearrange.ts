/** Removes entries from a collection and adds others, in the collection's own style. */
import { childOf, lineEnd, lineStart, spliceList, type Tree } from "../../src/plugin/index.js";
import { type Collection, type Entry, headerOf, isBlockScalar, lastWithin, type Node } from "./nodes.js";
import type { Place, Source } from "./source.js";
import { newLine, ROOT, writeFlow, writeFlowPair, writeItem, writePair } from "./write.js";

/** A new entry: its key, or its index in a list, and its value. */
export type Addition = readonly [key: string | number, value: Tree];

/** Every index is one of the old entries. Their count stands for the end. */
export interface Rearrangement {
  readonly removed: ReadonlySet<number>;
  readonly inserted: ReadonlyMap<number, readonly Addition[]>;
}

/** False where the collection's text gives nothing to build on, so that it has to be replaced whole. */
export function canRearrange(source: Source, place: Place, { removed, inserted }: Rearrangement): boolean {
  const node = place.entry.value as Collection;
  if (removed.size + inserted.size === 0) return true;
  if (node.style === "block") return removed.size < node.entries.length || startsLine(source.text, node.start);
  // `[]` is the only way to write an empty list, so it shows no liking for brackets.
  return node.style === "flow" && (place.inFlow || node.end - node.start > 2);
}

export function rearrange(source: Source, place: Place, rearrangement: Rearrangement): void {
  const node = place.entry.value as Collection;
  if (rearrangement.removed.size + rearrangement.inserted.size === 0) return;
  if (node.style === "block") {
    rearrangeBlock(source, place, rearrangement);
    return;
  }
  const items = node.entries.map(({ start, value }) => ({ start, end: value.end }));
  const render = ([key, value]: Addition): string =>
    typeof key === "number" ? writeFlow(value, childOf(place.schema, key)) : writeFlowPair(key, value, place.schema);
  const list = { open: node.start, close: node.end - 1, items };
  for (const splice of spliceList(source.text, list, { ...rearrangement, render }, { lineComment: "#" })) {
    source.splices.push(splice);
  }
}

function rearrangeBlock(source: Source, place: Place, { removed, inserted }: Rearrangement): void {
  const { text } = source;
  const node = place.entry.value as Collection;
  const column = source.columnOf(node.start);
  const after = (index: number): number => source.endOfLines(node.entries[index] as Entry, column);
  // Up to the first entry that stays, the changes in `- key: value` happen after the dash.
  const afterDash = startsLine(text, node.start) ? -1 : node.entries.findIndex((_, index) => !removed.has(index));

  for (const [index, additions] of [...inserted].sort(([first], [second]) => first - second)) {
    const offset = index === 0 ? topOf(source, place) : after(index - 1);
    const layout = source.layoutBefore(removed.has(index) ? after(index) : offset, column);
    for (const [key, value] of additions) {
      const lines =
        typeof key === "number"
          ? writeItem(value, childOf(place.schema, key), column, layout)
          : writePair(key, value, place.schema, column, layout);
      if (index <= afterDash) source.splice(node.start, node.start, lines + newLine(column));
      else source.splice(offset, offset, `${" ".repeat(column)}${lines}\n`);
    }
  }

  if (afterDash > 0) source.splice(node.start, skip(/\s*/y, text, after(afterDash - 1)), "");
  let kept: Entry | undefined;
  for (const [index, entry] of node.entries.entries()) {
    if (!removed.has(index)) kept = entry;
    else if (index > afterDash) {
      const end = after(index);
      const blanksEnd = skip(/(?: *\n)*/y, text, end);
      const takesBlanks = kept && wouldSwallow(text, kept.value, text.slice(end, blanksEnd));
      source.splice(lineStart(text, entry.start), takesBlanks ? blanksEnd : end, "");
    }
  }
  if (removed.size === node.entries.length && inserted.size === 0) markEmpty(source, place);
}

/** False for a block that starts on the line of its dash, as in `- key: value`. */
function startsLine(text: string, offset: number): boolean {
  return text.slice(lineStart(text, offset), offset).trim() === "";
}

/** Where a new first entry goes: above the old one's comments, unless those head the file. */
function topOf({ text }: Source, { entry, column }: Place): number {
  return column === ROOT ? lineStart(text, entry.value.start) : lineEnd(text, entry.lead as number) + 1;
}

function markEmpty(source: Source, { entry, column }: Place): void {
  const brackets = entry.value.kind === "list" ? "[]" : "{}";
  const offset = column === ROOT ? lineStart(source.text, entry.value.start) : (entry.lead as number);
  source.splice(offset, offset, column === ROOT ? `${brackets}\n` : ` ${brackets}`);
}

/** True if `node` ends with a block scalar that would take these blank lines for part of its text. */
function wouldSwallow(text: string, node: Node, blankLines: string): boolean {
  const last = lastWithin(node);
  return isBlockScalar(last) && (headerOf(text, last).includes("+") || blankLines.includes(" "));
}

function skip(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : offset;
}
