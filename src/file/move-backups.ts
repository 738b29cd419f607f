/** Takes a file's backups along when it moves, and converts them if its format changes. */

import { warn } from "../errors.js";
import { addBackup, type Backup, type BackupStore } from "../storage/backups/store.js";
import { syncDirectory } from "../storage/directories.js";
import { type Content, collect, contentOf, statsOf } from "../storage/read.js";
import { removeTree } from "../storage/remove.js";
import { rename } from "../storage/replace.js";
import { siblingOf } from "../storage/siblings.js";
import { isSameName } from "../storage/spellings.js";
import { type Task, tolerate } from "../storage/tasks/task.js";
import { convert, storesAlike } from "./conversion/convert.js";
import { encryptBackups, type Move } from "./conversion/encrypt-copies.js";
import { decodeStored, unlessUnreadable } from "./load/decode.js";
import { warnOnFailure } from "./save/safety-copies.js";

const { dirname } = process.getBuiltinModule("node:path");

/**
 * `replaceFile` is given if the file keeps its name, as in a change of key. It runs once the new backups are safe,
 * and before an old one goes, so a failure leaves the file with all the backups that it had.
 */
export function* moveBackups(move: Move, encrypts: boolean, replaceFile: Task<unknown> | undefined): Task<void> {
  const { from, to, access } = move;
  const [source, destination] = [from.file.backups, to.file.backups];
  const olds = source ? yield* source.list(from.path) : [];
  const present = destination ? yield* destination.list(to.path) : [];
  const sharesPlace = olds[0] !== undefined && (yield* isAmong(olds[0], present));
  const moving =
    source && destination && !(sharesPlace && storesAlike(from.file, to.file))
      ? yield* contentsOf(olds, source, move)
      : new Map<Backup, Content>();
  // One that cannot be put into the new format is not ours to destroy.
  const stranded = olds.filter((backup) => !moving.has(backup));

  // Git cannot drop single commits, so the old repository waits under another name.
  const repository = siblingOf(from.path, ".git");
  const aside =
    sharesPlace && source?.kind === "git" && moving.size > 0
      ? siblingOf(from.path, `.git.former-${Date.now()}`)
      : undefined;
  const inode = (yield* statsOf(to.path))?.ino;
  if (aside) yield* rename(repository, aside);
  try {
    for (const [{ size, time }, content] of moving) {
      if (sharesPlace) yield* (destination as BackupStore).add(to.path, content, access, time);
      else yield* addBackup(destination as BackupStore, to.path, content, size, access, time);
    }
    if (replaceFile) yield* replaceFile;
  } catch (error) {
    // If only the directory's sync failed, the new file is in place, and needs its backups.
    const isAsItWas = sharesPlace && (yield* tolerate(statsOf(to.path)))?.ino === inode;
    if (isAsItWas) yield* tolerate(undo(destination as BackupStore, to.path, present, aside));
    throw error;
  }

  function* removeOld(store: BackupStore): Task<void> {
    if (aside && stranded.length === 0) yield* removeTree(aside);
    else if (aside)
      warn("FORMER_KEPT", `Some backups of ${from.path} could not be converted. The old history is in ${aside}.`);
    else if (!sharesPlace && stranded.length === 0) yield* store.removeAll(from.path);
    else if (store.kind === "folder" && (sharesPlace || encrypts)) {
      for (const { path } of moving.keys()) yield* removeTree(path);
      // A power cut must not bring back what opens with the old key.
      yield* syncDirectory(dirname((olds[0] as Backup).path));
      if (encrypts) yield* encryptBackups(move, stranded);
    }
  }
  if (!source || olds.length === 0) return;
  yield* replaceFile
    ? warnOnFailure("BACKUP_FAILED", "remove the old backups of", from.path, removeOld(source))
    : removeOld(source);
}

/** The two stores may spell one folder differently. */
function* isAmong({ path, time }: Backup, backups: readonly Backup[]): Task<boolean> {
  for (const other of backups) if (+other.time === +time && (yield* isSameName(other.path, path))) return true;
  return false;
}

/** Oldest first, as `to` must hold them. */
function* contentsOf(backups: Backup[], store: BackupStore, { from, to }: Move): Task<Map<Backup, Content>> {
  const contents = new Map<Backup, Content>();
  function* converted(content: Content): Task<Content> {
    const loaded = yield* decodeStored(from.file, yield* collect(content));
    return contentOf((yield* convert(to.file, loaded.value, loaded)).bytes);
  }
  for (const backup of backups.toReversed()) {
    const content = store.contentOf(from.path, backup);
    const moved = storesAlike(from.file, to.file) ? content : yield* unlessUnreadable(converted(content));
    if (moved) contents.set(backup, moved);
  }
  return contents;
}

/** A backup under the new key would stop a recovery with the old one. */
function* undo(store: BackupStore, path: string, before: Backup[], aside: string | undefined): Task<void> {
  if (aside) {
    yield* store.removeAll(path);
    yield* rename(aside, siblingOf(path, ".git"));
  } else if (store.kind === "folder") {
    for (const backup of yield* store.list(path))
      if (!before.some((old) => old.path === backup.path)) yield* removeTree(backup.path);
  }
}
