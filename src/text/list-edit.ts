/** What the editing of bracketed lists and of lists of blocks have in common. */

export interface ListItem {
  /** The index that an inserted item had, if it moves. Its comments then come along. */
  readonly from?: number | undefined;
}

/** Indexes are those of the old list, as in a `ListChange`. An item that moves is both removed and inserted. */
export interface ListEdit<Item extends ListItem = ListItem> {
  readonly removed: ReadonlySet<number>;
  /** Items to insert before an index. The old length stands for the end. */
  readonly inserted: ReadonlyMap<number, readonly Item[]>;
  /** The items are keys. The comment above a removed key stays, since it tells how to set that key again. */
  readonly isKeyed?: boolean;
}

export function movedIn({ inserted }: ListEdit): Set<number> {
  return new Set([...inserted.values()].flat().flatMap(({ from }) => from ?? []));
}
