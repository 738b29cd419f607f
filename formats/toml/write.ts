/**
 * The layout of whole documents, and of the parts that an edit adds. A part that is given an example, `like`, gets its
 * quotes, kinds of number and date, braces and dotted keys.
 */
import {
  type Context,
  childOf,
  describeValue,
  isCollection,
  isOrdered,
  isTable,
  type Schema,
  type Table,
  type Tree,
  valueFault,
} from "../../src/plugin/index.js";
import { writeKey, writeMultilineString, writeScalar, writeScalarLike } from "./scalars.js";
import { childAt, isValue, type Node, pairsOf } from "./syntax.js";

/** A value in the file that a new one is to look like. */
interface Example {
  readonly text: string;
  readonly node: Node;
}

/** What goes before each header, and before each pair. */
export interface Indents {
  readonly header: string;
  readonly pair: string;
}

export const NO_INDENTS: Indents = { header: "", pair: "" };

/** The longest array that stays on one line. */
const LIST_WIDTH = 80;

export function writeDocument(tree: Tree, { schema }: Context): string {
  return writeSections("", topLevel(tree), schema, NO_INDENTS);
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

/** Which keys of a table are written as pairs, and which as sections. */
export interface SplitKeys {
  readonly pairs: string[];
  readonly sections: string[];
}

/** Sections must follow all pairs. So where order counts, a table that comes before a pair is written as a pair too. */
export function splitKeys(table: Table, keys: string[], schema: Schema, like?: Example): SplitKeys {
  const isPair = (key: string): boolean => {
    const sibling = like && childAt(like.node, key);
    return !fitsSections(table[key] as Tree) || (sibling !== undefined && pairsOf(sibling).length > 0);
  };
  if (keys.every(isPair)) return { pairs: keys, sections: [] };
  if (!isOrdered(schema)) return { pairs: keys.filter(isPair), sections: keys.filter((key) => !isPair(key)) };
  const count = keys.findLastIndex(isPair) + 1;
  return { pairs: keys.slice(0, count), sections: keys.slice(count) };
}

/** A value that `fitsSections`, under the header `path`. The top level's path is empty. */
export function writeSections(path: string, tree: Tree, schema: Schema, indents: Indents, like?: Example): string {
  const blocks: string[] = [];
  addSections(path, tree, schema, like);
  return blocks.join("\n");

  function addSections(path: string, tree: Tree, schema: Schema, like: Example | undefined): void {
    if (Array.isArray(tree)) {
      const sibling = like?.node.kind === "table list" ? within(like, 0) : like;
      for (const [index, item] of tree.entries()) addTable(path, item as Table, childOf(schema, index), sibling, true);
    } else addTable(path, tree as Table, schema, like, false);
  }

  function addTable(path: string, table: Table, schema: Schema, like: Example | undefined, isItem: boolean): void {
    const { pairs, sections } = splitKeys(table, Object.keys(table), schema, like);
    // Deeper headers imply a table that holds only tables.
    if (isItem || pairs.length > 0 || (sections.length === 0 && path !== "")) {
      // Joining gives one flat string. Kept as parts, a long document would keep the collector busy.
      const parts = path === "" ? [] : [indents.header, isItem ? `[[${path}]]\n` : `[${path}]\n`];
      for (const key of pairs) {
        parts.push(writePair(writeKey(key), table[key] as Tree, childOf(schema, key), indents.pair, within(like, key)));
      }
      blocks.push(parts.join(""));
    }
    for (const key of sections) {
      const inner = path ? `${path}.${writeKey(key)}` : writeKey(key);
      addSections(inner, table[key] as Tree, childOf(schema, key), within(like, key));
    }
  }
}

export function writePair(writtenKey: string, tree: Tree, schema: Schema, indent: string, like?: Example): string {
  if (like?.node.kind === "table" && !like.node.section && isTable(tree) && Object.keys(tree).length > 0) {
    const dotted = Object.entries(tree).map(([key, item]) =>
      writePair(`${writtenKey}.${writeKey(key)}`, item, childOf(schema, key), indent, within(like, key)),
    );
    return dotted.join("");
  }
  const isOneLine = sourceOf(like)?.includes("\n") === false && !(typeof tree === "string" && tree.includes("\n"));
  return `${indent}${writtenKey} = ${isOneLine ? writeInline(tree, schema, like) : writeValue(tree, schema, indent)}\n`;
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
export function writeInline(tree: Tree, schema: Schema, like?: Example): string {
  const source = sourceOf(like);
  if (!isCollection(tree))
    return source === undefined ? writeScalar(tree, schema) : writeScalarLike(source, tree, schema);
  const write = (key: string | number, item: Tree): string =>
    writeInline(item, childOf(schema, key), source === undefined ? undefined : within(like, key));
  const items = Array.isArray(tree)
    ? tree.map((item, index) => write(index, item))
    : Object.entries(tree).map(([key, item]) => `${writeKey(key)} = ${write(key, item)}`);
  const [open, close] = Array.isArray(tree) ? ["[", "]"] : ["{", "}"];
  const showsStyle = source?.[0] === open && !/[\n\]}]/.test(source.charAt(1));
  const padding = items.length > 0 && (showsStyle ? source[1] === " " : open === "{") ? " " : "";
  return open + padding + items.join(", ") + padding + close;
}

/** The example's text, if it is what follows an `=`. */
function sourceOf(like: Example | undefined): string | undefined {
  return like && isValue(like.node) ? like.text.slice(like.node.start, like.node.end) : undefined;
}

/** The example for a key or an item. An item past the end of the example's list follows its last. */
function within(like: Example | undefined, key: string | number): Example | undefined {
  if (!like) return undefined;
  const last = typeof key === "number" && "items" in like.node ? like.node.items.at(-1) : undefined;
  const node = childAt(like.node, key) ?? last;
  return node && { text: like.text, node };
}
