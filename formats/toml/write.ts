/** The layout of whole documents, and of the parts that an edit adds. */
import {
  type Context,
  childOf,
  describeValue,
  isTable,
  type Schema,
  shapeOf,
  type Table,
  type Tree,
  valueFault,
} from "../../src/plugin/index.js";
import { writeKey, writeMultilineString, writeScalar } from "./scalars.js";

/** What goes before each header, and before each pair. */
export interface Indents {
  readonly header: string;
  readonly pair: string;
}

export const NO_INDENTS: Indents = { header: "", pair: "" };

/** The longest array that stays on one line. */
const LIST_WIDTH = 80;

export function writeDocument(tree: Tree, { schema }: Context): string {
  const blocks: string[] = [];
  addTable(blocks, "", topLevel(tree), schema, NO_INDENTS, "");
  return blocks.join("\n");
}

export function topLevel(tree: Tree): Table {
  if (isTable(tree)) return tree;
  const advice = "Make it a field of a class or of t.object({ ... }), or use another format";
  throw valueFault("UNSUPPORTED", `is stored as ${describeValue(tree)}, but a TOML file is a table of keys. ${advice}`);
}

/** True for what headers can write: a table, or a list of nothing but tables. */
export function fitsSections(tree: Tree): boolean {
  return Array.isArray(tree) ? tree.length > 0 && tree.every(isTable) : isTable(tree);
}

/** The order of a `Map`'s keys is part of its value. */
export function isOrdered(schema: Schema): boolean {
  return shapeOf(schema).kind === "map";
}

/** Sections must follow all pairs. So where order counts, a table that comes before a pair is written as a pair too. */
export function splitKeys(table: Table, keys: string[], schema: Schema): { pairs: string[]; sections: string[] } {
  const isPair = (key: string): boolean => !fitsSections(table[key] as Tree);
  if (keys.every(isPair)) return { pairs: keys, sections: [] };
  if (!isOrdered(schema)) return { pairs: keys.filter(isPair), sections: keys.filter((key) => !isPair(key)) };
  const count = keys.findLastIndex(isPair) + 1;
  return { pairs: keys.slice(0, count), sections: keys.slice(count) };
}

/** A value that `fitsSections`, under the header `path`. */
export function writeSections(path: string, tree: Tree, schema: Schema, indents: Indents): string {
  const blocks: string[] = [];
  addSections(blocks, path, tree, schema, indents);
  return blocks.join("\n");
}

function addSections(blocks: string[], path: string, tree: Tree, schema: Schema, indents: Indents): void {
  if (!Array.isArray(tree)) {
    addTable(blocks, path, tree as Table, schema, indents, `${indents.header}[${path}]\n`);
    return;
  }
  const header = `${indents.header}[[${path}]]\n`;
  for (const [index, item] of tree.entries()) {
    addTable(blocks, path, item as Table, childOf(schema, index), indents, header, true);
  }
}

function addTable(
  blocks: string[],
  path: string,
  table: Table,
  schema: Schema,
  indents: Indents,
  header: string,
  isItem = false,
): void {
  const { pairs, sections } = splitKeys(table, Object.keys(table), schema);
  // Deeper headers imply a table that holds only tables.
  if (isItem || pairs.length > 0 || (sections.length === 0 && header !== "")) {
    // Joining gives one flat string. Kept as parts, a long document would keep the collector busy.
    const parts = [header];
    for (const key of pairs) {
      parts.push(writePair(writeKey(key), table[key] as Tree, childOf(schema, key), indents.pair));
    }
    blocks.push(parts.join(""));
  }
  for (const key of sections) {
    const inner = path ? `${path}.${writeKey(key)}` : writeKey(key);
    addSections(blocks, inner, table[key] as Tree, childOf(schema, key), indents);
  }
}

export function writePair(writtenKey: string, tree: Tree, schema: Schema, indent: string): string {
  return `${indent}${writtenKey} = ${writeValue(tree, schema, indent)}\n`;
}

/** A value for a pair that has its line to itself, and so may take several. */
export function writeValue(tree: Tree, schema: Schema, indent: string): string {
  if (typeof tree === "string" && tree.includes("\n")) return writeMultilineString(tree);
  if (typeof tree !== "object") return writeScalar(tree, schema);
  if (!Array.isArray(tree)) return writeInline(tree, schema);
  const items = tree.map((item, index) => writeInline(item, childOf(schema, index)));
  const width = items.reduce((sum, item) => sum + item.length + 2, 0);
  if (width <= LIST_WIDTH && !fitsSections(tree)) return `[${items.join(", ")}]`;
  return `[\n${indent}    ${items.join(`,\n${indent}    `)},\n${indent}]`;
}

/** A value on one line. */
export function writeInline(tree: Tree, schema: Schema): string {
  if (Array.isArray(tree))
    return `[${tree.map((item, index) => writeInline(item, childOf(schema, index))).join(", ")}]`;
  if (!isTable(tree)) return writeScalar(tree, schema);
  const pairs = Object.entries(tree).map(
    ([key, item]) => `${writeKey(key)} = ${writeInline(item, childOf(schema, key))}`,
  );
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}
