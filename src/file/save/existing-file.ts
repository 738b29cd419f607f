/** What a save finds in its file's place. */

import type { Document } from "../../codec/document.js";
import { HeapFault } from "../../convert/heap.js";
import { Fault, isDamage } from "../../errors.js";
import { someSchema } from "../../schema/parts.js";
import { readFile } from "../../storage/read.js";
import { waitForEditor } from "../../storage/settle.js";
import { findTarget, requireWritable, type Target } from "../../storage/target.js";
import { failedWith, type Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored } from "../load/decode.js";
import { type Former, findFormers } from "../load/formerly.js";
import { warnOfCompressedName } from "../load/other-files.js";
import { type History, historyOf, isSmall } from "../tracking/history.js";

/** A file that is about to be replaced or moved. */
export interface Site {
  readonly file: Definition;
  readonly path: string;
  readonly target: Target;
  readonly formers: readonly Former[];
  readonly history: History;
}

export interface Existing {
  readonly stored: Uint8Array;
  /**
   * "ours" is what this definition last wrote. An "unfit" file parses but does not load, and a "damaged" one cannot be
   * opened. An "unread" one is in a binary format or under gzip, and nothing in it is needed.
   */
  readonly state: "ours" | "good" | "unfit" | "damaged" | "unread";
  /** Absent if it is damaged or unread, or if it has nothing of a person's in it. */
  readonly document?: Document | undefined;
  /** It is large and has just been loaded, so its document is made only if the format's `resave` does not do. */
  readonly isUnopened?: boolean;
}

export function* findSite(file: Definition, path: string): Task<Site> {
  const { mode } = file.options;
  let target = yield* findTarget(path, file.options);
  const history = historyOf(file, path);
  if (target.stats?.size === 0 && file.isPlainText && !history.isLeftEmpty) {
    yield* waitForEditor(path, { wasThere: true });
    target = yield* findTarget(path, file.options);
  }
  yield* requireWritable(target, mode);
  const formers = file.formers.length > 0 ? yield* findFormers(file, path) : [];
  if (!target.stats) {
    // A successor is as private as the file that it takes over from.
    const inherited = formers[0] && formers[0].mode | 0o200;
    target = { ...target, access: { ...target.access, mode: file.modeWhenNew ?? inherited } };
    warnOfCompressedName(file, path);
  }
  return { file, path, target, formers, history };
}

/** Gives `undefined` if there is nothing to lose. It throws for a file that is not ours to replace. */
export function* readExisting({ file, target, history }: Omit<Site, "path" | "formers">): Task<Existing | undefined> {
  const isStranger = !history.last;
  const stored = target.stats && (yield* readOld(file, target));
  const revision = history.saw(stored);
  if (!stored || (stored.length === 0 && !file.plugin.mayBeEmpty)) return undefined;
  if (revision.writer === file) return { stored, state: "ours", document: revision.document };
  // Only an edit keeps the wrong values that a load passed over. Otherwise the file that has them is set aside.
  const losesInvalid = file.options.invalidValues === "default" && !keepsText(file);
  if (revision.reader === file && isWrittenAfresh(file, stored) && !losesInvalid) return { stored, state: "good" };
  if (revision.reader === file && mayResave(file, stored)) return { stored, state: "good", isUnopened: true };
  const isNeeded = guardsItsFile(file) || file.plugin.envelopes || file.options.writes === "changes";
  if (isStranger && !isNeeded) return { stored, state: "unread" };
  try {
    const document = yield* openStored(file, stored);
    file.versions.requireNotNewer(document.version);
    const reader = losesInvalid ? file.with({ invalidValues: "reject" }) : file;
    const mayBeUnfit = revision.reader !== reader && document.version === file.versions.current;
    return { stored, state: !mayBeUnfit || (yield* loads(reader, document)) ? "good" : "unfit", document };
  } catch (error) {
    // A full heap says nothing against the file.
    const isRefusal =
      error instanceof HeapFault || (error instanceof Fault && ["VERSION", "WRONG_KEY"].includes(error.code));
    if (!(error instanceof Fault) || (isRefusal && (guardsItsFile(file) || file.options.writes === "changes")))
      throw error;
    return { stored, state: "damaged" };
  }
}

/** Whether a save edits the old text. Under gzip or in an envelope, only the text knows an unknown key's tags and form. */
export function keepsText({ isPlainText, plugin, codec }: Definition): boolean {
  return isPlainText || (plugin.kind === "text" && (plugin.edit !== undefined || codec.mayPassOver));
}

/** Nobody edits a large payload inside gzip or an envelope, and editing it would take many times as long as writing it. */
function isWrittenAfresh(file: Definition, stored: Uint8Array): boolean {
  return !keepsText(file) || (!file.isPlainText && "pieces" in file.plugin && !isSmall(stored) && !file.codec.respells);
}

function mayResave({ plugin, isPlainText, options, codec }: Definition, stored: Uint8Array): boolean {
  if (!isPlainText || !("resave" in plugin) || isSmall(stored) || options.writes === "changes") return false;
  // Only the type knows which texts are the same value for these.
  return !codec.respells && !someSchema(codec.schema, ({ kind }) => kind === "custom" || kind === "bytes");
}

/** Such a file refuses to replace what is newer, has another key or cannot be checked. Any other keeps a copy. */
function guardsItsFile({ isPlainText, backups, versions }: Definition): boolean {
  return isPlainText || backups !== undefined || versions.steps.size > 0;
}

function* loads({ codec }: Definition, document: Document): Task<boolean> {
  try {
    yield* codec.validate(yield* codec.peek(document));
    return true;
  } catch (error) {
    if (!(error instanceof Fault) || error instanceof HeapFault || isDamage(error)) throw error;
    return false;
  }
}

function* readOld(file: Definition, { path, stats }: Target): Task<Uint8Array | undefined> {
  try {
    return yield* readFile(path, file.maxStoredBytes, stats);
  } catch (error) {
    const isTooLarge = error instanceof Fault && error.code === "LIMIT";
    const mayGoAhead = !guardsItsFile(file) && file.options.writes !== "changes";
    if (mayGoAhead && (isTooLarge || failedWith(error, "EACCES"))) return undefined;
    if (isTooLarge) error.message = `the file that is there cannot be checked, as ${error.message}, or remove it`;
    throw error;
  }
}
