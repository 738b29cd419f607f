/** What a save finds in its file's place. */

import type { Document } from "../../codec/document.js";
import { Fault } from "../../errors.js";
import { readFile } from "../../storage/read.js";
import { findTarget, requireWritable, type Target } from "../../storage/target.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { lastWrites } from "../history.js";
import { openStored } from "../load/decode.js";
import { type Former, findFormers } from "../load/formerly.js";

export interface Existing {
  readonly stored: Uint8Array;
  /** "ours" is what this definition last wrote, and "damaged" whatever it cannot open. */
  readonly state: "ours" | "good" | "damaged";
  /** Absent if it is damaged, or ours with nothing of a person's in it. */
  readonly document?: Document | undefined;
}

/** A file that is about to be replaced or moved. */
export interface Site {
  readonly file: Definition;
  readonly path: string;
  readonly target: Target;
  readonly formers: readonly Former[];
}

export function* findSite(file: Definition, path: string): Task<Site> {
  const target = yield* findTarget(path, file.options.mode);
  yield* requireWritable(target, file.options.mode);
  return { file, path, target, formers: file.formers.length > 0 ? yield* findFormers(file, path) : [] };
}

/** Gives `undefined` if there is nothing to lose, or no reason to look. It throws for a file that is not ours to replace. */
export function* readExisting(file: Definition, target: Target): Task<Existing | undefined> {
  if (!target.stats || !looksBeforeSaving(file)) return undefined;
  const stored = yield* readOld(file, target);
  if (!stored || (stored.length === 0 && !file.plugin.mayBeEmpty)) return undefined;
  const last = lastWrites.get(file);
  if (last?.matches?.(stored)) return { stored, state: "ours", document: last.document };
  try {
    const document = yield* openStored(file, stored);
    file.versions.requireNotNewer(document.version);
    // A format with no tree shows its damage only to the type.
    if (file.plugin.kind === "direct" && document.version === file.versions.current) file.codec.peek(document);
    return { stored, state: "good", document };
  } catch (error) {
    if (!(error instanceof Fault) || error.code === "VERSION" || error.code === "WRONG_KEY") throw error;
    return { stored, state: "damaged" };
  }
}

export function looksBeforeSaving({ isPlainText, backups, versions }: Definition): boolean {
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
