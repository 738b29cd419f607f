/** Python hashes a dict's keys. So a key must be made of tuples, and must not equal another by Python's rules. */

import {
  childOf,
  fingerprint,
  getKey,
  isTable,
  type Schema,
  type StructSchema,
  shapeOf,
  type Table,
  type Tree,
  under,
  valueFault,
  whenNull,
} from "../../src/plugin/index.js";

/** The items of the tuple that stands for a collection in a key. serde reads a struct or a variant from one too. */
export function tupleItems(collection: Tree, shape: Schema): [Tree, Schema][] {
  if (Array.isArray(collection)) return collection.map((item, index) => [item, childOf(shape, index)]);
  if (isTable(collection) && shape.kind === "struct") return fieldsInOrder(collection, shape);
  if (isTable(collection) && shape.kind === "variants") {
    return Object.entries(collection).flatMap(([name, payload]): [Tree, Schema][] => [
      [name, { kind: "string" }],
      [payload, childOf(shape, name)],
    ]);
  }
  throw valueFault("UNSUPPORTED", "has a dictionary in its key, which Python cannot hash. Use an array of pairs");
}

function fieldsInOrder(table: Table, { fields }: StructSchema): [Tree, Schema][] {
  const hasUnknown = Object.keys(table).some((name) => !fields.has(name));
  const hasGap = [...fields].some(([name, type]) => !Object.hasOwn(table, name) && whenNull(type) !== undefined);
  if (hasUnknown || hasGap) {
    const reason = "has a key with a missing or undeclared field, and a key is stored with no field names";
    throw valueFault("UNSUPPORTED", `${reason}. Give it exactly its declared fields`);
  }
  return Array.from(fields, ([name, type]) => [getKey(table, name) ?? null, type]);
}

/** Refuses keys that Python would merge, such as `1` and `true`, or two arrays with the same items. */
export function checkKeysDiffer(map: ReadonlyMap<Tree, Tree>, schema: Schema): void {
  const seen = new Set<string>();
  let index = 0;
  try {
    for (const key of map.keys()) {
      if (typeof key !== "string" && seen.size === seen.add(identityInPython(key, schema)).size) {
        throw valueFault("UNSUPPORTED", "has a key that Python finds equal to an earlier one. Remove one of the two");
      }
      index++;
    }
  } catch (error) {
    throw under(index, error);
  }
}

function identityInPython(key: Tree, schema: Schema): string {
  if (typeof key === "boolean" || typeof key === "bigint" || Number.isInteger(key)) return `${BigInt(key as number)}`;
  if (typeof key !== "object" || key === null || key instanceof Uint8Array) return fingerprint(key);
  return `(${tupleItems(key, shapeOf(schema)).map(([item, type]) => identityInPython(item, type))})`;
}
