import type { Table, Tree } from "../model/tree.js";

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
}

/** Every index is one of the old list. */
export interface ListChange {
  readonly kind: "list";
  /** The whole new list. */
  readonly value: Tree[];
  readonly changed: ReadonlyMap<number, Change>;
  readonly removed: ReadonlySet<number>;
  /** Items to insert before an index. The old length stands for the end. */
  readonly inserted: ReadonlyMap<number, readonly Tree[]>;
}
