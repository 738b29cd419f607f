/** A save's last look at the file, just before the rename. */

import type { Lock } from "../../storage/lock/lock.js";
import { contentAt, identityOf, readFile, statsOf } from "../../storage/read.js";
import { reportProgress } from "../../storage/tasks/progress.js";
import { runNow, type Task } from "../../storage/tasks/task.js";
import { isSameRevision, type Revision, revisionOf } from "../tracking/revision.js";
import type { Site } from "./existing-file.js";
import { keepUndone } from "./safety-copies.js";

/** Thrown to make a save start again. */
export const CHANGED_MEANWHILE = Symbol("changed meanwhile");

export function* confirmUnchanged(site: Site, seen: Revision, lock: Lock | undefined, mayRestart: boolean): Task<void> {
  yield* reportProgress();
  if (lock) yield* lock.confirm();
  // On this thread, so that no turn of the event loop comes between the look and the rename.
  if (!site.guardsEdits || !runNow(hasChanged(site, seen))) return;
  if (mayRestart) throw CHANGED_MEANWHILE;
  if (yield* statsOf(site.path)) yield* keepUndone(site, contentAt(site.path));
}

function* hasChanged({ file, target, isFreshlyWritten }: Site, seen: Revision): Task<boolean> {
  if (!isFreshlyWritten && identityOf(yield* statsOf(target.path)) === identityOf(target.stats)) return false;
  return !isSameRevision(revisionOf(yield* readFile(target.path, file.maxStoredBytes, target.stats)), seen);
}
