/** Makes one value equal to another by changing only what differs, so that a framework sees only that. */

import { fingerprint } from "../changes/fingerprint.js";
import { originsOf } from "../changes/origins.js";
import { isSameTree, type Path } from "../changes/patch.js";
import { copyShadowingKey } from "../convert/unknown-keys.js";
import { Fault } from "../errors.js";
import { isObject } from "../file/tracking/origin.js";
import { isOpaque, isSameValue } from "../schema/copy.js";
import { ANY, childOf, type Fields, type Schema, TRANSPARENT, unwrap } from "../schema/schema.js";
import { getKey, isTable, setKey, type Table, type Tree } from "../schema/tree.js";
import { memberHolding } from "../schema/union.js";

/** A value, which may be a framework's proxy, and its tree, which shows what kind of thing it is. */
interface Side<Value = unknown, Shape = Tree | undefined> {
  readonly value: Value;
  readonly tree: Shape;
}

/** It may take objects from `wanted`. */
export function changeInPlace(schema: Schema, held: Side, wanted: Side): void {
  if (updated(schema, held, wanted) === held.value) return;
  const advice = "Give follow a store, or load it again";
  throw new Fault(
    "UNSUPPORTED",
    `the value cannot be changed in place: it is frozen, or of another kind now. ${advice}`,
  );
}

/** Gives the held value, changed, or else the wanted one to put in its place. */
function updated(type: Schema, held: Side, wanted: Side): unknown {
  if (isSameTree(held.tree, wanted.tree)) return held.value;
  if (!isObject(held.value) || !Object.isExtensible(held.value)) return wanted.value;
  const schema = unwrap(type, [...TRANSPARENT, "standard"]);
  if (schema.kind === "union") {
    const member = memberHolding(schema, held.value);
    return member && member === memberHolding(schema, wanted.value) ? updated(member, held, wanted) : wanted.value;
  }
  const areBoth = (test: (tree: unknown) => boolean): boolean => test(held.tree) && test(wanted.tree);
  if (schema.kind === "custom" || schema.kind === "variants") return wanted.value;
  if (areBoth(Array.isArray)) updateItems(schema, held as List, wanted as List);
  else if (areBoth((tree) => tree instanceof Map)) updateMap(schema, held as Entries, wanted as Entries);
  else if (areBoth(isTable) && !isOpaque(wanted.value as object)) updateFields(schema, held as Group, wanted as Group);
  else return wanted.value;
  return held.value;
}

type Group = Side<Fields, Table>;
type List = Side<unknown[] | Set<unknown>, Tree[]>;
type Entries = Side<Map<unknown, unknown>, Map<Tree, Tree>>;

function updateFields(schema: Schema, held: Group, wanted: Group): void {
  for (const key of new Set([...Object.keys(held.tree), ...Object.keys(wanted.tree)])) {
    if (schema.kind === "struct" && copyShadowingKey(schema, held.value, wanted.value, key)) continue;
    const [old, now] = [held, wanted].map(({ value, tree }) => ({
      value: Object.hasOwn(tree, key) ? value[key] : undefined,
      tree: getKey(tree, key),
    })) as [Side, Side];
    const next = updated(childOf(schema, key), old, now);
    if (now.tree === undefined && !(key in wanted.value && schema.kind === "struct")) delete held.value[key];
    else if (!Object.is(next, old.value)) setKey(held.value, key, next);
  }
}

function updateItems(schema: Schema, held: List, wanted: List): void {
  const [olds, list] = [[...held.value], held.value];
  const origins = schema.kind === "tuple" ? [...wanted.tree.keys()] : originsOf(held.tree, wanted.tree, (item) => item);
  const items = Array.from(wanted.value, (value, index) => {
    const from = origins[index];
    if (from === undefined) return value;
    const old = { value: olds[from], tree: held.tree[from] };
    return updated(childOf(schema, index), old, { value, tree: wanted.tree[index] });
  });
  if (Array.isArray(list)) {
    for (const [index, item] of items.entries())
      if (index >= olds.length || !Object.is(item, olds[index])) list[index] = item;
    if (list.length > items.length) list.splice(items.length);
  } else {
    list.clear();
    for (const item of items) list.add(item);
  }
}

function updateMap(schema: Schema, held: Entries, wanted: Entries): void {
  const [olds, news] = [entriesById(held), entriesById(wanted)];
  const staying = [...olds.keys()].filter((id) => news.has(id));
  // A key goes to the end only by being added, so all go out if their order has changed.
  const keepsOrder = [...news.keys()].every((id, index) => index >= staying.length || id === staying[index]);
  for (const [id, { key }] of olds) if (!keepsOrder || !news.has(id)) held.value.delete(key);
  for (const [id, now] of news) {
    const old = olds.get(id);
    const next = old ? updated(childOf(schema, ""), old, now) : now.value;
    if (!old || !keepsOrder || !Object.is(next, old.value)) held.value.set((old ?? now).key, next);
  }
}

function entriesById({ value, tree }: Entries): Map<string, Side & { key: unknown }> {
  const entries = [...value];
  return new Map(
    Array.from(tree, ([keyTree, itemTree], index) => {
      const [key, item] = entries[index] ?? [];
      return [fingerprint(keyTree), { key, value: item, tree: itemTree }];
    }),
  );
}

/** For a schema whose transform goes one way, so that its values have no tree. Gives the paths that it changed. */
export function mergeWithoutTrees(held: Fields, base: Fields, theirs: Fields, path: Path = []): Path[] {
  return [...new Set([...Object.keys(base), ...Object.keys(theirs)])].flatMap((key) => {
    const [own, old, now] = [held, base, theirs].map((fields) => getKey(fields, key));
    if (isTable(own) && isTable(old) && isTable(now)) return mergeWithoutTrees(own, old, now, [...path, key]);
    if (isSameValue(old, now, ANY) || !isSameValue(old, own, ANY)) return [];
    if (now === undefined) delete held[key];
    else setKey<unknown>(held, key, now);
    return [[...path, key]];
  });
}
