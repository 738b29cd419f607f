/** Items that are not known by their identity are told apart by their content. Where their text holds more than that, a wrong guess loses it. */
import type { Tree } from "../schema/tree.js";
import { addTo } from "./align.js";
import { fingerprint } from "./fingerprint.js";
import type { Origins } from "./origins.js";

/** What the text of an old item holds beyond its content. It is empty if there is nothing. */
type Extra = (index: number) => string;

/** True if an item that is gone or has moved may as well have been an equal one, whose extra is another. */
export function mayBeWrongTwin(
  before: readonly Tree[],
  origins: Origins,
  extraOf: Extra,
  known?: ReadonlySet<number>,
): boolean {
  const survivors = new Set(origins);
  const isInOrder = keepsOrder(origins);
  if (!isInOrder && !known?.size && mayBeOtherReversal(before, origins, extraOf)) return true;
  // While the order holds, only neighbours can be taken for each other.
  const groups = new Map<string, number[]>();
  for (const [gap, gone] of goneByGap(before.length, survivors)) {
    const neighbours = isInOrder ? [gap - 1, gap + gone.length].filter((index) => survivors.has(index)) : [];
    for (const index of [...gone, ...neighbours]) addTo(groups, groupOf(gap, index), index);
  }
  if (groups.size === 0) return false;
  if (!isInOrder) for (const index of survivors) if (index !== undefined) addTo(groups, groupOf(0, index), index);
  return [...groups.values()].some(
    (twins) => new Set(twins.map((index) => survivors.has(index))).size > 1 && new Set(twins.map(extraOf)).size > 1,
  );

  function groupOf(gap: number, index: number): string {
    if (known?.has(index)) return String(index);
    return `${isInOrder ? gap : ""} ${fingerprint(before[index] as Tree)}`;
  }
}

/** True if reversing the list gives the same content as `origins` do, and other extras. */
function mayBeOtherReversal(before: readonly Tree[], origins: Origins, extraOf: Extra): boolean {
  if (origins.length !== before.length || origins.includes(undefined)) return false;
  const mirrors = (describe: Extra): boolean =>
    origins.every((from, index) => describe(from as number) === describe(before.length - 1 - index));
  return mirrors((index) => fingerprint(before[index] as Tree)) && !mirrors(extraOf);
}

/** True if an item with an extra is gone, and one that passes for new stands where it could have come to be. */
export function mayBeUnrecognised(oldLength: number, origins: Origins, extraOf: Extra, mayBeReversed = false): boolean {
  const entered = new Set<number>();
  let gap = 0;
  for (const from of origins) {
    if (from === undefined) entered.add(gap);
    else gap = from + 1;
  }
  if (entered.size === 0) return false;
  const isInOrder = keepsOrder(origins) && !mayBeReversed;
  return [...goneByGap(oldLength, new Set(origins))].some(
    ([start, gone]) => (!isInOrder || entered.has(start)) && gone.some(extraOf),
  );
}

/** True if each item that is left stands where a reversal would put it. */
export function fitsReversal(oldLength: number, origins: Origins): boolean {
  return (
    origins.length === oldLength && origins.every((from, index) => from === undefined || from === oldLength - 1 - index)
  );
}

/** Each run of old items that are gone, by the index of its first. */
function goneByGap(oldLength: number, survivors: ReadonlySet<number | undefined>): Map<number, number[]> {
  const gaps = new Map<number, number[]>();
  for (let index = 0, gap = 0; index < oldLength; index++) {
    if (survivors.has(index)) gap = index + 1;
    else addTo(gaps, gap, index);
  }
  return gaps;
}

export function keepsOrder(origins: Origins): boolean {
  const kept = origins.filter((from) => from !== undefined);
  return kept.every((from, index) => from > (kept[index - 1] ?? -1));
}
