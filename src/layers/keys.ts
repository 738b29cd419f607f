/** The grammar of dotted keys, such as `window.width`, for preferences, configurations and live values. */
import { fingerprint } from "../changes/fingerprint.js";
import type { Path } from "../changes/patch.js";
import type { Trail } from "../errors.js";
import type { Tree } from "../schema/tree.js";

/** The parts of a dotted key. Dots always divide, unless `isPart` knows a longer part that has dots of its own. */
export function splitKey(key: string, isPart?: (part: string, before: readonly string[]) => boolean): string[] {
  const words = key.split(".");
  if (!isPart) return words;
  const parts: string[] = [];
  while (words.length > 0) {
    let length = words.length;
    while (length > 1 && !isPart(words.slice(0, length).join("."), parts)) length--;
    parts.push(words.splice(0, length).join("."));
  }
  return parts;
}

export function joinKey(path: Path): string {
  return path.map(partFor).join(".");
}

export function trailOf(path: Path): Trail {
  return path.map((key) => (typeof key === "number" ? key : partFor(key)));
}

/** True if `path` is `prefix`, or leads into it. */
export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((key, index) => partFor(key) === partFor(path[index] as Tree));
}

/** A `Map`'s key may be a number or a date, for which a dotted key has text. */
export function partFor(key: Tree): string {
  return key instanceof Date ? key.toISOString() : typeof key === "object" && key ? fingerprint(key) : String(key);
}
