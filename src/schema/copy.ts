import { convert, isExactly } from "./checks.js";
import { ANY, childOf, type Fields, type Schema, type StructSchema, TRANSPARENT, unwrap } from "./schema.js";
import { isPlainDate, isTable, setKey } from "./tree.js";
import { memberHolding } from "./union.js";

/** True for an object whose state is not in its own fields, such as a `URL` or a `RegExp`. */
export function isOpaque(value: object): boolean {
  if (isTable(value)) return false;
  if (ArrayBuffer.isView(value) || [Array, Map, Set, Date, Error, String].some((base) => value instanceof base)) {
    return true;
  }
  if (isExactly(Map, value) || isExactly(Set, value)) return true;
  if (Object.keys(value).length > 0) return false;
  // A class with no fields and no members is Rust's unit struct. With members, it keeps state elsewhere.
  const members = Reflect.ownKeys(Object.getPrototypeOf(value));
  return members.length > 1 || Object.prototype.toString.call(value) !== "[object Object]";
}

interface Walk {
  /** The copies of the objects that hold the one at hand, which tie the knot of a cycle. */
  readonly open: Map<object, unknown>;
  /** Leaves each `t.custom` value in its stored form. */
  readonly asStored?: boolean;
  visit?(value: object): void;
}

/**
 * Copies data at every depth, prototypes included. An object that is referenced twice becomes two.
 * Skipped fields are shared, and so is what is opaque, unless a `t.custom` in `schema` says how to copy it.
 */
export function deepCopy<T>(value: T, schema: Schema = ANY): T {
  return typeof value === "object" ? (copy(value, schema, { open: new Map() }) as T) : value;
}

/** Deep equality that also sees the private state of a `t.custom` value. */
export function isSameValue(first: unknown, second: unknown, schema: Schema): boolean {
  const [one, other] = [first, second].map((value) => copy(value, schema, { open: new Map(), asStored: true }));
  return process.getBuiltinModule("node:util").isDeepStrictEqual(one, other);
}

/** The fields whose default a load cannot fill in: it is frozen, or shared with another field or with `twin`. */
export function fieldsToCopy({ fields, sample }: StructSchema, twin: Fields): string[] {
  const seen = new Set<object>();
  const isShared = (holder: Fields, name: string, schema: Schema): boolean => {
    let found = false;
    const visit = (part: object): void => {
      found ||= seen.has(part) || !Object.isExtensible(part);
      seen.add(part);
    };
    copy(holder[name], schema, { open: new Map([[holder, holder]]), visit });
    return found;
  };
  for (const [name, schema] of fields) isShared(twin, name, schema);
  return [...fields].filter(([name, schema]) => isShared(sample, name, schema)).map(([name]) => name);
}

function copy(value: unknown, type: Schema, walk: Walk): unknown {
  if (typeof value !== "object" || value === null) return value;
  const schema = unwrap(type, TRANSPARENT);
  if (schema.kind === "union") return copy(value, memberHolding(schema, value) ?? ANY, walk);
  if (walk.open.has(value)) return walk.open.get(value);
  walk.visit?.(value);
  if (schema.kind === "custom" && schema.asBytes && ArrayBuffer.isView(value))
    return Uint8Array.prototype.slice.call(value);
  if (schema.kind === "custom") {
    const stored = copy(convert(schema, "encode", value), schema.inner, { ...walk, open: new Map() });
    return walk.asStored ? stored : convert(schema, "decode", stored);
  }
  const result = copyParts(value, schema.kind === "standard" ? ANY : schema, walk);
  walk.open.delete(value);
  return result;
}

function copyParts(value: object, schema: Schema, walk: Walk): unknown {
  const start = <Copy>(blank: Copy): Copy => {
    walk.open.set(value, blank);
    return blank;
  };
  const prototype: object | null = Object.getPrototypeOf(value);
  if (isPlainDate(value)) return new Date(value);
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  if (Array.isArray(value)) {
    const list = start<unknown[]>([]);
    for (const item of value) list.push(copy(item, childOf(schema, list.length), walk));
    return list;
  }
  if (isExactly(Set, value)) {
    const set = start(new Set());
    for (const item of value) set.add(copy(item, childOf(schema, 0), walk));
    return set;
  }
  if (isExactly(Map, value)) {
    const map = start(new Map());
    for (const pair of value) map.set(...(copy(pair, childOf(schema, 0), walk) as [unknown, unknown]));
    return map;
  }
  const struct = schema.kind === "struct" && schema.className && schema.prototype === prototype ? schema : undefined;
  if (!struct && isOpaque(value)) return value;
  const fields = start(blankLike(value));
  for (const [name, type] of struct?.fields ?? []) {
    // A declared get/set pair of the class.
    if (name in value && !Object.hasOwn(value, name))
      Reflect.set(fields, name, copy((value as Fields)[name], type, walk));
  }
  for (const [key, item] of Object.entries(value)) {
    // A method bound to the original must not replace the one bound to the copy.
    if (typeof item === "function" && Object.hasOwn(fields, key)) continue;
    if (struct?.derived?.includes(key)) continue;
    const isSkipped = schema.kind === "struct" && schema.skipped.has(key);
    const child = childOf(schema, schema.kind === "variants" ? String((value as Fields).type) : key);
    setKey(fields, key, isSkipped ? item : copy(item, child, walk));
  }
  return fields;
}

function blankLike(value: object): Fields {
  try {
    // Only the constructor can give an instance its `#private` members.
    const made = isTable(value) ? undefined : new (value.constructor as new () => Fields)();
    if (made && !Object.isFrozen(made)) return made;
  } catch {
    // It needs arguments; the fields are all that can be copied.
  }
  return Object.create(Object.getPrototypeOf(value));
}
