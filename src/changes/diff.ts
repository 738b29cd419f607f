import type { Trail } from "../errors.js";
import { whenNull } from "../model/absence.js";
import { childOf, type Schema, shapeOf } from "../model/schema.js";
import { isTable, type Table, type Tree } from "../model/tree.js";
import { align } from "./align.js";
import type { Change } from "./change.js";
import { fingerprint } from "./fingerprint.js";

/** What a stored tree becomes by being loaded and saved, or `undefined` if it does not fit the type. */
export type Normalise = (schema: Schema, stored: Tree) => Tree | undefined;

/**
 * How `after` differs in meaning from `before`, which was parsed from a file. Another spelling of the
 * same value, such as `"8080"` for a number, is no change.
 */
export function changeBetween(schema: Schema, before: Tree, after: Tree, normalise: Normalise): Change | undefined {
  if (Object.is(before, after)) return undefined;
  if (isTable(before) && isTable(after) && !switchesVariant(schema, before, after)) {
    return tableChange(schema, before, after, normalise);
  }
  if (Array.isArray(before) && Array.isArray(after)) return listChange(schema, before, after, normalise);
  const wanted = fingerprint(after);
  if (fingerprint(before) === wanted) return undefined;
  const normal = normalise(schema, before);
  return normal !== undefined && fingerprint(normal) === wanted ? undefined : { kind: "replace", value: after };
}

function switchesVariant(schema: Schema, before: Table, after: Table): boolean {
  return shapeOf(schema).kind === "variants" && Object.keys(before).join() !== Object.keys(after).join();
}

function tableChange(schema: Schema, before: Table, after: Table, normalise: Normalise): Change | undefined {
  const { kind } = shapeOf(schema);
  const moved = kind === "map" ? movedKeys(before, after) : new Set<string>();
  const changed = new Map<string, Change>();
  const removed = new Set(moved);
  for (const [key, item] of Object.entries(before)) {
    if (moved.has(key)) continue;
    const child = childOf(schema, key);
    if (Object.hasOwn(after, key)) {
      const change = changeBetween(child, item, after[key] as Tree, normalise);
      if (change) changed.set(key, change);
    } else if (kind !== "struct" || item !== null || whenNull(child) !== undefined) {
      // A null for an optional field already says that it is absent.
      removed.add(key);
    }
  }
  const added = Object.keys(after).filter((key) => moved.has(key) || !Object.hasOwn(before, key));
  return changed.size + removed.size + added.length > 0
    ? { kind: "table", value: after, changed, removed, added }
    : undefined;
}

/** A `Map`'s order is part of its value. These keys must go to the end for the text to have it. */
function movedKeys(before: Table, after: Table): Set<string> {
  const places = new Map(Object.keys(before).map((key, index) => [key, index]));
  // An object sorts its index-like keys itself, so their order says nothing.
  const keys = Object.keys(after).filter((key) => !/^(?:0|[1-9]\d*)$/.test(key));
  const firstMoved = keys.findIndex(
    (key, index) => (places.get(key) ?? -2) < (places.get(keys[index - 1] as string) ?? -1),
  );
  return new Set(firstMoved < 0 ? [] : keys.slice(firstMoved).filter((key) => places.has(key)));
}

function listChange(schema: Schema, before: Tree[], after: Tree[], normalise: Normalise): Change | undefined {
  const changed = new Map<number, Change>();
  const removed = new Set<number>();
  const inserted = new Map<number, Tree[]>();
  let [old, next] = [0, 0];
  const compare = (): void => {
    const change = changeBetween(childOf(schema, old), before[old] as Tree, after[next] as Tree, normalise);
    if (change) changed.set(old, change);
    old++;
    next++;
  };
  const anchors = anchorsBetween(schema, before, after, normalise);
  for (const [oldAnchor, nextAnchor] of [...anchors, [before.length, after.length] as const]) {
    while (old < oldAnchor && next < nextAnchor) compare();
    while (old < oldAnchor) removed.add(old++);
    if (next < nextAnchor) inserted.set(old, after.slice(next, nextAnchor));
    next = nextAnchor;
    if (old < before.length) compare();
  }
  return changed.size + removed.size + inserted.size > 0
    ? { kind: "list", value: after, changed, removed, inserted }
    : undefined;
}

/** The items that stayed, so that each keeps its own comment when its neighbours come and go. */
function anchorsBetween(schema: Schema, before: Tree[], after: Tree[], normalise: Normalise): [number, number][] {
  if (shapeOf(schema).kind === "tuple" || (before.length <= 1 && after.length <= 1)) return [];
  const olds = before.map((item, index) => fingerprint(normalise(childOf(schema, index), item) ?? item));
  const news = after.map(fingerprint);
  const anchors = align(olds, news);
  // Among equal items, an edit in place must not be mistaken for a removal and an insertion.
  const inPlace = olds.length === news.length ? olds.filter((item, index) => item === news[index]).length : -1;
  return inPlace >= anchors.length ? [] : anchors;
}

/** The place of the first difference. */
export function firstDifference(change: Change): Trail {
  if (change.kind === "replace") return [];
  for (const [key, inner] of change.changed) return [key, ...firstDifference(inner)];
  const [key] = [...(change.kind === "table" ? change.added : change.inserted.keys()), ...change.removed];
  return key === undefined ? [] : [key];
}
