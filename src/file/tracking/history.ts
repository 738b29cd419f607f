/** What this process has seen of one file, which tells its own writes from someone else's. */

import type { Document } from "../../codec/document.js";
import { zlib } from "../../storage/gzip/gzip.js";
import { isSameRead } from "../../storage/read.js";
import { EDITOR_MS } from "../../storage/settle.js";
import { canonicalPath } from "../../storage/spellings.js";
import { uptime } from "../../storage/tasks/host.js";
import { runNow } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";

/** One state of the file. Times and sizes would miss a quick edit, so bytes tell them apart. */
export interface Revision {
  /** -1 for no file. */
  readonly size: number;
  /** The bytes, or for a large file their checksum. */
  readonly content: Uint8Array | number | undefined;
  /** The definition that saved it, if this process did. Its next save need not parse it. */
  writer?: Definition;
  /** Present if the text holds something of a person's, which the writer's next save must keep too. */
  document?: Document | undefined;
  /** A definition that has loaded it as it is. */
  reader?: Definition;
  /** Present for a streamed file, which is too large to read again. */
  identity?: string;
}

/** A change by a person or another process. */
export type OutsideEdit = readonly [before: Revision, after: Revision];

const SMALL_BYTES = 1 << 16;
const MOST_EDITS = 16;

export class History {
  /** The file as it was last read or written. */
  last: Revision | undefined;
  /** How many outside edits have been noticed. */
  count = 0;
  readonly edits: OutsideEdit[] = [];
  /** The file is as this process left it. */
  isOwn = false;
  #noticedAt = Number.NEGATIVE_INFINITY;
  /** A write that has not ended, or that failed, may be in the file all the same. */
  #begun: Revision | undefined;

  /** Notes what a read gave. `undefined` is no file. */
  saw(stored: Uint8Array | undefined): Revision {
    const [before, now] = [this.last, revisionOf(stored)];
    if (before && isSameRevision(before, now)) return before;
    this.last = this.#begun && isSameRevision(this.#begun, now) ? this.#begun : now;
    this.isOwn = this.last !== now;
    if (before && this.last === now) {
      this.#noticedAt = uptime();
      this.count++;
      if (this.edits.push([bare(before), bare(now)]) > MOST_EDITS) this.edits.shift();
    }
    return this.last;
  }

  willWrite(revision: Revision): void {
    this.#begun = revision;
  }

  wrote(revision: Revision): void {
    [this.last, this.#begun, this.isOwn] = [revision, undefined, true];
  }

  /** True if the file was there until lately, so that its absence may be part of an editor's save. */
  get wasThere(): boolean {
    return (this.last?.size ?? -1) >= 0 || (!this.isOwn && uptime() - this.#noticedAt < EDITOR_MS);
  }

  get isLeftEmpty(): boolean {
    return this.isOwn && this.last?.size === 0;
  }

  /** Gives `undefined` if there have been too many to remember. */
  editsSince(count: number): readonly OutsideEdit[] | undefined {
    const start = this.edits.length - (this.count - count);
    return start < 0 ? undefined : this.edits.slice(start);
  }
}

export function revisionOf(stored: Uint8Array | undefined): Revision {
  if (!stored) return { size: -1, content: undefined };
  return { size: stored.length, content: isSmall(stored) ? stored : zlib().crc32(stored) };
}

export function isSmall(stored: Uint8Array | undefined): boolean {
  return (stored?.length ?? 0) <= SMALL_BYTES;
}

/** The same file with more bytes at its end. */
export function extended({ size, content = new Uint8Array() }: Revision, added: Uint8Array): Revision {
  const { crc32 } = zlib();
  if (typeof content === "number") return { size: size + added.length, content: crc32(added, content) };
  return revisionOf(Buffer.concat([content, added]));
}

function isSameRevision({ size, content }: Revision, other: Revision): boolean {
  if (size !== other.size) return false;
  return typeof content === "object" ? isSameRead(content, other.content as Uint8Array) : content === other.content;
}

function bare({ size, content }: Revision): Revision {
  return { size, content };
}

/** A history lives as long as a definition or a value that has used it. */
const byPath = new Map<string, WeakRef<History>>();
const inUse = new WeakMap<Definition, { path: string; history: History }>();
let purgeAt = 1000;

export function historyOf(file: Definition, path: string): History {
  const used = inUse.get(file);
  if (used?.path === path) return used.history;
  // A save through a link, or in another case, is this process's own too.
  const real = runNow(canonicalPath(path));
  const history = byPath.get(real)?.deref() ?? new History();
  inUse.set(file, { path, history });
  if (byPath.set(real, new WeakRef(history)).size >= purgeAt) {
    for (const [key, held] of byPath) if (!held.deref()) byPath.delete(key);
    purgeAt = byPath.size * 2 + 1000;
  }
  return history;
}
