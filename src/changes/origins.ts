/** Tells which item of an old list each item of a new one was: by identity where that is known, and else by content. */

import { claimHeap } from "../convert/heap.js";
import { unlessFaulty } from "../errors.js";
import { isTable, type Tree } from "../schema/tree.js";
import { align, type IndexPair, pairEqual } from "./align.js";
import { fingerprint } from "./fingerprint.js";
import { pairSimilar } from "./similar.js";

/** For each new item, the index that it had, or `undefined` if it is new. No index is there twice. */
export type Origins = (number | undefined)[];

/** How many items at the start of two lists are identical, and how many more at their end. */
interface Ends {
  readonly head: number;
  readonly tail: number;
}

/** About what the pairing holds for each item that may have changed, apart from its fingerprint. */
const COMPARED_ITEM_BYTES = 200;

/**
 * Finds the old index of each new item.
 * `normal` gives an old item as the program would write it. `known` has the old indexes of the items that are still
 * the same objects, by their new ones.
 */
export function originsOf(
  before: Tree[],
  after: Tree[],
  normal: (item: Tree, index: number) => Tree,
  known: ReadonlyMap<number, number> = new Map(),
  ends = commonEnds(before, after),
): Origins {
  const shift = before.length - after.length;
  // Equal content says nothing against identity, as when the items of a list are numbered again.
  const { head, tail } = known.size > 0 ? { head: 0, tail: 0 } : ends;
  const origins: Origins = after.map((_, index) =>
    index < head ? index : index >= after.length - tail ? index + shift : known.get(index),
  );
  if (head + tail + known.size === Math.min(before.length, after.length)) return origins;
  if (shift === 0 && head + tail + 1 === after.length) return origins.with(head, head);

  claimHeap((before.length + after.length - 2 * (head + tail)) * COMPARED_ITEM_BYTES);
  const unclaimed = new Set(Array.from({ length: before.length - head - tail }, (_, step) => head + step));
  for (const from of known.values()) unclaimed.delete(from);
  const olds = before.map((item, index) => (unclaimed.has(index) ? normal(item, index) : item));
  // Three items or fewer may as well have had a swap.
  const mayBeReversed = shift === 0 && known.size === 0 && after.length - head - tail > 3;
  if (mayBeReversed && isReversal(olds, after)) return after.map((_, index) => after.length - 1 - index);
  // Each way of pairing gets the items that the surer ones before it have left.
  const claim = (pair: (olds: Tree[], news: Tree[]) => IndexPair[]): void => {
    const [sources, targets] = [[...unclaimed], [...origins.keys()].filter((index) => origins[index] === undefined)];
    if (sources.length === 0 || targets.length === 0) return;
    const pairs = pair(
      sources.map((index) => olds[index] as Tree),
      targets.map((index) => after[index] as Tree),
    );
    for (const [source, target] of pairs) {
      origins[targets[target] as number] = sources[source];
      unclaimed.delete(sources[source] as number);
    }
  };
  claim((left, right) => pairUnmoved(left.map(fingerprint), right.map(fingerprint)));
  claim((left, right) => pairEqual(left.map(fingerprint), right.map(fingerprint)));
  const others = olds.filter((_, index) => !unclaimed.has(index));
  // Where the heap has no room for this search, their places must do.
  claim((left, right) => unlessFaulty(() => pairSimilar(left, right, others)) ?? []);
  claimByPosition(origins, unclaimed, before.length);
  return origins;
}

/** True if the new list is the old one reversed, and moving a single item would not give the same order. */
function isReversal(olds: Tree[], news: Tree[]): boolean {
  if (!news.every((item, index) => fingerprint(item) === fingerprint(olds.at(-1 - index) as Tree))) return false;
  const contents = olds.map(fingerprint);
  return align(contents, contents.toReversed()).length < olds.length - 1;
}

/** Pairs equal items that keep their order. Equal indexes win a tie, or an edit would pass for a removal and an insertion. */
function pairUnmoved(olds: string[], news: string[]): IndexPair[] {
  const aligned = align(olds, news);
  if (olds.length !== news.length) return aligned;
  const inPlace = olds.flatMap((item, index): IndexPair[] => (item === news[index] ? [[index, index]] : []));
  return inPlace.length >= aligned.length ? inPlace : aligned;
}

/**
 * An item that is like no other has replaced the one that stood between the same neighbours, or at the same index.
 * Where fewer stand than stood, nothing tells which are gone, and a guess could give one the tag of another.
 */
function claimByPosition(origins: Origins, unclaimed: Set<number>, oldLength: number): void {
  for (let start = 0, end = 0; start < origins.length; start = ++end) {
    while (end < origins.length && origins[end] === undefined) end++;
    const [first, past] = [(origins[start - 1] ?? -1) + 1, origins[end] ?? oldLength];
    let fits = past - first <= end - start;
    for (let old = first; fits && old < past; old++) fits = unclaimed.has(old);
    for (let old = first; fits && old < past; old++) {
      unclaimed.delete(old);
      origins[start + old - first] = old;
    }
  }
  if (origins.length === oldLength) for (const old of unclaimed) origins[old] ??= old;
}

export function commonEnds(before: Tree[], after: Tree[]): Ends {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && isIdentical(before[head], after[head])) head++;
  while (head < shorter && tail < shorter && isIdentical(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  // Where the ends overlap, a change at the very start, such as a shift, is likelier than one among its equals.
  return tail === shorter ? { head: 0, tail } : { head, tail: Math.min(tail, shorter - head) };
}

/** A quick test that may miss equal trees, and never takes different ones for equal. */
function isIdentical(first: Tree | undefined, second: Tree | undefined): boolean {
  if (typeof first !== "object") return Object.is(first, second);
  if (Array.isArray(first) && Array.isArray(second)) {
    return first.length === second.length && first.every((item, index) => isIdentical(item, second[index]));
  }
  if (!isTable(first) || !isTable(second)) return first === second;
  const [keys, others] = [Object.keys(first), Object.keys(second)];
  return (
    keys.length === others.length &&
    keys.every((key, index) => key === others[index] && isIdentical(first[key], second[key]))
  );
}
