/** Putting an earlier file out of the way, and encrypting what was kept beside it if its successor is encrypted. */

import { Fault, unlessFaulty, warn } from "../../errors.js";
import type { Envelope } from "../../plugin/contract.js";
import { copiesBeside, keepCopy, renameAside } from "../../storage/backups/copies.js";
import type { Backup } from "../../storage/backups/store.js";
import { type Access, syncDirectory } from "../../storage/directories.js";
import { sweep } from "../../storage/leftovers.js";
import { collect, contentAt, contentOf, statsOf } from "../../storage/read.js";
import { removeIfEmpty, removeTree } from "../../storage/remove.js";
import { hiddenStem, siblingOf } from "../../storage/siblings.js";
import { findTarget } from "../../storage/target.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { withPath } from "../load/decode.js";
import { type Former, isOwnFormer } from "../load/formerly.js";

const { dirname } = process.getBuiltinModule("node:path");

/** A definition, and where its file is. */
export interface Place {
  readonly file: Definition;
  readonly path: string;
}

/** Renames them aside, so that they cannot come back when the file is removed. */
export function* retire(file: Definition, formers: readonly Former[], heir: Place, isRemoval = false): Task<void> {
  const isLoaded = formers[0]?.successor.loadedFormer !== undefined;
  for (const former of formers) {
    if (!isOwnFormer(file, former) || !(isRemoval || isLoaded || file.succeeds(former.file))) continue;
    yield* withPath(former.path, cipherOf(heir.file) ? encryptAside(former, heir) : renameAside(former.path, "former"));
    if (former.successor.loadedFormer === former.path) former.successor.loadedFormer = undefined;
  }
}

export function cipherOf({ plugin }: Definition): Envelope | undefined {
  return plugin.envelopes?.findLast(({ conceals }) => conceals);
}

/** The former file goes last, so that after a crash the next save does all this again. */
function* encryptAside(former: Former, heir: Place): Task<void> {
  const { access } = yield* findTarget(former.path, heir.file.options);
  const exposed = yield* namesElsewhere(former.path);
  yield* encryptCopies(former, heir, access);
  yield* encryptBackups(former, heir, access);
  yield* encryptAway(former.path, "former", { from: former, to: heir, access });
  yield* warnOfPlainText(former, heir, exposed);
}

/** Replaces each copy that was kept beside `from` by an encrypted one beside `to`. */
export function* encryptCopies(from: Place, to: Place, access: Access): Task<void> {
  for (const place of [from, ...formerPlaces(from, to)]) {
    yield* tolerate(sweep(dirname(place.path), `${hiddenStem(place.path)}.`));
    for (const { copy, label } of yield* copiesBeside(place.path))
      yield* encryptAway(copy, label, { from: place, to, access });
    if (place !== from) yield* encryptBackups(place, to, access);
  }
}

/** Where the file has been before. */
function formerPlaces(from: Place, to: Place): Place[] {
  const places = [...from.file.formers, ...to.file.formers].flatMap(
    (file) => unlessFaulty(() => ({ file, path: file.location.path() })) ?? [],
  );
  return places.filter(({ file, path }) => path !== from.path && path !== to.path && file !== to.file.misnamed);
}

/** For the backups in a folder that do not become `to`'s own. */
export function* encryptBackups(from: Place, to: Place, access: Access, backups?: readonly Backup[]): Task<void> {
  const store = from.file.backups;
  if (store?.kind !== "folder") return;
  for (const { path } of backups ?? (yield* store.list(from.path)))
    yield* encryptAway(path, "former", { from, to, access });
  yield* removeIfEmpty(siblingOf(from.path, ".backups"));
}

export interface Handover {
  readonly from: Place;
  readonly to: Place;
  readonly access: Access;
}

function* encryptAway(path: string, label: string, handover: Handover): Task<void> {
  // Another process may be doing the same.
  const bytes = yield* tolerate(collect(contentAt(path)), "ENOENT");
  if (!bytes || !(yield* keepEncrypted(bytes, label, handover))) return;
  yield* removeTree(path);
  yield* syncDirectory(dirname(path));
}

/** Returns the copy's path, or `undefined` if the bytes are encrypted already, with a key that is not the old one. */
export function* keepEncrypted(
  bytes: Uint8Array,
  label: string,
  { from, to, access }: Handover,
): Task<string | undefined> {
  const cipher = cipherOf(to.file) as Envelope;
  let plain = bytes;
  try {
    plain = (cipherOf(from.file) ?? cipher).unwrap(bytes).payload;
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

export function* warnOfPlainText(from: Place, to: Place, exposed: readonly string[]): Task<void> {
  const left = [...exposed];
  const isStillUsed = (path: string, kind: string): boolean => path === to.path && to.file.backups?.kind === kind;
  const kept = [from, ...formerPlaces(from, to)].flatMap(({ path }) =>
    Object.entries({ git: ".git", folder: ".backups" }).flatMap(([kind, suffix]) =>
      isStillUsed(path, kind) ? [] : siblingOf(path, suffix),
    ),
  );
  for (const path of new Set([...kept, from.file.twinPathOf(from.path)])) {
    if (path !== to.path && (yield* tolerate(statsOf(path)))) left.push(path);
  }
  if (left.length === 0) return;
  const state = cipherOf(from.file) ? "still opens with the old key" : "is not";
  warn(
    "NOT_ENCRYPTED",
    `${to.path} is encrypted, but this ${state}: ${left.join(", ")}. Remove it if it holds secrets.`,
  );
}
