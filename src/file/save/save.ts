import type { Document } from "../../codec/document.js";
import { type Rewritten, rewrite } from "../../codec/edit-text.js";
import { bytesOf, type Captured, partsOf, type Snapshot } from "../../codec/snapshot.js";
import { isDamage, warn } from "../../errors.js";
import { gzipped } from "../../storage/gzip/gzip.js";
import { type Content, collect, contentOf } from "../../storage/read.js";
import { create, replace, replaceOrOverwrite } from "../../storage/replace.js";
import { findTarget, requireWritable } from "../../storage/target.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { type Former, findFormers, inspectFormer, retire } from "../load/formerly.js";
import { openStored } from "../load/load.js";
import { inspect, type Previous, rememberWrite } from "./existing-file.js";
import { backUp, keepEdited, keepForeign, type Site, setAside, warnOnFailure } from "./safety-copies.js";

export interface SaveSite extends Site {
  readonly formers: readonly Former[];
}

export interface Safety {
  readonly durable: boolean;
  /** Has the last word before the file is replaced. */
  readonly confirm?: (() => Task<void>) | undefined;
}

/** Saves a value, or bytes as they are, and returns what the file now holds. */
export function* save(file: Definition, path: string, data: Captured | Uint8Array, safety: Safety): Task<Uint8Array> {
  const site = yield* findSite(file, path);
  const { target, formers } = site;
  const old = yield* inspect(file, target);
  const model = old && old.state !== "damaged" ? old.document : yield* fallbackDocument(site);
  const { bytes, document, isLossy }: Rewritten =
    data instanceof Uint8Array ? { bytes: data } : yield* render(file, data, model);

  const addedBackup = old && old.state !== "ours" && (yield* preserve(site, old));
  if (old?.document && isLossy) yield* keepEdited(site, contentOf(old.stored));
  // A former file may only go once its successor is safe.
  if (safety.durable || (formers.length > 0 && !target.stats)) {
    yield* replace(target, contentOf(bytes), true, safety.confirm);
  } else if (!(yield* replaceOrOverwrite(target, bytes))) {
    warn("IN_PLACE", `${path} cannot be replaced by a rename, so it was written in place. A crash could tear it.`);
  }
  if (bytes !== data) rememberWrite(file, bytes, document);
  yield* finish(site, contentOf(bytes), bytes.length, addedBackup ? 2 : 1);
  return bytes;
}

/** Saves the value unless the file exists. It gives `undefined` if it does. */
export function* saveIfMissing(file: Definition, path: string, snapshot: Snapshot): Task<Uint8Array | undefined> {
  const target = yield* findTarget(path, file.options.mode);
  const { bytes } = yield* render(file, snapshot, undefined);
  if (!(yield* create(target, contentOf(bytes), file.lockTimeout))) return undefined;
  rememberWrite(file, bytes, undefined);
  // Defaults must not push out the backups of a file that was removed.
  yield* finish({ file, path, target, formers: [] }, contentOf(bytes), bytes.length, Number.POSITIVE_INFINITY);
  return bytes;
}

export function* findSite(file: Definition, path: string): Task<SaveSite> {
  const target = yield* findTarget(path, file.options.mode);
  yield* requireWritable(target, file.options.mode);
  return { file, path, target, formers: file.formers.length > 0 ? yield* findFormers(file, path) : [] };
}

/** `model` is the text whose comments and layout the new bytes must have. */
export function* render(file: Definition, snapshot: Captured, model: Document | undefined): Task<Rewritten> {
  const { codec, gzip } = file;
  if ("packed" in snapshot) return { bytes: yield* collect(snapshot.packed) };
  if (gzip) return { bytes: yield* collect(gzipped(partsOf(codec, snapshot), gzip)) };
  if (model && file.isPlainText) return rewrite(codec, model, snapshot);
  return { bytes: bytesOf(codec, snapshot) };
}

/** What follows a write. Pruning spares the `minimumKept` newest backups. */
export function* finish(site: SaveSite, content: Content, size: number, minimumKept: number): Task<void> {
  const { file, path, formers } = site;
  if (file.backups && (yield* backUp(site, content, size))) {
    yield* warnOnFailure("BACKUP_FAILED", "prune the backups of", path, file.backups.prune(path, minimumKept));
  }
  if (formers.length > 0) yield* warnOnFailure("FORMER_KEPT", "rename aside", path, retire(formers));
}

function* preserve(site: Site, old: Previous): Task<boolean> {
  yield* setAside(site, old);
  return old.state === "good" && (yield* keepForeign(site, contentOf(old.stored), old.stored.length));
}

/** Where the file is missing or damaged, its comments live on in what a load took in its place. */
function* fallbackDocument({ file, path, target, formers: [former] }: SaveSite): Task<Document | undefined> {
  const { backups, isPlainText } = file;
  if (!target.stats) return former && (yield* inspectFormer(file, former));
  if (!backups || !isPlainText) return undefined;
  for (const backup of (yield* tolerate(backups.list(path))) ?? []) {
    try {
      const document = yield* openStored(file, yield* collect(backups.contentOf(path, backup)));
      return document.version > file.versions.current ? undefined : document;
    } catch (error) {
      if (!isDamage(error)) return undefined;
    }
  }
  return undefined;
}
