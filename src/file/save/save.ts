import type { Roster } from "../../changes/roster.js";
import type { WriteHints } from "../../codec/reconcile/policy.js";
import type { Snapshot } from "../../codec/snapshot.js";
import { warn } from "../../errors.js";
import { isSweepDue, sweep } from "../../storage/leftovers.js";
import type { Lock } from "../../storage/lock/lock.js";
import { type Content, contentOf } from "../../storage/read.js";
import { replace, replaceOrOverwrite } from "../../storage/replace.js";
import { syncFile } from "../../storage/settle.js";
import { reportProgress } from "../../storage/tasks/progress.js";
import type { Turn } from "../../storage/tasks/queue.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import { type Export, exportOf, type Source, warnOfLosses } from "../conversion/convert.js";
import type { Definition } from "../definition.js";
import { currentMetadata } from "../inspect.js";
import { decodeStored } from "../load/decode.js";
import { mayBeHalfTyped } from "../load/load.js";
import { type Base, baseOf, noteSave } from "../tracking/base.js";
import { refreshesOf } from "../tracking/origin.js";
import type { Revision } from "../tracking/revision.js";
import { CHANGED_MEANWHILE, confirmUnchanged } from "./confirm.js";
import { type Decision, decideContent, type Written } from "./content.js";
import { type Existing, findSite, readExisting, type Site } from "./existing-file.js";
import { type Captured, capture, captureInSlices, captureRoster, reporting, snapshotOf } from "./render.js";
import { retire } from "./retire.js";
import { backUp, keepExisting, warnOnFailure } from "./safety-copies.js";

const { dirname } = process.getBuiltinModule("node:path");

export interface SaveRequest {
  readonly value: unknown;
  /** Present if the value was captured and validated at the call, before the save waited for its turn. */
  readonly captured?: Captured | undefined;
  /** It was taken with `captured`. */
  readonly roster?: Roster | undefined;
  /** How many refreshes the value had had at the call. */
  readonly refreshes?: number | undefined;
  /** The value stays as it is, so it may be read with pauses. */
  readonly readsInSlices?: boolean;
  readonly durable: boolean;
  readonly force?: boolean | undefined;
  /** Present if the caller knows better than the value's own origin. */
  readonly base?: Base | undefined;
  /** Present if it is not the file's own option. */
  readonly writes?: Site["writes"];
  readonly hints?: WriteHints | undefined;
  /** Present if the value was loaded in another format. */
  readonly exported?: Export | undefined;
  /** The file's lock, if the caller holds it. */
  readonly lock?: Lock;
  /** For a store or a link, which has no other way to write: it refuses a half-typed file, and may write in place. */
  readonly isLive?: boolean | undefined;
  /** The program has asked for exactly this value, so no filter applies. */
  readonly isUnfiltered?: boolean;
}

/** By type, from `loadConfig`: what takes the secrets of other layers out of a value. */
export const saveFilters = new WeakMap<object, (file: Definition, path: string, value: Snapshot) => Task<Snapshot>>();

/** How often a save starts again because the file has changed under it. After that, it keeps a copy and goes ahead. */
const MOST_RESTARTS = 10;

export function* save(file: Definition, path: string, request: SaveRequest, turn: Turn): Task<Metadata> {
  // Capture the value.
  const isStale = request.refreshes !== undefined && request.refreshes !== refreshesOf(request.value);
  const exported = isStale ? exportOf(file, path, request.value) : request.exported;
  const value = exported?.fitted ?? request.value;
  const whole =
    (!isStale && request.captured) ||
    (yield* request.readsInSlices ? captureInSlices(file, value, request.writes === "changes") : capture(file, value));
  const filter = !request.isUnfiltered && saveFilters.get(file.type);
  const captured = filter ? yield* filter(file, path, yield* snapshotOf(file, whole)) : whole;
  const base = request.base ?? baseOf(file, path, request.value);
  const roster = whole === request.captured ? request.roster : captureRoster(file, request.value, base);
  if (turn.superseded) return yield* currentMetadata(path);

  for (let restarts = 0; ; restarts++) {
    // Look at the file.
    const site = yield* findSite(file, path, request.writes);
    const old = yield* readExisting(site);
    const seen = site.history.last as Revision;
    if (request.isLive) yield* requireNotHalfTyped(site, old, base);

    // Decide the content.
    const source = exported?.source ?? formerSourceOf(site, base);
    const content = yield* decideContent(site, old, { captured, base, roster, hints: request.hints, source });
    const isLeft = old && content.isUnchanged && !request.force;
    if (isLeft && !file.gzip) yield* reportProgress(old.stored.length);
    if (isLeft) yield* reportProgress();

    // Keep what would be lost.
    const backedUp = old && !content.isUnchanged && (yield* keepExisting(site, old, content));

    // Replace.
    const confirm = (): Task<void> => confirmUnchanged(site, seen, request.lock, restarts < MOST_RESTARTS);
    const safety = {
      durable: request.durable || turn.overtakes,
      confirm,
      minimumKept: backedUp ? 2 : 1,
      mayOverwrite: request.isLive,
    };
    try {
      const stored = isLeft ? yield* leaveAsItIs(site, old, safety) : yield* replaceContent(site, content, safety);
      noteResult(site, request.value, content, stored, roster);
      if (source) warnOfLosses(path, content.losses, whereKept(source, request));
      return { path, size: stored.length };
    } catch (error) {
      if (error !== CHANGED_MEANWHILE) throw error;
    }
  }
}

/** Any other save would set such a file aside. */
function* requireNotHalfTyped({ file, history }: Site, old: Existing | undefined, { baseline }: Base): Task<void> {
  const stored = old ? old.state === "unparsable" && old.stored : history.last?.size === 0 && new Uint8Array();
  if (stored && baseline && mayBeHalfTyped({ file, stored }, history, baseline)) yield* decodeStored(file, stored);
}

/** The former file that the value was loaded from, if this save is the first to take its place. */
function formerSourceOf({ target, formers }: Site, { baseline }: Base): Source | undefined {
  return !target.stats && formers.length > 0 && !baseline?.isSaved ? baseline : undefined;
}

function whereKept({ reader }: Source, { exported }: SaveRequest): string {
  const path = reader.location.path();
  return exported?.source ? `That is still in ${path}` : `That is kept, in a file named like ${path}.former-*`;
}

function noteResult(
  { file, path, history }: Site,
  value: unknown,
  content: Decision,
  stored: Uint8Array,
  roster: Roster | undefined,
): void {
  const { base, own, keepsOthers, looksLikeUndo } = content;
  // A change that the value lacks must still count as someone else's at its next save.
  const editsSeen = keepsOthers ? (base.baseline?.editsSeen ?? 0) : history.edits.count;
  if (!looksLikeUndo) {
    const baseline = {
      reader: file,
      stored: own?.stored ?? stored,
      value: own,
      isSaved: true,
      history,
      editsSeen,
      roster,
    };
    noteSave(file, value, baseline, base);
    return;
  }
  const advice = "To undo that copy's changes, name it as the base: save(value, { base: copy })";
  warn(
    "UNDO_NEEDS_BASE",
    `This value is as it was loaded from ${path}, so its save writes nothing, but a copy of it has been saved since. ${advice}.`,
  );
}

export interface Safety {
  readonly durable: boolean;
  /** Even a durable write may be in place where no rename is possible. */
  readonly mayOverwrite?: boolean | undefined;
  /** Has the last word before the file is replaced. */
  readonly confirm?: (() => Task<void>) | undefined;
  /** How many of the newest backups no pruning may take. */
  readonly minimumKept: number;
}

/** Returns the bytes that the file now holds. */
export function* replaceContent(site: Site, { bytes, document, isUnusual }: Written, safety: Safety): Task<Uint8Array> {
  const { file, path, target, formers, history } = site;
  const size = bytes.length;
  const revision = isUnusual
    ? { size, content: bytes, reader: file }
    : { size, content: bytes, writer: file, document };
  history.willWrite(revision);
  // Under gzip, it was compressing that took the time.
  const content = file.gzip ? contentOf(bytes) : reporting([bytes], size);
  // A former file may only go once its successor is safe.
  const durable = safety.durable || (formers.length > 0 && !target.stats);
  if (durable && !(safety.mayOverwrite && target.stats)) {
    yield* replace(target, content, true, safety.confirm);
  } else if (!(yield* replaceOrOverwrite(target, bytes, safety.confirm, durable, content))) {
    warn("IN_PLACE", `${path} cannot be replaced by a rename, so it was written in place. A crash could tear it.`);
  }
  history.wrote(revision);
  if (file.backups || formers.length > 0) yield* finish(site, contentOf(bytes), { size, ...safety });
  return bytes;
}

/** A new inode would wake sync clients and watchers, so the file stays. It is backed up, unless the newest backup has it. */
function* leaveAsItIs(site: Site, { stored }: Existing, { durable, minimumKept }: Safety): Task<Uint8Array> {
  const folder = dirname(site.target.path);
  if (isSweepDue(folder)) yield* tolerate(sweep(folder, "."));
  if (durable || site.formers.length > 0) yield* syncFile(site.target.path);
  yield* finish(site, contentOf(stored), { size: stored.length, minimumKept });
  return stored;
}

/** What follows a write: its backup, and the retirement of former files. */
export function* finish(
  site: Site,
  content: Content,
  { size, minimumKept }: { size: number; minimumKept: number },
): Task<void> {
  const { file, path, formers } = site;
  if (file.backups && (yield* backUp(site, content, size))) {
    yield* warnOnFailure("BACKUP_FAILED", "prune the backups of", path, file.backups.prune(path, minimumKept));
  }
  if (formers.length > 0)
    yield* warnOnFailure("FORMER_KEPT", "rename aside", path, retire(file, formers, { file, path }));
}
