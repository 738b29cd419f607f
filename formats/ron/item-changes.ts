/** Turns a change to a value into changes to the items of its brackets. */
import {
  arrange,
  type Change,
  changeBetween,
  type ListChange,
  type Schema,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { keyIdentity, read, readKeys, valueSchema } from "./read.js";
import { isName } from "./spell.js";
import type { Extensions, Group, Node } from "./syntax.js";
import { isTuple } from "./wrappers.js";

/** By the old indexes of the items, as in a `ListChange`. */
export interface ItemChanges {
  readonly changed: ReadonlyMap<number, Change>;
  readonly removed: ReadonlySet<number>;
  readonly inserted: ReadonlyMap<number, readonly InsertedItem[]>;
}

export interface InsertedItem {
  /** In a struct or a map. */
  readonly key?: Tree;
  readonly value: Tree;
  readonly from?: number | undefined;
  readonly change?: Change | undefined;
}

/** `undefined` if the group's brackets cannot hold the new value. */
export function itemChanges(
  group: Group,
  schema: Schema,
  change: Change,
  extensions: Extensions,
): ItemChanges | undefined {
  if (change.kind === "table") return tableChanges(group, schema, change, extensions);
  if (change.kind === "list") return fitsList(group, schema, change) ? change : undefined;
  const { value } = change;
  return group.kind === "map" && value instanceof Map ? mapChanges(group, schema, value, extensions) : undefined;
}

/** Unless the type says tuple, `(a)` would be a newtype and `()` a unit. */
function fitsList(group: Group, schema: Schema, { value }: ListChange): boolean {
  return group.kind !== "tuple" || isTuple(schema) || value.length >= 2;
}

function tableChanges(
  group: Group,
  schema: Schema,
  change: TableChange,
  extensions: Extensions,
): ItemChanges | undefined {
  // With no fields left, `()` would be a unit.
  const becomesUnit = schema.kind !== "struct" && Object.keys(change.value).length === 0;
  if (group.kind !== "map" && (becomesUnit || !change.added.every(isName))) return undefined;

  const indexes = new Map(readKeys(group, schema, extensions).map((key, index) => [key, index]));
  const added = change.added.map(
    (key): InsertedItem => ({
      key,
      value: change.value[key] as Tree,
      from: indexes.get(key),
      change: change.moved.get(key),
    }),
  );
  return {
    changed: new Map(Array.from(change.changed, ([key, inner]) => [indexes.get(key) as number, inner])),
    removed: new Set(Array.from(change.removed, (key) => indexes.get(key) as number)),
    inserted: new Map(added.length > 0 ? [[group.items.length, added]] : []),
  };
}

/** A `Change` only says that a `Map` is another, so its entries are compared here. Their order is part of it. */
function mapChanges(group: Group, schema: Schema, map: ReadonlyMap<Tree, Tree>, extensions: Extensions): ItemChanges {
  const oldKeys = readKeys(group, schema, extensions);
  const indexes = new Map(oldKeys.map((key, index) => [keyIdentity(key), index]));
  const keys = [...map.keys()];
  const origins = keys.map((key) => indexes.get(keyIdentity(key)));
  const { changed, removed, inserted } = arrange(oldKeys, keys, origins, (from, key) => {
    const typed = { node: group.items[from] as Node, schema: valueSchema(schema, key) };
    return changeBetween(typed.schema, read(typed, extensions), map.get(key) as Tree, () => undefined);
  });
  const arrivals = Array.from(inserted, ([index, items]): [number, InsertedItem[]] => [
    index,
    items.map((item) => ({ ...item, key: item.value, value: map.get(item.value) as Tree })),
  ]);
  return { changed, removed, inserted: new Map(arrivals) };
}
