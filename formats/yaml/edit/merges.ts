import {
  type Context,
  getKey,
  isSameTree,
  isTable,
  type Schema,
  type Table,
  type TableChange,
  type Tree,
} from "../../../src/plugin/index.js";
import { keyOf } from "../keys.js";
import { type Collection, type Entry, type Node, resolved } from "../nodes.js";
import { mergeSources, readContentOf } from "../read.js";
import type { Anchors } from "./anchors.js";
import type { Addition } from "./rearrange.js";

/**
 * A merged key whose value must differ from its source's gets an entry of its own. No entry can take a key
 * away, so if the sources have one too many, the merge gives way to the entries that it stood for.
 */
export function planMerge(
  map: Collection,
  merge: Entry,
  schema: Schema,
  change: TableChange | undefined,
  { altered }: Anchors,
  context: Context,
): { keepsMerge: boolean; overrides: Addition[] } {
  const wanted = new Map(Object.entries(readContentOf(map, schema, context) as Table));
  for (const key of change?.removed ?? []) wanted.delete(key);
  for (const [key, inner] of change?.changed ?? []) wanted.set(key, inner.value);
  const own = new Set(map.entries.filter((entry) => entry !== merge).map((entry) => keyOf(entry, schema)));
  const inherited = [...wanted].flatMap(([key, value]) => (own.has(key) ? [] : [{ key, value }]));

  const named = merge.value.kind === "list" ? merge.value.entries.map(({ value }) => value) : [merge.value];
  const isAltered = (node: Node): boolean => altered.has(resolved(node));
  const sources = (named.some(isAltered) ? named : mergeSources(merge)).map((node) =>
    isAltered(node) ? altered.get(resolved(node)) : readContentOf(node, schema, context),
  );
  const added = new Set(change?.added.filter((key) => !change.removed.has(key)));
  const givesOnlyWanted = (source: Tree | undefined): source is Table =>
    isTable(source) && Object.keys(source).every((key) => wanted.has(key) || added.has(key));
  if (!sources.every(givesOnlyWanted)) return { keepsMerge: false, overrides: inherited };

  const given = (key: string): Tree | undefined => getKey(sources.find((it) => Object.hasOwn(it, key)) ?? {}, key);
  return { keepsMerge: true, overrides: inherited.filter(({ key, value }) => !isSameTree(given(key), value)) };
}
