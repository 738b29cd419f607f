import type { Table, Tree } from "../schema/tree.js";

/** How one value differs from an earlier one. It has the shape of the part of the tree that changed. */
export type Change = Replacement | TableChange | ListChange;

export interface Replacement {
  readonly kind: "replace";
  readonly value: Tree;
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

/** Every index is one of the old list. An item that moved is both removed and inserted. */
export interface ListChange {
  readonly kind: "list";
  readonly before: readonly Tree[];
  /** The whole new list. */
  readonly value: Tree[];
  /** The changes within items that stay where they are. */
  readonly changed: ReadonlyMap<number, Change>;
  readonly removed: ReadonlySet<number>;
  /** Items to insert before an index, in order. The old length stands for the end. */
  readonly inserted: ReadonlyMap<number, readonly Insertion[]>;
  /** The items that were known by their identity. The others were told by their content, which may be wrong. */
  readonly known?: ReadonlySet<number> | undefined;
}

export interface Insertion {
  readonly value: Tree;
  /** The index that it had, unless it is new. */
  readonly from?: number | undefined;
  /** How it differs from what it was there. */
  readonly change?: Change | undefined;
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
