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
import { checkDigits } from "../long-integers.js";
import { LONGEST_KEY } from "./nodes.js";
import { blockLines, chomping, fitsBlock, readPlain, spellNumber, spellString } from "./scalars.js";

export interface Layout {
  /** How far a map is indented under its key. */
  readonly mapIndent: number;
  /** How far a list's dashes are indented under its key. */
  readonly listIndent: number;
  /** Whether text of several lines may be a block scalar. */
  readonly blockScalars: boolean;
}

export const SERDE_LAYOUT: Layout = { mapIndent: 2, listIndent: 0, blockScalars: true };

/** The column of the entry that holds the whole document, whose children start at 0. */
export const ROOT = -1;

export function stringify(tree: Tree, { schema }: Context): string {
  const variant = asVariant(tree, schema);
  if (!variant && hasEntries(tree)) return `${writeEntries(tree, schema, 0, SERDE_LAYOUT)}\n`;
  return `${writeValue(tree, schema, ROOT, false, SERDE_LAYOUT).slice(1)}\n`;
}

export function hasEntries(value: Tree): value is Tree[] | Table {
  if (typeof value !== "object" || value === null) return false;
  if (Array.isArray(value)) return value.length > 0;
  for (const _ in value) return true;
  return false;
}

/** A block collection at `column`. The first line is not indented, as it may follow a dash. */
export function writeEntries(value: Tree[] | Table, schema: Schema, column: number, layout: Layout): string {
  const entries = Array.isArray(value)
    ? value.map((item, index) => writeItem(item, childOf(schema, index), column, layout))
    : Object.keys(value).map((key) => writePair(key, value[key] as Tree, schema, column, layout));
  return entries.join(newLine(column));
}

export function writeItem(value: Tree, schema: Schema, column: number, layout: Layout): string {
  if (hasEntries(value) && !asVariant(value, schema)) return `- ${writeEntries(value, schema, column + 2, layout)}`;
  return `-${writeValue(value, schema, column, false, layout)}`;
}

export function writePair(key: string, value: Tree, holder: Schema, column: number, layout: Layout): string {
  const name = writeKey(key, holder, false);
  const lead = isLong(name) ? `? ${name}${newLine(column)}` : name;
  return `${lead}:${writeValue(value, childOf(holder, key), column, true, layout)}`;
}

/** What follows the colon or dash of an entry at `column`. It starts with a space or a line break. */
function writeValue(value: Tree, schema: Schema, column: number, keyed: boolean, layout: Layout): string {
  const variant = asVariant(value, schema);
  if (!variant) return writeContent(value, schema, column, keyed, layout);
  return ` ${variant.tag}${writeContent(variant.payload, variant.schema, column, keyed, layout)}`;
}

/** The same with no tag. A node has room for only one, so a variant right inside another is a map of one key. */
export function writeContent(value: Tree, schema: Schema, column: number, keyed: boolean, layout: Layout): string {
  if (hasEntries(value)) {
    const indent = Array.isArray(value) ? layout.listIndent : layout.mapIndent;
    const inner = column === ROOT ? 0 : column + (keyed ? indent : 2);
    return newLine(inner) + writeEntries(value, schema, inner, layout);
  }
  if (typeof value === "string" && layout.blockScalars && suitsLiteral(value)) {
    return ` |${chomping(value)}${blockLines(value, Math.max(column, 0) + layout.mapIndent)}`;
  }
  return ` ${writeLeaf(value, schema, false)}`;
}

/** Blank lines at either end are easily lost, and indentation at the start needs a mark of its own. */
function suitsLiteral(text: string): boolean {
  return text.includes("\n") && !/^\s/.test(text) && chomping(text) !== "+" && fitsBlock(text);
}

/** A value on one line, to go within brackets. */
export function writeFlow(value: Tree, schema: Schema): string {
  const variant = asVariant(value, schema);
  if (!variant) return writeFlowContent(value, schema);
  return `${variant.tag} ${writeFlowContent(variant.payload, variant.schema)}`;
}

export function writeFlowContent(value: Tree, schema: Schema): string {
  if (Array.isArray(value))
    return `[${value.map((item, index) => writeFlow(item, childOf(schema, index))).join(", ")}]`;
  if (!isTable(value)) return writeLeaf(value, schema, true);
  const pairs = Object.entries(value).map(([key, item]) => writeFlowPair(key, item, schema));
  return `{${pairs.join(", ")}}`;
}

export function writeFlowPair(key: string, value: Tree, holder: Schema): string {
  const name = writeKey(key, holder, true);
  return `${isLong(name) ? "? " : ""}${name}: ${writeFlow(value, childOf(holder, key))}`;
}

/** A scalar, or a collection with nothing in it. */
function writeLeaf(value: Tree, schema: Schema, inFlow: boolean): string {
  if (typeof value === "string") return spellString(value, inFlow);
  if (typeof value === "number") return spellNumber(value, shapeOf(schema).kind === "float");
  if (typeof value === "bigint") return checkDigits(String(value), schema);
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
  readonly tag: string;
  readonly payload: Tree;
  readonly schema: Schema;
}

/** A variant with a payload, as serde_yaml writes it. One whose name cannot be a tag stays a map of one key. */
export function asVariant(value: Tree, schema: Schema): TaggedVariant | undefined {
  if (typeof value !== "object" || shapeOf(schema).kind !== "variants" || !isTable(value)) return undefined;
  const [name, other] = Object.keys(value);
  if (name === undefined || other !== undefined || !/^[\p{L}\p{N}_.-]+$/u.test(name)) return undefined;
  return { tag: `!${encodeURIComponent(name)}`, payload: value[name] as Tree, schema: childOf(schema, name) };
}

export function newLine(column: number): string {
  return `\n${" ".repeat(column)}`;
}
