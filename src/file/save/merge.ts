/** What a save does about the changes that others have made since its value was loaded. The `writes` option decides. */

import { addsUnknownKey, merge, type Sides, survivesIn, withPatches } from "../../changes/merge.js";
import { isSameTree, patchesBetween, type TreePatch, treeAt } from "../../changes/patch.js";
import type { Document } from "../../codec/document.js";
import type { Snapshot } from "../../codec/snapshot.js";
import type { Tree } from "../../schema/tree.js";
import { isSameRead, readFile } from "../../storage/read.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored, peekStored, unlessUnreadable } from "../load/decode.js";
import type { Lineage } from "../tracking/base.js";
import type { OutsideEdit } from "../tracking/history.js";
import { type Baseline, isObject, valueAtBaseline } from "../tracking/origin.js";
import type { Existing, Site } from "./existing-file.js";
import { type Captured, capture, render } from "./render.js";

export interface Merged {
  /** What the file must hold. */
  readonly captured: Captured;
  /** The value in hand as a file of its own, if that is not what the file will hold. */
  readonly own?: Uint8Array;
  /** The save undoes a change by someone else. */
  readonly overwrites?: boolean;
  /** The file will hold a change by someone else that the value does not. */
  readonly keepsOthers?: boolean;
}

/** The whole value, and the unknown keys that others have added. */
export function* mergeWhole(site: Site, old: Existing | undefined, captured: Captured, lineage: Lineage): Task<Merged> {
  const { file, history } = site;
  const { baseline, isReset, sureOf = history.count } = lineage;
  // A file that does not load is set aside in any case.
  const isReadable = old?.state === "good" || old?.state === "ours";
  if (!isReadable || file.options.writes === "whole" || (isReset && !file.isPlainText)) return { captured };
  if (!baseline) return { captured, overwrites: history.count > sureOf };
  if (history.count === sureOf && !mayHaveMissedEdits(site, old, baseline)) return { captured };

  const { codec } = file;
  const { bytes: own } = yield* render(file, captured);
  const current = yield* unlessUnreadable(peekStored(file, old.stored));
  const sides = yield* unlessUnreadable(sidesOf(file, baseline, own, current));
  if (!sides) return { captured, overwrites: file.isPlainText };
  const others = yield* changesByOthers(site, baseline, sides);
  const added = isReset ? [] : others.filter((patch) => addsUnknownKey(codec.schema, patch, sides));
  const merged = withPatches(sides.ours, added, sides.theirs);
  const overwrites = file.isPlainText && (yield* undoes(site, lineage, others, sides, merged));
  if (added.length === 0) return { captured, overwrites };
  return { captured: codec.capture(codec.fromTree(merged)), own, overwrites, keepsOthers: true };
}

/** Only what the program changed, on the file as it is now. `layout` shows the fields of a file that is not current. */
export function* mergeChanges(
  site: Site,
  old: Existing | undefined,
  snapshot: Snapshot,
  lineage: Lineage,
  layout: Document | undefined,
): Task<Merged> {
  const { file } = site;
  const { codec } = file;
  const { baseline, isReset } = lineage;
  const isSure = (lineage.sureOf ?? site.history.count) === site.history.count;
  const isAtBaseline =
    !isReset && isSure && old && baseline?.reader === file && isSameRead(old.stored, baseline.stored);
  // A store of preferences holds only choices.
  if (isAtBaseline && !codec.hasDefaults) return { captured: snapshot };
  const current = isReset ? undefined : yield* currentValue(site, old);
  if (!baseline || !current) {
    const { overwrites } = yield* mergeWhole(site, old, snapshot, { ...lineage, isReset: true });
    return { captured: codec.withoutDefaults(snapshot, isReset ? undefined : { document: layout }), overwrites };
  }
  const held = current.document ? current : { document: current.formerDocument ?? layout };
  if (isAtBaseline) return { captured: codec.withoutDefaults(snapshot, held) };

  const { bytes: own } = yield* render(file, snapshot);
  const sides = yield* sidesOf(file, baseline, own, current.value);
  const others = yield* changesByOthers(site, baseline, sides);
  const merged = merge(codec.schema, sides);
  const captured = codec.withoutDefaults(yield* capture(file, codec.fromTree(merged)), held);
  const overwrites = yield* undoes(site, lineage, others, sides, merged);
  return { captured, own, overwrites, keepsOthers: others.length > 0 };
}

/** What a load would give now, with its document if that is of this version. `undefined` if there is nothing to build on. */
function* currentValue(
  { file, target, history, formers: [former] }: Site,
  old: Existing | undefined,
): Task<{ value: unknown; document?: Document; formerDocument?: Document | undefined } | undefined> {
  if (old && old.state !== "damaged") {
    const document = old.document ?? (yield* openStored(file, old.stored));
    const value = yield* file.codec.peek(document);
    return document.version === file.versions.current ? { value, document } : { value };
  }
  // After this process has removed the file, a value that it saves is meant whole.
  if (target.stats || (history.isOwn && !former)) return undefined;
  const stored = former && (yield* readFile(former.path, former.file.maxStoredBytes));
  const value = yield* unlessUnreadable(peekStored(former?.file ?? file, stored));
  if (value === undefined) return undefined;
  return { value, formerDocument: stored && (yield* openStored(former.file, stored)) };
}

function mayHaveMissedEdits({ history }: Site, old: Existing, baseline: Baseline): boolean {
  return baseline.history === history ? history.count > baseline.editsSeen : !isSameRead(old.stored, baseline.stored);
}

/** Each side has been through the format, so that what the format does to a value is no change. */
function* sidesOf(file: Definition, baseline: Baseline, own: Uint8Array, current: unknown): Task<Sides> {
  const { codec } = file;
  const [base, ours] = [yield* valueAtBaseline(baseline), yield* peekStored(file, own)];
  return { base: codec.toTree(base), ours: codec.toTree(ours), theirs: codec.toTree(current) };
}

/** How the file differs from the baseline, but for what this process's own saves did. In doubt, it was someone else. */
function* changesByOthers({ file, history }: Site, baseline: Baseline, { base, theirs }: Sides): Task<TreePatch[]> {
  const patches = [...patchesBetween(file.codec.schema, base, theirs)];
  const edits = baseline.history === history ? history.editsSince(baseline.editsSeen) : undefined;
  const trees = patches.length > 0 && edits && (yield* unlessUnreadable(treesOf(file, edits)));
  if (!trees) return patches;
  return patches.filter(({ path, value }) =>
    trees.some(([before, after]) => {
      const left = treeAt(after, path);
      // A list that we have changed since may still hold their item.
      return !isSameTree(treeAt(before, path), left) && (isObject(value) || isSameTree(left, value));
    }),
  );
}

/** A copy that may be older than its baseline could also take back an edit that the baseline has. */
function* undoes(
  { file, history }: Site,
  { sureOf }: Lineage,
  others: TreePatch[],
  { theirs }: Sides,
  merged: Tree,
): Task<boolean> {
  if (!others.every((patch) => survivesIn(merged, patch))) return true;
  const edits = sureOf === undefined ? [] : (history.editsSince(sureOf) ?? history.edits);
  const trees = (yield* unlessUnreadable(treesOf(file, edits))) ?? [];
  return trees.some(([before, after]) =>
    [...patchesBetween(file.codec.schema, before, after)].some(
      (patch) => survivesIn(theirs, patch) && isSameTree(treeAt(merged, patch.path), treeAt(before, patch.path)),
    ),
  );
}

function* treesOf(file: Definition, edits: readonly OutsideEdit[]): Task<[Tree, Tree][] | undefined> {
  const trees: [Tree, Tree][] = [];
  for (const [{ content: before }, { content: after }] of edits) {
    if (typeof before === "number" || typeof after === "number") return undefined;
    trees.push([file.codec.toTree(yield* peekStored(file, before)), file.codec.toTree(yield* peekStored(file, after))]);
  }
  return trees;
}
