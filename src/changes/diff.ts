import { claimItem } from "../convert/heap.js";
import type { Trail } from "../errors.js";
import { whenNull } from "../schema/absence.js";
import { childOf, type Schema, shapeOf } from "../schema/schema.js";
import { ABSENT, isIndex, isKeyed, isTable, type Table, type Tree } from "../schema/tree.js";
import { addTo, type IndexPair, longestRising, pairEqual } from "./align.js";
import type { Change, EntryChange, Insertion, ListChange } from "./change.js";
import { fingerprint } from "./fingerprint.js";
import { commonEnds, type Origins, originsOf } from "./origins.js";
import { knownOrigins, type Rosters, rostersAt, rostersOfEntry } from "./roster.js";

/** What a stored tree becomes by being loaded and saved, or `undefined` if it does not fit the type. */
export type Normalise = (schema: Schema, stored: Tree) => Tree | undefined;

/**
 * How `after` differs in meaning from `before`, which was parsed from a file. Another spelling of the
 * same value, such as `"8080"` for a number, is no change. Trees that were made from values need no `normalise`.
 */
export function changeBetween(
  schema: Schema,
  before: Tree,
  after: Tree,
  normalise: Normalise = () => undefined,
  rosters?: Rosters,
): Change | undefined {
  if (Object.is(before, after)) return undefined;
  if (isTable(before) && isTable(after) && !switchesVariant(schema, before, after)) {
    return tableChange(schema, before, after, normalise, rosters);
  }
  if (Array.isArray(before) && Array.isArray(after)) return listChange(schema, before, after, normalise, rosters);
  const wanted = fingerprint(after);
  if (fingerprint(before) === wanted) return undefined;
  const normal = normalise(schema, before);
  if (normal !== undefined && fingerprint(normal) === wanted) return undefined;
  if (!(after instanceof Map) || !isKeyed(before)) return { kind: "replace", value: after };
  return { kind: "replace", value: after, entries: entryChanges(schema, before, after, normalise, rosters) };
}

function entryChanges(
  schema: Schema,
  before: Table | Map<Tree, Tree>,
  after: Map<Tree, Tree>,
  normalise: Normalise,
  rosters?: Rosters,
): Map<Tree, EntryChange> {
  const [olds, news] = [before instanceof Map ? [...before] : Object.entries(before), [...after]];
  const contentOfKey = ([key]: [Tree, Tree]): string => fingerprint(key);
  const changes = new Map<Tree, EntryChange>();
  for (const [from, index] of pairEqual(olds.map(contentOfKey), news.map(contentOfKey))) {
    const [[, old], [key, item]] = [olds[from] as [Tree, Tree], news[index] as [Tree, Tree]];
    const name = typeof key === "string" ? key : undefined;
    const change = changeBetween(childOf(schema, name ?? ""), old, item, normalise, rostersOfEntry(rosters, key));
    if (change) changes.set(key, { oldKey: name ?? from, change });
  }
  return changes;
}

function switchesVariant(schema: Schema, before: Table, after: Table): boolean {
  return shapeOf(schema).kind === "variants" && Object.keys(before).join() !== Object.keys(after).join();
}

function tableChange(
  schema: Schema,
  before: Table,
  after: Table,
  normalise: Normalise,
  rosters?: Rosters,
): Change | undefined {
  const shape = shapeOf(schema);
  const { kind } = shape;
  const removed = kind === "map" ? movedKeys(before, after) : new Set<string>();
  const changed = new Map<string, Change>();
  const moved = new Map<string, Change | undefined>();
  for (const [key, item] of Object.entries(before)) {
    const child = childOf(schema, key);
    if (Object.hasOwn(after, key)) {
      const own = rosters && rostersAt(rosters, (shape.kind === "struct" && shape.aliases?.get(key)) || key);
      const change = changeBetween(child, item, after[key] as Tree, normalise, own);
      if (removed.has(key)) moved.set(key, change);
      else if (change) changed.set(key, change);
    } else if (kind !== "struct" || (item !== ABSENT && (item !== null || whenNull(child) !== undefined))) {
      // A null for an optional field already says that it is absent.
      removed.add(key);
    }
  }
  const added = Object.keys(after).filter((key) => moved.has(key) || !Object.hasOwn(before, key));
  return changed.size + removed.size + added.length > 0
    ? { kind: "table", value: after, changed, removed, added, moved }
    : undefined;
}

/** A `Map`'s order is part of its value. These keys must go to the end for the text to have it. */
function movedKeys(before: Table, after: Table): Set<string> {
  const indexes = new Map(Object.keys(before).map((key, index) => [key, index]));
  // An object sorts its index-like keys itself, so their order says nothing.
  const keys = Object.keys(after).filter((key) => !isIndex(key));
  const firstMoved = keys.findIndex(
    (key, index) => (indexes.get(key) ?? -2) < (indexes.get(keys[index - 1] as string) ?? -1),
  );
  return new Set(firstMoved < 0 ? [] : keys.slice(firstMoved).filter((key) => indexes.has(key)));
}

function listChange(
  schema: Schema,
  before: Tree[],
  after: Tree[],
  normalise: Normalise,
  rosters?: Rosters,
): Change | undefined {
  const ends = commonEnds(before, after);
  if (!rosters && ends.head === before.length && ends.head === after.length) return undefined;
  const { kind } = shapeOf(schema);
  const isPositional = kind === "tuple" || kind === "struct";
  const known = knownOrigins(rosters, before.length, after.length);
  const origins = isPositional
    ? after.map((_, index) => (index < before.length ? index : undefined))
    : originsOf(before, after, (item, index) => normalise(childOf(schema, index), item) ?? item, known, ends);
  const change = arrange(before, after, origins, (from, value, index) => {
    const isAtEqualEnd =
      from < ends.head
        ? index === from
        : from >= before.length - ends.tail && before.length - from === after.length - index;
    const own = rostersAt(rosters, from, index);
    return isAtEqualEnd && !own
      ? undefined
      : changeBetween(childOf(schema, from), before[from] as Tree, value, normalise, own);
  });
  if (change.changed.size + change.removed.size + change.inserted.size === 0) return undefined;
  return known.size > 0 ? { ...change, known: new Set(known.values()) } : change;
}

/** The change that gives each item of `after` the text of its origin, and moves as few as it can. */
export function arrange(
  before: readonly Tree[],
  after: Tree[],
  origins: Readonly<Origins>,
  compare: (from: number, value: Tree, index: number) => Change | undefined,
): ListChange {
  const changed = new Map<number, Change>();
  const removed = new Set<number>();
  const inserted = new Map<number, Insertion[]>();
  const pairs: IndexPair[] = [];
  for (const [index, from] of origins.entries()) {
    claimItem(pairs.length);
    if (from !== undefined) pairs.push([from, index]);
  }
  let [old, next] = [0, 0];
  for (const [keptFrom, keptTo] of [...longestRising(pairs), [before.length, after.length] as const]) {
    while (old < keptFrom) removed.add(old++);
    for (; next < keptTo; next++) {
      const [value, from] = [after[next] as Tree, origins[next]];
      addTo(inserted, old, from === undefined ? { value } : { value, from, change: compare(from, value, next) });
    }
    const change = old < before.length && compare(old, after[next] as Tree, next++);
    if (change) changed.set(old, change);
    old++;
  }
  return { kind: "list", before, value: after, changed, removed, inserted };
}

/** The place of the first difference. */
export function firstDifference(change: Change): Trail {
  if (change.kind === "replace") return [];
  for (const [key, inner] of change.changed) return [key, ...firstDifference(inner)];
  const [key] = [...(change.kind === "table" ? change.added : change.inserted.keys()), ...change.removed];
  return key === undefined ? [] : [key];
}
