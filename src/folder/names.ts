/** Between keys and the names of their files. Stored folders depend on these rules, so they must not change. */

import { flawIn } from "../location/names.js";
import { isSibling } from "../storage/siblings.js";

/** Starts every escaped name. Since few keys start so, a key such as `50%25` can be its own name. */
const MARK = "%=";
const ESCAPED = /[^\w\xa1-\ud7ff\ue000-\u{10ffff}-]|\s/gu;
/** What is kept beside a file ends so. Only a name with no extension after it can look the same. */
const RESERVED = /\.(?:backups|disk-lock|git|gz|tmp)$/i;

/** `suffixes` are the endings of the folder's files, the longest first. */
export function nameFor(key: string, suffixes: readonly string[]): string {
  const isReserved = (suffix: string): boolean => /^(?:\.gz)?$/.test(suffix) && RESERVED.test(key);
  const isPlain = !flawIn(key) && !key.startsWith(MARK) && !suffixes.some(isReserved) && isListedAs(key, suffixes);
  return isPlain ? key : MARK + key.replace(ESCAPED, escapeOf);
}

/** A name that `nameFor` would not have given is its own key. */
export function keyFor(name: string, suffixes: readonly string[]): string {
  if (!name.startsWith(MARK)) return name;
  const key = name.slice(MARK.length).replace(/%u[\dA-F]{4}|%[\dA-F]{2}/g, characterOf);
  return nameFor(key, suffixes) === name ? key : name;
}

/** By UTF-16 code unit, since half of a surrogate pair has no UTF-8. */
function escapeOf(character: string): string {
  const digits = character.charCodeAt(0).toString(16).toUpperCase();
  return digits.length > 2 ? `%u${digits.padStart(4, "0")}` : `%${digits.padStart(2, "0")}`;
}

function characterOf(escaped: string): string {
  return String.fromCharCode(Number.parseInt(escaped.replace(/%u?/, ""), 16));
}

/** False if a file of this name would pass for a backup or a copy, or for another name with a longer ending. */
export function isListedAs(name: string, suffixes: readonly string[]): boolean {
  return suffixes.every((suffix) => !isSibling(name + suffix) && suffixOf(name + suffix, suffixes) === suffix);
}

export function suffixOf(entry: string, suffixes: readonly string[]): string | undefined {
  return suffixes.find((suffix) => entry.endsWith(suffix));
}
