/**
 * Bounds the jobs that work at once, and with them the open files. A job gives its slot up whenever it waits for
 * something other than the disk, so no job that holds one waits for a job that lacks one.
 */

const SLOTS = 32;

/** First come, first served. An array's `shift` would take time in proportion to its length. */
class Line<Item> {
  readonly items = new Set<Item>();
  /** It also sees what is added later, as long as it is not run to its end. */
  readonly #cursor = this.items.values();

  next(): Item | undefined {
    const item = this.items.size > 0 ? (this.#cursor.next().value as Item) : undefined;
    this.items.delete(item as Item);
    return item;
  }
}

export interface Claimant {
  /** Called when a slot has become free, and is now the claimant's. */
  onSlot(): void;
}

const holders = new Set<Claimant>();
/** Those that have begun go first, since they may hold a lock. */
const [begun, unbegun] = [new Line<Claimant>(), new Line<Claimant>()];

/** If it gives false, the claimant is in line. */
export function takeSlot(claimant: Claimant, hasBegun: boolean): boolean {
  if (holders.size < SLOTS) holders.add(claimant);
  else if (!holders.has(claimant)) (hasBegun ? begun : unbegun).items.add(claimant);
  return holders.has(claimant);
}

/** Gives up the slot, or the place in line. */
export function leaveSlot(claimant: Claimant): void {
  begun.items.delete(claimant);
  unbegun.items.delete(claimant);
  const next = holders.delete(claimant) && (begun.next() ?? unbegun.next());
  if (!next) return;
  holders.add(next);
  Promise.resolve().then(() => next.onSlot());
}
