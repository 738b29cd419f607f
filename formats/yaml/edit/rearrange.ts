/** Removes, adds and moves the entries of a collection, in the collection's own style. */
import {
  applySplices,
  type Block,
  childOf,
  type ListEdit,
  lineEnd,
  lineStart,
  type Span,
  type Splice,
  skip,
  spliceBlocks,
  spliceList,
  startsLine,
  type Tree,
  withLeadingComments,
} from "../../../src/plugin/index.js";
import { type Collection, type Entry, endOfLines, headerOf, isBlockScalar, lastWithin } from "../nodes.js";
import {
  type BlockStyle,
  ROOT,
  writeCompoundPair,
  writeFlow,
  writeFlowCompoundPair,
  writeFlowPair,
  writeItem,
  writePair,
} from "../write.js";
import type { EntrySite, Source } from "./source.js";

export type Addition = NewEntry | MovedEntry;

interface NewEntry {
  readonly from?: undefined;
  /** Its key, or its index in a list. An index in a map is that of a pair with a compound key. */
  readonly key: string | number;
  readonly value: Tree;
}

export interface MovedEntry {
  readonly from: number;
  /** The changes within it. */
  readonly splices: readonly Splice[];
}

/** Every index is one of the old entries. Their count stands for the end. */
export interface Rearrangement {
  readonly removed: ReadonlySet<number>;
  readonly inserted: ReadonlyMap<number, readonly Addition[]>;
}

/** False where the collection's text gives nothing to build on, so that it has to be replaced whole. */
export function canRearrange(source: Source, site: EntrySite, { removed, inserted }: Rearrangement): boolean {
  const node = site.entry.value as Collection;
  if (removed.size + inserted.size === 0) return true;
  if (node.style === "block") {
    return removed.size < node.entries.length || inserted.size > 0 || startsLine(source.text, node.start);
  }
  // `[]` is the only way to write an empty list, so it shows no liking for brackets.
  return node.style === "flow" && (site.inFlow || node.end - node.start > 2);
}

/** `inner` are the splices within the entries that stay. The result includes them. */
export function rearrange(source: Source, site: EntrySite, rearrangement: Rearrangement, inner: Splice[]): Splice[] {
  const node = site.entry.value as Collection;
  const edit: ListEdit<Addition> = { ...rearrangement, isKeyed: node.kind === "map" };
  return node.style === "block" ? inBlock(source, site, edit, inner) : inner.concat(inFlow(source, site, edit));
}

function inFlow(source: Source, { entry, schema }: EntrySite, edit: ListEdit<Addition>): Splice[] {
  const node = entry.value as Collection;
  const items = node.entries.map(({ start, value }) => ({ start, end: value.end }));
  const example = source.exampleOf(node, schema);
  const render = (addition: Addition): string => {
    if (addition.from !== undefined) return applySplices(source.text, addition.splices, items[addition.from]);
    const { key, value } = addition;
    if (typeof key === "string") return writeFlowPair(key, value, schema, example);
    if (node.kind === "map") return writeFlowCompoundPair(value, schema);
    return writeFlow(value, childOf(schema, key), example.inner(key, value));
  };
  const list = { open: node.start, close: node.end - 1, items };
  return spliceList(source.text, list, { ...edit, render }, { lineComment: "#" });
}

function inBlock(source: Source, site: EntrySite, edit: ListEdit<Addition>, inner: Splice[]): Splice[] {
  const { text } = source;
  const { schema } = site;
  const node = site.entry.value as Collection;
  const column = source.columnOf(node.start);
  const margin = " ".repeat(column);
  const blocks = blocksOf(source, site);
  const [first, last] = [blocks[0] as Block, blocks.at(-1) as Block];
  const example = source.exampleOf(node, schema);

  const styles = new Map<Addition, BlockStyle>();
  for (const [index, additions] of edit.inserted) {
    const next = edit.removed.has(index) ? blocks[index]?.end : blocks[index - 1]?.end;
    const style = source.styleBefore(next ?? first.top, column);
    for (const addition of additions) styles.set(addition, style);
  }
  const render = (addition: Addition): string => {
    if (addition.from !== undefined) {
      const span = { start: (node.entries[addition.from] as Entry).start, end: (blocks[addition.from] as Block).end };
      return margin + applySplices(text, addition.splices, span);
    }
    const { key, value } = addition;
    const style = styles.get(addition) as BlockStyle;
    if (typeof key === "string") return `${margin}${writePair(key, value, schema, column, style, example)}\n`;
    if (node.kind === "map") return `${margin}${writeCompoundPair(value, schema, column, style)}\n`;
    return `${margin}${writeItem(value, childOf(schema, key), column, style, example.inner(key, value))}\n`;
  };
  const splices = spliceBlocks(text, blocks, { ...edit, render });

  if (edit.removed.size === blocks.length && edit.inserted.size === 0) {
    return splices.concat(emptyMark(source, site, splices));
  }
  if (startsLine(text, node.start) || !(edit.removed.has(0) || edit.inserted.has(0))) return inner.concat(splices);
  // In `- key: value`, whichever entry now comes first takes the place after the dash.
  if (!edit.removed.has(0)) splices.push({ start: node.start, end: node.start, text: margin });
  const span = { start: node.start, end: last.end };
  return [{ ...span, text: applySplices(text, inner.concat(splices), span).trimStart() }];
}

const BLANK_LINES = /(?: *\n)*/y;

/** Each entry's lines, with the comments above them. */
function blocksOf(source: Source, { entry, column: outer }: EntrySite): Block[] {
  const { text } = source;
  const { entries, start, end } = entry.value as Collection;
  const column = source.columnOf(start);
  // Blank lines then go with the entry above them, lest they come to follow a scalar that takes them for its own.
  const takesBlanks = swallowsBlanks(text, entries, { start, end: skip(BLANK_LINES, text, lineEnd(text, end) + 1) });
  const spans = entries.map((each) => {
    const end = endOfLines(text, each, column);
    return {
      start: startsLine(text, each.start) ? lineStart(text, each.start) : each.start,
      end: takesBlanks ? skip(BLANK_LINES, text, end) : end,
    };
  });
  const lead = entry.lead as number;
  const floor = outer === ROOT && lead === start ? 0 : Math.min(lineEnd(text, lead) + 1, start);
  const blocks = withLeadingComments(text, spans, startsLine(text, start) ? floor : start, /^[ \t]*#/);
  // The comments below a `---` head the file, just as those on its first line do.
  const [first, ...rest] = blocks as [Block, ...Block[]];
  const headsFile = outer === ROOT && first.top === floor && rest.every(({ top, start }) => top === start);
  return headsFile ? [{ ...first, top: first.start }, ...rest] : blocks;
}

/** A block scalar takes any blank lines after it if it has a `+`, and otherwise those that hold spaces. */
function swallowsBlanks(text: string, entries: readonly Entry[], { start, end }: Span): boolean {
  const scalars = entries.map(({ value }) => lastWithin(value)).filter(isBlockScalar);
  if (scalars.some((scalar) => headerOf(text, scalar).includes("+"))) return true;
  return scalars.length > 0 && /\n[ \t]+\n/.test(text.slice(start, end));
}

/** Brackets would break the file for a person who takes the `#` from a comment that is left below them. */
function emptyMark(source: Source, { entry, column, mayBeBlank }: EntrySite, removals: Splice[]): Splice[] {
  const { text } = source;
  const node = entry.value as Collection;
  const lead = entry.lead as number;
  const brackets = node.kind === "list" ? "[]" : "{}";
  if (column === ROOT) {
    if (mayBeBlank && applySplices(text, removals).trim() !== "") return [];
    const start = lineStart(text, node.start);
    return [{ start, end: start, text: `${brackets}\n` }];
  }
  const start = node.kind === "list" ? lineEnd(text, lead) : lead;
  const left = applySplices(text, removals, { start, end: endOfLines(text, entry, column) });
  return mayBeBlank && left.includes("#") ? [] : [{ start: lead, end: lead, text: ` ${brackets}` }];
}
