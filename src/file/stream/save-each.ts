import { DiskError } from "../../errors.js";
import { gzipped } from "../../storage/gzip/gzip.js";
import type { Lock } from "../../storage/lock/lock.js";
import { type Content, contentAt, identityOf, statsOf } from "../../storage/read.js";
import { replace } from "../../storage/replace.js";
import { runInTurn, type Turn } from "../../storage/tasks/queue.js";
import { type Task, tolerate, userCode } from "../../storage/tasks/task.js";
import type { Metadata, StreamOptions } from "../api.js";
import type { Definition } from "../definition.js";
import { currentMetadata } from "../inspect.js";
import { findSite, type Site } from "../save/existing-file.js";
import { keepForeign, keepUndone, setAside } from "../save/safety-copies.js";
import { underLock } from "../save/update.js";
import { finish } from "../save/write.js";
import { extended, revisionOf } from "../tracking/revision.js";
import { ItemSource, type Items } from "./item-source.js";
import { itemCodec } from "./items.js";
import { loadEach } from "./load-each.js";

const SUPERSEDED = Symbol("superseded");

/** A file above this is known by its identity, and need not be read again. */
const LARGE_BYTES = 1 << 20;

export async function saveEach(
  file: Definition,
  path: string,
  items: Items,
  options: StreamOptions = {},
): Promise<Metadata> {
  const source = new ItemSource(items, itemCodec(file, options), options);
  try {
    return await runInTurn({ paths: [path], intent: "replace", lockTimeout: file.lockTimeout }, (turn) => {
      // The items may come from the log itself, so another process's append must wait until it has been replaced.
      const isLog = file.plugin.streams === "lines" && file.options.writes !== "whole";
      return isLog
        ? underLock(file, path, (lock) => write(file, path, source, turn, lock))
        : write(file, path, source, turn);
    });
  } finally {
    source.close();
  }
}

function* write(file: Definition, path: string, source: ItemSource, turn: Turn, lock?: Lock): Task<Metadata> {
  const site = yield* findSite(file, path);
  const plain: Content = function* (sink) {
    while (!source.isDone) yield* sink(yield* userCode("the iterable", () => source.nextBatch(), true));
  };
  const stored = file.gzip ? gzipped(plain, file.gzip) : plain;
  let revision = revisionOf(new Uint8Array());
  const noted: Content = (sink) =>
    stored((bytes) => {
      revision = extended(revision, bytes);
      return sink(bytes);
    });
  let addedBackup = false;
  try {
    const size = yield* replace(site.target, noted, true, function* () {
      if (!turn.superseded) addedBackup = yield* preserveOld(site);
      source.signal?.throwIfAborted();
      if (turn.superseded) throw SUPERSEDED;
      if (lock) yield* lock.confirm();
      const now = site.guardsEdits && (yield* statsOf(path));
      if (now && identityOf(now) !== identityOf(site.target.stats)) yield* keepUndone(site, contentAt(path));
    });
    if (size > LARGE_BYTES) revision.identity = identityOf(yield* tolerate(statsOf(path)));
    site.history.wrote(revision);
    yield* finish(site, contentAt(path), { size, minimumKept: addedBackup ? 2 : 1 });
    return { path, size };
  } catch (error) {
    if (error !== SUPERSEDED) throw error;
    return yield* currentMetadata(path);
  }
}

/** As a save does, but without ever holding the old file. Returns whether that added a backup. */
function* preserveOld(site: Site): Task<boolean> {
  const { file, path } = site;
  const stats = file.isPlainText || file.backups ? yield* statsOf(path) : undefined;
  if (!stats?.size || identityOf(stats) === site.history.last?.identity) return false;
  if (!(yield* userCode("the check", () => isDamaged(file, path), true)))
    return yield* keepForeign(site, contentAt(path), stats.size);
  yield* setAside(site, "corrupt", contentAt(path));
  return false;
}

async function isDamaged(file: Definition, path: string): Promise<boolean> {
  try {
    for await (const _item of loadEach(file, path));
    return false;
  } catch (error) {
    if (!(error instanceof DiskError) || error.code === "IO") throw error;
    return error.code === "PARSE" || error.code === "CORRUPT";
  }
}
