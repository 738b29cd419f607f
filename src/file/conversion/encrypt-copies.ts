/** Where a file becomes encrypted or gets a new key, so does what was kept beside it. */

import { Fault, unlessFaulty, warn } from "../../errors.js";
import type { Envelope } from "../../plugin/contract.js";
import { copiesBeside, keepCopy } from "../../storage/backups/copies.js";
import type { Backup } from "../../storage/backups/store.js";
import { type Access, syncDirectory } from "../../storage/directories.js";
import { sweep } from "../../storage/leftovers.js";
import { collect, contentAt, contentOf, statsOf } from "../../storage/read.js";
import { removeIfEmpty, removeTree } from "../../storage/remove.js";
import { hiddenStem, siblingOf } from "../../storage/siblings.js";
import { findTarget } from "../../storage/target.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";

const { dirname } = process.getBuiltinModule("node:path");

export interface FileAtPath {
  readonly file: Definition;
  readonly path: string;
}

/** A file's old and new self, and who may read what is written for it. */
export interface Move {
  readonly from: FileAtPath;
  readonly to: FileAtPath;
  readonly access: Access;
}

/** The former file goes last, so that after a crash the next save does all this again. */
export function* encryptFormer(from: FileAtPath, to: FileAtPath): Task<void> {
  const move = { from, to, access: (yield* findTarget(from.path, to.file.options)).access };
  const exposed = yield* namesElsewhere(from.path);
  yield* encryptCopies(move);
  yield* encryptBackups(move);
  yield* replaceByEncrypted(from.path, "former", move);
  yield* warnOfPlainText(move, exposed);
}

/** Replaces each copy that was kept beside `from` by an encrypted one beside `to`. */
export function* encryptCopies(move: Move): Task<void> {
  for (const from of [move.from, ...formerPlaces(move)]) {
    yield* tolerate(sweep(dirname(from.path), `${hiddenStem(from.path)}.`));
    for (const { copy, label } of yield* copiesBeside(from.path))
      yield* replaceByEncrypted(copy, label, { ...move, from });
    if (from !== move.from) yield* encryptBackups({ ...move, from });
  }
}

/** Where the file has been before. */
function formerPlaces({ from, to }: Move): FileAtPath[] {
  const places = [...from.file.formers, ...to.file.formers].flatMap(
    (file) => unlessFaulty(() => ({ file, path: file.location.path() })) ?? [],
  );
  return places.filter(({ file, path }) => path !== from.path && path !== to.path && file !== to.file.misnamed);
}

/** For the backups in a folder that do not become `to`'s own. */
export function* encryptBackups(move: Move, backups?: readonly Backup[]): Task<void> {
  const { file, path } = move.from;
  if (file.backups?.kind !== "folder") return;
  for (const backup of backups ?? (yield* file.backups.list(path)))
    yield* replaceByEncrypted(backup.path, "former", move);
  yield* removeIfEmpty(siblingOf(path, ".backups"));
}

function* replaceByEncrypted(path: string, label: string, move: Move): Task<void> {
  // Another process may be doing the same.
  const bytes = yield* tolerate(collect(contentAt(path)), "ENOENT");
  if (!bytes || !(yield* keepEncrypted(bytes, label, move))) return;
  yield* removeTree(path);
  yield* syncDirectory(dirname(path));
}

/** Returns the copy's path, or `undefined` if the bytes are encrypted already, with a key that is not the old one. */
export function* keepEncrypted(bytes: Uint8Array, label: string, move: Move): Task<string | undefined> {
  const { from, to, access } = move;
  const cipher = to.file.cipher as Envelope;
  let plain = bytes;
  try {
    plain = (from.file.cipher ?? cipher).unwrap(bytes).payload;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    if (error.code === "WRONG_KEY" && label !== "former") return undefined;
  }
  const contents = { version: to.file.versions.current, schema: to.file.codec.schema };
  return yield* keepCopy(to.path, label, contentOf(cipher.wrap(plain, contents)), access);
}

/** The file's other names, which removing it does not take away. */
export function* namesElsewhere(path: string): Task<string[]> {
  const target = yield* findTarget(path);
  if (target.path !== path) return [target.path];
  return (target.stats?.nlink ?? 1) > 1 ? [`the other hard links of ${path}`] : [];
}

export function* warnOfPlainText(move: Move, exposed: readonly string[]): Task<void> {
  const { from, to } = move;
  const left = [...exposed];
  const isStillUsed = (path: string, kind: string): boolean => path === to.path && to.file.backups?.kind === kind;
  const kept = [from, ...formerPlaces(move)].flatMap(({ path }) =>
    Object.entries({ git: ".git", folder: ".backups" }).flatMap(([kind, suffix]) =>
      isStillUsed(path, kind) ? [] : siblingOf(path, suffix),
    ),
  );
  for (const path of new Set([...kept, from.file.twinPathOf(from.path)])) {
    if (path !== to.path && (yield* tolerate(statsOf(path)))) left.push(path);
  }
  if (left.length === 0) return;
  const state = from.file.cipher ? "still opens with the old key" : "is not";
  warn(
    "NOT_ENCRYPTED",
    `${to.path} is encrypted, but this ${state}: ${left.join(", ")}. Remove it if it holds secrets.`,
  );
}
