/** A save's last step: replacing the file or leaving it, and what follows either. */

import { warn } from "../../errors.js";
import { isSweepDue, sweep } from "../../storage/leftovers.js";
import { type Content, contentOf } from "../../storage/read.js";
import { replace, replaceOrOverwrite, syncFile } from "../../storage/replace.js";
import { reportProgress } from "../../storage/tasks/progress.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Written } from "./content.js";
import type { Existing, Site } from "./existing-file.js";
import { reporting } from "./render.js";
import { retire } from "./retire.js";
import { backUp, warnOnFailure } from "./safety-copies.js";

const { dirname } = process.getBuiltinModule("node:path");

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
export function* leaveAsItIs(site: Site, { stored }: Existing, { durable, minimumKept }: Safety): Task<Uint8Array> {
  if (!site.file.gzip) yield* reportProgress(stored.length);
  yield* reportProgress();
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
