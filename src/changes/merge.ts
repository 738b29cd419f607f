/** The three-way merge, on trees that were made from values. */

import { deepCopy } from "../schema/copy.js";
import { childOf, type Schema, shapeOf } from "../schema/schema.js";
import { isKeyed, type Tree } from "../schema/tree.js";
import { fingerprint } from "./fingerprint.js";
import { applyPatch, isSameTree, type Path, patchesBetween, type TreePatch, treeAt } from "./patch.js";

export interface Sides {
  /** What both started from. */
  readonly base: Tree;
  readonly ours: Tree;
  readonly theirs: Tree;
}

/** Their tree with our changes. Where both changed one thing, ours wins. */
export function merge(schema: Schema, { base, ours, theirs }: Sides): Tree {
  return withPatches(theirs, patchesBetween(schema, base, ours), ours);
}

/**
 * A copy of `target` with the patches, which were made from `source`. Where `target` lacks an object that a patch leads
 * through, `startAt` gives one: by default, the source's own.
 */
export function withPatches(
  target: Tree,
  patches: Iterable<TreePatch>,
  source: Tree,
  startAt = (path: Path): Tree | undefined => treeAt(source, path),
): Tree {
  // A holder of its own lets the top be replaced as any other place is.
  const root = { top: deepCopy(target) };
  const holderFor = (found: unknown, [, ...path]: Path): object => {
    const fits = isKeyed(found) && found instanceof Map === treeAt(source, path) instanceof Map;
    return (fits ? found : deepCopy(startAt(path))) as object;
  };
  for (const patch of patches) {
    const switched = patch.tags?.find((tag) => treeAt(root.top, tag) !== treeAt(source, tag))?.slice(0, -1);
    const due: TreePatch = switched ? { path: switched, value: treeAt(source, switched) } : patch;
    const { path, value, reorders } = due;
    const found = treeAt(root.top, path);
    if (reorders && found instanceof Map) reorder(found, value as Map<Tree, Tree>);
    else if (reorders || holds(found, due)) continue;
    else applyPatch(root, { path: ["top", ...path], value: deepCopy(value) }, holderFor);
  }
  return root.top;
}

/** False if `tree` has something else in the patch's place. */
export function survivesIn(tree: Tree, patch: TreePatch): boolean {
  const { path, value, reorders } = patch;
  const found = treeAt(tree, path);
  if (!reorders) return holds(found, patch);
  if (!(found instanceof Map)) return false;
  const reordered = reorder(new Map(found), value as Map<Tree, Tree>);
  return isSameTree([...reordered.keys()], [...found.keys()]);
}

function holds(found: Tree | undefined, { value, addsEmpty }: TreePatch): boolean {
  return addsEmpty ? isKeyed(found) : isSameTree(found, value);
}

/** Puts the keys that `model` has in its order. The others keep their places. */
function reorder(map: Map<Tree, Tree>, model: Map<Tree, Tree>): Map<Tree, Tree> {
  const ranks = new Map(Array.from(model.keys(), (key, rank) => [fingerprint(key), rank]));
  const entries = Array.from(map, (entry) => ({ entry, rank: ranks.get(fingerprint(entry[0])) ?? -1 }));
  const ranked = entries.filter(({ rank }) => rank >= 0).sort((first, second) => second.rank - first.rank);
  map.clear();
  for (const { entry, rank } of entries) map.set(...(rank < 0 ? entry : (ranked.pop()?.entry ?? entry)));
  return map;
}

/** True if the patch adds a key that the type does not know, or a part of one, and `ours` has nothing against it. */
export function addsUnknownKey(schema: Schema, patch: TreePatch, { base, ours, theirs }: Sides): boolean {
  const { path, value, reorders, tags = [] } = patch;
  if (tags.some((tag) => treeAt(ours, tag) !== treeAt(theirs, tag))) return false;
  let [holder, isUnknown] = [schema, false];
  for (const [index, key] of path.entries()) {
    const [shape, keyPath] = [shapeOf(holder), path.slice(0, index + 1)];
    isUnknown ||= shape.kind === "struct" && !shape.fields.has(key as string);
    if (treeAt(ours, keyPath) === undefined) {
      const hasHolder = isKeyed(treeAt(ours, keyPath.slice(0, -1)));
      return isUnknown && hasHolder && !reorders && value !== undefined && treeAt(base, keyPath) === undefined;
    }
    holder = childOf(holder, String(key));
  }
  const before = treeAt(base, path);
  return isSameTree(treeAt(ours, path), before) && addsUnknownKeysToItems(holder, before, value);
}

function addsUnknownKeysToItems(list: Schema, before: Tree | undefined, after: Tree | undefined): boolean {
  if (!Array.isArray(before) || !Array.isArray(after) || before.length !== after.length) return false;
  return after.every((theirs, index) => {
    const [item, base] = [childOf(list, index), before[index] as Tree];
    return [...patchesBetween(item, base, theirs)].every((patch) =>
      addsUnknownKey(item, patch, { base, ours: base, theirs }),
    );
  });
}
