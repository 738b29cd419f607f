/** A table that has lost its last key stays in the text for its comments, where an empty one means the same as none. */
import type { Change } from "../../changes/change.js";
import type { Trail } from "../../errors.js";
import { childOf, type Schema, shapeOf } from "../../schema/schema.js";
import { getKey, isTable, setKey, type Table, type Tree } from "../../schema/tree.js";

export interface EmptyTableRules {
  hasComments(trail: Trail): boolean;
  /** For the tables of which the type does not tell. */
  readonly mayStayEmpty: ((trail: Trail) => boolean) | undefined;
}

/** The change's new value, with such tables emptied and not removed. It is the same object if there are none. */
export function withEmptyTables(
  schema: Schema,
  before: Tree,
  change: Change,
  rules: EmptyTableRules,
  trail: Trail = [],
): Tree {
  if (change.kind !== "table") return change.value;
  let table = change.value;
  const put = (key: string, item: Tree | undefined): void => {
    if (item === undefined || item === getKey(table, key)) return;
    if (table === change.value) table = { ...table };
    setKey(table, key, item);
  };
  for (const [key, inner] of change.changed) {
    put(key, withEmptyTables(childOf(schema, key), (before as Table)[key] as Tree, inner, rules, [...trail, key]));
  }
  for (const key of change.removed) {
    if (!change.moved.has(key)) put(key, emptied(schema, (before as Table)[key], [...trail, key], rules));
  }
  return table;
}

function emptied(holder: Schema, old: Tree | undefined, trail: Trail, rules: EmptyTableRules): Table | undefined {
  const schema = childOf(holder, trail.at(-1) as string);
  // A field's own fields take their defaults, as it would.
  const isFilledIn = shapeOf(holder).kind === "struct" && schema.kind === "struct";
  if (!isTable(old) || !(isFilledIn || rules.mayStayEmpty?.(trail))) return undefined;
  const table: Table = {};
  for (const [key, item] of Object.entries(old)) {
    const inner = emptied(schema, item, [...trail, key], rules);
    if (inner) setKey(table, key, inner);
  }
  const stays = Object.keys(old).length === 0 || Object.keys(table).length > 0 || rules.hasComments(trail);
  return stays ? table : undefined;
}

/** True if a store's text has an empty group, which no save leaves behind, so that a person has put it there. */
export function hasSpareTable(
  tree: Tree | undefined,
  isSpare: EmptyTableRules["mayStayEmpty"],
  trail: Trail = [],
): boolean {
  if (!isTable(tree)) return false;
  const keys = Object.keys(tree);
  if (keys.length === 0) return trail.length > 0 && Boolean(isSpare?.(trail));
  return keys.some((key) => isTable(tree[key]) && hasSpareTable(tree[key], isSpare, [...trail, key]));
}

/** Takes from `read` what `kept` has beyond `wanted`. A format may read an empty table as null, or as no key. */
export function withoutEmptyTables(read: Tree, kept: Tree, wanted: Tree): Tree {
  if (kept === wanted || !isTable(read)) return read;
  const table: Table = {};
  for (const [key, item] of Object.entries(read)) {
    const [keptItem, wantedItem] = [getKey(kept as Table, key), getKey(wanted as Table, key)];
    if (keptItem === undefined) setKey(table, key, item);
    else if (wantedItem !== undefined) setKey(table, key, withoutEmptyTables(item, keptItem, wantedItem));
    else if (!isHollow(item)) setKey(table, key, item);
  }
  return table;
}

function isHollow(tree: Tree): boolean {
  return tree === null || (isTable(tree) && Object.values(tree).every(isHollow));
}
