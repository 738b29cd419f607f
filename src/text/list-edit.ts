/** What the editing of bracketed lists and of lists of blocks have in common. */

/** Indexes are those of the old list, as in a `ListChange`. An item that moves is both removed and inserted. */
export interface ListEdit<Item> {
  readonly removed: ReadonlySet<number>;
  /** Items to insert before an index. The old length stands for the end. */
  readonly inserted: ReadonlyMap<number, readonly Item[]>;
  /** The index that an inserted item had, if it moves. Its comments then come along. */
  originOf?(item: Item): number | undefined;
  /** The items are keys. The comment above a removed key stays, since it tells how to set that key again. */
  readonly isKeyed?: boolean;
}

export function movedIn<Item>({ inserted, originOf }: ListEdit<Item>): Set<number> {
  return new Set([...inserted.values()].flat().flatMap((item) => originOf?.(item as Item) ?? []));
}
