import type { Traits } from "../../src/plugin/index.js";

/** Earlier releases read no longer integer, so a declared one is written in quotes. */
const MAX_BARE_DIGITS = 100_000;

export const JSON_TRAITS: Traits = {
  null: true,
  nonFinite: false,
  loneSurrogates: true,
  bytes: false,
  typedKeys: false,
  unshared: true,
  date: () => false,
  integer: (value) => Number.isFinite(Number(value)) || String(value < 0n ? -value : value).length <= MAX_BARE_DIGITS,
};
