/** The copies that keep what a write would otherwise lose. */

import { type DiskError, Fault, publicError, warn } from "../../errors.js";
import { keepCopy } from "../../storage/backups/copies.js";
import { addBackup } from "../../storage/backups/store.js";
import { type Content, contentOf } from "../../storage/read.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Existing, Site } from "./existing-file.js";

/** Returns whether that added a backup. `isLossy` if the new text lacks some of the old one's comments or layout. */
export function* keepExisting(site: Site, old: Existing, isLossy = false): Task<boolean> {
  const content = contentOf(old.stored);
  if (old.state !== "ours") yield* setAside(site, old);
  if (old.document && isLossy) yield* keepEdited(site, content);
  return old.state === "good" && (yield* keepForeign(site, content, old.stored.length));
}

/** Keeps a copy of a file that is damaged or of an older version. */
export function* setAside(site: Site, { stored, state, document }: Existing): Task<void> {
  if (state === "damaged") yield* keepDamaged(site, contentOf(stored));
  if (document && document.version < site.file.versions.current) {
    yield* keepCopy(site.path, `v${document.version}`, contentOf(stored), site.target.access);
  }
}

export function* keepDamaged({ path, target }: Site, content: Content): Task<void> {
  const copy = yield* keepCopy(path, "corrupt", content, target.access);
  warn("SET_ASIDE", `${path} could not be read, and is replaced. What it held is in ${copy}.`);
}

export function* keepEdited({ path, target }: Site, content: Content): Task<void> {
  const copy = yield* keepCopy(path, "edited", content, target.access);
  warn("REWRITTEN", `The comments or layout of ${path} could not be kept. They are in ${copy}.`);
}

/** Backs up a good file that someone else wrote, and returns whether that added a backup. */
export function* keepForeign(site: Site, content: Content, size: number): Task<boolean> {
  const added = yield* backUp(site, content, size);
  if (added === undefined) yield* tolerate(keepCopy(site.path, "edited", content, site.target.access));
  return added === true;
}

/** Whether it added a backup, or `undefined` if it failed. */
export function* backUp({ file, path, target }: Site, content: Content, size: number): Task<boolean | undefined> {
  if (!file.backups) return false;
  return yield* warnOnFailure(
    "BACKUP_FAILED",
    "back up",
    path,
    addBackup(file.backups, path, content, size, target.access),
  );
}

/** For what goes with a save, and must not make one that succeeded look as if it had not. */
export function* warnOnFailure<Result>(
  code: string,
  action: string,
  path: string,
  task: Task<Result>,
): Task<Result | undefined> {
  try {
    return yield* task;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    warn(code, `${(publicError(error, action, path) as DiskError).message} The save itself is not affected.`);
    return undefined;
  }
}
