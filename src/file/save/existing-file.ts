/** What a save finds in its file's place. */

import type { Document } from "../../codec/document.js";
import { Fault } from "../../errors.js";
import { zlib } from "../../storage/gzip/gzip.js";
import { isSameRead, readFile } from "../../storage/read.js";
import type { Target } from "../../storage/target.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored } from "../load/load.js";

export interface Previous {
  readonly stored: Uint8Array;
  /** "ours" is what this definition last wrote, and "damaged" whatever it cannot open. */
  readonly state: "ours" | "good" | "damaged";
  /** Absent if it is damaged, or ours with nothing of a person's in it. */
  readonly document?: Document | undefined;
}

interface LastWrite {
  matches(stored: Uint8Array): boolean;
  readonly document: Document | undefined;
}

const lastWrites = new WeakMap<Definition, LastWrite>();

/** Above this, a checksum is remembered in place of the bytes. */
const SMALL_BYTES = 1 << 16;

/** Gives `undefined` if there is nothing to lose, or no reason to look. It throws for a file that is not ours to replace. */
export function* inspect(file: Definition, target: Target): Task<Previous | undefined> {
  if (!target.stats || !looksBeforeSaving(file)) return undefined;
  const stored = yield* readOld(file, target);
  if (!stored || (stored.length === 0 && !file.plugin.mayBeEmpty)) return undefined;
  const last = lastWrites.get(file);
  if (last?.matches(stored)) return { stored, state: "ours", document: last.document };
  try {
    const document = yield* openStored(file, stored);
    file.versions.requireNotNewer(document.version);
    // A format with no tree shows its damage only to the type.
    if (file.plugin.kind === "direct" && document.version === file.versions.current) file.codec.read(document);
    return { stored, state: "good", document };
  } catch (error) {
    if (!(error instanceof Fault) || error.code === "VERSION" || error.code === "WRONG_KEY") throw error;
    return { stored, state: "damaged" };
  }
}

function looksBeforeSaving({ isPlainText, backups, versions }: Definition): boolean {
  return isPlainText || backups !== undefined || versions.steps.size > 0;
}

function* readOld(file: Definition, { path, stats }: Target): Task<Uint8Array | undefined> {
  try {
    return yield* readFile(path, file.maxStoredBytes, stats);
  } catch (error) {
    if (error instanceof Fault && error.code === "LIMIT")
      error.message = `the file that is there cannot be checked, as ${error.message}, or remove it`;
    throw error;
  }
}

/** Spares the next save from parsing what this one wrote. Times and sizes would miss a quick edit, so bytes decide. */
export function rememberWrite(file: Definition, written: Uint8Array, document: Document | undefined): void {
  if (looksBeforeSaving(file)) {
    lastWrites.set(file, {
      matches: written.length <= SMALL_BYTES ? sameBytes(written) : sameChecksum(written),
      document,
    });
  }
}

function sameBytes(written: Uint8Array): LastWrite["matches"] {
  return (stored) => isSameRead(stored, written);
}

function sameChecksum(written: Uint8Array): LastWrite["matches"] {
  const { crc32 } = zlib();
  const [length, checksum] = [written.length, crc32(written)];
  return (stored) => stored.length === length && crc32(stored) === checksum;
}
