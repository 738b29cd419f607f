import { type Table, type Tree, writeNumber } from "../../src/plugin/index.js";

/** The spaces in JSON text. */
export interface Layout {
  /** One level of indentation. With none, a value takes one line. */
  readonly indent: string;
  /** The colon, with its spaces. */
  readonly colon: string;
  /** What follows a comma within a line. */
  readonly spacing: string;
  /** What lies inside the braces of an object on one line. */
  readonly padding: string;
}

/** The text of a value that lies inside `depth` collections, laid out as `JSON.stringify` does. */
export function write(tree: Tree, indent: string, depth = 0): string {
  if (!suitsNative([tree])) return writeExactly(tree, nativeLayout(indent), indent.repeat(depth));
  if (depth === 0 || indent === "") return JSON.stringify(tree, null, indent);

  // To wrap the value in lists and cut those off again is cheaper than to indent its lines afterwards.
  let [wrapped, head, tail] = [tree, 0, 0];
  for (let level = 0; level < depth; level++) {
    wrapped = [wrapped];
    head += "[\n".length + indent.length * (level + 1);
    tail += "\n]".length + indent.length * level;
  }
  return JSON.stringify(wrapped, null, indent).slice(head, -tail);
}

export function nativeLayout(indent: string): Layout {
  return { indent, colon: indent ? ": " : ":", spacing: "", padding: "" };
}

/** True if `JSON.stringify` writes every item as `writeExactly` does. */
function suitsNative(collection: Tree[] | Table): boolean {
  if (Array.isArray(collection)) {
    for (let index = 0; index < collection.length; index++) {
      const item = collection[index];
      if (typeof item === "object" ? item !== null && !suitsNative(item as Table) : needsCare(item)) return false;
    }
    return true;
  }
  for (const key in collection) {
    const item = collection[key];
    if (typeof item === "object" ? item !== null && !suitsNative(item as Table) : needsCare(item)) return false;
  }
  return true;
}

/** `JSON.stringify` drops the sign of `-0`, spells 1e16 like a bigint, and refuses a bigint. */
function needsCare(scalar: unknown): boolean {
  if (typeof scalar !== "number") return typeof scalar === "bigint";
  return Math.abs(scalar) > Number.MAX_SAFE_INTEGER || Object.is(scalar, -0);
}

/** `margin` is the indentation of the line on which the value starts. Without one, it stays on that line. */
export function writeExactly(tree: Tree, layout: Layout, margin: string | undefined): string {
  if (typeof tree === "number") return writeNumber(tree);
  if (typeof tree === "string") return JSON.stringify(tree);
  if (typeof tree !== "object" || tree === null) return String(tree);

  const inner = margin === undefined || layout.indent === "" ? undefined : margin + layout.indent;
  const isList = Array.isArray(tree);
  const items = isList
    ? tree.map((item) => writeExactly(item, layout, inner))
    : keysOf(tree as Table).map((key) => writeEntry(key, (tree as Table)[key] as Tree, layout, inner));
  if (items.length === 0) return isList ? "[]" : "{}";
  if (inner === undefined) {
    const line = items.join(`,${layout.spacing}`);
    return isList ? `[${line}]` : `{${layout.padding}${line}${layout.padding}}`;
  }
  const lines = `\n${inner}${items.join(`,\n${inner}`)}\n${margin}`;
  return isList ? `[${lines}]` : `{${lines}}`;
}

/** An instance that stands for a table may have fields that are `undefined`. */
export function keysOf(table: Table): string[] {
  return Object.keys(table).filter((key) => table[key] !== undefined);
}

export function writeEntry(key: string, value: Tree, layout: Layout, margin: string | undefined): string {
  return JSON.stringify(key) + layout.colon + writeExactly(value, layout, margin);
}
