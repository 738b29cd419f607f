/** From nodes to a tree. The schema settles what YAML leaves open, and never causes a failure. */

import {
  ANY,
  type Context,
  childOf,
  claimItem,
  Fault,
  fingerprint,
  guidingSchema,
  type ParsedText,
  REQUIRED,
  repeatedKeyAt,
  type Schema,
  setKey,
  shapeOf,
  type Table,
  type Tree,
  tooDeep,
  unwrap,
  whenNull,
} from "../../src/plugin/index.js";
import { parseDocument } from "./document.js";
import { checkExpansion } from "./expansion.js";
import { hasCompoundKeys, keyOf } from "./keys.js";
import {
  type Collection,
  coreType,
  type Document,
  type Entry,
  isCollection,
  isEmpty,
  isMerge,
  localTag,
  type Node,
  resolved,
  type Scalar,
} from "./nodes.js";
import { type Primitive, readPlain, spellNumber } from "./scalars.js";

export function parse(text: string, context: Context, source?: ParsedText<Document>): Tree | undefined {
  const document = source?.syntax ?? parseDocument(text, context.maxDepth);
  checkExpansion(document, context.maxBytes);
  return document.root && read(document.root.value, guidingSchema(context), context);
}

export function read(node: Node, schema: Schema, context: Context, depth = 0): Tree {
  claimItem();
  const content = resolved(node);
  const variant = variantOf(content, schema, context);
  if (variant === undefined) return readContent(content, schema, context, depth);
  return { [variant]: readContent(content, childOf(schema, variant), context, depth) };
}

/** A node's value with its tag left aside. `schema` is that of what the tag stands before. */
export function readContentOf(node: Node, schema: Schema, context: Context): Tree {
  return read({ ...resolved(node), tag: undefined }, schema, context);
}

/** The variant that a node's tag names. Where no variant is expected, a tag of the file's own means nothing. */
export function variantOf(node: Node, schema: Schema, { migrating }: Context): string | undefined {
  return node.tag && (migrating || shapeOf(schema).kind === "variants") ? localTag(node) : undefined;
}

function readContent(node: Scalar | Collection, schema: Schema, context: Context, depth: number): Tree {
  if (!isCollection(node)) return readScalar(node, schema, context);
  if (depth >= context.maxDepth) throw tooDeep(context.maxDepth);
  if (node.kind === "list") {
    return node.entries.map(({ value }, index) => read(value, childOf(schema, index), context, depth + 1));
  }
  if (hasCompoundKeys(node, schema)) return readPairs(node, schema, context, depth + 1);
  const table: Table = {};
  let unset: string[] | undefined;
  for (const entry of node.entries.some(isMerge) ? mergedEntries(node, schema).values() : node.entries) {
    const key = keyOf(entry, schema);
    if (Object.hasOwn(table, key)) throw repeatedKeyAt(entry.start, key);
    const isVersion = depth === 0 && key === context.versionKey && isLaterVersion(entry.value);
    const value = read(entry.value, isVersion ? ANY : childOf(schema, key), context, depth + 1);
    setKey(table, key, value);
    if (value === null && isUnset(entry, key, schema)) unset = [...(unset ?? []), key];
  }
  if (unset) for (const key of unset) delete table[key];
  return table;
}

/** `port:` gives a field no value, if its type has neither a null nor an empty one. It then takes its default. */
function isUnset({ value }: Entry, key: string, holder: Schema): boolean {
  const node = resolved(value);
  if (!isEmpty(node) || coreType(node) !== undefined || shapeOf(holder).kind !== "struct") return false;
  const schema = childOf(holder, key);
  return readEmpty(schema) === null && !takesNull(schema) && !(node.tag && shapeOf(schema).kind === "variants");
}

function takesNull(schema: Schema): boolean {
  return whenNull(unwrap(schema, ["newtype", "custom", "standard"])) !== REQUIRED;
}

function readPairs({ entries }: Collection, schema: Schema, context: Context, depth: number): Tree[] {
  const pair = childOf(schema, 0);
  const seen = new Set<string>();
  return entries.map((entry) => {
    const key = read(entry.key as Node, childOf(pair, 0), context, depth);
    if (seen.size === seen.add(fingerprint(key)).size) throw repeatedKeyAt(entry.start, key);
    return [key, read(entry.value, childOf(pair, 1), context, depth)];
  });
}

/** A version is a number even in a dictionary of text. Only those above 1 are ever written. */
function isLaterVersion(node: Node): boolean {
  return node.kind === "plain" && /^(?:[2-9]|[1-9]\d+)$/.test(node.text);
}

/** A map's entries with those that it merges. Its own keys win, and then those of the earlier source. */
export function mergedEntries(map: Collection, schema: Schema): Map<string, Entry> {
  const winners = new Map<string, Entry>();
  const order = new Set<string>();

  function visit({ entries }: Collection): void {
    const [merge, secondMerge] = entries.filter(isMerge);
    if (secondMerge) throw repeatedKeyAt(secondMerge.start, "<<", "Merge a list instead, as in <<: [*one, *other]");
    const own = new Set<string>();
    for (const entry of entries) {
      if (entry === merge) continue;
      const key = keyOf(entry, schema);
      if (own.has(key)) throw repeatedKeyAt(entry.start, key);
      own.add(key);
      if (!winners.has(key)) winners.set(key, entry);
    }
    for (const entry of entries) {
      if (entry !== merge) order.add(keyOf(entry, schema));
      else for (const source of mergeSources(entry)) visit(resolved(source) as Collection);
    }
  }

  visit(map);
  return new Map([...order].map((key) => [key, winners.get(key) as Entry]));
}

/** The maps, or aliases of maps, that a `<<` entry merges. */
export function mergeSources({ start, value }: Entry): Node[] {
  const content = resolved(value);
  const all = content.kind === "list" ? content.entries.map((item) => item.value) : [value];
  // An anchor whose keys are all commented out has nothing to give.
  const sources = all.filter((source) => !isEmpty(resolved(source)));
  if (sources.every((source) => resolved(source).kind === "map")) return sources;
  const reason = "a << key merges something that is not a map. Give it a map, or put the key in quotes";
  throw new Fault("PARSE", reason, { offset: start });
}

const TEXT_KINDS = new Set(["string", "char", "enum", "date", "bytes", "variants"]);

/** True if an unquoted `1.10` or `true` is text where this type is declared. */
export function isText(schema: Schema): boolean {
  const shape = shapeOf(schema);
  return shape.kind === "literal"
    ? shape.values.every((value) => typeof value === "string")
    : TEXT_KINDS.has(shape.kind);
}

function readScalar(node: Scalar, schema: Schema, { migrating }: Context): Tree {
  const tagged = node.tag && readTagged(node);
  if (tagged !== undefined) return tagged;
  if (node.kind !== "plain") return node.text;
  if (node.text === "") return readEmpty(schema);
  if (isText(schema) && !migrating && node.text.length > "null".length) return node.text;
  const value = readPlain(node.text, node.start);
  if (value === null || !isText(schema)) return value;
  if (!migrating) return node.text;
  // The old type may have been another. Only a spelling that we never write, like 1.10, was surely meant as text.
  const isOurs =
    typeof value !== "number" || [true, false].some((asFloat) => spellNumber(value, asFloat) === node.text);
  return isOurs ? value : node.text;
}

/** The value that a tag such as `!!int` demands, if it demands one. */
function readTagged(node: Scalar): Primitive | undefined {
  const type = coreType(node);
  if (type === "str" || type === "binary") return node.text;
  if (type !== "null" && type !== "bool" && type !== "int" && type !== "float") return undefined;
  const value = readPlain(node.text, node.start);
  if (type === "float" && typeof value === "bigint") return Number(value);
  if (fitsCoreType(type, value)) return value;
  throw new Fault("PARSE", `a value does not fit its !!${type} tag. Correct it, or remove the tag`, {
    offset: node.start,
  });
}

export function fitsCoreType(type: string, value: Tree): boolean {
  if (typeof value === "string") return type === "str" || type === "binary" || type === "timestamp";
  if (typeof value === "number") return type === "float" || (type === "int" && Number.isInteger(value));
  if (typeof value === "bigint") return type === "int";
  if (typeof value === "boolean") return type === "bool";
  if (value === null) return type === "null";
  return type === (Array.isArray(value) ? "seq" : "map");
}

/** Nothing written is null where the type has one, and otherwise the type's own empty value. */
export function readEmpty(schema: Schema): Tree {
  switch (schema.kind) {
    case "newtype":
    case "custom":
    case "standard":
      return readEmpty(schema.inner);
    case "struct":
    case "record":
    case "map":
      return {};
    case "array":
    case "set":
    case "tuple":
      return [];
    case "string":
    case "bytes":
      return "";
    case "enum":
      return schema.names.includes("") ? "" : null;
    default:
      return null;
  }
}
