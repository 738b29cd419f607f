/** What a value that outlives edits needs of its baseline: a way to load it again, and to move the baseline on. */
import { survivesIn, withPatches } from "../changes/merge.js";
import { isSameTree, type TreePatch, treeAt } from "../changes/patch.js";
import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import type { Baseline } from "../file/tracking/origin.js";
import type { Tree } from "../schema/tree.js";
import type { Task } from "../storage/tasks/task.js";

export interface Reloaded {
  /** What a load gives now. */
  readonly value: unknown;
  /** The next baseline of a value that has taken this one in, but for its own `unsaved` changes. */
  baselineWith(unsaved: readonly TreePatch[]): Baseline;
}

/** The baseline of a value that has more than its own file to read. */
export interface ReloadableBaseline extends Baseline {
  /** Every file that it comes from, or would if that appeared. */
  readonly paths?: readonly string[];
  reload?(): Task<Reloaded>;
}

/** A baseline, and its value. */
type State = readonly [Baseline, unknown];

/**
 * The `fresh` baseline, except where an unsaved change hides someone else's. The program has not seen that edit, so
 * the save that replaces it must still find it, and keep a copy.
 */
export function advance({ codec }: Definition, old: State, fresh: State, unsaved: readonly TreePatch[]): Baseline {
  if (unsaved.length === 0) return fresh[0];
  const [before, now] = [old, fresh].map(([, value]) => codec.toTree(value)) as [Tree, Tree];
  const unseen = unsaved
    .filter((patch) => !survivesIn(now, patch) && !isSameTree(treeAt(before, patch.path), treeAt(now, patch.path)))
    .map(({ path }) => ({ path, value: treeAt(before, path) }));
  const value =
    unseen.length > 0 && unlessFaulty(() => ({ decoded: codec.fromTree(withPatches(now, unseen, before)) }));
  return value ? { ...fresh[0], isSaved: false, editsSeen: old[0].editsSeen, value } : fresh[0];
}
