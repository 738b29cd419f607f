/** Gives nodes their meaning. The type only guides: what does not fit is read as it stands, for the decoder to report. */

import {
  ABSENT,
  ANY,
  childOf,
  claimHeap,
  claimItem,
  claimList,
  fingerprint,
  repeatedKeyAt,
  type Schema,
  type StructSchema,
  setKey,
  type Table,
  type Tree,
  whenNull,
} from "../../src/plugin/index.js";
import { readNonFinite } from "./literals.js";
import type { Word } from "./scanner.js";
import type { Document, Extensions, Group, Literal, Node } from "./syntax.js";
import { innermost, payloadOf, type TypedNode, variantName, withoutName } from "./wrappers.js";

/** What an object or a `Map` takes for an entry while it grows. */
const ENTRY_BYTES = 100;

/** How one document is read: by its extensions, and with a listener for fields that a struct does not declare. */
interface Reading extends Extensions {
  onUnknownField?(holder: StructSchema, name: string, node: Node): void;
}

/** With no type to say otherwise, a name before the fields of the whole document is a struct's. */
export function typedRoot({ root }: Document, schema: Schema): TypedNode | undefined {
  return root && { node: schema.kind === "any" && root.kind === "struct" ? withoutName(root) : root, schema };
}

export function read(typed: TypedNode, reading: Reading): Tree {
  claimItem();
  const { node, schema } = innermost(typed, reading);
  switch (node.kind) {
    case "literal":
      return readLiteral(node, schema);
    case "word":
      return isUndefined(schema, typed.schema) ? ABSENT : readWord(node, schema);
    case "list":
      return readItems(node, schema, reading);
    case "map":
      return readMap(node, schema, reading);
    default:
      return readParentheses(node, schema, reading);
  }
}

/** `option` is the one that a `None` stands for. Its `undefined` must not pass for a null that the type has too. */
function isUndefined(option: Schema, outermost: Schema): boolean {
  return (
    option.kind === "option" && option.none === undefined && [option, outermost].some((it) => whenNull(it) === null)
  );
}

function readLiteral({ value }: Literal, schema: Schema): Tree {
  if (!(value instanceof Uint8Array) || schema.kind === "bytes") return value;
  // The crate has no byte strings, so one with no declared type becomes the list that it would write.
  claimList(value.length * 2.5);
  return [...value];
}

function readWord({ name, raw }: Word, schema: Schema): Tree {
  if (schema.kind === "enum" ? schema.names.includes(name) : schema.kind === "variants" && schema.variants.has(name)) {
    return name;
  }
  const keyword = raw ? undefined : readKeyword(name);
  if (keyword !== undefined) return keyword;
  // A unit struct may be written as its name.
  if (schema.kind === "unit") return null;
  return schema.kind === "struct" && schema.fields.size === 0 ? {} : name;
}

export function readKeyword(name: string): Tree | undefined {
  if (name === "true" || name === "false") return name === "true";
  return name === "None" ? null : readNonFinite(name);
}

function readParentheses(group: Group, schema: Schema, reading: Reading): Tree {
  const name = variantName(group, schema);
  if (name !== undefined) return { [name]: read(payloadOf(group, name, schema, reading), reading) };
  if (group.kind === "struct" || (group.items.length === 0 && schema.kind === "struct")) {
    return readFields(group, schema, reading);
  }
  const isList = schema.kind === "tuple" || schema.kind === "array" || schema.kind === "set";
  return isList || group.items.length > 0 ? readItems(group, schema, reading) : null;
}

function readItems({ items }: Group, schema: Schema, reading: Reading): Tree[] {
  return items.map((node, index) => read({ node, schema: childOf(schema, index) }, reading));
}

function readFields({ keys, items }: Group, schema: Schema, reading: Reading): Table {
  const table: Table = {};
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index] as Word;
    if (Object.hasOwn(table, key.name)) throw repeatedKeyAt(key.start, key.name);
    const typed = { node: items[index] as Node, schema: childOf(schema, key.name) };
    if (
      typed.schema === ANY &&
      schema.kind === "struct" &&
      !schema.fields.has(key.name) &&
      !schema.aliases?.has(key.name)
    ) {
      reading.onUnknownField?.(schema, key.name, typed.node);
    }
    setKey(table, key.name, read(typed, reading));
  }
  return table;
}

function readMap(group: Group, schema: Schema, reading: Reading): Tree {
  const keys = readKeys(group, schema, reading);
  const seen = new Set<string>();
  const entries = keys.map((key, index): [Tree, Tree] => {
    const identity = keyIdentity(key);
    if (seen.has(identity)) throw repeatedKeyAt((group.keys[index] as Node).start, key);
    seen.add(identity);
    return [key, read({ node: group.items[index] as Node, schema: valueSchema(schema, key) }, reading)];
  });
  claimHeap(entries.length * ENTRY_BYTES);
  // A table would reorder keys that look like indexes.
  const isTable = schema.kind !== "map" && keys.every((key) => typeof key === "string");
  return isTable ? Object.fromEntries(entries) : new Map(entries);
}

export function readKeys({ kind, keys }: Group, schema: Schema, reading: Reading): Tree[] {
  if (kind === "struct") return keys.map((key) => (key as Word).name);
  return keys.map((node) => read({ node, schema: schema.kind === "map" ? schema.key : ANY }, reading));
}

/** The type of a group's item. `key` is `undefined` in a list or a tuple. */
export function itemSchema(holder: Schema, key: Tree | undefined, index: number): Schema {
  return key === undefined ? childOf(holder, index) : valueSchema(holder, key);
}

export function valueSchema(schema: Schema, key: Tree): Schema {
  if (schema.kind === "map") return schema.value;
  return typeof key === "string" ? childOf(schema, key) : ANY;
}

/** Text that is equal for equal keys. A `Map` has only one zero. */
export function keyIdentity(key: Tree): string {
  return fingerprint(key === 0 ? 0 : key);
}
