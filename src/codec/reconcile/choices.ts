/** With `writes: "changes"`, a default that nobody chose stays out of the file. */

import { fingerprint } from "../../changes/fingerprint.js";
import { withPatches } from "../../changes/merge.js";
import { differ, isSameTree, mergesByKey, type Path } from "../../changes/patch.js";
import { whenMissing } from "../../schema/absence.js";
import { childOf, type Schema, shapeOf, spellingIn } from "../../schema/schema.js";
import { getKey, isTable, setKey, type Table, type Tree } from "../../schema/tree.js";

/** What the file holds now. */
export interface Held {
  /** What it loads as, with the defaults. */
  readonly implied: Tree | undefined;
  /** What it says itself. */
  readonly stored: Tree | undefined;
  /** Otherwise `implied` is just the defaults, and `stored` only shows which fields someone has written down. */
  readonly isCurrent: boolean;
}

/** Leaves out each field that the file lacks, and that a load would give as it is. */
export function choicesIn(schema: Schema, tree: Tree, { implied, stored, isCurrent }: Held): Tree {
  if (Array.isArray(tree) && Array.isArray(implied) && Array.isArray(stored) && isCurrent) {
    return shapeOf(schema).kind === "array" ? choicesInItems(childOf(schema, 0), tree, implied, stored) : tree;
  }
  const shape = shapeOf(schema);
  const isStruct = shape.kind === "struct";
  // Only a struct is filled in from the defaults. Anything else replaces its default whole.
  const mayBePartial = isTable(stored) ? isStruct || isCurrent : isStruct && stored === undefined;
  if (!isTable(tree) || !isTable(implied) || !mergesByKey(schema) || !mayBePartial) return tree;

  const choices: Table = {};
  for (const [key, item] of Object.entries(tree)) {
    const child = childOf(schema, key);
    const spelling = isStruct ? spellingIn((stored ?? {}) as Table, shape, key) : key;
    const held = { implied: getKey(implied, key), stored: getKey((stored ?? {}) as Table, spelling ?? key), isCurrent };
    const isDefault = held.stored === undefined && held.implied !== undefined && !differ(child, held.implied, item);
    if (!isDefault || !isStruct) setKey(choices, key, choicesIn(child, item, held));
  }
  return choices;
}

/** Any item of the file shows the defaults of its class, so a wrong pairing leaves out too little, never too much. */
function choicesInItems(schema: Schema, items: Tree[], implied: Tree[], stored: Tree[]): Tree[] {
  if (shapeOf(schema).kind !== "struct") return items;
  const places = new Map(implied.map((item, index) => [fingerprint(item), index]));
  return items.map((item, own) => {
    const index = places.get(fingerprint(item)) ?? own;
    if (stored[index] === undefined) return item;
    return choicesIn(schema, item, { implied: implied[index], stored: stored[index], isCurrent: true });
  });
}

/** How many defaults are tried one by one, as each takes a load. */
const MOST_TRIED = 200;

/** A Standard Schema does not show which keys it fills in, or with what, so `loadsAlike` is asked. */
export function choicesByTrial(schema: Schema, tree: Tree, held: Held, loadsAlike: (tree: Tree) => boolean): Tree {
  const defaults = [...defaultsIn(schema, tree, held, [])];
  const without = (whole: Tree, paths: Path[]): Tree =>
    withPatches(
      whole,
      paths.map((path) => ({ path, value: undefined })),
      whole,
    );
  const least = without(tree, defaults);
  if (defaults.length === 0 || loadsAlike(least)) return least;
  return defaults.slice(0, MOST_TRIED).reduce((choices: Tree, path) => {
    const fewer = without(choices, [path]);
    return loadsAlike(fewer) ? fewer : choices;
  }, tree);
}

/** The keys that the file lacks and whose values are as it implies, each before those inside it. */
function* defaultsIn(schema: Schema, tree: Tree, { implied, stored, isCurrent }: Held, path: Path): Iterable<Path> {
  if (!isTable(tree) || !isTable(implied)) return;
  const [shape, written] = [shapeOf(schema), isTable(stored) ? stored : {}];
  for (const [key, item] of Object.entries(tree)) {
    const spelling = (shape.kind === "struct" && spellingIn(written, shape, key)) || key;
    const held = { implied: getKey(implied, key), stored: getKey(written, spelling), isCurrent };
    if (held.stored === undefined && isSameTree(held.implied, item)) yield [...path, key];
    yield* defaultsIn(childOf(shape, key), item, held, [...path, key]);
  }
}

/** True for a type that gives a value to a field which the file lacks. */
export function fillsIn(schema: Schema): boolean {
  if (schema.kind !== "struct") return schema.kind === "standard";
  return (
    Object.keys(schema.sample).length > 0 || [...schema.fields.values()].some((field) => whenMissing(field) === null)
  );
}
