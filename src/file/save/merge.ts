/** What a save does about the changes that others have made since its base. The `writes` option decides. */

import { addsUnknownKey, merge, type Sides, survivesIn, withPatches } from "../../changes/merge.js";
import { differ, patchesBetween, type TreePatch } from "../../changes/patch.js";
import type { Document } from "../../codec/document.js";
import type { Snapshot } from "../../codec/snapshot.js";
import type { TextPlugin } from "../../plugin/contract.js";
import type { Tree } from "../../schema/tree.js";
import { isSameRead, readFile } from "../../storage/read.js";
import type { Task } from "../../storage/tasks/task.js";
import { openStored, peekStored, unlessUnreadable } from "../load/decode.js";
import type { Base } from "../tracking/base.js";
import { type Baseline, valueAtBaseline } from "../tracking/origin.js";
import { isSameRevision, type Revision, revisionOf } from "../tracking/revision.js";
import type { Existing, Site } from "./existing-file.js";
import { type Captured, capture, snapshotOf } from "./render.js";

export interface Merged {
  /** What the file must hold. */
  readonly captured: Captured;
  /** What the save was measured against. */
  readonly base: Base;
  /** The value in hand as a load would give it, if that is not what the file will hold. */
  readonly own?: { readonly decoded: unknown };
  /** The save takes back a change by someone else. */
  readonly overwrites?: boolean;
  /** The file will hold a change by someone else that the value does not. */
  readonly keepsOthers?: boolean;
  /** A loaded value is unchanged and writes nothing, although a changed copy of it has been saved. */
  readonly looksLikeUndo?: boolean;
}

/** The whole value, and the unknown keys that others have added. */
export function* mergeWhole(site: Site, old: Existing | undefined, captured: Captured, base: Base): Task<Merged> {
  const { file, writes, guardsEdits } = site;
  const { codec } = file;
  // A file that does not load is set aside in any case.
  const isReadable = old?.state === "good" || old?.state === "ours";
  if (!isReadable || writes === "whole" || !(guardsEdits || base.baseline) || !mayMeetEdits(site, old, base))
    return { captured, base };
  if (undoesEditOfLargeFile(site, old, captured, base)) return { captured, base, overwrites: guardsEdits };

  const own = { decoded: codec.decodeSnapshot(yield* snapshotOf(file, captured)) };
  const current = yield* unlessUnreadable(currentValue(site, old));
  const sides = current && (yield* unlessUnreadable(sidesOf(site, base, own.decoded, current.value)));
  if (!sides) return { captured, base, overwrites: guardsEdits };
  const others = yield* changesByOthers(site, old, base, sides);
  const added = others.filter((patch) => addsUnknownKey(codec.schema, patch, sides));
  const merged = withPatches(sides.ours, added, sides.theirs);
  const overwrites = guardsEdits && takesBack(site, base, others, sides, merged);
  if (added.length === 0) return { captured, base, overwrites };
  return { captured: codec.capture(codec.fromTree(merged)), base, own, overwrites, keepsOthers: true };
}

/** Tells from the bytes alone, where the file has had one edit since the value's own base, and that added no key. */
function undoesEditOfLargeFile(
  { file, history }: Site,
  old: Existing,
  captured: Captured,
  { kind, baseline }: Base,
): boolean {
  if (!old.isUnopened || !("payload" in captured) || kind !== "known" || !baseline?.stored || !baseline.isSaved)
    return false;
  const isOnlyEdit = baseline.history === history && history.edits.count === baseline.editsSeen + 1;
  const wasAtBaseline = isOnlyEdit && history.edits.lastFollowed(revisionOf(baseline.stored));
  return (
    wasAtBaseline && (file.plugin as TextPlugin).undoesEdit?.(baseline.stored, old.stored, captured.payload) === true
  );
}

/**
 * Only what the program changed, on the file as it is now. `layout` shows the fields of a file that is not current,
 * and `source` those of a file in another format.
 */
export function* mergeChanges(
  site: Site,
  old: Existing | undefined,
  snapshot: Snapshot,
  given: Base,
  layout: Document | undefined,
  source: Document | undefined,
): Task<Merged> {
  const { file } = site;
  const { codec } = file;
  const isUndo = given.ifUnchanged && !(yield* differsFrom(site, given.baseline, codec.decodeSnapshot(snapshot)));
  const base = isUndo ? (given.ifUnchanged as Base) : given;
  const { baseline, family } = base;
  const isAtBaseline =
    old && baseline?.reader === file && isSameRead(old.stored, baseline.stored) && !mayMeetEdits(site, old, base);
  // A store of preferences holds only choices.
  if (isAtBaseline && !codec.hasDefaults) return { captured: snapshot, base };
  // With nothing to measure against, all of the value is written, so it may replace a file that fails to migrate.
  const reading =
    base.kind === "assumed" && !baseline ? unlessUnreadable(currentValue(site, old)) : currentValue(site, old);
  const current = base.kind === "reset" ? undefined : yield* reading;
  if (!current) {
    const { overwrites } = yield* mergeWhole(site, old, snapshot, { kind: "reset" });
    const held = { document: source ?? (base.kind === "reset" ? undefined : layout) };
    return { captured: codec.withoutDefaults(snapshot, held), base, overwrites };
  }
  const held = current.document ? current : { document: current.formerDocument ?? layout };
  if (isAtBaseline) return { captured: codec.withoutDefaults(snapshot, held), base };

  const own = { decoded: codec.decodeSnapshot(snapshot) };
  const sides = yield* sidesOf(site, base, own.decoded, current.value);
  const others = yield* changesByOthers(site, old, base, sides);
  const merged = merge(codec.schema, sides);
  const captured = codec.withoutDefaults(yield* capture(file, codec.fromTree(merged)), held);
  const overwrites = takesBack(site, base, others, sides, merged);
  const isBehindCopy = base.kind === "known" && family !== undefined && family.latest !== baseline;
  const looksLikeUndo =
    isBehindCopy &&
    !differ(codec.schema, sides.base, sides.ours) &&
    (yield* differsFrom(site, family.latest, own.decoded));
  return { captured, base, own, overwrites, keepsOthers: others.length > 0, looksLikeUndo };
}

/** What a load would give now, with its document if that is of this version. `undefined` if there is nothing to build on. */
function* currentValue(
  { file, target, history, formers: [former] }: Site,
  old: Existing | undefined,
): Task<{ value: unknown; document?: Document; formerDocument?: Document | undefined } | undefined> {
  if (old && old.state !== "unparsable") {
    const document = old.document ?? (yield* openStored(file, old.stored));
    const value = yield* file.codec.peek(document);
    return document.version === file.versions.current ? { value, document } : { value };
  }
  // After this process has removed the file, a value that it saves is meant whole.
  if (target.stats || (history.isOwn && !former)) return undefined;
  const stored = former && (yield* readFile(former.path, former.file.maxStoredBytes));
  const formerDocument = stored && (yield* unlessUnreadable(openStored(former.file, stored)));
  const reading = stored ? formerDocument && former.file.codec.peek(formerDocument) : peekStored(file, undefined);
  const value = reading && (yield* unlessUnreadable(reading));
  return value === undefined ? undefined : { value, formerDocument };
}

/** False if the file holds nothing of anyone else's that the value could lack. */
function mayMeetEdits({ history }: Site, old: Existing, { kind, baseline, minEditsSeen = 0 }: Base): boolean {
  if (kind !== "known" && history.edits.mayRemain && history.edits.count > minEditsSeen) return true;
  if (!baseline) return false;
  return baseline.history === history
    ? history.edits.count > baseline.editsSeen
    : !isSameRead(old.stored, baseline.stored);
}

function* differsFrom({ file: { codec } }: Site, baseline: Baseline | undefined, value: unknown): Task<boolean> {
  return !baseline || differ(codec.schema, codec.toTree(yield* valueAtBaseline(baseline)), codec.toTree(value));
}

/** Each side is as a load gives it, so that what the format does to a value is no change. With no baseline, all of ours wins. */
function* sidesOf({ file: { codec } }: Site, { baseline }: Base, own: unknown, current: unknown): Task<Sides> {
  const theirs = codec.toTree(current);
  return { base: baseline ? codec.toTree(yield* valueAtBaseline(baseline)) : theirs, ours: codec.toTree(own), theirs };
}

/** How the file differs from the base, but for what this process's own saves did. In doubt, it was someone else. */
function* changesByOthers(
  { file, history }: Site,
  old: Existing | undefined,
  { baseline }: Base,
  { base, theirs }: Sides,
): Task<readonly TreePatch[]> {
  const { codec } = file;
  const known: [Revision, Tree | undefined][] = old ? [[revisionOf(old.stored), theirs]] : [];
  if (baseline?.isSaved && baseline.stored) known.push([revisionOf(baseline.stored), base]);
  let previous: typeof known = [];
  yield* history.edits.decode(codec.schema, theirs, function* (revision) {
    const found = [...known, ...previous].find(([other]) => isSameRevision(other, revision));
    if (found || typeof revision.content === "number") return found?.[1];
    const value = yield* unlessUnreadable(peekStored(file, revision.content));
    const tree = value === undefined ? undefined : codec.toTree(value);
    // The state after one edit is usually the state before the next.
    previous = [[revision, tree]];
    return tree;
  });
  const differences = [...patchesBetween(codec.schema, base, theirs)];
  return baseline?.history === history ? history.edits.madeSince(baseline.editsSeen, differences) : differences;
}

function takesBack(
  site: Site,
  { kind, baseline, minEditsSeen = 0 }: Base,
  others: readonly TreePatch[],
  sides: Sides,
  merged: Tree,
): boolean {
  if (!others.every((patch) => survivesIn(merged, patch))) return true;
  if (kind === "known") return false;
  // A copy may be older than its base, and may then lack an edit that the base has.
  const mayKnowEdits = baseline && (kind === "traced" || site.writes !== "changes");
  const { file, history } = site;
  return history.edits.areReplaced(
    minEditsSeen,
    file.codec.schema,
    sides.theirs,
    merged,
    mayKnowEdits ? "earlier value" : "anything",
  );
}
