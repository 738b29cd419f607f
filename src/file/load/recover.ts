/** What a load gives in place of a damaged file. */

import { type DiskError, Fault, isDamage, publicError, warn } from "../../errors.js";
import { collect } from "../../storage/read.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { decodeStored, type Loaded, withPath } from "./decode.js";

export function* decodeOrRecover(file: Definition, path: string, stored: Uint8Array): Task<Loaded> {
  try {
    return yield* decodeStored(file, stored);
  } catch (error) {
    if (!isDamage(error)) throw error;
    const recovered = yield* recover(file, path, error);
    if (recovered) return recovered;
    if (stored.length !== 0 || !file.isPlainText) throw error;
  }
  warn("EMPTY", `${path} is empty, as a power cut or touch leaves a file. It loads as an empty document.`);
  const value = file.codec.startingValue();
  yield* file.codec.validate(value);
  return { value };
}

function* recover(file: Definition, path: string, damage: Fault): Task<Loaded | undefined> {
  const { backups, options } = file;
  if (!backups) return undefined;
  for (const backup of yield* backups.list(path)) {
    let value: unknown;
    try {
      // Another process may have pruned it.
      const stored = yield* tolerate(collect(backups.contentOf(path, backup)), "ENOENT");
      if (!stored) continue;
      ({ value } = yield* withPath(backup.path, decodeStored(file, stored)));
    } catch (error) {
      // A read error, a wrong key or a newer version says nothing against this backup, so no older one may win.
      if (isDamage(error) || (error instanceof Fault && ["TYPE", "UNSUPPORTED"].includes(error.code))) continue;
      throw error;
    }
    const error = publicError(damage, "load", path) as DiskError;
    if (options.onRecover) options.onRecover({ error, backup });
    else warn("RECOVERED", `${error.message} Its backup ${backup.path} was loaded instead.`);
    return { value };
  }
  return undefined;
}
