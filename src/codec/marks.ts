/** Checks that an edit has kept what other readers see in a text, and its tree does not show. */
import { type Change, survivorsOf } from "../changes/change.js";
import { fingerprint } from "../changes/fingerprint.js";
import { childrenOf, getKey, type Table, type Tree } from "../schema/tree.js";
import type { OutlineNode } from "../text/outline.js";

type Node = OutlineNode | undefined;
type Marked = [tree: Tree, node: Node];

/** True if each value that outlives the change has the mark that it had, wherever it now stands. */
export function keepsMarks(old: Tree, oldRoot: Node, newRoot: Node, whole: Change): boolean {
  const departed: Marked[] = [];
  const arrived: Marked[] = [];
  return keeps(old, oldRoot, newRoot, whole) && marksFollow(departed, arrived);

  /** A number or a flag that is set to what another value was is more likely chance than a move. */
  function arriveByKey(value: Tree, node: Node): void {
    if (typeof value === "string" || (typeof value === "object" && value !== null)) arrived.push([value, node]);
  }

  function keeps(tree: Tree | undefined, before: Node, after: Node, change?: Change): boolean {
    if (!before || !after) return true;
    if (change?.kind === "replace") {
      departed.push([tree as Tree, before]);
      arriveByKey(change.value, after);
      return true;
    }
    if (before.mark !== after.mark) return false;
    const children = [...after.children()];
    // Most values are scalars that have not changed.
    if (!change && children.length === 0) return true;
    const [olds, news] = [new Map(before.children()), new Map(children)];
    const table = change?.kind === "table" ? change : undefined;
    const survivors = change?.kind === "list" ? survivorsOf(change) : undefined;
    if (change) {
      const origins = survivors?.map(({ from }) => from) ?? [];
      const kept = new Set<unknown>(table ? table.moved.keys() : origins);
      for (const key of change.removed) if (!kept.has(key)) departed.push([at(tree, key), olds.get(key)]);
      for (const key of table?.added ?? []) if (!kept.has(key)) arriveByKey(at(change.value, key), news.get(key));
      for (const [index, from] of origins.entries()) {
        if (from === undefined) arrived.push([at(change.value, index), news.get(index)]);
      }
    }
    for (const [key, node] of news) {
      const { from, change: inner } = survivors?.[key as number] ?? {
        from: key,
        change: table?.changed.get(key as string) ?? table?.moved.get(key as string),
      };
      if (from !== undefined && !keeps(inner && at(tree, from), olds.get(from), node, inner)) return false;
    }
    return true;
  }
}

/** False if a value has left one place and come to another without its own mark. */
function marksFollow(departed: Marked[], arrived: Marked[]): boolean {
  const marks = new Map<string, Set<string | undefined>>();
  for (const [tree, node] of partsOf(departed)) {
    if (!node?.isOwnMark) continue;
    const content = fingerprint(tree);
    marks.set(content, (marks.get(content) ?? new Set<string | undefined>()).add(node.mark));
  }
  if (marks.size === 0) return true;
  for (const [tree, node] of partsOf(arrived)) {
    if (node && marks.get(fingerprint(tree))?.has(node.mark) === false) return false;
  }
  return true;
}

function* partsOf(wholes: Marked[]): Iterable<Marked> {
  for (const [tree, node] of wholes) {
    yield [tree, node];
    const nodes = new Map(node?.children());
    if (nodes.size > 0) yield* partsOf(Array.from(childrenOf(tree), ([key, item]) => [item, nodes.get(key)]));
  }
}

function at(holder: Tree | undefined, key: string | number): Tree {
  return getKey(holder as Table, String(key)) as Tree;
}
