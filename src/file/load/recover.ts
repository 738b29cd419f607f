/** What a load gives in place of a damaged file. */

import { type DiskError, Fault, isDamage, publicError, warn } from "../../errors.js";
import { collect, isSameRead } from "../../storage/read.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { decodeStored, defaultsOf, type Loaded, withPath } from "./decode.js";
import { MEND_ADVICE, mayBeTorn } from "./torn-log.js";

export function* decodeOrRecover(file: Definition, path: string, stored: Uint8Array): Task<Loaded> {
  try {
    if (stored.length === 0 && file.plugin.mayBeEmpty) yield* warnIfEmptied(file, path);
    return yield* decodeStored(file, stored);
  } catch (error) {
    if (!isDamage(error)) throw error;
    const isTorn = mayBeTorn(file, stored);
    if (isTorn) error.message += `. ${MEND_ADVICE}`;
    const recovered = yield* recover(file, path, error, isTorn ? stored : undefined);
    if (recovered) return recovered;
    if (stored.length !== 0 || !file.isPlainText) throw error;
  }
  warn("EMPTY", `${path} is empty, as a power cut or touch leaves a file. It loads as an empty document.`);
  const loaded = defaultsOf(file);
  yield* file.codec.validate(loaded.value);
  return loaded;
}

/** Zero bytes are a value in this format. But every save is backed up, so no save of ours has left these. */
function* warnIfEmptied({ backups }: Definition, path: string): Task<void> {
  const [newest] = (backups && (yield* tolerate(backups.list(path)))) ?? [];
  if (!newest?.size) return;
  warn(
    "EMPTY",
    `${path} is empty, as a power cut leaves a file, and loads so. Its backup ${newest.path} is not: restore that if need be.`,
  );
}

function* recover(file: Definition, path: string, damage: Fault, tornLog?: Uint8Array): Task<Loaded | undefined> {
  const { backups, options } = file;
  if (!backups) return undefined;
  for (const backup of yield* backups.list(path)) {
    let loaded: Loaded;
    try {
      // Another process may have pruned it.
      const stored = yield* tolerate(collect(backups.contentOf(path, backup)), "ENOENT");
      if (!stored) continue;
      // Appends make no backups, so this one would hide every item that came after it.
      if (tornLog && tornLog.length > stored.length && isSameRead(tornLog.subarray(0, stored.length), stored))
        return undefined;
      loaded = yield* withPath(backup.path, decodeStored(file, stored));
    } catch (error) {
      // A read error, a wrong key or a newer version says nothing against this backup, so no older one may win.
      if (isDamage(error) || (error instanceof Fault && ["TYPE", "UNSUPPORTED"].includes(error.code))) continue;
      throw error;
    }
    const error = publicError(damage, "load", path) as DiskError;
    if (options.onRecover) options.onRecover({ error, backup });
    else warn("RECOVERED", `${error.message} Its backup ${backup.path} was loaded instead.`);
    return { ...loaded, isSaved: false };
  }
  return undefined;
}
