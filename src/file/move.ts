import { Fault } from "../errors.js";
import { copiesBeside, keepCopy } from "../storage/backups/copies.js";
import { syncDirectory } from "../storage/directories.js";
import { contentAt, contentOf, statsOf } from "../storage/read.js";
import { removeTree } from "../storage/remove.js";
import { create, rename, replace } from "../storage/replace.js";
import { siblingOf } from "../storage/siblings.js";
import { isSameName } from "../storage/spellings.js";
import { findTarget } from "../storage/target.js";
import { call, type Task, tolerate } from "../storage/tasks/task.js";
import { type Converted, convert, storesAlike, warnOfLosses } from "./conversion/convert.js";
import {
  encryptCopies,
  type FileAtPath,
  keepEncrypted,
  namesElsewhere,
  warnOfPlainText,
} from "./conversion/encrypt-copies.js";
import { fitUnknownKeys } from "./conversion/fit.js";
import type { Definition } from "./definition.js";
import { findFormers } from "./load/formerly.js";
import { load } from "./load/load.js";
import { throwNotFound, warnOfCompressedName } from "./load/other-files.js";
import { moveBackups } from "./move-backups.js";
import { readExisting, type Site, siteOf } from "./save/existing-file.js";
import { retire } from "./save/retire.js";
import { reasonToSetAside, warnOfCopy, warnOnFailure } from "./save/safety-copies.js";
import { underLock } from "./save/update.js";
import { baseOf } from "./tracking/base.js";
import { historyOf } from "./tracking/history.js";
import type { Baseline } from "./tracking/origin.js";
import { revisionOf } from "./tracking/revision.js";

const { dirname } = process.getBuiltinModule("node:path");

export function* move(from: Definition, fromPath: string, to: Definition, toPath: string): Task<void> {
  const exists = (yield* statsOf(fromPath)) || (yield* findFormers(from, fromPath)).length > 0;
  if (!exists) yield* throwNotFound(from, fromPath);
  yield* underLock(from, fromPath, function* () {
    // Another spelling of its name is no other file, and the old one must not be removed after it.
    const isRespelt = fromPath !== toPath && (yield* isSameName(fromPath, toPath));
    if (isRespelt) yield* tolerate(call("rename", fromPath, toPath), "ENOENT");
    yield* moveLocked({ file: from, path: isRespelt ? toPath : fromPath }, { file: to, path: toPath });
  });
}

/** The file is safe under its new name before it loses its old one, so a crash can leave two but never none. */
function* moveLocked(from: FileAtPath, to: FileAtPath): Task<void> {
  const target = yield* findTarget(from.path, to.file.options);
  const formers = yield* findFormers(from.file, from.path);
  const source = siteOf(from.file, from.path, target, formers);
  const access =
    target.stats || !formers[0] ? target.access : (yield* findTarget(formers[0].path, to.file.options)).access;
  const converts = !storesAlike(from.file, to.file) || !target.stats;
  const encrypts = converts && to.file.cipher !== undefined;
  const converted = converts ? yield* convertFile(from, to.file) : undefined;
  const bytes = converted?.bytes;
  const content = bytes ? contentOf(bytes) : contentAt(from.path);
  const staysPut = from.path === to.path;
  const exposed = encrypts
    ? (yield* namesElsewhere(from.path)).filter((name) => !staysPut || name !== target.path)
    : [];

  if (!staysPut) {
    warnOfCompressedName(to.file, to.path);
    const taken = yield* statsOf(to.path, "lstat");
    if (!(yield* create({ path: to.path, stats: taken, access }, content, to.file.lockTimeout))) {
      throw new Fault("EXISTS", `${to.path} already exists. Remove that, or choose another name`);
    }
  }
  const earlierCopies = encrypts || staysPut ? [] : yield* copiesBeside(from.path);
  if (converted) yield* keepWhatConvertingLoses(source, to, converted);
  yield* moveBackups({ from, to, access }, encrypts, staysPut ? replace(target, content, true) : undefined);
  const moved = bytes ? revisionOf(bytes) : source.history.last;
  if (moved && moved.size >= 0) historyOf(to.file, to.path).wrote({ size: moved.size, content: moved.content });

  function* tidy(): Task<void> {
    if (encrypts) yield* encryptCopies({ from, to, access });
    for (const { copy, suffix } of earlierCopies) yield* tolerate(rename(copy, siblingOf(to.path, suffix)));
    yield* retire(from.file, formers, encrypts ? to : from);
    if (target.stats && !staysPut) yield* removeTree(from.path);
    if (!staysPut) source.history.wrote(revisionOf(undefined));
    yield* syncDirectory(dirname(from.path));
    if (encrypts) yield* warnOfPlainText({ from, to, access }, exposed);
  }
  // With a new key in force, an error would make the caller go on with the old one.
  yield* staysPut ? warnOnFailure("FORMER_KEPT", "tidy up beside", from.path, tidy()) : tidy();
}

function* convertFile({ file, path }: FileAtPath, to: Definition): Task<Converted> {
  const loaded = yield* load(file, path);
  const { reader, stored, losses: earlier = [] } = baseOf(file, path, loaded).baseline as Baseline;
  const { value, losses } = fitUnknownKeys(to, loaded);
  return yield* convert(to, value, { reader, stored, losses: [...earlier, ...losses] });
}

/** A former file that stood in for a missing one is renamed aside in any case. */
function* keepWhatConvertingLoses(source: Site, to: FileAtPath, { losses }: Converted): Task<void> {
  const { file, path, target } = source;
  const old = yield* readExisting(source);
  const label = old && (reasonToSetAside(file, old) ?? (losses.length > 0 ? "edited" : undefined));
  let copy: string | undefined;
  if (old && label) {
    copy = to.file.cipher
      ? yield* keepEncrypted(old.stored, label, { from: source, to, access: target.access })
      : yield* keepCopy(path, label, contentOf(old.stored), target.access);
  }
  if (copy && label === "corrupt") warnOfCopy(label, path, copy);
  else warnOfLosses(to.path, losses, copy ? `That is kept in ${copy}` : "The former file is kept");
}
