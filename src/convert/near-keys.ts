/** Keys that are not read, and look as if they were meant to be. */
import { type Schema, type StructSchema, shapeOf, spellingIn, unionIn } from "../schema/schema.js";
import { getKey, isTable, type Table, type Tree } from "../schema/tree.js";
import type { Source } from "./source.js";

interface Resemblance {
  readonly key: string;
  /** It is hardly a word of its own, and so a mistake even where the right key is there too. */
  readonly isSure: boolean;
}

const resemblances = new WeakMap<StructSchema, Map<string, Resemblance | undefined>>();

/** A long list's items mostly have the same few unknown keys. */
const MOST_REMEMBERED = 1000;

/** The key that the unknown `key` of `stored` is probably a misspelling of. `defaultFor` takes a field's key. */
export function nearKey(
  struct: StructSchema,
  stored: object,
  key: string,
  defaultFor?: (key: string) => unknown,
): string | undefined {
  const known = resemblances.get(struct) ?? new Map<string, Resemblance | undefined>();
  const near = known.has(key) ? known.get(key) : resemblanceOf(struct, key);
  if (known.size < MOST_REMEMBERED) resemblances.set(struct, known.set(key, near));
  if (!near) return undefined;
  const held = heldIn(stored, struct, near.key);
  if (near.isSure || held === undefined) return near.key;
  if (!defaultFor || key.startsWith("_")) return undefined;
  return isOverlooked((stored as Table)[key], held, () => defaultFor(near.key)) ? near.key : undefined;
}

/** A save adds the right key with its default. That mends nothing, while the stray one has another value of its kind. */
function isOverlooked(stray: unknown, held: unknown, byDefault: () => unknown): boolean {
  const [strayText, heldText] = [stray, held].map(plainText);
  if (typeof stray !== typeof held || strayText === undefined || heldText === undefined) return false;
  return strayText !== heldText && heldText === plainText(byDefault());
}

/** For a scalar or a list of them. It is text since XML and FLTK hold nothing else. */
function plainText(value: unknown): string | undefined {
  const isScalar = (item: unknown): boolean => typeof item !== "object" && item !== undefined;
  return isScalar(value) || (Array.isArray(value) && value.every(isScalar)) ? String(value) : undefined;
}

export function doubtNearKey({ onDoubt }: Source, key: string, meant: string): void {
  onDoubt?.("MISSPELT_KEY", unusedKey(key, meant));
}

function unusedKey(key: string, meant: string): string {
  return `has the key ${key}, which is not used. Did you mean ${meant}?`;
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
  /** What the file has there. */
  readonly held?: unknown;
}

interface Visited {
  readonly struct: StructSchema;
  readonly table: Table;
  readonly trail: readonly string[];
}

export interface StrayRules {
  fits(type: Schema, item: unknown): boolean;
  /** The tree of the starting value, if there is one. */
  defaults(): Tree | undefined;
}

/**
 * Warnings, each with its code, for unknown keys that only the whole tree and its defaults show to be mistakes. Most
 * belong in a table above or below their own: a line added at the end of a TOML file lands in its last table, and a
 * lost indent takes one out of its YAML map.
 */
export function strayKeys(root: Schema, tree: unknown, { fits, defaults }: StrayRules): [string, string][] {
  const tables = isTable(tree) ? tablesIn(root, tree, []) : [];
  const warnings: [message: string, code: string][] = [];
  const defaultsAt = (trail: readonly string[]): unknown =>
    trail.reduce((holder, key) => (isTable(holder) ? getKey(holder, key) : undefined), defaults());
  let places: Place[] | undefined;
  for (const { struct, table, trail } of tables) {
    for (const key in table) {
      if (struct.fields.has(key) || struct.aliases?.has(key) || struct.skipped.has(key)) continue;
      const near = nearKey(struct, table, key, (right) => defaultsAt([...trail, right]));
      if (near && !nearKey(struct, table, key)) warnings.push([unusedKey(key, near), "MISSPELT_KEY"]);
      places ??= tables.flatMap(placesIn);
      const meant = places.find(
        ({ trail: other, type, held }) =>
          other.at(-1) === key &&
          trail.slice(0, other.length - 1).every((step, index) => step === other[index]) &&
          (held === undefined || isOverlooked(table[key], held, () => defaultsAt(other))) &&
          fits(type, table[key]),
      );
      if (meant) warnings.push([unusedKey([...trail, key].join("."), meant.trail.join(".")), "MISPLACED_KEY"]);
    }
  }
  return warnings;
}

function tablesIn(schema: Schema, table: Table, trail: readonly string[], found: Visited[] = []): Visited[] {
  const struct = fixedFields(schema);
  if (!struct) return found;
  for (const [key, type] of struct.fields) {
    const inner = heldIn(table, struct, key);
    if (isTable(inner)) tablesIn(type, inner as Table, [...trail, key], found);
  }
  found.push({ struct, table, trail });
  return found;
}

/** A table's fields, and those of the tables that it lacks. */
function placesIn({ struct, table, trail }: Visited): Place[] {
  return [...struct.fields].flatMap(([key, type]) => {
    const held = heldIn(table, struct, key);
    const below = held === undefined ? [...(fixedFields(type)?.fields ?? [])] : [];
    return [
      { trail: [...trail, key], type, held },
      ...below.map(([name, its]) => ({ trail: [...trail, key, name], type: its })),
    ];
  });
}

function heldIn(stored: object, struct: StructSchema, key: string): unknown {
  const spelling = spellingIn(stored, struct, key);
  return spelling === undefined ? undefined : (stored as Table)[spelling];
}

/** A union's members lack one another's fields by design. */
function fixedFields(schema: Schema): StructSchema | undefined {
  const shape = shapeOf(schema);
  return shape.kind === "struct" && !unionIn(schema) ? shape : undefined;
}
