export type IndexPair = [before: number, after: number];

/**
 * Pairs equal items of two sequences, in order. Past the common ends, the nth copy of an item is matched with
 * its nth copy, so the time is n log n whatever the input.
 */
export function align(before: readonly string[], after: readonly string[]): IndexPair[] {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;

  const candidates = pairEqual(before.slice(head, before.length - tail), after.slice(head, after.length - tail));
  const middle = longestRising(candidates).map(([old, next]): IndexPair => [head + old, head + next]);
  return [...run(0, 0, head), ...middle, ...run(before.length - tail, after.length - tail, tail)];
}

/** Pairs the nth copy of each item with its nth copy, in the order of `after`. */
export function pairEqual(before: readonly string[], after: readonly string[]): IndexPair[] {
  const indexes = new Map<string, number[]>();
  for (let index = before.length - 1; index >= 0; index--) addTo(indexes, before[index] as string, index);
  const pairs: IndexPair[] = [];
  for (const [index, item] of after.entries()) {
    const oldIndex = indexes.get(item)?.pop();
    if (oldIndex !== undefined) pairs.push([oldIndex, index]);
  }
  return pairs;
}

export function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

function run(before: number, after: number, length: number): IndexPair[] {
  return Array.from({ length }, (_, step) => [before + step, after + step]);
}

/** The longest subsequence whose first members rise, by patience sorting. */
export function longestRising(pairs: readonly IndexPair[]): readonly IndexPair[] {
  if (pairs.every(([before], index) => index === 0 || (pairs[index - 1] as IndexPair)[0] < before)) return pairs;
  interface Link {
    pair: IndexPair;
    previous: Link | undefined;
  }
  const piles: Link[] = [];
  for (const pair of pairs) {
    let [low, high] = [0, piles.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((piles[middle] as Link).pair[0] < pair[0]) low = middle + 1;
      else high = middle;
    }
    piles[low] = { pair, previous: piles[low - 1] };
  }
  const rising: IndexPair[] = [];
  for (let link = piles.at(-1); link; link = link.previous) rising.push(link.pair);
  return rising.reverse();
}
