/** The methods that deal in a file's backups. */

import { Fault } from "../errors.js";
import type { Backup } from "../storage/backups/store.js";
import { collect } from "../storage/read.js";
import type { Turn } from "../storage/tasks/queue.js";
import type { Task } from "../storage/tasks/task.js";
import type { Metadata } from "./api.js";
import type { Definition } from "./definition.js";
import { decodeStored, withPath } from "./load/decode.js";
import { findSite, readExisting } from "./save/existing-file.js";
import { keepExisting } from "./save/safety-copies.js";
import { replaceContent } from "./save/write.js";
import { revisionOf } from "./tracking/revision.js";

export function* listBackups({ backups }: Definition, path: string): Task<Backup[]> {
  return backups ? yield* backups.list(path) : [];
}

export function* removeBackups({ backups }: Definition, path: string): Task<Metadata> {
  return backups ? yield* backups.removeAll(path) : { path, size: 0 };
}

export function* restore(file: Definition, path: string, wanted: Backup, turn: Turn): Task<Metadata> {
  const { backups } = file;
  const backup = backups && (yield* backups.list(path)).find((listed) => listed.path === wanted?.path);
  if (!backup) throw new Fault("NOT_FOUND", "it has no such backup. Pass one of those that backups() lists");
  const stored = yield* collect(backups.contentOf(path, backup));
  yield* withPath(backup.path, decodeStored(file, stored));
  if (turn.superseded) return { path, size: stored.length };
  const site = yield* findSite(file, path);
  const old = yield* readExisting(site);
  const backedUp = old && (yield* keepExisting(site, old));
  yield* replaceContent(site, { bytes: stored }, { durable: true, minimumKept: backedUp ? 2 : 1 });
  // A backup may hold a person's comments or an older version, so the next save must open it.
  site.history.wrote(revisionOf(stored));
  return { path, size: stored.length };
}
