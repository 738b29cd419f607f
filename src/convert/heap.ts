/**
 * V8 ends the process when its heap is full, and a few bytes of a file can stand for a large object. So whatever
 * builds from a file says so here, and gets a `LIMIT` fault while there is still room to throw one.
 */
import { Fault } from "../errors.js";

const MEBIBYTE = 2 ** 20;

/** How much may be claimed before the first look at the heap, and between looks. A small file never loads `node:v8`. */
const FIRST_ALLOWANCE = 8 * MEBIBYTE;
const ALLOWANCE = MEBIBYTE;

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
const COLLECT_ABOVE = 0.8;
/** Young objects are mostly garbage, but all may move in at once. */
const COLLECT_WITH_YOUNG_ABOVE = 0.9;

/** The heap has no room. No other way of reading the file is worth a try. */
export class HeapFault extends Fault {}

let allowance = FIRST_ALLOWANCE;

/** Our collections in a row that left the heap full. After two, the program itself fills it, and the next must wait. */
let fruitless = 0;
let restUntil = 0;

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
  allowance -= bytes;
  if (allowance < 0) requireRoom(bytes);
}

export function setOf(items: readonly unknown[]): Set<unknown> {
  const set = new Set<unknown>();
  for (const item of items) {
    claimEntry(set.size);
    set.add(item);
  }
  return set;
}

export function mapOf(pairs: readonly [unknown, unknown][]): Map<unknown, unknown> {
  const map = new Map<unknown, unknown>();
  for (const [key, item] of pairs) {
    claimEntry(map.size);
    map.set(key, item);
  }
  return map;
}

/** Starts the count for another file, so that a small one loads however full the program keeps its heap. */
export function resetClaims(): void {
  allowance = FIRST_ALLOWANCE;
}

function requireRoom(bytes: number): void {
  allowance = ALLOWANCE;
  // Bun has no heap limit, and the figures that it gives for one are made up.
  if (process.versions.bun) return;
  const { all, old } = sharesWith(bytes);
  if (old <= COLLECT_ABOVE && all <= COLLECT_WITH_YOUNG_ABOVE) return;
  if (fruitless < 2 || process.uptime() > restUntil) {
    const start = process.uptime();
    collectGarbage();
    fruitless = sharesWith(0).all > REFUSE_ABOVE ? fruitless + 1 : 0;
    restUntil = start + (process.uptime() - start) * 10;
  }
  if (sharesWith(bytes).all <= REFUSE_ABOVE) return;
  throw new HeapFault("LIMIT", "it needs more memory than this process has left. Raise Node's --max-old-space-size");
}

/** How full the old generation would be with `bytes` more: with all that is young, and without. */
function sharesWith(bytes: number): { all: number; old: number } {
  const v8 = process.getBuiltinModule("node:v8");
  const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
  // The limit includes the young generation, in which nothing can stay. V8 13 made that four times as large.
  const room = Math.max(limit - (Number.parseInt(process.versions.v8, 10) < 13 ? 48 : 192) * MEBIBYTE, limit / 4);
  const all = (used + bytes) / room;
  const spaces = all > COLLECT_ABOVE ? v8.getHeapSpaceStatistics() : [];
  const young = spaces.find(({ space_name: name }) => name === "new_space")?.space_used_size ?? 0;
  return { all, old: all - young / room };
}

/** What is used includes garbage, which must not count against a file. Only a context made under the flag has `gc`. */
function collectGarbage(): void {
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  const findCollector = (): unknown => process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc");
  let collect = findCollector();
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = findCollector();
    setFlagsFromString("--no-expose-gc");
  }
  if (typeof collect === "function") collect();
}
