/** From a tree to text: whole documents, and the parts that the editor puts in. */
import {
  type Context,
  childOf,
  isTable,
  type Schema,
  shapeOf,
  type Table,
  type Tree,
  writeNumber,
} from "../../src/plugin/index.js";
import type { Example } from "./example.js";
import { LONGEST_KEY } from "./nodes.js";
import { blockLines, chomping, fitsBlock, readPlain, spellNumber, spellString } from "./scalars.js";

export interface BlockStyle {
  /** How far a map is indented under its key. */
  readonly mapIndent: number;
  /** How far a list's dashes are indented under its key. */
  readonly listIndent: number;
  /** Whether text of several lines may be a block scalar. */
  readonly blockScalars: boolean;
}

export const SERDE_STYLE: BlockStyle = { mapIndent: 2, listIndent: 0, blockScalars: true };

/** The column of the entry that holds the whole document, whose children start at 0. */
export const ROOT = -1;

export function stringify(tree: Tree, { schema }: Context): string {
  const variant = asVariant(tree, schema);
  if (!variant && hasEntries(tree)) return `${writeEntries(tree, schema, 0, SERDE_STYLE)}\n`;
  return `${writeValue(tree, schema, ROOT, false, SERDE_STYLE).slice(1)}\n`;
}

export function hasEntries(value: Tree): value is Tree[] | Table {
  if (typeof value !== "object" || value === null) return false;
  if (Array.isArray(value)) return value.length > 0;
  for (const _ in value) return true;
  return false;
}

/** A block collection at `column`. The first line is not indented, as it may follow a dash. */
export function writeEntries(
  value: Tree[] | Table,
  schema: Schema,
  column: number,
  style: BlockStyle,
  like?: Example,
): string {
  let entries: string[];
  if (!Array.isArray(value)) {
    entries = Object.keys(value).map((key) => writePair(key, value[key] as Tree, schema, column, style, like));
  } else if (like?.writesPairsAsMap(value))
    entries = value.map((pair) => writeCompoundPair(pair, schema, column, style));
  else {
    entries = value.map((item, index) =>
      writeItem(item, childOf(schema, index), column, style, like?.inner(index, item)),
    );
  }
  return entries.join(newLine(column));
}

export function writeItem(value: Tree, schema: Schema, column: number, style: BlockStyle, like?: Example): string {
  const isBlock =
    hasEntries(value) && !asVariant(value, schema) && !like?.tagFor(value) && like?.paddingFor(value) === undefined;
  if (isBlock) return `- ${writeEntries(value, schema, column + 2, style, like)}`;
  return `-${writeValue(value, schema, column, false, style, like)}`;
}

/** Here `like` is an example of the map that holds the pair. */
export function writePair(
  key: string,
  value: Tree,
  holder: Schema,
  column: number,
  style: BlockStyle,
  like?: Example,
): string {
  const name = writeKey(key, holder, false);
  const lead = isLong(name) ? `? ${name}${newLine(column)}` : name;
  return `${lead}:${writeValue(value, childOf(holder, key), column, true, style, like?.inner(key, value))}`;
}

/** A key after `?`, and its value after `:`. Each is laid out as an item is after its dash. */
export function writeCompoundPair(pair: Tree, holder: Schema, column: number, style: BlockStyle): string {
  const types = childOf(holder, 0);
  const [key, value] = (pair as Tree[]).map((part, index) =>
    writeItem(part, childOf(types, index), column, style).slice(1),
  );
  return `?${key}${newLine(column)}:${value}`;
}

/** What follows the colon or dash of an entry at `column`. It starts with a space or a line break. */
function writeValue(
  value: Tree,
  schema: Schema,
  column: number,
  keyed: boolean,
  style: BlockStyle,
  like?: Example,
): string {
  const variant = asVariant(value, schema);
  if (variant) {
    return ` ${variant.tag}${writeContent(variant.payload, variant.schema, column, keyed, style, like?.payload(variant.name))}`;
  }
  const [tag, content] = [like?.tagFor(value), writeContent(value, schema, column, keyed, style, like)];
  return tag ? ` ${tag}${content}` : content;
}

/** The same with no tag. A node has room for only one, so a variant right inside another is a map of one key. */
export function writeContent(
  value: Tree,
  schema: Schema,
  column: number,
  keyed: boolean,
  style: BlockStyle,
  like?: Example,
): string {
  if (hasEntries(value)) {
    if (like?.paddingFor(value) !== undefined) return ` ${writeFlowContent(value, schema, like)}`;
    const indent = Array.isArray(value) && !like?.writesPairsAsMap(value) ? style.listIndent : style.mapIndent;
    const inner = column === ROOT ? 0 : column + (keyed ? indent : 2);
    return newLine(inner) + writeEntries(value, schema, inner, style, like);
  }
  if (typeof value === "string" && style.blockScalars && suitsLiteral(value)) {
    return ` |${chomping(value)}${blockLines(value, Math.max(column, 0) + style.mapIndent)}`;
  }
  return ` ${like?.spell(value, false) ?? writeLeaf(value, schema, false)}`;
}

/** Blank lines at either end are easily lost, and indentation at the start needs a mark of its own. */
function suitsLiteral(text: string): boolean {
  return text.includes("\n") && !/^\s/.test(text) && chomping(text) !== "+" && fitsBlock(text);
}

/** A value on one line, to go within brackets. */
export function writeFlow(value: Tree, schema: Schema, like?: Example): string {
  const variant = asVariant(value, schema);
  if (variant)
    return `${variant.tag} ${writeFlowContent(variant.payload, variant.schema, like?.payload(variant.name))}`;
  const [tag, content] = [like?.tagFor(value), writeFlowContent(value, schema, like)];
  return tag ? `${tag} ${content}` : content;
}

export function writeFlowContent(value: Tree, schema: Schema, like?: Example): string {
  if (!hasEntries(value)) return like?.spell(value, true) ?? writeLeaf(value, schema, true);
  const padding = like?.paddingFor(value) ?? "";
  const padded = (parts: string[]): string => padding + parts.join(", ") + padding;
  if (!Array.isArray(value)) {
    return `{${padded(Object.entries(value).map(([key, item]) => writeFlowPair(key, item, schema, like)))}}`;
  }
  if (like?.writesPairsAsMap(value)) return `{${padded(value.map((pair) => writeFlowCompoundPair(pair, schema)))}}`;
  return `[${padded(value.map((item, index) => writeFlow(item, childOf(schema, index), like?.inner(index, item))))}]`;
}

export function writeFlowPair(key: string, value: Tree, holder: Schema, like?: Example): string {
  const name = writeKey(key, holder, true);
  return `${isLong(name) ? "? " : ""}${name}: ${writeFlow(value, childOf(holder, key), like?.inner(key, value))}`;
}

export function writeFlowCompoundPair(pair: Tree, holder: Schema): string {
  const [key, value] = (pair as Tree[]).map((part, index) => writeFlow(part, childOf(childOf(holder, 0), index)));
  return `? ${key} : ${value}`;
}

/** A scalar, or a collection with nothing in it. */
function writeLeaf(value: Tree, schema: Schema, inFlow: boolean): string {
  if (typeof value === "string") return spellString(value, inFlow);
  if (typeof value === "number") return spellNumber(value, shapeOf(schema).kind === "float");
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "[]" : "{}";
}

/** A tree's keys are all text, but serde wants those of other types unquoted. */
export function writeKey(key: string, holder: Schema, inFlow: boolean): string {
  const shape = shapeOf(holder);
  const kind = shape.kind === "map" ? shapeOf(shape.key).kind : "string";
  if ((kind === "float" || kind === "number") && writeNumber(Number(key)) === key) {
    return spellNumber(Number(key), kind === "float");
  }
  const isBare = (kind === "integer" || kind === "bigint" || kind === "bool") && typeof readPlain(key) !== "string";
  return isBare ? key : spellString(key, inFlow);
}

/** libyaml counts in bytes. */
function isLong(key: string): boolean {
  return key.length * 3 > LONGEST_KEY && Buffer.byteLength(key) > LONGEST_KEY;
}

interface TaggedVariant {
  readonly name: string;
  readonly tag: string;
  readonly payload: Tree;
  readonly schema: Schema;
}

/** A variant with a payload, as serde_yaml writes it. One whose name cannot be a tag stays a map of one key. */
export function asVariant(value: Tree, schema: Schema): TaggedVariant | undefined {
  if (typeof value !== "object" || shapeOf(schema).kind !== "variants" || !isTable(value)) return undefined;
  const [name, other] = Object.keys(value);
  if (name === undefined || other !== undefined || !/^[\p{L}\p{N}_.-]+$/u.test(name)) return undefined;
  return { name, tag: `!${encodeURIComponent(name)}`, payload: value[name] as Tree, schema: childOf(schema, name) };
}

export function newLine(column: number): string {
  return `\n${" ".repeat(column)}`;
}
