import type { Traits } from "../../src/plugin/index.js";

/** The time to turn digits into a bigint grows faster than their count, so a file may not ask for more. */
export const MAX_DIGITS = 100_000;

export const JSON_TRAITS: Traits = {
  null: true,
  nonFinite: false,
  loneSurrogates: true,
  bytes: false,
  typedKeys: false,
  unshared: true,
  date: () => false,
  integer: (value) => Number.isFinite(Number(value)) || digitsIn(String(value)) <= MAX_DIGITS,
};

export function digitsIn(integer: string): number {
  return integer.length - (integer.startsWith("-") ? 1 : 0);
}
