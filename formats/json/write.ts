import { type Table, type Tree, writeNumber } from "../../src/plugin/index.js";

/** The spaces in JSON text. */
export interface JsonStyle {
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
export function write(tree: Tree, indent: string, depth = 0, isNative = suitsNative(tree)): string {
  if (!isNative) return writeExactly(tree, nativeStyle(indent), indent.repeat(depth));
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

export function nativeStyle(indent: string): JsonStyle {
  return { indent, colon: indent ? ": " : ":", spacing: "", padding: "" };
}

/** True if `JSON.stringify` writes every item as `writeExactly` does. */
function suitsNative(tree: Tree): boolean {
  const survey = { isNative: true };
  roughLength(tree, Number.POSITIVE_INFINITY, survey);
  return survey.isNative;
}

/** About how long the text is. It stops counting beyond `most`, and notes on the way what is not for `JSON.stringify`. */
export function roughLength(tree: Tree, most: number, survey: { isNative: boolean }): number {
  if (typeof tree !== "object" || tree === null) return scalarLength(tree, survey);
  let length = 2;
  // A call for each scalar would triple the time.
  if (Array.isArray(tree)) {
    for (let index = 0; index < tree.length && length <= most; index++) {
      const item = tree[index] as Tree;
      length += typeof item === "object" ? roughLength(item, most, survey) : scalarLength(item, survey);
    }
    return length;
  }
  for (const key in tree) {
    const item = (tree as Table)[key] as Tree;
    length += 8 + (typeof item === "object" ? roughLength(item, most, survey) : scalarLength(item, survey));
    if (length > most) break;
  }
  return length;
}

function scalarLength(scalar: Tree, survey: { isNative: boolean }): number {
  if (typeof scalar === "string") return scalar.length + 4;
  // `JSON.stringify` drops the sign of `-0`, spells 1e16 like a bigint, and refuses a bigint.
  const isOdd = typeof scalar === "number" && (Math.abs(scalar) > Number.MAX_SAFE_INTEGER || Object.is(scalar, -0));
  if (isOdd || typeof scalar === "bigint") survey.isNative = false;
  return 8;
}

/** `margin` is the indentation of the line on which the value starts. Without one, it stays on that line. */
export function writeExactly(tree: Tree, style: JsonStyle, margin: string | undefined): string {
  if (typeof tree === "number") return writeNumber(tree);
  if (typeof tree === "string") return JSON.stringify(tree);
  if (typeof tree !== "object" || tree === null) return String(tree);

  const inner = margin === undefined || style.indent === "" ? undefined : margin + style.indent;
  const isList = Array.isArray(tree);
  const items = isList
    ? tree.map((item) => writeExactly(item, style, inner))
    : keysOf(tree as Table).map((key) => writeEntry(key, (tree as Table)[key] as Tree, style, inner));
  if (items.length === 0) return isList ? "[]" : "{}";
  if (inner === undefined) {
    const line = items.join(`,${style.spacing}`);
    return isList ? `[${line}]` : `{${style.padding}${line}${style.padding}}`;
  }
  const lines = `\n${inner}${items.join(`,\n${inner}`)}\n${margin}`;
  return isList ? `[${lines}]` : `{${lines}}`;
}

/** An instance that stands for a table may have fields that are `undefined`. */
export function keysOf(table: Table): string[] {
  return Object.keys(table).filter((key) => table[key] !== undefined);
}

export function writeEntry(key: string, value: Tree, style: JsonStyle, margin: string | undefined): string {
  return JSON.stringify(key) + style.colon + writeExactly(value, style, margin);
}
