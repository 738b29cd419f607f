/**
 * Pairs equal items of two sequences, in order, as `[indexBefore, indexAfter]`. Past the common ends,
 * the nth copy of an item is matched with its nth copy, so the time is n log n whatever the input.
 */
export function align(before: readonly string[], after: readonly string[]): [number, number][] {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;

  const places = new Map<string, number[]>();
  for (let index = before.length - tail - 1; index >= head; index--) {
    const item = before[index] as string;
    const known = places.get(item);
    if (known) known.push(index);
    else places.set(item, [index]);
  }
  const candidates: [number, number][] = [];
  for (let index = head; index < after.length - tail; index++) {
    const place = places.get(after[index] as string)?.pop();
    if (place !== undefined) candidates.push([place, index]);
  }
  return [...run(0, 0, head), ...longestRising(candidates), ...run(before.length - tail, after.length - tail, tail)];
}

function run(before: number, after: number, length: number): [number, number][] {
  return Array.from({ length }, (_, step) => [before + step, after + step]);
}

/** The longest subsequence whose first members rise, by patience sorting. */
function longestRising(pairs: readonly [number, number][]): [number, number][] {
  interface Link {
    pair: [number, number];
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
  const rising: [number, number][] = [];
  for (let link = piles.at(-1); link; link = link.previous) rising.push(link.pair);
  return rising.reverse();
}
