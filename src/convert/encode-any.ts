import { type Fault, tooDeep, under, valueFault } from "../errors.js";
import { isExactly, loneSurrogate } from "../schema/checks.js";
import { deepCopy, isOpaque } from "../schema/copy.js";
import { describeValue } from "../schema/describe.js";
import { childOf, type Schema, shapeOf } from "../schema/schema.js";
import { writeNumber } from "../schema/spellings.js";
import { isTable, narrowInteger, setKey, type Table, type Traits, type Tree } from "../schema/tree.js";
import { typedArrayName } from "../schema/typed-arrays.js";

/** Where a value is going: the format, by name and traits, and the file's rules. */
export interface Target {
  readonly name: string;
  readonly traits: Traits;
  readonly maxDepth: number;
  readonly rejectUnknownKeys?: boolean;
  /** A property of no declared type is left out if it is `undefined`. */
  readonly omitsUndefined?: boolean;
  readonly onUnknownKey?: () => void;
  /** The tree is written at once, so a part of the value that needs no conversion goes into it uncopied. */
  readonly shares?: boolean | undefined;
  /** Counts the items that are encoded. */
  readonly meter?: Meter | undefined;
  /** Gives the encoder to use in place of the usual one. */
  interceptEncoder?(schema: Schema, usual: Encoder): Encoder;
}

export interface Meter {
  count: number;
  /** Beyond this count, `TOO_LONG` is thrown. */
  limit: number;
}

export const TOO_LONG = Symbol("too long");

export function countItems({ meter }: Target, count: number): void {
  if (!meter) return;
  meter.count += count;
  if (meter.count > meter.limit) throw TOO_LONG;
}

/** `JSON.stringify` would write what `toJSON` returns in place of the object. */
export function mayShare({ shares }: Target, value: object): boolean {
  return shares === true && (value as Table).toJSON === undefined;
}

/** Checks a value and copies it into a tree. `inherited` is the default that its holder gives this place. */
export type Encoder = (value: unknown, depth: number, inherited?: unknown) => Tree;

export type EncoderOf = (schema: Schema) => Encoder;

/** Copies a value that has no declared type, if the format itself brings it back unchanged. */
export function encodeAny(target: Target, value: unknown, depth: number): Tree {
  const { traits } = target;
  if (traits.lossless) return deepCopy(value) as Tree;
  if (typeof value === "string") return holdString(target, value);
  if (value === null) return holdNull(target);
  if (typeof value === "object") return encodeObject(target, value, depth);
  if (typeof value === "number" && !traits.untyped) return holdNumber(target, value);
  if (typeof value === "boolean" && !traits.untyped) return value;
  // A small bigint is written like any integer, and so comes back as a number.
  if (typeof value === "bigint" && !traits.untyped && narrowInteger(value) === value && traits.integer(value))
    return value;
  throw undeclared(target, value);
}

export function anyEncoder(target: Target): Encoder {
  if (!target.shares) return (value, depth) => encodeAny(target, value, depth);
  return (value, depth) =>
    typeof value === "object" && isOwnTree(target, value, depth) ? (value as Tree) : encodeAny(target, value, depth);
}

/** Most untyped data needs no conversion, and this finds that out in a fifth of the time. Writers check the strings. */
function isOwnTree(target: Target, value: unknown, depth: number): boolean {
  if (typeof value !== "object") return typeof value === "boolean" || Number.isFinite(value);
  if (value === null) return target.traits.null;
  if (depth >= target.maxDepth || (value as Table).toJSON !== undefined) return false;
  if (Array.isArray(value)) {
    countItems(target, value.length);
    for (let index = 0; index < value.length; index++) {
      const item: unknown = value[index];
      if (typeof item !== "string" && !isOwnTree(target, item, depth + 1)) return false;
    }
    return value.constructor === Array;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const key in value) {
    countItems(target, 1);
    const item = (value as Table)[key];
    if (typeof item !== "string" && !isOwnTree(target, item, depth + 1)) return false;
  }
  return true;
}

function encodeObject(target: Target, value: object, depth: number): Tree {
  const { traits } = target;
  const encodeItem: EncodeItem = (item, itemDepth) => encodeAny(target, item, itemDepth);
  if (isExactly(Array, value)) return encodeItems(target, value, deeper(target, depth), encodeItem);
  if (isTable(value)) return encodeEntries(target, withoutOmitted(target, value), deeper(target, depth), encodeItem);
  if (traits.native?.(value)) return value as Tree;
  if (isExactly(Date, value) && !Number.isNaN(value.getTime()) && traits.date(value)) return new Date(value);
  if (traits.bytes && Object.getPrototypeOf(value) === Uint8Array.prototype) return new Uint8Array(value as Uint8Array);
  if (traits.typedKeys && isExactly(Map, value) && [...value.keys()].some((key) => typeof key !== "string")) {
    return new Map(encodeItems(target, [...value], depth, encodeItem) as [Tree, Tree][]);
  }
  throw undeclared(target, value);
}

/** A tree as the format's parser would give it back, knowing no more of its type than `schema`. */
export function asParsed(tree: Tree, schema: Schema, traits: Traits): Tree {
  if (typeof tree === "number" && traits.untyped) return writeNumber(tree);
  if ((typeof tree === "boolean" || typeof tree === "bigint") && traits.untyped) return String(tree);
  if (traits.lossless || (typeof tree !== "object" && typeof tree !== "bigint")) return tree;
  const shape = shapeOf(schema);
  if (typeof tree === "bigint") return shape.kind === "bigint" ? tree : narrowInteger(tree);
  if (Array.isArray(tree)) return tree.map((item, index) => asParsed(item, childOf(shape, index), traits));
  if (tree instanceof Map) {
    const isTableThen = shape.kind !== "map" && [...tree.keys()].every((key) => typeof key === "string");
    const pairs = asParsed([...tree], shape, traits) as [string, Tree][];
    return isTableThen ? Object.fromEntries(pairs) : new Map(pairs);
  }
  if (!isTable(tree)) return tree;
  const table: Table = {};
  for (const key of Object.keys(tree)) setKey(table, key, asParsed(tree[key] as Tree, childOf(shape, key), traits));
  return table;
}

type EncodeItem = (value: unknown, depth: number) => Tree;

export function encodeItems(target: Target, items: readonly unknown[], depth: number, encodeItem: EncodeItem): Tree[] {
  countItems(target, items.length);
  let list = mayShare(target, items) ? undefined : new Array<Tree>(items.length);
  let index = 0;
  try {
    for (; index < items.length; index++) {
      const item = items[index];
      const tree = encodeItem(item, depth);
      if (!list && !Object.is(tree, item)) list = items.slice() as Tree[];
      if (list) list[index] = tree;
    }
  } catch (error) {
    throw under(index, error);
  }
  return list ?? (items as Tree[]);
}

export function encodeEntries(target: Target, value: Table, depth: number, encodeItem: EncodeItem): Table {
  const keys = Object.keys(value);
  countItems(target, keys.length);
  let table = mayShare(target, value) ? undefined : {};
  for (const key of keys) {
    try {
      holdString(target, key);
      const item = value[key];
      const tree = encodeItem(item, depth);
      if (!table && !Object.is(tree, item)) table = { ...value };
      if (table) setKey(table, key, tree);
    } catch (error) {
      throw under(key, error);
    }
  }
  return table ?? value;
}

/** For a table whose values have no declared type. */
export function withoutOmitted({ omitsUndefined }: Target, table: Table): Table {
  if (!omitsUndefined || !Object.values<unknown>(table).includes(undefined)) return table;
  return Object.fromEntries(Object.entries(table).filter(([, item]) => item !== undefined));
}

/** The depth of a collection's items. */
export function deeper({ maxDepth }: { maxDepth: number }, depth: number): number {
  if (depth >= maxDepth) throw tooDeep(maxDepth);
  return depth + 1;
}

export function holdString({ name, traits }: Target, value: string): string {
  if (traits.loneSurrogates || value.isWellFormed()) return value;
  throw loneSurrogate(name);
}

export function holdNumber({ name, traits }: Target, value: number): number {
  if (traits.nonFinite || Number.isFinite(value)) return value;
  throw valueFault(
    "UNSUPPORTED",
    `is ${value}, which ${name} cannot hold. Store a finite number, or use another format`,
  );
}

export function holdNull({ name, traits }: Target): null {
  if (traits.null) return null;
  const advice = "Only a field whose default is the same can be left out";
  throw valueFault("UNSUPPORTED", `has no value, and ${name} has no null. ${advice}`);
}

function undeclared({ name }: Target, value: unknown): Fault {
  const found = value === undefined ? "undefined" : describeValue(value);
  const loss = `is ${found}, which ${name} would not bring back as it is`;
  const advice = `Declare its type with ${suggestType(value)}, in a class's static types or a store's types`;
  const option = value === undefined ? '. To leave such properties out, set undefinedValues: "omit"' : "";
  return valueFault("UNSUPPORTED", `${loss}. ${advice}${option}`);
}

function suggestType(value: unknown): string {
  if (value === undefined) return "t.optional(...)";
  if (typeof value === "boolean") return "t.bool";
  if (typeof value === "number" || typeof value === "bigint") return `t.${typeof value}`;
  if (value instanceof Date) return "t.date";
  if (value instanceof Uint8Array) return "t.bytes";
  if (typedArrayName(value)) return `t.typedArray(${typedArrayName(value)})`;
  if (value instanceof Map || isExactly(Map, value)) return "t.map(...)";
  if (value instanceof Set || isExactly(Set, value)) return "t.set(...)";
  return typeof value === "object" && value !== null && !isOpaque(value)
    ? "its class, or t.tagged(...) for several"
    : "t.custom(...) or t.skip";
}
