/** Turns a change to a value into changes to the items of its brackets. */
import {
  arrange,
  byIndex,
  type Change,
  type ItemChanges,
  isTuple,
  type Schema,
  type Tree,
} from "../../src/plugin/index.js";
import { keyIdentity } from "./read.js";
import { isName } from "./spell.js";
import type { Group } from "./syntax.js";

/** `keys` are the group's, as they are read. Gives `undefined` if its brackets cannot hold the new value. */
export function itemChanges(group: Group, keys: Tree[], schema: Schema, change: Change): ItemChanges | undefined {
  if (change.kind === "list") {
    // Unless the type says tuple, `(a)` would be a newtype and `()` a unit.
    return group.kind !== "tuple" || isTuple(schema) || change.value.length >= 2 ? change : undefined;
  }
  if (change.kind === "table") {
    // With no fields left, `()` would be a unit.
    const becomesUnit = schema.kind !== "struct" && Object.keys(change.value).length === 0;
    return group.kind === "map" || (!becomesUnit && change.added.every(isName)) ? byIndex(keys, change) : undefined;
  }
  const { value, entries } = change;
  if (group.kind !== "map" || !entries) return undefined;
  return mapChanges(keys, value as Map<Tree, Tree>, (key) => entries.get(key)?.change);
}

/** The order of a `Map`'s entries is part of its value, so they move as a list's items do. */
function mapChanges(oldKeys: Tree[], map: Map<Tree, Tree>, changeAt: (key: Tree) => Change | undefined): ItemChanges {
  const indexes = new Map(oldKeys.map((key, index) => [keyIdentity(key), index]));
  const keys = [...map.keys()];
  const origins = keys.map((key) => indexes.get(keyIdentity(key)));
  const { changed, removed, inserted } = arrange(oldKeys, keys, origins, (_, key) => changeAt(key));
  const entries = Array.from(inserted, ([index, items]) => {
    return [index, items.map((item) => ({ ...item, key: item.value, value: map.get(item.value) as Tree }))] as const;
  });
  return { changed, removed, inserted: new Map(entries) };
}
