/** What a save finds in its file's place. */

import type { Document } from "../../codec/document.js";
import { HeapFault } from "../../convert/heap.js";
import { Fault, isDamage } from "../../errors.js";
import { someSchema } from "../../schema/parts.js";
import { endOfTick, readFile } from "../../storage/read.js";
import { waitForEditor } from "../../storage/settle.js";
import { findTarget, requireWritable, type Target } from "../../storage/target.js";
import { failedWith, type Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored } from "../load/decode.js";
import { type Former, findFormers, isOwnFormer } from "../load/formerly.js";
import { warnOfCompressedName } from "../load/other-files.js";
import type { FileOptions } from "../options.js";
import { type History, historyOf } from "../tracking/history.js";

/** A file that is about to be replaced or moved. */
export interface Site {
  readonly file: Definition;
  readonly path: string;
  readonly target: Target;
  readonly formers: readonly Former[];
  readonly history: History;
  readonly writes: FileOptions["writes"];
  /** A save must not undo someone else's edit in silence. */
  readonly guardsEdits: boolean;
  /** It was written so lately that another write could leave its times as they are. */
  readonly isFreshlyWritten: boolean;
}

export interface Existing {
  readonly stored: Uint8Array;
  /**
   * "ours" is what this definition last wrote. An "invalid" file parses but does not load, and an "unparsable" one cannot be
   * opened. An "unread" one is in a binary format or under gzip, and nothing in it is needed.
   */
  readonly state: "ours" | "good" | "invalid" | "unparsable" | "unread";
  /** Absent if it is unparsable or unread, or if it has nothing of a person's in it. */
  readonly document?: Document | undefined;
  /** It is large and is known to load, so its document is made only if the format's `resave` does not do. */
  readonly isUnopened?: boolean;
}

export function* findSite(file: Definition, path: string, writes = file.options.writes): Task<Site> {
  const { mode } = file.options;
  let target = yield* findTarget(path, file.options);
  const history = historyOf(file, path);
  if (target.stats?.size === 0 && file.isPlainText && !history.isLeftEmpty) {
    yield* waitForEditor(path, { wasThere: true });
    target = yield* findTarget(path, file.options);
  }
  yield* requireWritable(target, mode);
  const formers =
    file.formers.length > 0 ? (yield* findFormers(file, path)).filter((each) => isOwnFormer(file, each)) : [];
  if (!target.stats) {
    // A successor is as private as the file that it takes over from.
    const inherited = formers[0] && formers[0].mode | 0o200;
    target = { ...target, access: { ...target.access, mode: file.modeWhenNew ?? inherited } };
    warnOfCompressedName(file, path);
  }
  return siteOf(file, path, target, formers, writes);
}

export function siteOf(
  file: Definition,
  path: string,
  target: Target,
  formers: readonly Former[] = [],
  writes = file.options.writes,
): Site {
  const guardsEdits = writes === "changes" || file.guardsEdits;
  const isFreshlyWritten = endOfTick(target.stats) > 0;
  return { file, path, target, formers, history: historyOf(file, path), writes, guardsEdits, isFreshlyWritten };
}

/** Gives `undefined` if there is nothing to lose. It throws for a file that is not ours to replace. */
export function* readExisting({ file, target, history, writes }: Site): Task<Existing | undefined> {
  const merges = writes === "changes";
  const isFirstAccess = !history.last;
  const stored = target.stats && (yield* readOld(file, target, merges));
  const revision = history.saw(stored);
  if (!stored || (stored.length === 0 && !file.plugin.mayBeEmpty)) return undefined;
  if (revision.writer === file) return { stored, state: "ours", document: revision.document };
  // Only an edit keeps the wrong values that a load passed over. Otherwise the file that has them is set aside.
  const losesInvalid = file.options.invalidValues === "default" && !keepsText(file);
  if (revision.reader === file && isWrittenAfresh(file, stored) && !losesInvalid) return { stored, state: "good" };
  if (!merges && mayResave(file, stored) && (revision.reader === file || (yield* file.codec.loadsInSlices(stored))))
    return { stored, state: "good", isUnopened: true };
  const isNeeded = guardsItsFile(file) || file.plugin.envelopes || merges;
  if (isFirstAccess && !isNeeded) return { stored, state: "unread" };
  try {
    const document = yield* openStored(file, stored);
    file.versions.requireNotNewer(document.version);
    const reader = losesInvalid ? file.with({ invalidValues: "reject" }) : file;
    const mayBeInvalid = revision.reader !== reader && document.version === file.versions.current;
    return { stored, state: !mayBeInvalid || (yield* loads(reader, document)) ? "good" : "invalid", document };
  } catch (error) {
    // A full heap says nothing against the file.
    const isRefusal =
      error instanceof HeapFault || (error instanceof Fault && ["VERSION", "WRONG_KEY"].includes(error.code));
    if (!(error instanceof Fault) || (isRefusal && (guardsItsFile(file) || merges))) throw error;
    return { stored, state: "unparsable" };
  }
}

/** Whether a save edits the old text. Under gzip or in an envelope, only the text knows an unknown key's tags and form. */
export function keepsText({ isPlainText, plugin, codec }: Definition): boolean {
  return isPlainText || (plugin.kind === "text" && (plugin.edit !== undefined || codec.mayPassOver));
}

const SMALL_BYTES = 1 << 16;

/** Nobody edits a large payload inside gzip or an envelope, and editing it would take many times as long as writing it. */
function isWrittenAfresh(file: Definition, stored: Uint8Array): boolean {
  if (file.codec.mayLoseFloats) return false;
  return (
    !keepsText(file) ||
    (!file.isPlainText && "pieces" in file.plugin && stored.length > SMALL_BYTES && !file.codec.needsReconcile)
  );
}

function mayResave({ plugin, isPlainText, codec }: Definition, stored: Uint8Array): boolean {
  if (!isPlainText || !("resave" in plugin) || stored.length <= SMALL_BYTES) return false;
  // Only the type knows which texts are the same value for these.
  return !codec.needsReconcile && !someSchema(codec.schema, ({ kind }) => kind === "custom" || kind === "bytes");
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

function* readOld(file: Definition, { path, stats }: Target, merges: boolean): Task<Uint8Array | undefined> {
  try {
    return yield* readFile(path, file.maxStoredBytes, stats);
  } catch (error) {
    const isTooLarge = error instanceof Fault && error.code === "LIMIT";
    const mayGoAhead = !guardsItsFile(file) && !merges;
    if (mayGoAhead && (isTooLarge || failedWith(error, "EACCES"))) return undefined;
    if (isTooLarge) error.message = `the file that is there cannot be checked, as ${error.message}, or remove it`;
    throw error;
  }
}
