/** What this process has seen of one file, which tells its own writes from someone else's. */

import { EDITOR_MS } from "../../storage/settle.js";
import { canonicalPath } from "../../storage/spellings.js";
import { uptime } from "../../storage/tasks/host.js";
import { runNow } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { OutsideEdits } from "./outside-edits.js";
import { isSameRevision, type Revision, revisionOf, summaryOf } from "./revision.js";

/** The part of a history that holds data. It stays in memory while a handle has it, or while it is recent. */
interface Contents {
  last: Revision | undefined;
  readonly edits: OutsideEdits;
  epoch: object;
  /** What has stood in for it since it left the cache, as long as nothing has happened to the file. */
  summary?: Contents | undefined;
}

export class History {
  /** The file is as this process left it. */
  isOwn = false;
  /** The path of the former file that a load has taken in its place. */
  loadedFormer: string | undefined;
  #contents: Contents = { last: undefined, edits: new OutsideEdits(), epoch: {} };
  #isSummary = false;
  #noticedAt = Number.NEGATIVE_INFINITY;
  /** A write that has not ended, or that failed, may be in the file all the same. */
  #begun: Revision | undefined;

  /** The file as it was last read or written. */
  get last(): Revision | undefined {
    return this.#contents.last;
  }

  get edits(): OutsideEdits {
    return this.#contents.edits;
  }

  /** A new object after each write by this process, as a key for what is true only until the next. */
  get epoch(): object {
    return this.#contents.epoch;
  }

  /** About how many bytes it holds. */
  get size(): number {
    return (typeof this.last?.content === "object" ? this.last.size : 0) + this.edits.size;
  }

  /** Notes what a read gave. `undefined` is no file. */
  saw(stored: Uint8Array | undefined): Revision {
    const [before, now] = [this.last, revisionOf(stored)];
    this.#isSummary = false;
    if (before && isSameRevision(before, now)) return Object.assign(before, now);
    const last = this.#begun && isSameRevision(this.#begun, now) ? this.#begun : now;
    this.#contents.last = last;
    this.isOwn = last !== now;
    if (before && !this.isOwn) {
      this.#noticedAt = uptime();
      this.edits.add(before, now);
    }
    return last;
  }

  willWrite(revision: Revision): void {
    this.#begun = revision;
  }

  wrote(revision: Revision): void {
    [this.#begun, this.isOwn, this.#isSummary] = [undefined, true, false];
    this.#contents.last = revision;
    this.#contents.epoch = {};
  }

  /** True if the file was there until lately, so that its absence may be part of an editor's save. */
  get wasThere(): boolean {
    return (this.last?.size ?? -1) >= 0 || (!this.isOwn && uptime() - this.#noticedAt < EDITOR_MS);
  }

  get isLeftEmpty(): boolean {
    return this.isOwn && this.last?.size === 0;
  }

  /** Lets go of the bytes of the last state. */
  dropBytes(): void {
    if (this.last) Object.assign(this.last, summaryOf(this.last));
  }

  /** Lets go of all data. */
  shrink(): void {
    const { last, edits } = this.#contents;
    this.#contents.summary = { last: last && summaryOf(last), edits: edits.summary(), epoch: {} };
    [this.#contents, this.#isSummary] = [this.#contents.summary, true];
  }

  /** Takes back what a handle has held since `shrink`, unless that is out of date. Gives what the handle is to hold. */
  restore(held: Contents | undefined): Contents {
    if (this.#isSummary && held?.summary === this.#contents) [this.#contents, this.#isSummary] = [held, false];
    return this.#contents;
  }
}

/** Each handle holds the history of its file. */
const byHandle = new WeakMap<Definition, { readonly path: string; readonly history: History; contents?: Contents }>();

export function historyOf(file: Definition, path: string): History {
  let held = byHandle.get(file);
  if (held?.path !== path) {
    // A save through a link, or in another case, is this process's own too.
    held = { path, history: historyAt(runNow(canonicalPath(path))) };
    byHandle.set(file, held);
    if (file.options.writes === "changes") permanent.add(held.history);
  }
  held.contents = held.history.restore(held.contents);
  markRecent(held.history);
  return held.history;
}

const byPath = new Map<string, WeakRef<History>>();
/** With `"changes"`, a copy must not undo an edit in silence because its handle has been collected. */
const permanent = new Set<History>();
let purgeAt = 1000;

function historyAt(realPath: string): History {
  const known = byPath.get(realPath)?.deref();
  if (known) return known;
  if (byPath.size >= purgeAt) {
    for (const [key, held] of byPath) if (!held.deref()) byPath.delete(key);
    purgeAt = byPath.size * 2 + 1000;
  }
  const history = new History();
  byPath.set(realPath, new WeakRef(history));
  return history;
}

/**
 * The histories that were used last, oldest first, with their sizes. They serve handles that are made afresh for each
 * call. The others are shrunk, since a `WeakRef` holds on to its target until the event loop turns.
 */
const recent = new Map<History, number>();
let recentBytes = 0;
export const CACHED_BYTES = 2 ** 22;
const MOST_RECENT = 100;

let newest: History | undefined;

function markRecent(history: History): void {
  if (history === newest && recent.get(history) === history.size) return;
  newest = history;
  recentBytes += history.size - (recent.get(history) ?? 0);
  recent.delete(history);
  recent.set(history, history.size);
  for (const [oldest, size] of recent) {
    if (oldest === history || (recentBytes <= CACHED_BYTES && recent.size <= MOST_RECENT)) return;
    oldest.shrink();
    recent.delete(oldest);
    recentBytes -= size;
  }
}
