/**
 * `JSON.parse` is several times faster than any parser of ours, but it rounds long integers and lets a
 * repeated key replace the first. Both show afterwards, for a small part of the cost of parsing.
 */
import { claimHeap, LONG_BYTES, type Table, type Tree } from "../../src/plugin/index.js";
import { BACKSLASH, isSpace, QUOTE } from "./scanner.js";

/** The most bytes that a character can become, as in a list of empty objects. */
const MAX_GROWTH = 32;

/**
 * Gives `undefined` for what is not strict JSON. The runtime's own error would quote the text. A long text must
 * hold few items, as a run that ends in a long string does.
 */
export function parseNatively(text: string): Tree | undefined {
  claimHeap(Math.min(text.length, LONG_BYTES) * MAX_GROWTH);
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** True if `tree`, which `JSON.parse` made of `text` or of each of its lines, is all that the text says. */
export function isFaithful(tree: Tree, text: string, maxDepth: number): boolean {
  // Keys that every object inherits would be counted, and could make up for lost ones.
  if (Object.keys(Object.prototype).length > 0) return false;
  return keysInTree([tree], maxDepth + 1) === keysInText(text);
}

/** `NaN` if a number may have been rounded, or if the collections lie more than `room` deep. */
function keysInTree(collection: Tree[] | Table, room: number): number {
  if (room === 0) return Number.NaN;
  let keys = 0;
  // Scalars are handled in the loops, since a call for each would triple the time.
  if (Array.isArray(collection)) {
    for (let index = 0; index < collection.length; index++) {
      const item = collection[index];
      if (typeof item === "object" && item !== null) keys += keysInTree(item as Table, room - 1);
      else if (typeof item === "number" && Math.abs(item) > Number.MAX_SAFE_INTEGER) return Number.NaN;
    }
    return keys;
  }
  for (const key in collection) {
    const item = collection[key];
    if (typeof item === "object" && item !== null) keys += keysInTree(item as Table, room - 1);
    else if (typeof item === "number" && Math.abs(item) > Number.MAX_SAFE_INTEGER) return Number.NaN;
    keys++;
  }
  return keys;
}

/**
 * In valid JSON, the colons outside strings. The two characters before a colon nearly always tell which
 * side it is on. Where they do not, the strings since the last key are followed one by one.
 */
function keysInText(text: string): number {
  let keys = 0;
  let outside = 0;
  for (let colon = text.indexOf(":"); colon >= 0; colon = text.indexOf(":", colon + 1)) {
    const previous = text.charCodeAt(colon - 1);
    if (previous !== QUOTE && !isSpace(previous)) continue;
    const endsKey = previous === QUOTE && precedesOnlyClosingQuotes(text.charCodeAt(colon - 2));
    outside = endsKey ? colon : firstOutsideStrings(text, outside, colon);
    if (outside === colon) keys++;
    else colon = outside - 1;
  }
  return keys;
}

/** An opening quote follows a space or one of `,:[{`, and an escaped quote a backslash. */
function precedesOnlyClosingQuotes(code: number): boolean {
  return code > 0x2c && code !== 0x3a && code !== 0x5b && code !== 0x7b && code !== BACKSLASH;
}

/** The first offset from `wanted` on that is in no string, given an earlier one that is in none. */
function firstOutsideStrings(text: string, known: number, wanted: number): number {
  let offset = known;
  for (let inString = false; inString || offset < wanted; offset++) {
    const code = text.charCodeAt(offset);
    if (code === QUOTE) inString = !inString;
    else if (code === BACKSLASH) offset++;
  }
  return offset;
}
