/** Turns the machine's values into a tree. The type settles what Python leaves open, and never causes a refusal. */
import {
  ANY,
  type Context,
  childOf,
  claimItem,
  deeper,
  type Fault,
  type Schema,
  setKey,
  shapeOf,
  type Table,
  type Tree,
  under,
  valueFault,
} from "../../src/plugin/index.js";
import { Collection, Global, needsPython, OldString, type Value } from "./values.js";

const { isUtf8 } = process.getBuiltinModule("node:buffer");

export function readValue(value: Value, schema: Schema, depth: number, context: Context): Tree {
  claimItem();
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Collection) return readCollection(value, shapeOf(schema), deeper(context, depth), context);
  if (value instanceof Global) throw needsPython(value.name);
  if (!(value instanceof OldString)) return value;
  return shapeOf(schema).kind !== "bytes" && isUtf8(value.bytes) ? value.bytes.toString() : value.bytes;
}

function readCollection({ kind, items }: Collection, shape: Schema, depth: number, context: Context): Tree {
  if (kind === "dict") {
    const keysAreText = shape.kind !== "map" && items.every((item, index) => index % 2 === 1 || isText(item));
    return keysAreText ? readTable(items, shape, depth, context) : readMap(items, shape, depth, context);
  }
  // serde-pickle's other form of a variant, and the only one that can be a key: `("Circle", 3)` or `("Dot",)`.
  if (shape.kind === "variants" && kind === "tuple" && items.length <= 2 && isText(items[0])) {
    return readTable([items[0] as Value, items[1] ?? null], shape, depth, context);
  }
  return items.map((item, index) => {
    try {
      return readValue(item, childOf(shape, index), depth, context);
    } catch (error) {
      throw under(index, error);
    }
  });
}

function isText(value: Value | undefined): boolean {
  return typeof value === "string" || (value instanceof OldString && isUtf8(value.bytes));
}

function readTable(items: readonly Value[], shape: Schema, depth: number, context: Context): Table {
  const table: Table = {};
  for (let index = 0; index < items.length; index += 2) {
    const key = readValue(items[index] as Value, ANY, depth, context) as string;
    const item = items[index + 1] as Value;
    try {
      if (Object.hasOwn(table, key)) throw repeatedKey();
      setKey(table, key, typeof item === "object" ? readValue(item, childOf(shape, key), depth, context) : item);
    } catch (error) {
      throw under(key, error);
    }
  }
  return table;
}

function readMap(items: readonly Value[], shape: Schema, depth: number, context: Context): Map<Tree, Tree> {
  const [keySchema, valueSchema] = shape.kind === "map" ? [shape.key, shape.value] : [ANY, ANY];
  const map = new Map<Tree, Tree>();
  for (let index = 0; index < items.length; index += 2) {
    let key: Tree | undefined;
    try {
      key = readValue(items[index] as Value, keySchema, depth, context);
      if (map.has(key)) throw repeatedKey();
      map.set(key, readValue(items[index + 1] as Value, valueSchema, depth, context));
    } catch (error) {
      throw under(typeof key === "string" ? key : map.size, error);
    }
  }
  return map;
}

/** A dict can have two such keys: two NaNs, or the same text as `str` and as `unicode` in Python 2. */
function repeatedKey(): Fault {
  return valueFault("UNSUPPORTED", "has the same key as an earlier entry, and only one could be kept. Remove one");
}
