/** The copies that keep what a write would otherwise lose. */

import { type DiskError, Fault, publicError, warn } from "../../errors.js";
import { keepCopy } from "../../storage/backups/copies.js";
import { keepOverwritten } from "../../storage/backups/overwritten.js";
import { addBackup } from "../../storage/backups/store.js";
import { gunzip } from "../../storage/gzip/gunzip.js";
import { type Content, contentOf, isSameRead } from "../../storage/read.js";
import { isInReadOnlyFolder } from "../../storage/target.js";
import { failedWith, type Task, tolerate } from "../../storage/tasks/task.js";
import { keepEncrypted } from "../conversion/encrypt-copies.js";
import type { Definition } from "../definition.js";
import { unlessUnreadable } from "../load/decode.js";
import type { Base } from "../tracking/base.js";
import type { Existing, Site } from "./existing-file.js";

/** What the new content loses of the old. */
export interface Losses {
  /** Some of its comments or layout. */
  readonly isLossy?: boolean | undefined;
  /** A change by someone else. */
  readonly overwrites?: boolean | undefined;
  /** What the new content was made from. */
  readonly base?: Base;
}

/** Returns whether that added a backup. */
export function* keepExisting(site: Site, old: Existing, { isLossy, overwrites, base }: Losses = {}): Task<boolean> {
  const { path, target } = site;
  const content = contentOf(old.stored);
  const reason = reasonToSetAside(site.file, old);
  const encrypted = old.state === "unparsable" && (yield* keepConcealed(site, old.stored, base));
  if (encrypted) warnOfCopy("corrupt", path, encrypted);
  else if (old.state === "invalid") {
    warnOfCopy("corrupt", path, yield* ifFolderAllows(path, keepCopy(path, "corrupt", content, target.access)));
  } else if (reason) yield* setAside(site, reason, content);
  if (isLossy && old.document) yield* setAside(site, "edited", content);
  if (overwrites) yield* keepUndone(site, content);
  return old.state === "good" && (yield* keepForeign(site, content, old.stored.length));
}

/**
 * Where an encrypted file replaces a plain one, or the one that its value was loaded from with another key, the copy
 * gets the new key. Any other encrypted file stays as it is, since the new key may be a mistyped one.
 */
function* keepConcealed(site: Site, stored: Uint8Array, base: Base | undefined): Task<string | undefined> {
  const { file, path, target } = site;
  const { cipher } = file;
  if (!cipher) return undefined;
  const baseline = base?.kind === "assumed" ? undefined : base?.baseline;
  const reader = baseline && isSameRead(stored, baseline.stored) ? baseline.reader : undefined;
  const content = (file.gzip && (yield* unlessUnreadable(gunzip(stored, file.maxBytes)))) || stored;
  if (!reader && cipher.isIn?.(content)) return undefined;
  return yield* keepEncrypted(stored, "corrupt", {
    from: { file: reader ?? file, path },
    to: site,
    access: target.access,
  });
}

/** Keeps a file that holds a change by someone else, which is about to be undone. */
export function* keepUndone({ path, target, history, writes }: Site, content: Content): Task<void> {
  const copy = yield* ifFolderAllows(path, keepOverwritten(path, content, target.access));
  history.edits.noteCopy();
  const advice = writes
    ? "If the program saves a copy of a value, it can name that value: save(copy, { base })"
    : 'To keep such changes, use writes: "changes"';
  warn(
    "OVERWRITTEN",
    `This save undoes a change that someone else made to ${path}. Their text is in ${copy}. ${advice}.`,
  );
}

/** A file that can only be written in place has no room for a copy, and its saves must work all the same. */
function* ifFolderAllows(path: string, copying: Task<string>): Task<string> {
  try {
    return yield* copying;
  } catch (error) {
    if (!failedWith(error, "EACCES", "EPERM", "EROFS") || !(yield* isInReadOnlyFolder(path))) throw error;
    return "no copy, as its folder is read-only";
  }
}

/** The label of the copy that is kept for good of a file that does not load, or is of an older version. */
export function reasonToSetAside({ versions }: Definition, { state, document }: Existing): string | undefined {
  if (state === "unparsable" || state === "invalid") return "corrupt";
  return document && document.version < versions.current ? `v${document.version}` : undefined;
}

export function* setAside({ path, target }: Site, label: string, content: Content): Task<void> {
  warnOfCopy(label, path, yield* keepCopy(path, label, content, target.access));
}

/** The copy of an older version is routine, and gets no warning. */
export function warnOfCopy(label: string, path: string, copy: string): void {
  if (label === "corrupt") warn("SET_ASIDE", `${path} does not load, and is replaced. What it held is in ${copy}.`);
  if (label === "edited")
    warn("REWRITTEN", `Some comments, tags or unread keys of ${path} may not have been kept. They are in ${copy}.`);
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
