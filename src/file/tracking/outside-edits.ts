/**
 * Which places of a file a person or another process has written while this process used it.
 * The record is bounded. What it no longer holds may have changed any place, so a limit can cost a warning but no data.
 */

import { fingerprint } from "../../changes/fingerprint.js";
import { survivesIn } from "../../changes/merge.js";
import { isSameTree, type Path, patchesBetween, type TreePatch, treeAt } from "../../changes/patch.js";
import type { Schema } from "../../schema/schema.js";
import type { Tree } from "../../schema/tree.js";
import type { Task } from "../../storage/tasks/task.js";
import { isSameRevision, type Revision } from "./revision.js";

/** Edits are numbered from 1, in the order in which they were noticed. */
interface Edit {
  readonly number: number;
  readonly before: Revision;
  readonly after: Revision;
}

interface EditedPlace {
  readonly number: number;
  readonly patch: TreePatch;
  /** The fingerprints of the values that others have replaced here. Absent if there were too many to keep. */
  readonly earlier: readonly string[] | undefined;
}

const MOST_EDITS = 100;
const MOST_BYTES = 2 ** 26;
const MOST_PLACES = 10_000;

export class OutsideEdits {
  /** How many have been noticed. */
  count = 0;
  /** Edits are kept as bytes until a save needs them, so that a load pays nothing. */
  #undecoded: Edit[] = [];
  readonly #places = new Map<string, EditedPlace>();
  /** The edits up to this number may have changed any place. */
  #unknownUntil = 0;
  /** The edits up to this number are in a copy that a save has kept. */
  #copiedUntil = 0;

  add(before: Revision, after: Revision): void {
    const bytesOnly = ({ size, content }: Revision): Revision => ({ size, content });
    this.#undecoded.push({ number: ++this.count, before: bytesOnly(before), after: bytesOnly(after) });
    const { length } = this.#undecoded;
    if (length > MOST_EDITS || (length > 1 && this.size > MOST_BYTES))
      this.#unknownUntil = (this.#undecoded.shift() as Edit).number;
  }

  /** About how many bytes it holds. */
  get size(): number {
    return this.#undecoded.reduce((sum, { before }) => sum + before.size, 0);
  }

  /** False if no save can take back an edit. */
  get mayRemain(): boolean {
    return this.#undecoded.length > 0 || this.#places.size > 0 || this.#unknownUntil > this.#copiedUntil;
  }

  /** A record of the same edits that holds no data. */
  summary(): OutsideEdits {
    const summary = new OutsideEdits();
    summary.count = summary.#unknownUntil = this.count;
    summary.#copiedUntil = this.mayRemain ? this.#copiedUntil : this.count;
    return summary;
  }

  /** True if the last edit is known to have been made to this state. */
  lastFollowed(revision: Revision): boolean {
    const last = this.#undecoded.at(-1);
    return last !== undefined && isSameRevision(last.before, revision);
  }

  noteCopy(): void {
    this.#copiedUntil = this.count;
  }

  /** Finds the places of the edits so far. `treeOf` gives `undefined` for a state that it cannot read. */
  *decode(schema: Schema, current: Tree, treeOf: (revision: Revision) => Task<Tree | undefined>): Task<void> {
    if (this.#places.size > MOST_PLACES) {
      this.#places.clear();
      this.#unknownUntil = this.count - this.#undecoded.length;
    }
    let previous: Tree | undefined;
    for (const edit of [...this.#undecoded]) {
      // A half-typed file is only a step between two states that load.
      const before: Tree | undefined = (yield* treeOf(edit.before)) ?? previous;
      const after: Tree | undefined = yield* treeOf(edit.after);
      if (before === undefined) this.#unknownUntil = edit.number;
      else if (after !== undefined) this.#record(edit.number, before, patchesBetween(schema, before, after));
      previous = after ?? before;
      this.#undecoded = this.#undecoded.filter(({ number }) => number > edit.number);
    }
    for (const [id, { patch }] of this.#places) {
      // A list that this process has changed since may still hold their item.
      const { value } = patch;
      const hasParts = Array.isArray(value) ? value.length > 0 : typeof value === "object" && value !== null;
      if (!hasParts && !survivesIn(current, patch)) this.#places.delete(id);
    }
  }

  #record(number: number, before: Tree, patches: Iterable<TreePatch>): void {
    for (const patch of patches) {
      const id = idOf(patch.path);
      const known = this.#places.has(id) ? this.#places.get(id)?.earlier : [];
      const replaced = fingerprintAt(before, patch.path);
      const earlier = known && known.length < MOST_EDITS ? [...known, replaced] : undefined;
      this.#places.set(id, { number, patch, earlier });
    }
  }

  /** Those of `differences` that an edit after the first `seen` may have made. This process made the others. */
  madeSince(seen: number, differences: readonly TreePatch[]): readonly TreePatch[] {
    if (seen < this.#unknownUntil) return differences;
    const edits = [...this.#places.values()].filter(({ number }) => number > seen).map(({ patch }) => patch);
    const touched = new Set(edits.flatMap(({ path }) => idsDownTo(path)));
    const replaced = new Set(edits.filter((edit) => !edit.reorders && !edit.addsEmpty).map(({ path }) => idOf(path)));
    return differences.filter(({ path }) => touched.has(idOf(path)) || idsDownTo(path).some((id) => replaced.has(id)));
  }

  /** True if going from `current` to `next` replaces an edit after the first `seen`: with anything, or with an earlier value. */
  areReplaced(seen: number, schema: Schema, current: Tree, next: Tree, by: "anything" | "earlier value"): boolean {
    if (this.#unknownUntil > Math.max(seen, this.#copiedUntil)) {
      return [...patchesBetween(schema, current, next)].some(({ path }) => treeAt(current, path) !== undefined);
    }
    return [...this.#places.values()].some(({ number, patch, earlier }) => {
      if (number <= seen) return false;
      const isReplaced = survivesIn(current, patch)
        ? !survivesIn(next, patch)
        : number > this.#copiedUntil && !isSameTree(treeAt(current, patch.path), treeAt(next, patch.path));
      return isReplaced && (by === "anything" || (earlier?.includes(fingerprintAt(next, patch.path)) ?? true));
    });
  }
}

function idOf(path: Path): string {
  return fingerprint([...path]);
}

/** The ids of a place and of all that hold it. */
function idsDownTo(path: Path): string[] {
  return Array.from({ length: path.length + 1 }, (_, length) => idOf(path.slice(0, length)));
}

function fingerprintAt(tree: Tree, path: Path): string {
  const found = treeAt(tree, path);
  return found === undefined ? "" : fingerprint(found);
}
