/** An item that is not known by its identity is told by its content. This finds where a comment or a mark hangs on that. */
import { addTo } from "../changes/align.js";
import { type Change, type Insertion, type ListChange, survivorsOf } from "../changes/change.js";
import { keepsOrder, mayBeUnrecognised, mayBeWrongTwin } from "../changes/guesses.js";
import { sureMatchTest } from "../changes/similar.js";
import type { Outline, OutlineNode } from "../text/outline.js";
import { isCollection } from "../text/untyped.js";

export interface EditFacts {
  readonly isLoadedValue: boolean;
  /** How many comments the edited text has. */
  commentsLeft(): number;
}

/**
 * True if an item may have been taken for another, and so have lost its comments or marks. With `isLoadedValue`, the
 * program has changed the value in place, so an object that is like none of the old ones is new.
 */
export function hasDoubtfulItem(
  whole: Change,
  outlineOf: () => Outline,
  { isLoadedValue, commentsLeft }: EditFacts,
): boolean {
  return visit(whole, []);

  function visit(change: Change | undefined, trail: readonly (string | number)[]): boolean {
    if (!change) return false;
    if (change.kind === "replace")
      return [...(change.entries?.values() ?? [])].some((entry) => visit(entry.change, [...trail, entry.oldKey]));
    if (change.kind === "table")
      return [...change.changed, ...change.moved].some(([key, inner]) => visit(inner, [...trail, key]));
    const survivors = survivorsOf(change);
    if (change.removed.size > 0 && isInDoubt(change, survivors, trail)) return true;
    return survivors.some(({ from, change: inner }) => from !== undefined && inner && visit(inner, [...trail, from]));
  }

  function isInDoubt(
    change: ListChange,
    survivors: readonly Insertion[],
    trail: readonly (string | number)[],
  ): boolean {
    const { before, known, removed } = change;
    const origins = survivors.map(({ from }) => from);
    if (origins.every((from) => from !== undefined && known?.has(from))) return false;
    let notes: readonly string[] | undefined;
    const notesOf = (index: number): string => {
      notes ??= notesOfItems(
        outlineOf(),
        trail,
        () => keepsOrder(origins) && commentsLeft() === outlineOf().comments.length,
      );
      return notes[index] ?? "";
    };
    const kept = new Set(origins);
    const dropped = [...removed].filter((index) => !kept.has(index));
    // Where no item goes or moves, each keeps its place.
    const guessed = survivors.filter(
      ({ from, change: inner }) =>
        from !== undefined && inner && !known?.has(from) && (dropped.length > 0 || removed.has(from)),
    );
    const isSure = guessed.length > 0 ? sureMatchTest(before) : undefined;
    const unsure = guessed
      .filter(({ from, value }) => !isSure?.(value, from as number))
      .map(({ from }) => from as number);
    const mayBeOld = survivors.some(({ from, value }) => from === undefined && !(isLoadedValue && isCollection(value)));
    return (
      mayBeWrongTwin(before, origins, notesOf, known) ||
      (mayBeOld && mayBeUnrecognised(before.length, origins, notesOf)) ||
      (unsure.length > 0 && [...unsure, ...dropped].some(notesOf))
    );
  }
}

/** For each item of a list, its comments and marks as text to compare. Marks that any new item gets too count for none. */
function notesOfItems(outline: Outline, trail: readonly (string | number)[], keepsHeading: () => boolean): string[] {
  const items = Array.from(outline.nodeAt(trail)?.children() ?? [], ([, item]) => item);
  const areUsual = !items.some(hasOwnMark) && marksAgree(items.filter((item) => [...item.children()].length > 0));
  const comments = items.map((item) => outline.commentsOf(item));
  // A heading of the whole list stays at its top, whichever item goes.
  const isHeading = comments.findLastIndex(({ length }) => length > 0) === 0 && keepsHeading();
  if (isHeading) comments[0] = outline.commentsOf(items[0] as OutlineNode, "not above");
  return comments.map((own, index) => own.join("\n") + (areUsual ? "" : marksIn(items[index] as OutlineNode)));
}

/** True if the nodes have one mark, and so have their parts under each key. The items of their lists count as one key. */
function marksAgree(nodes: readonly OutlineNode[]): boolean {
  const byKey = new Map<string | undefined, OutlineNode[]>();
  for (const node of nodes)
    for (const [key, child] of node.children()) addTo(byKey, typeof key === "string" ? key : undefined, child);
  return new Set(nodes.map(({ mark }) => mark?.trim() ?? "")).size <= 1 && [...byKey.values()].every(marksAgree);
}

function marksIn(node: OutlineNode): string {
  const inner = Array.from(node.children(), ([key, child]) => [key, marksIn(child)]).filter(([, marks]) => marks);
  return (node.mark?.trim() ?? "") + (inner.length > 0 ? `(${inner.sort()})` : "");
}

function hasOwnMark(node: OutlineNode): boolean {
  return Boolean(node.isOwnMark) || Array.from(node.children()).some(([, child]) => hasOwnMark(child));
}
