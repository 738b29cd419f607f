/** Edits within what follows an `=`. */
import {
  addTo,
  type Change,
  childOf,
  isTable,
  type ListChange,
  type Schema,
  siblingFinder,
  spliceList,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import type { Lines } from "./lines.js";
import { writeKey, writeScalarLike } from "./scalars.js";
import {
  type InlineList,
  type InlineTable,
  isValue,
  type Node,
  type OpenTable,
  pairsOf,
  type Value,
} from "./syntax.js";
import { writeInline, writeValue } from "./write.js";

/** `indent` is given for the value of a pair that has its own line, and so may take several. */
export function editValue(lines: Lines, node: Value, change: Change, schema: Schema, indent?: string): void {
  const old = lines.text.slice(node.start, node.end);
  // Empty brackets have no style to keep.
  const isBare = /^[[{]\s*[\]}]$/.test(old);
  if (change.kind === "list" && node.kind === "inline list" && !isBare) editList(lines, node, change, schema);
  else if (change.kind === "table" && node.kind === "inline table" && !isBare) editTable(lines, node, change, schema);
  else lines.splice(node.start, node.end, replacement(old, change.value, schema, indent));
}

function replacement(old: string, value: Tree, schema: Schema, indent?: string): string {
  if (!Array.isArray(value) && !isTable(value)) return writeScalarLike(old, value, schema);
  return indent === undefined ? writeInline(value, schema) : writeValue(value, schema, indent);
}

/** The text of an item that comes into brackets or braces, and the index that it had if it moves. */
interface ItemText {
  readonly text: string;
  readonly from?: number | undefined;
}

function moved(lines: Lines, node: Value, from: number, change: Change | undefined, schema: Schema): ItemText {
  const text = lines.movedText(
    [{ start: node.keyStart, end: node.end }],
    (own) => change && editValue(own, node, change, schema),
  );
  return { text, from };
}

function editList(lines: Lines, list: InlineList, change: ListChange, schema: Schema): void {
  const { items } = list;
  for (const [index, inner] of change.changed) editValue(lines, items[index] as Value, inner, childOf(schema, index));
  const siblingOf = siblingFinder(change.before);
  const inserted = new Map<number, ItemText[]>();
  for (const [index, insertions] of change.inserted) {
    const texts = insertions.map(({ value, from, change: inner }, step) => {
      const type = childOf(schema, index + step);
      if (from !== undefined) return moved(lines, items[from] as Value, from, inner, type);
      // A declared date has a string's text where its siblings have.
      const sibling = items.at(siblingOf(value) ?? -1);
      return { text: writeInline(value, type, sibling && { text: lines.text, node: sibling }) };
    });
    inserted.set(index, texts);
  }
  spliceItems(lines, list, change.removed, inserted);
}

function editTable(lines: Lines, inline: InlineTable, outerChange: TableChange, outerSchema: Schema): void {
  const indexes = new Map(inline.pairs.map((pair, index) => [pair, index]));
  const removed = new Set<number>();
  const inserted = new Map<number, ItemText[]>();
  const indexesOf = (node: Node): number[] => pairsOf(node).map((pair) => indexes.get(pair) as number);
  const insert = (index: number, path: string, value: Tree, schema: Schema): void => {
    addTo(inserted, index, { text: `${path} = ${writeInline(value, schema)}` });
  };
  const remove = (node: Node): void => {
    for (const index of indexesOf(node)) removed.add(index);
  };

  /** `table` is the inline table itself, or one that its dotted keys imply. */
  function visit(table: InlineTable | OpenTable, change: TableChange, schema: Schema, prefix: string): void {
    for (const key of change.removed) remove(table.children.get(key) as Node);
    for (const [key, inner] of change.changed) {
      const child = table.children.get(key) as Value | OpenTable;
      const [path, type] = [prefix + writeKey(key), childOf(schema, key)];
      if (isValue(child)) editValue(lines, child, inner, type);
      else if (inner.kind === "table" && Object.keys(inner.value).length > 0) visit(child, inner, type, `${path}.`);
      else {
        remove(child);
        insert((indexesOf(child)[0] as number) + 1, path, inner.value, type);
      }
    }
    const end = table === inline ? inline.pairs.length : (indexesOf(table).at(-1) as number) + 1;
    for (const key of change.added) {
      const [old, type] = [table.children.get(key), childOf(schema, key)];
      if (!old || !isValue(old)) insert(end, prefix + writeKey(key), change.value[key] as Tree, type);
      else addTo(inserted, end, moved(lines, old, indexes.get(old) as number, change.moved.get(key), type));
    }
  }

  visit(inline, outerChange, outerSchema, "");
  spliceItems(lines, inline, removed, inserted);
}

function spliceItems(
  lines: Lines,
  holder: InlineList | InlineTable,
  removed: ReadonlySet<number>,
  inserted: Map<number, ItemText[]>,
): void {
  const items =
    holder.kind === "inline list" ? holder.items : holder.pairs.map(({ keyStart, end }) => ({ start: keyStart, end }));
  const list = { open: holder.start, close: holder.end - 1, items };
  const edit = { removed, inserted, isKeyed: holder.kind === "inline table", render: ({ text }: ItemText) => text };
  for (const { start, end, text } of spliceList(lines.text, list, edit, { lineComment: "#", indent: "    " })) {
    lines.splice(start, end, text);
  }
}
