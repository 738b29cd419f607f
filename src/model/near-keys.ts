/** Keys that are not read, and look as if they were meant to be. */
import { type Schema, type StructSchema, shapeOf, spellingIn, unionIn } from "./schema.js";
import type { Source } from "./source.js";
import { isTable, type Table } from "./tree.js";

interface Resemblance {
  readonly key: string;
  /** It is hardly a word of its own, and so a mistake even where the right key is there too. */
  readonly isSure: boolean;
}

const resemblances = new WeakMap<StructSchema, Map<string, Resemblance | undefined>>();

/** A long list's items mostly have the same few unknown keys. */
const MOST_REMEMBERED = 1000;

/** The key that the unknown `key` of `stored` is probably a misspelling of. */
export function nearKey(struct: StructSchema, stored: object, key: string): string | undefined {
  const known = resemblances.get(struct) ?? new Map<string, Resemblance | undefined>();
  const near = known.has(key) ? known.get(key) : resemblanceOf(struct, key);
  if (known.size < MOST_REMEMBERED) resemblances.set(struct, known.set(key, near));
  return near && (near.isSure || spellingIn(stored, struct, near.key) === undefined) ? near.key : undefined;
}

export function doubtNearKey({ onDoubt }: Source, key: string, meant: string): void {
  onDoubt?.("MISSPELT_KEY", `has the key ${key}, which is not used. Did you mean ${meant}?`);
}

export function doubtSecondSpelling({ onDoubt }: Source, used: string, other: string): void {
  onDoubt?.("DUPLICATE_KEY", `has both ${used} and ${other}, which are one field. Only ${used} is read.`);
}

function resemblanceOf({ fields, aliases, skipped }: StructSchema, unknown: string): Resemblance | undefined {
  if (fields.has(unknown) || aliases?.has(unknown) || skipped.has(unknown)) return undefined;
  const typed = fold(unknown);
  const spellings = [...fields.keys(), ...(aliases?.keys() ?? [])];
  const same = spellings.find((key) => fold(key) === typed);
  // People switch a key off, or keep a note, under a name such as `_port`.
  if (same !== undefined) return { key: aliases?.get(same) ?? same, isSure: !unknown.startsWith("_") };
  for (const key of fields.keys()) {
    const isSure = slipIn(typed, fold(key));
    if (isSure !== undefined) return { key, isSure };
  }
  return undefined;
}

function fold(key: string): string {
  return key.toLowerCase().replace(/[\s_.-]/g, "");
}

/**
 * Whether one slip of the hand is the sure cause of the difference, or `undefined` if it is not even a likely one.
 * Short words, and those that differ in their first letter or a digit, are words of their own: `host` and `post`.
 */
function slipIn(typed: string, right: string): boolean | undefined {
  let start = 0;
  while (start < right.length && typed[start] === right[start]) start++;
  const [typedRest, rightRest] = [typed.slice(start), right.slice(start)];
  if (right.length < 4 || /\d/.test(typedRest.charAt(0) + rightRest.charAt(0))) return undefined;
  if (typedRest === rightRest.charAt(1) + rightRest.charAt(0) + rightRest.slice(2)) return right.length > 4;
  if (start === 0 || right.length < 5) return undefined;
  const isLast = Math.max(typedRest.length, rightRest.length) === 1;
  if (typedRest.slice(1) === rightRest || typedRest === rightRest.slice(1)) return !isLast;
  // `offsetX` is no slip for `offsetY`.
  return typedRest.slice(1) === rightRest.slice(1) && !isLast ? right.length > 5 : undefined;
}

interface Place {
  readonly trail: readonly string[];
  readonly type: Schema;
}

/**
 * Unknown keys that belong in a table above or below their own, which lacks them: a line added at the end of a TOML
 * file lands in its last table, and a lost indent takes one out of its YAML map. `fits` tests the value.
 */
export function misplacedKeys(root: Schema, tree: unknown, fits: (type: Schema, item: unknown) => boolean): string[] {
  const unknown: { trail: readonly string[]; item: unknown }[] = [];
  const missing: Place[] = [];
  const visit = (schema: Schema, table: Table, trail: readonly string[]): void => {
    const struct = fixedFields(schema);
    if (!struct) return;
    for (const [key, type] of struct.fields) {
      const spelling = spellingIn(table, struct, key);
      const inner = spelling === undefined ? undefined : table[spelling];
      if (isTable(inner)) visit(type, inner, [...trail, key]);
      if (spelling !== undefined) continue;
      missing.push({ trail: [...trail, key], type });
      for (const [below, its] of fixedFields(type)?.fields ?? [])
        missing.push({ trail: [...trail, key, below], type: its });
    }
    for (const key in table) {
      const isKnown = struct.fields.has(key) || struct.aliases?.has(key) || struct.skipped.has(key);
      if (!isKnown) unknown.push({ trail: [...trail, key], item: table[key] });
    }
  };
  if (isTable(tree)) visit(root, tree, []);
  return unknown.flatMap(({ trail, item }) => {
    const isMeant = ({ trail: other, type }: Place): boolean =>
      other.at(-1) === trail.at(-1) &&
      trail.slice(0, Math.min(trail.length, other.length) - 1).every((key, index) => key === other[index]) &&
      fits(type, item);
    const meant = missing.find(isMeant);
    return meant ? `has the key ${trail.join(".")}, which is not used. Did you mean ${meant.trail.join(".")}?` : [];
  });
}

/** A union's members lack one another's fields by design. */
function fixedFields(schema: Schema): StructSchema | undefined {
  const shape = shapeOf(schema);
  return shape.kind === "struct" && !unionIn(schema) ? shape : undefined;
}
