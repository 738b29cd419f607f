import type { Roster } from "../../changes/roster.js";
import { warn } from "../../errors.js";
import type { Turn } from "../../storage/tasks/queue.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import { type Source, warnOfLosses } from "../conversion/convert.js";
import type { Definition } from "../definition.js";
import { currentMetadata } from "../inspect.js";
import { decodeStored } from "../load/decode.js";
import { mayBeHalfTyped } from "../load/load.js";
import { type Base, noteSave } from "../tracking/base.js";
import type { Revision } from "../tracking/revision.js";
import { CHANGED_MEANWHILE, confirmUnchanged } from "./confirm.js";
import { type Decision, decideContent } from "./content.js";
import { type Existing, findSite, readExisting, type Site } from "./existing-file.js";
import { captureRequest, type SaveRequest } from "./request.js";
import { keepExisting } from "./safety-copies.js";
import { leaveAsItIs, replaceContent } from "./write.js";

/** How often a save starts again because the file has changed under it. After that, it keeps a copy and goes ahead. */
const MOST_RESTARTS = 10;

export function* save(file: Definition, path: string, request: SaveRequest, turn: Turn): Task<Metadata> {
  // Capture the value.
  const wanted = yield* captureRequest(file, path, request);
  if (turn.superseded) return yield* currentMetadata(path);

  for (let restarts = 0; ; restarts++) {
    // Look at the file.
    const site = yield* findSite(file, path, request.writes);
    const old = yield* readExisting(site);
    const seen = site.history.last as Revision;
    if (request.isLive) yield* requireNotHalfTyped(site, old, wanted.base);

    // Decide the content.
    const source = wanted.source ?? formerSourceOf(site, wanted.base);
    const content = yield* decideContent(site, old, { ...wanted, source });
    const isLeft = old && content.isUnchanged && !request.force;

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
      noteResult(site, request.value, content, stored, wanted.roster);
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
