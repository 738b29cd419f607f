/**
 * Bounds the jobs that work at once, and with them the open files. A job gives its slot up whenever it waits for
 * something other than the disk, so no job that holds one waits for a job that lacks one.
 */

const SLOTS = 32;

/** First come, first served. An array's `shift` would take time in proportion to its length. */
class Queue<Item> {
  readonly items = new Set<Item>();
  /** It also sees what is added later, as long as it is not run to its end. */
  readonly #cursor = this.items.values();

  next(): Item | undefined {
    const item = this.items.size > 0 ? (this.#cursor.next().value as Item) : undefined;
    this.items.delete(item as Item);
    return item;
  }
}

export interface SlotUser {
  /** Called when a slot has become free, and is now this user's. */
  onSlot(): void;
}

const holders = new Set<SlotUser>();
/** Those that have started go first, since they may hold a lock. */
const [started, unstarted] = [new Queue<SlotUser>(), new Queue<SlotUser>()];

/** Gives false if the user has to wait, and puts it in the queue. */
export function takeSlot(user: SlotUser, hasStarted: boolean): boolean {
  if (holders.size < SLOTS) holders.add(user);
  else if (!holders.has(user)) (hasStarted ? started : unstarted).items.add(user);
  return holders.has(user);
}

/** Gives up the slot, or the place in the queue. */
export function leaveSlot(user: SlotUser): void {
  started.items.delete(user);
  unstarted.items.delete(user);
  const next = holders.delete(user) && (started.next() ?? unstarted.next());
  if (!next) return;
  holders.add(next);
  Promise.resolve().then(() => next.onSlot());
}
