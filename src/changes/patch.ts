/** A change as a list of places and their new values, which can be applied to a tree that has changed in other ways. */

import {
  ANY,
  childOf,
  type LiteralSchema,
  type Schema,
  shapeOf,
  TRANSPARENT,
  type UnionSchema,
  unwrap,
} from "../schema/schema.js";
import { getKey, isKeyed, setKey, type Table, type Tree } from "../schema/tree.js";
import { changeBetween } from "./diff.js";
import { fingerprint } from "./fingerprint.js";

/** A `Map`'s keys may be of any type. */
export type Path = readonly Tree[];

export interface Patch<Key extends Tree = Tree> {
  readonly path: readonly Key[];
  /** `undefined` removes the key. */
  readonly value: unknown;
}

export interface TreePatch extends Patch {
  readonly value: Tree | undefined;
  /** Only the order of the `Map`'s keys has changed. */
  readonly reorders?: true;
  /** The object is new and empty. It is still there when someone else has filled it. */
  readonly addsEmpty?: true;
  /** The paths of the tags of the unions that it lies in. It has no meaning in another member. */
  readonly tags?: readonly Path[];
}

/** Objects, records and maps are changed key by key. A list, a set, a variant or a `t.custom` value is one thing. */
export function mergesByKey(schema: Schema): boolean {
  const inner = unwrapped(schema);
  return ["struct", "record", "map", "any"].includes(inner.kind);
}

function unwrapped(schema: Schema): Schema {
  return unwrap(schema, [...TRANSPARENT, "standard"]);
}

/** What to merge two keyed trees as. A union is one thing unless they are sure to be the same member. */
function keyedType(schema: Schema, before: Tree | undefined, after: Tree): { type: Schema; tag?: string } | undefined {
  const union = unwrapped(schema);
  if (union.kind !== "union") return mergesByKey(schema) ? { type: schema } : undefined;
  const tag = tagKeyOf(union);
  if (tag === undefined) {
    const [only, second] = union.members.filter((member) => member.kind === "union" || KEYED.has(shapeOf(member).kind));
    return only && !second && isKeyed(before) ? keyedType(only, before, after) : undefined;
  }
  const [old, now] = [treeAt(before, [tag]), treeAt(after, [tag])];
  const member = union.members.find((one) => (childOf(one, tag) as LiteralSchema).values.includes(now as string));
  return member && old === now ? { type: member, tag } : undefined;
}

const KEYED = new Set(["struct", "record", "map", "any", "variants"]);

/** The union's tag, or the field that tells its members apart as a tag would, as in a schema's discriminated union. */
export function tagKeyOf({ tag, members }: UnionSchema): string | undefined {
  if (tag !== undefined || !members.every((member) => member.kind === "struct")) return tag;
  return [...(members[0]?.fields.keys() ?? [])].find((key) => {
    const types = members.map((member) => childOf(member, key));
    const values = types.flatMap((type) => (type.kind === "literal" ? type.values : []));
    return types.every(({ kind }) => kind === "literal") && new Set(values).size === values.length;
  });
}

export function isSameTree(first: Tree | undefined, second: Tree | undefined): boolean {
  return first === undefined || second === undefined ? first === second : fingerprint(first) === fingerprint(second);
}

/** The diff of two trees that were made from values, down to each thing that changed. */
export function* patchesBetween(
  schema: Schema,
  before: Tree | undefined,
  after: Tree,
  path: Path = [],
): Iterable<TreePatch> {
  const { type, tag } = keyedType(schema, before, after) ?? {};
  if (type && tag !== undefined) {
    for (const patch of patchesBetween(type, before, after, path))
      yield { ...patch, tags: [[...path, tag], ...(patch.tags ?? [])] };
    return;
  }
  // What is new is added key by key too, as someone else may have added other keys to the same place.
  const from = before === undefined && isKeyed(after) ? (after instanceof Map ? new Map() : {}) : before;
  if (!type || !isKeyed(from) || !isKeyed(after) || from instanceof Map !== after instanceof Map) {
    if (before === undefined || differ(schema, before, after)) yield { path, value: after };
    return;
  }
  const keys = new Map<string, Tree>();
  const [olds, news] = [asTable(from, keys), asTable(after, keys)];
  // Two keys may be equal in all but their identity. Such a map cannot be told apart by key.
  if (
    from instanceof Map &&
    Object.keys(olds).length + Object.keys(news).length < from.size + (after as typeof from).size
  ) {
    if (!isSameTree(before, after)) yield { path, value: after };
    return;
  }
  const holder: Schema = after instanceof Map ? { kind: "map", key: ANY, value: childOf(type, "") } : type;
  const change = changeBetween(holder, olds, news);
  if (change?.kind !== "table") {
    if (before === undefined) yield { path, value: after, addsEmpty: true };
    return;
  }
  for (const id of new Set([...change.removed, ...change.changed.keys(), ...change.added])) {
    const [item, keyPath] = [getKey(news, id), [...path, keys.has(id) ? (keys.get(id) as Tree) : id]];
    if (item === undefined) yield { path: keyPath, value: item };
    else yield* patchesBetween(childOf(holder, id), getKey(olds, id), item, keyPath);
  }
  // A key that has moved is both removed and added.
  if (change.added.some((id) => change.removed.has(id))) yield { path, value: after, reorders: true };
}

/** Unlike `isSameTree`, this knows which tables are maps, whose order counts. */
export function differ(schema: Schema, before: Tree, after: Tree): boolean {
  return changeBetween(schema, before, after) !== undefined;
}

/** Notes in `keys` what a `Map`'s keys have become. */
function asTable(tree: Table | Map<Tree, Tree>, keys: Map<string, Tree>): Table {
  if (!(tree instanceof Map)) return tree;
  const table: Table = {};
  for (const [key, item] of tree) {
    const id = fingerprint([key]);
    keys.set(id, key);
    table[id] = item;
  }
  return table;
}

/**
 * Changes `root` in place, unless it throws. `holderFor` is given what stands at each step of the way, if anything,
 * and returns it or what must take its place.
 */
export function applyPatch(
  root: object,
  patch: Patch,
  holderFor: (found: unknown, path: Path) => object,
  depth = 0,
): void {
  const { path } = patch;
  const key = keyIn(root, path[depth] as Tree);
  const isLast = depth === path.length - 1;
  const next = isLast ? patch.value : holderFor(memberAt(root, key), path.slice(0, depth + 1));
  if (!isLast) applyPatch(next as object, patch, holderFor, depth + 1);

  if (next !== undefined && root instanceof Map) root.set(key, next);
  else if (next !== undefined) setKey<unknown>(root as Table, key as string, next);
  else if (root instanceof Map) root.delete(key);
  else if (Array.isArray(root)) root.splice(Number(key), 1);
  else delete (root as Table)[key as string];
}

export function treeAt(root: Tree | undefined, path: Path): Tree | undefined {
  let tree = root;
  for (const key of path) tree = isKeyed(tree) ? memberAt(tree, keyIn(tree, key)) : undefined;
  return tree;
}

function memberAt(holder: object, key: Tree): Tree | undefined {
  return holder instanceof Map ? holder.get(key) : getKey(holder as Table, key as string);
}

/** A `Map` tells objects apart by their identity, and a file by their content. */
function keyIn(holder: object, key: Tree): Tree {
  if (!(holder instanceof Map) || typeof key !== "object" || holder.has(key)) return key;
  const index = indexes.get(holder) ?? new Map(Array.from(holder.keys(), (own) => [fingerprint(own), own]));
  const id = fingerprint(key);
  // A key that is not there yet may be about to be added.
  if (!index.has(id)) index.set(id, key);
  indexes.set(holder, index);
  return index.get(id) as Tree;
}

const indexes = new WeakMap<object, Map<string, Tree>>();
