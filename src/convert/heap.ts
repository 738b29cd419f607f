/**
 * V8 ends the process when its heap is full, and a few bytes of a file can stand for a large object. So each pass that
 * builds from a file says so here, and gets a `LIMIT` fault while there is still room to throw one.
 */
import { Fault } from "../errors.js";
import { narrowInteger } from "../schema/tree.js";

const MEBIBYTE = 2 ** 20;

/** A generous guess. It only decides how often the heap is looked at. */
const ITEM_BYTES = 256;
const SLOT_BYTES = 8;

/** A collection that grows is copied into a larger one, with up to this many slots for each item that it has. */
const LIST_GROWTH = 1.5;
const TABLE_GROWTH = 9;
const GROWTH_CHECKED_EVERY = 2 ** 14;

/** V8 ends the process when an array needs more slots than about this, whatever room there is. */
const MAX_SLOTS = 2 ** 27 - 2 ** 15;

/** Shares of the old generation's room. V8 gives up when four collections in quick succession leave it 80% full. */
const REFUSE_ABOVE = 0.78;
const COLLECTION_MARGIN = 0.02;

/** Shares of the room that a file found. It may always take the first, however full the program keeps its heap. */
const ALWAYS_ALLOWED = 1 / 4;
/** Young objects are mostly garbage, but all may move in at once. */
const COLLECT_WITH_YOUNG_ABOVE = 0.9;

/** The time to turn digits into a bigint grows faster than their count: this many take about four seconds. */
const USUAL_MAX_DIGITS = 2 ** 24;
const BYTES_PER_DIGIT = 16;

/** The heap has no room. No other way of reading the file is worth a try. */
export class HeapFault extends Fault {}

/** What one file has taken. */
export class HeapAccount {
  /** The bytes to be claimed before the next look at the heap. A small file never loads `node:v8`. */
  allowance = (rest.refuses ? 1 : 8) * MEBIBYTE;
  /** The least that the heap has held while the file was read, which is the program's own. */
  floor = Number.POSITIVE_INFINITY;
  readonly maxDigits: number;

  constructor(maxBytes = 0) {
    this.maxDigits = Math.max(USUAL_MAX_DIGITS, Math.floor(maxBytes / BYTES_PER_DIGIT));
  }
}

let youngLimit = 0;
let stated: number | undefined;
/** In a heap that the program keeps full, a collection must not be repeated soon. Until then, the last verdict stands. */
let rest = { until: 0, refuses: false };
let account = new HeapAccount();

/** Starts the count for another file, or takes up that of a file whose reading has paused. */
export function chargeTo(next: HeapAccount): void {
  account = next;
}

/** Call it before adding to an array that has `length` items. With no length, it counts any small object. */
export function claimItem(length = 0): void {
  if (length % GROWTH_CHECKED_EVERY !== 0 || length === 0) claimHeap(ITEM_BYTES);
  else claimList(length * LIST_GROWTH);
}

/** Call it before making an array of `length` items in one step. */
export function claimList(length: number): void {
  if (length > MAX_SLOTS)
    throw new HeapFault("LIMIT", "it has a list that is longer than JavaScript can hold. Split it");
  claimHeap(length * SLOT_BYTES);
}

/** Call it before adding to an object, a `Map` or a `Set` that has `size` entries. */
export function claimEntry(size: number): void {
  claimHeap(size % GROWTH_CHECKED_EVERY !== 0 || size === 0 ? ITEM_BYTES : size * TABLE_GROWTH * SLOT_BYTES);
}

/** Call it before a step that takes about `bytes` at once, and cannot be interrupted. */
export function claimHeap(bytes: number): void {
  account.allowance -= bytes;
  if (account.allowance < 0) requireRoom(bytes);
}

/** An integer from its digits in a file. `limits.maxBytes` raises how many it may have. */
export function integerFrom(digits: string, offset?: number): number | bigint {
  if (digits.length <= account.maxDigits) return narrowInteger(BigInt(digits));
  const reason = `has more than ${account.maxDigits} digits. Raise limits.maxBytes to ${BYTES_PER_DIGIT} for each`;
  throw new Fault("LIMIT", reason, { trail: [], offset });
}

/** True if `integerFrom` takes this integer's decimal digits, whatever the limits. */
export function fitsInDigits(value: bigint): boolean {
  return BigInt.asIntN(Math.floor((USUAL_MAX_DIGITS - 1) * Math.log2(10)), value) === value;
}

export function setOf(items: readonly unknown[]): Set<unknown> {
  const set = new Set<unknown>();
  for (const item of items) claimEntry(set.add(item).size);
  return set;
}

export function mapOf<Key, Item>(pairs: readonly [Key, Item][]): Map<Key, Item> {
  const map = new Map<Key, Item>();
  for (const [key, item] of pairs) claimEntry(map.set(key, item).size);
  return map;
}

function requireRoom(bytes: number): void {
  account.allowance = MEBIBYTE;
  // Bun has no heap limit, and the figures that it gives for one are made up.
  if (process.versions.bun) return;
  const start = process.uptime();
  const isResting = start < rest.until;
  let heap = measure();
  const levelAt = (share: number): number => account.floor + share * (heap.room - account.floor);
  const excess = (): number => heap.old + bytes - Math.max(heap.room * REFUSE_ABOVE, levelAt(ALWAYS_ALLOWED));
  const mayOverflow = heap.old + heap.young + bytes > levelAt(COLLECT_WITH_YOUNG_ABOVE);
  rest.refuses &&= isResting;
  if (rest.refuses && heap.old > heap.room * REFUSE_ABOVE) throw heapIsFull();
  if (excess() <= heap.room * COLLECTION_MARGIN && !mayOverflow) return;
  if (!isResting) {
    collectGarbage(heap.room);
    heap = measure();
    const isFull = account.floor > heap.room * REFUSE_ABOVE;
    if (excess() > 0 && !isFull && account.floor > heap.room * ALWAYS_ALLOWED) {
      // That may only have ended a collection under way, which keeps what the program has dropped since its start.
      collectGarbage(heap.room);
      heap = measure();
    }
    if (isFull) rest = { until: start + (process.uptime() - start) * 10, refuses: excess() > 0 };
  }
  if (excess() > 0) throw heapIsFull();
}

function heapIsFull(): Fault {
  return new HeapFault("LIMIT", "it needs more memory than this process has left. Raise Node's --max-old-space-size");
}

/** The bytes in each generation, and the most that the old one can hold. It lowers the account's floor. */
function measure(): { old: number; young: number; room: number } {
  const v8 = process.getBuiltinModule("node:v8");
  const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
  const newSpace = v8.getHeapSpaceStatistics().find(({ space_name: name }) => name === "new_space");
  const young = newSpace?.space_used_size ?? 0;
  // The limit includes three halves of the largest new space, which V8 reveals only by growing it that far.
  youngLimit = Math.max(youngLimit, (newSpace?.space_size ?? 0) * 1.5);
  account.floor = Math.min(account.floor, used);
  // A program may have set NODE_OPTIONS for its children. Unasked, no young generation takes more than 192 MiB.
  stated ??= statedRoom();
  const isCredible = stated < limit && stated >= limit - 192 * MEBIBYTE;
  return { old: used - young, young, room: isCredible ? stated : limit - youngLimit };
}

/** The size that the old generation was given at the start, or `NaN`. */
function statedRoom(): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(" ")}`;
  const flag = /.*--max[-_]old[-_]space[-_]size=(\d+)/s.exec(flags)?.[1];
  return (
    Number(flag ?? process.getBuiltinModule("node:worker_threads").resourceLimits?.maxOldGenerationSizeMb) * MEBIBYTE
  );
}

/** V8 collects at once when buffers grow by half of its heap. This one is never touched, so it takes no memory. */
function collectGarbage(room: number): void {
  try {
    Buffer.allocUnsafeSlow(Math.ceil(room / 2) + 64 * MEBIBYTE);
  } catch {
    // V8 also collects before it refuses a buffer.
  }
}
