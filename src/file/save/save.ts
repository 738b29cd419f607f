import { warn } from "../../errors.js";
import { isSweepDue, sweep } from "../../storage/leftovers.js";
import type { Lock } from "../../storage/lock/lock.js";
import { type Content, contentOf } from "../../storage/read.js";
import { replace, replaceOrOverwrite } from "../../storage/replace.js";
import { syncFile } from "../../storage/settle.js";
import type { Turn } from "../../storage/tasks/queue.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { currentMetadata } from "../inspect.js";
import { type Lineage, lineageOf, noteSave } from "../tracking/base.js";
import { revisionOf } from "../tracking/history.js";
import { decideContent, type Written } from "./content.js";
import { type Existing, findSite, readExisting, type Site } from "./existing-file.js";
import { type Captured, capture } from "./render.js";
import { retire } from "./retire.js";
import { backUp, keepExisting, warnOnFailure } from "./safety-copies.js";

const { dirname } = process.getBuiltinModule("node:path");

export interface SaveRequest {
  readonly value: unknown;
  /** Present if the value was captured and validated at the call, before the save waited for its turn. */
  readonly captured?: Captured | undefined;
  readonly durable: boolean;
  /** Present if the caller knows better than the value's own origin. */
  readonly lineage?: Lineage;
  /** The file's lock, if the caller holds it. */
  readonly lock?: Lock;
}

export function* save(file: Definition, path: string, request: SaveRequest, turn: Turn): Task<Metadata> {
  // Capture the value.
  const { value, lineage = lineageOf(file, path, value) } = request;
  const captured = request.captured ?? (yield* capture(file, value));
  if (turn.superseded) return yield* currentMetadata(path);

  // Look at the file.
  const site = yield* findSite(file, path);
  const old = yield* readExisting(site);

  // Decide the content.
  const content = yield* decideContent(site, old, captured, lineage);

  // Keep what would be lost.
  const backedUp = old && !content.isUnchanged && (yield* keepExisting(site, old, content));

  // Replace.
  const safety = {
    durable: request.durable || turn.overtakes,
    confirm: request.lock?.confirm,
    minimumKept: backedUp ? 2 : 1,
  };
  const stored =
    old && content.isUnchanged ? yield* leaveAsItIs(site, old, safety) : yield* replaceContent(site, content, safety);
  const { history } = site;
  // A change that the value lacks must still count as someone else's at its next save.
  const editsSeen = content.keepsOthers ? (lineage.baseline?.editsSeen ?? 0) : history.count;
  noteSave(file, value, { reader: file, stored: content.own ?? stored, isSaved: true, history, editsSeen });
  return { path, size: stored.length };
}

export interface Safety {
  readonly durable: boolean;
  /** Has the last word before the file is replaced. */
  readonly confirm?: (() => Task<void>) | undefined;
  /** How many of the newest backups no pruning may take. */
  readonly minimumKept: number;
}

/** Returns the bytes that the file now holds. */
export function* replaceContent(site: Site, { bytes, document, isUnusual }: Written, safety: Safety): Task<Uint8Array> {
  const { file, path, target, formers, history } = site;
  const { size, content } = revisionOf(bytes);
  const revision = isUnusual ? { size, content, reader: file } : { size, content, writer: file, document };
  history.willWrite(revision);
  // A former file may only go once its successor is safe.
  if (safety.durable || (formers.length > 0 && !target.stats)) {
    yield* replace(target, contentOf(bytes), true, safety.confirm);
  } else {
    if (safety.confirm) yield* safety.confirm();
    if (!(yield* replaceOrOverwrite(target, bytes))) {
      warn("IN_PLACE", `${path} cannot be replaced by a rename, so it was written in place. A crash could tear it.`);
    }
  }
  history.wrote(revision);
  if (file.backups || formers.length > 0) yield* finish(site, contentOf(bytes), { size: bytes.length, ...safety });
  return bytes;
}

/** A new inode would wake sync clients and watchers, and a new backup would push an old one out. */
function* leaveAsItIs(site: Site, { stored }: Existing, { durable }: Safety): Task<Uint8Array> {
  const folder = dirname(site.target.path);
  if (isSweepDue(folder)) yield* tolerate(sweep(folder, "."));
  if (durable || site.formers.length > 0) yield* syncFile(site.target.path);
  yield* retireAfterSave(site);
  return stored;
}

/** What follows a write: its backup, and the retirement of former files. */
export function* finish(
  site: Site,
  content: Content,
  { size, minimumKept }: { size: number; minimumKept: number },
): Task<void> {
  const { file, path } = site;
  if (file.backups && (yield* backUp(site, content, size))) {
    yield* warnOnFailure("BACKUP_FAILED", "prune the backups of", path, file.backups.prune(path, minimumKept));
  }
  yield* retireAfterSave(site);
}

function* retireAfterSave({ file, path, formers }: Site): Task<void> {
  if (formers.length > 0)
    yield* warnOnFailure("FORMER_KEPT", "rename aside", path, retire(file, formers, { file, path }));
}
