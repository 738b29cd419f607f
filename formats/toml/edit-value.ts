/** Edits within what follows an `=`. */
import {
  type Change,
  childOf,
  isTable,
  type ListChange,
  type Schema,
  spliceList,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import type { Lines } from "./lines.js";
import {
  type InlineList,
  type InlineTable,
  isValue,
  type Node,
  type OpenTable,
  pairsOf,
  type Value,
} from "./outline.js";
import { writeKey, writeScalarLike } from "./scalars.js";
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

function editList(lines: Lines, list: InlineList, change: ListChange, schema: Schema): void {
  for (const [index, inner] of change.changed) {
    editValue(lines, list.items[index] as Value, inner, childOf(schema, index));
  }
  // A new string takes the quotes of the first item.
  const quote = list.items[0] ? lines.text.charAt(list.items[0].start) : "";
  const inserted = new Map<number, string[]>();
  for (const [index, items] of change.inserted) {
    const written = items.map(({ value }, step) => replacement(quote, value, childOf(schema, index + step)));
    inserted.set(index, written);
  }
  spliceItems(lines, list, change.removed, inserted);
}

function editTable(lines: Lines, inline: InlineTable, outerChange: TableChange, outerSchema: Schema): void {
  const indexes = new Map(inline.pairs.map((pair, index) => [pair, index]));
  const removed = new Set<number>();
  const inserted = new Map<number, string[]>();
  const indexesOf = (node: Node): number[] => pairsOf(node).map((pair) => indexes.get(pair) as number);
  const insert = (index: number, path: string, value: Tree, schema: Schema): void => {
    if (!inserted.has(index)) inserted.set(index, []);
    inserted.get(index)?.push(`${path} = ${writeInline(value, schema)}`);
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
      insert(end, prefix + writeKey(key), change.value[key] as Tree, childOf(schema, key));
    }
  }

  visit(inline, outerChange, outerSchema, "");
  spliceItems(lines, inline, removed, inserted);
}

function spliceItems(
  lines: Lines,
  holder: InlineList | InlineTable,
  removed: ReadonlySet<number>,
  inserted: Map<number, string[]>,
): void {
  const values = holder.kind === "inline list" ? holder.items : holder.pairs;
  const items = values.map(({ keyStart, end }) => ({ start: keyStart, end }));
  const list = { open: holder.start, close: holder.end - 1, items };
  const edit = { removed, inserted, render: (written: string) => written };
  for (const { start, end, text } of spliceList(lines.text, list, edit, { lineComment: "#", indent: "    " })) {
    lines.splice(start, end, text);
  }
}
