/** Keys that are not read, and look as if they were meant to be. */
import { type Schema, type StructSchema, shapeOf, spellingIn, unionIn } from "../schema/schema.js";
import { isTable, type Table } from "../schema/tree.js";
import type { Source } from "./source.js";

const resemblances = new WeakMap<StructSchema, Map<string, string | undefined>>();

/** A long list's items mostly have the same few unknown keys. */
const MOST_REMEMBERED = 1000;

/** The field that `stored` lacks, and that its unknown `key` is probably a misspelling of. */
export function nearKey(struct: StructSchema, stored: object, key: string): string | undefined {
  const known = resemblances.get(struct) ?? new Map<string, string | undefined>();
  const near = known.has(key) ? known.get(key) : resemblanceOf(struct, key);
  if (known.size < MOST_REMEMBERED) resemblances.set(struct, known.set(key, near));
  return near !== undefined && heldIn(stored, struct, near) === undefined ? near : undefined;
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

function resemblanceOf({ fields, aliases, skipped }: StructSchema, unknown: string): string | undefined {
  if (fields.has(unknown) || aliases?.has(unknown) || skipped.has(unknown)) return undefined;
  const typed = fold(unknown);
  const spellings = [...fields.keys(), ...(aliases?.keys() ?? [])];
  const same = spellings.find((key) => fold(key) === typed);
  if (same !== undefined) return aliases?.get(same) ?? same;
  return [...fields.keys()].find((key) => isSlip(typed, fold(key)));
}

function fold(key: string): string {
  return key.toLowerCase().replace(/[\s_.-]/g, "");
}

/**
 * True if one slip of the hand is a likely cause of the difference.
 * Short words, and those that differ in their first letter or a digit, are words of their own: `host` and `post`.
 */
function isSlip(typed: string, right: string): boolean {
  let start = 0;
  while (start < right.length && typed[start] === right[start]) start++;
  const [typedRest, rightRest] = [typed.slice(start), right.slice(start)];
  if (right.length < 4 || /\d/.test(typedRest.charAt(0) + rightRest.charAt(0))) return false;
  if (typedRest === rightRest.charAt(1) + rightRest.charAt(0) + rightRest.slice(2)) return true;
  if (start === 0 || right.length < 5) return false;
  if (typedRest.slice(1) === rightRest || typedRest === rightRest.slice(1)) return true;
  // `offsetX` is no slip for `offsetY`.
  return typedRest.slice(1) === rightRest.slice(1) && rightRest.length > 1;
}

interface MissingField {
  readonly trail: readonly string[];
  readonly type: Schema;
}

interface Visited {
  readonly struct: StructSchema;
  readonly table: Table;
  readonly trail: readonly string[];
}

/**
 * Warnings, each with its code, for unknown keys that are missing from a table above or below their own. A line added
 * at the end of a TOML file lands in its last table, and a lost indent takes one out of its YAML map.
 */
export function strayKeys(
  root: Schema,
  tree: unknown,
  fits: (type: Schema, item: unknown) => boolean,
): [string, string][] {
  const tables = isTable(tree) ? tablesIn(root, tree, []) : [];
  const warnings: [message: string, code: string][] = [];
  let missing: MissingField[] | undefined;
  for (const { struct, table, trail } of tables) {
    for (const key in table) {
      if (struct.fields.has(key) || struct.aliases?.has(key) || struct.skipped.has(key)) continue;
      missing ??= tables.flatMap(missingIn);
      const meant = missing.find(
        ({ trail: other, type }) =>
          other.at(-1) === key &&
          trail.slice(0, other.length - 1).every((step, index) => step === other[index]) &&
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

/** The fields that a table lacks, with their own fields. */
function missingIn({ struct, table, trail }: Visited): MissingField[] {
  return [...struct.fields].flatMap(([key, type]) => {
    if (heldIn(table, struct, key) !== undefined) return [];
    const below = Array.from(fixedFields(type)?.fields ?? [], ([name, its]) => ({
      trail: [...trail, key, name],
      type: its,
    }));
    return [{ trail: [...trail, key], type }, ...below];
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
