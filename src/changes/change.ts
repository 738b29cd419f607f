import type { Table, Tree } from "../schema/tree.js";

/** How one value differs from an earlier one. It has the shape of the part of the tree that changed. */
export type Change = Replacement | TableChange | ListChange;

export interface Replacement {
  readonly kind: "replace";
  readonly value: Tree;
  /** For a `Map` that replaces a `Map` or a table: the changes within the values of the keys that both have. */
  readonly entries?: ReadonlyMap<Tree, EntryChange> | undefined;
}

export interface EntryChange {
  /** The entry in the old text's outline: its key if that is text, and otherwise its index. */
  readonly oldKey: string | number;
  readonly change: Change;
}

export interface TableChange {
  readonly kind: "table";
  /** The whole new table. */
  readonly value: Table;
  readonly changed: ReadonlyMap<string, Change>;
  readonly removed: ReadonlySet<string>;
  /** Keys of `value` to append, in order. A key of a `Map` that moved is both removed and added. */
  readonly added: readonly string[];
  /** The keys that are both, each with the change in its value, if there is one. */
  readonly moved: ReadonlyMap<string, Change | undefined>;
}

/** Every index is one of the old items. An item that moved is both removed and inserted. */
export interface ItemChanges {
  /** The changes within items that stay where they are. */
  readonly changed: ReadonlyMap<number, Change>;
  readonly removed: ReadonlySet<number>;
  /** Items to insert before an index, in order. The old length stands for the end. */
  readonly inserted: ReadonlyMap<number, readonly Insertion[]>;
}

export interface ListChange extends ItemChanges {
  readonly kind: "list";
  readonly before: readonly Tree[];
  /** The whole new list. */
  readonly value: Tree[];
  /** The items that were known by their identity. The others were told by their content, which may be wrong. */
  readonly known?: ReadonlySet<number> | undefined;
}

export interface Insertion {
  /** Its key, if it is an entry of a table or a map. */
  readonly key?: Tree;
  readonly value: Tree;
  /** The index that it had, unless it is new. */
  readonly from?: number | undefined;
  /** How it differs from what it was there. */
  readonly change?: Change | undefined;
}

/** The change that removes all of a table's old keys, and adds all those of `value`. */
export function replacingAllKeys(oldKeys: Iterable<string>, value: Table): TableChange {
  const [removed, added] = [new Set(oldKeys), Object.keys(value)];
  return { kind: "table", value, changed: new Map(), removed, added, moved: new Map() };
}

/** A table's change as changes to the entries of its text, which has these keys in this order. */
export function byIndex(keys: readonly Tree[], { value, changed, removed, added, moved }: TableChange): ItemChanges {
  const indexes = new Map(keys.map((key, index) => [key, index]));
  const appended = added.map(
    (key): Insertion => ({ key, value: value[key] as Tree, from: indexes.get(key), change: moved.get(key) }),
  );
  return {
    changed: new Map(Array.from(changed, ([key, inner]) => [indexes.get(key) as number, inner])),
    removed: new Set(Array.from(removed, (key) => indexes.get(key) as number)),
    inserted: new Map(appended.length > 0 ? [[keys.length, appended]] : []),
  };
}

/** Each item of the new list, with the index that it had and what changed in it. */
export function survivorsOf({ before, value, changed, removed, inserted }: ListChange): Insertion[] {
  const items: Insertion[] = [];
  for (let from = 0; from <= before.length; from++) {
    for (const item of inserted.get(from) ?? []) items.push(item);
    if (from < before.length && !removed.has(from))
      items.push({ value: value[items.length] as Tree, from, change: changed.get(from) });
  }
  return items;
}
