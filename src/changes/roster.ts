/** Knows an item of a list by being the very object that was loaded, however the program has changed it. */
import { claimEntry } from "../convert/heap.js";
import { unlessFaulty } from "../errors.js";
import { convert } from "../schema/checks.js";
import { someSchema } from "../schema/parts.js";
import {
  childOf,
  type Fields,
  keyFor,
  nameOf,
  type Schema,
  shapeOf,
  TRANSPARENT,
  unionIn,
  unwrap,
} from "../schema/schema.js";
import { getKey, isKeyed, isTable, type Table, type Tree } from "../schema/tree.js";
import { fingerprint } from "./fingerprint.js";

/** Which objects the lists in a value held at one time. It has the shape of the value's tree, where that has lists. */
export interface Roster {
  /** The identity of the object itself. Only the top and the items of lists have one. */
  readonly identity: object | undefined;
  /** By the tree's keys or indexes. */
  readonly inner: ReadonlyMap<string | number, Roster> | undefined;
}

/** The rosters of one place: as the old text has it, and as it is to be saved. */
export interface Rosters {
  readonly before: Roster;
  readonly after: Roster;
}

/**
 * A proxy, such as Vue's, has another identity than its target, but passes a property on. So a loaded item carries its
 * identity in a hidden one. It is a frozen instance, which no framework wraps or copies.
 */
const IDENTITY = Symbol("disk-file item");
class Identity {}

/** Records the identity of each list item. Only a value that has just been loaded is given hidden properties. */
export function rosterOf(storedSchema: Schema, root: unknown, isJustLoaded: boolean): Roster | undefined {
  // What a schema's transform has made may hold itself.
  const holders = new Set<object>();
  // Where the heap has no room for it, the items' content must do.
  return unlessFaulty(() => visit(storedSchema, root, true));

  function visit(schema: Schema, value: unknown, needsIdentity: boolean): Roster | undefined {
    if (typeof value !== "object" || value === null || holders.has(value)) return undefined;
    if (ArrayBuffer.isView(value) || isFlat(value))
      return needsIdentity ? { identity: identityOf(value), inner: undefined } : undefined;
    holders.add(value);
    let inner: Map<string | number, Roster> | undefined;
    for (const [key, part] of partsOf(schema, value)) {
      const roster = typeof part === "object" && visit(childOf(schema, key), part, typeof key === "number");
      if (!roster) continue;
      inner ??= new Map();
      claimEntry(inner.size);
      inner.set(key, roster);
    }
    holders.delete(value);
    return inner || needsIdentity ? { identity: needsIdentity ? identityOf(value) : undefined, inner } : undefined;
  }

  function identityOf(value: object): object {
    if (isJustLoaded && !Object.hasOwn(value, IDENTITY) && !(value instanceof Date || ArrayBuffer.isView(value))) {
      Reflect.defineProperty(value, IDENTITY, {
        value: Object.freeze(new Identity()),
        writable: true,
        configurable: true,
      });
    }
    // A proxy may answer every key, or throw for one that its target lacks.
    const identity = Object.hasOwn(value, IDENTITY) && (value as { [IDENTITY]: unknown })[IDENTITY];
    return identity instanceof Identity ? identity : value;
  }
}

/** A quick test for what most items are: scalars, lists of scalars, and objects of those. */
function isFlat(value: object): boolean {
  const isScalar = (part: unknown): boolean => typeof part !== "object" || part === null || part instanceof Date;
  const isList = (part: unknown): boolean => Array.isArray(part) && part.every(isScalar);
  if (Array.isArray(value)) return isList(value);
  // With no property of its own, it may be a `Map`, a `Set` or an instance with accessors.
  const parts = Object.values(value);
  return parts.length > 0 && parts.every((part) => isScalar(part) || isList(part));
}

const MAY_BE_LIST = new Set(["array", "set", "any"]);

/** The parts of a value, under the keys that they have in its tree. */
function* partsOf(schema: Schema, value: object): Iterable<readonly [string | number, unknown]> {
  const [shape, fields] = [shapeOf(schema), value as Fields];
  const type = unwrap(schema, TRANSPARENT);
  if (type.kind === "custom") {
    const stored =
      someSchema(type.inner, ({ kind }) => MAY_BE_LIST.has(kind)) && unlessFaulty(() => convert(type, "encode", value));
    if (typeof stored === "object" && stored !== null) yield* partsOf(type.inner, stored);
  } else if (Array.isArray(value) || value instanceof Set) yield* [...value].entries();
  else if (value instanceof Map) {
    for (const [key, item] of value) if (typeof key !== "object") yield [String(key), item];
  } else if (shape.kind === "variants") yield [String(fields.type), fields.value];
  else if (shape.kind === "struct") {
    for (const key of shape.fields.keys()) yield [key, fields[nameOf(shape, key)]];
    // A union does not say which of its members' fields are skipped.
    for (const name of unionIn(schema) ? [] : Object.keys(value)) {
      const isUnknown = !shape.fields.has(keyFor(shape, name)) && !shape.skipped.has(name);
      if (isUnknown) yield [name, Object.getOwnPropertyDescriptor(value, name)?.value];
    }
  } else if (isTable(value)) yield* Object.entries(value);
}

/** The rosters of a part, which in a list may have had another index. */
export function rostersAt(rosters: Rosters | undefined, from: string | number, to = from): Rosters | undefined {
  const [before, after] = [rosters?.before.inner?.get(from), rosters?.after.inner?.get(to)];
  return before?.inner && after?.inner ? { before, after } : undefined;
}

/** The rosters of a `Map`'s value. A key that is an object has no text to go by, so its value has none. */
export function rostersOfEntry(rosters: Rosters | undefined, key: Tree): Rosters | undefined {
  return typeof key === "object" ? undefined : rostersAt(rosters, String(key));
}

/** For each item of a list that is still the same object: its old index, by its new one. */
export function knownOrigins(rosters: Rosters | undefined, oldLength: number, newLength: number): Map<number, number> {
  const known = new Map<number, number>();
  if (!rosters) return known;
  const indexes = new Map<object | undefined, number>();
  for (let index = oldLength - 1; index >= 0; index--) indexes.set(rosters.before.inner?.get(index)?.identity, index);
  indexes.delete(undefined);
  for (let index = 0; index < newLength; index++) {
    const identity = rosters.after.inner?.get(index)?.identity;
    if (indexes.has(identity)) known.set(index, indexes.get(identity) as number);
    indexes.delete(identity);
  }
  return known;
}

/**
 * What still holds of a roster of `base` now that the file has `current`: the lists that are as they were. For the
 * others it takes what `otherwise` says.
 */
export function rosterOver(
  roster: Roster | undefined,
  base: Tree | undefined,
  current: Tree | undefined,
  otherwise?: Roster,
): Roster {
  if (roster && Array.isArray(base) && current !== undefined && fingerprint(base) === fingerprint(current))
    return roster;
  const inner = new Map(otherwise?.inner);
  if (roster?.inner && isKeyed(base) && isKeyed(current)) {
    const [olds, news] = [byRosterKey(base), byRosterKey(current)];
    for (const [key, part] of roster.inner) {
      inner.set(key, rosterOver(part, getKey(olds, String(key)), getKey(news, String(key)), inner.get(key)));
    }
  }
  return { identity: roster?.identity ?? otherwise?.identity, inner };
}

function byRosterKey(tree: Table | Map<Tree, Tree>): Table {
  return tree instanceof Map ? Object.fromEntries([...tree].filter(([key]) => typeof key !== "object")) : tree;
}
