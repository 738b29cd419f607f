import { Fault } from "../errors.js";
import { addBackup, type Backup } from "../storage/backups/store.js";
import { syncDirectory } from "../storage/directories.js";
import { type Content, collect, contentAt, contentOf, statsOf } from "../storage/read.js";
import { create, replace } from "../storage/replace.js";
import { findTarget } from "../storage/target.js";
import { call, type Task } from "../storage/tasks/task.js";
import type { Definition } from "./definition.js";
import { decodeStored } from "./load/decode.js";
import { findFormers, retire } from "./load/formerly.js";
import { load, throwNotFound } from "./load/load.js";
import { render } from "./save/content.js";
import { readExisting, type Site } from "./save/existing-file.js";
import { keepEdited, setAside } from "./save/safety-copies.js";
import { underLock } from "./save/update.js";

const { dirname } = process.getBuiltinModule("node:path");

export function* move(from: Definition, fromPath: string, to: Definition, toPath: string): Task<void> {
  const exists = (yield* statsOf(fromPath)) || (yield* findFormers(from, fromPath)).length > 0;
  if (!exists) yield* throwNotFound(from, fromPath);
  yield* underLock(from, fromPath, () => moveLocked(from, fromPath, to, toPath));
}

/** The file is safe under its new name before it loses its old one, so a crash can leave two but never none. */
function* moveLocked(from: Definition, fromPath: string, to: Definition, toPath: string): Task<void> {
  const formers = yield* findFormers(from, fromPath);
  const source = { file: from, path: fromPath, target: yield* findTarget(fromPath, to.options.mode), formers };
  const { stats, access } = source.target;
  const converts = !storesAlike(from, to) || !stats;
  const content = converts ? yield* convert(to, yield* load(from, fromPath)) : contentAt(fromPath);

  if (fromPath !== toPath) {
    const target = { path: toPath, stats: yield* statsOf(toPath, "lstat"), access };
    if (!(yield* create(target, content, to.lockTimeout))) {
      throw new Fault("EXISTS", `${toPath} already exists. Remove that, or choose another name`);
    }
  }
  if (converts) yield* keepWhatConvertingLoses(source);
  if (fromPath === toPath) yield* replace(source.target, content, true);
  yield* moveBackups(source, to, toPath);
  yield* retire(formers);
  if (stats && fromPath !== toPath) yield* call("unlink", fromPath);
  yield* syncDirectory(dirname(fromPath));
}

/** Two calls of `toml()` give two objects. Only a binary format's options and an envelope's change what it can read. */
function storesAlike(from: Definition, to: Definition): boolean {
  const isSameText = from.isPlainText && to.isPlainText && from.plugin.name === to.plugin.name;
  return isSameText || (from.plugin === to.plugin && Boolean(from.gzip) === Boolean(to.gzip));
}

function* convert(to: Definition, value: unknown): Task<Content> {
  return contentOf((yield* render(to, to.codec.capture(value))).bytes);
}

function* keepWhatConvertingLoses(source: Site): Task<void> {
  const { file, target } = source;
  const old = yield* readExisting(file, target);
  if (old) yield* setAside(source, old);
  const isCurrent = old?.document?.version === file.versions.current;
  if (old?.document && isCurrent && file.isPlainText && !file.codec.isBare(old.document)) {
    yield* keepEdited(source, contentOf(old.stored));
  }
}

function* moveBackups({ file: from, path: fromPath, target }: Site, to: Definition, toPath: string): Task<void> {
  if (!from.backups || !to.backups) return;
  const backups = yield* from.backups.list(fromPath);
  const staysPut = (yield* to.backups.list(toPath)).some(({ path }) => path === backups[0]?.path);
  if (staysPut && storesAlike(from, to)) return;

  const moving: [Backup, Content][] = [];
  for (const backup of backups.toReversed()) {
    const content = from.backups.contentOf(fromPath, backup);
    try {
      moving.push([
        backup,
        storesAlike(from, to)
          ? content
          : yield* convert(to, (yield* decodeStored(from, yield* collect(content))).value),
      ]);
    } catch (error) {
      if (!(error instanceof Fault) || error.code === "IO") throw error;
    }
  }
  // One that cannot be put into the new format is not ours to destroy.
  const isComplete = moving.length === backups.length;
  if (isComplete && staysPut) yield* from.backups.removeAll(fromPath);
  for (const [{ size, time }, content] of moving)
    yield* addBackup(to.backups, toPath, content, size, target.access, time);
  if (isComplete && !staysPut) yield* from.backups.removeAll(fromPath);
}
