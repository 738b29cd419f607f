/** Where a store's choices are kept: in a file that others may change, or in memory. */

import type { WriteHints } from "../codec/reconcile/policy.js";
import { type DiskError, Fault, publicError, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { loadBytes, loadOrDefault } from "../file/load/load.js";
import { underLock, update } from "../file/save/update.js";
import { historyOf } from "../file/tracking/history.js";
import { baselineOf } from "../file/tracking/origin.js";
import type { Revision } from "../file/tracking/revision.js";
import { deepCopy } from "../schema/copy.js";
import { acquireLock, type Lock, requireNotHeld } from "../storage/lock/lock.js";
import { endOfTick, identityOf, isSameRead, readFile, statsOf } from "../storage/read.js";
import { EDITOR_MS } from "../storage/settle.js";
import { findTarget } from "../storage/target.js";
import { runInTurnNow, type Turn } from "../storage/tasks/queue.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import { watchPath } from "../storage/watch.js";
import { looksBinary } from "../text/text.js";

export interface Backing {
  /** The paths that its writes queue on. */
  readonly paths: readonly string[];
  readonly isInMemory?: true;
  /** The choices as they are stored. It is another object whenever they have changed. */
  current(): unknown;
  /** Lets `change` alter the stored choices, and stores them durably. */
  write(change: (chosen: unknown) => WriteHints, turn: Turn): Task<void>;
  watch(onChange: () => void): () => void;
  /** Told when the file stops loading. If it returns false, there is a warning. */
  onStale?: (error: DiskError) => boolean;
  close(): void;
}

let memories = 0;

export function inMemory(file: Definition): Backing {
  let chosen = file.codec.startingValue();
  return {
    paths: [`memory ${memories++}`],
    isInMemory: true,
    current: () => chosen,
    *write(change) {
      const next = deepCopy(chosen, file.codec.schema);
      change(next);
      // What the format would refuse is refused here too, so that a test in memory means something.
      file.codec.write(file.codec.capture(next));
      yield* file.codec.validate(next);
      chosen = next;
    },
    watch: () => () => {},
    close() {},
  };
}

/** Counts the writes of all stores in this thread, so that one sees another's without waiting a millisecond. */
let writes = 0;

export class InFile implements Backing {
  readonly paths: readonly string[];
  readonly #file: Definition;
  readonly #path: string;
  onStale?: (error: DiskError) => boolean;
  #lock: Lock | undefined;
  #chosen: unknown;
  /** A backup may stand in for a file that was damaged at the start, but not for one that a person is typing in. */
  #atOpening: Revision | undefined;
  #identity = "";
  /** A second change within one tick of the file system's clock leaves the identity as it was, so we look again. */
  #lookAgainAt = Number.POSITIVE_INFINITY;
  #checked = { at: 0, writes };

  constructor(file: Definition, path: string, exclusive: boolean) {
    this.paths = [path];
    this.#file = file;
    this.#path = path;
    runInTurnNow({ paths: this.paths, intent: "read", lockTimeout: file.lockTimeout }, () => this.#open(exclusive));
  }

  current(): unknown {
    const now = process.uptime();
    if (now - this.#checked.at < 0.001 && this.#checked.writes === writes) return this.#chosen;
    this.#checked = { at: now, writes };
    const identity = this.#identity;
    try {
      runNow(this.#refresh());
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      // A read error may pass, so the file is tried again, but it is reported once.
      if (error.code === "IO") this.#lookAgainAt = 0;
      const stale = publicError(error, "load", this.#path) as DiskError;
      if (identity !== this.#identity && !this.onStale?.(stale))
        warn("STALE", `${stale.message} The last good values stay in use.`);
    }
    return this.#chosen;
  }

  *write(change: (chosen: unknown) => WriteHints, turn: Turn): Task<void> {
    const [file, path] = [this.#file, this.#path];
    let hints: WriteHints | undefined;
    const request = {
      change(chosen: unknown): void {
        hints = change(chosen);
      },
      hints: () => hints,
      read: () => this.#load(),
    };
    const value = yield* this.#lock
      ? update(file, path, request, this.#lock, turn)
      : underLock(file, path, (lock) => update(file, path, request, lock, turn));
    if (!turn.superseded) this.#chosen = value;
    this.#identity = "";
    writes++;
  }

  watch(onChange: () => void): () => void {
    return watchPath(this.#path, () => {
      // On a coarse clock, the event is all that shows a second edit of the same size.
      [this.#checked.at, this.#lookAgainAt] = [0, 0];
      onChange();
    });
  }

  close(): void {
    if (this.#lock) runNow(this.#lock.release());
    this.#lock = undefined;
  }

  *#open(exclusive: boolean): Task<void> {
    const target = yield* findTarget(this.#path, this.#file.options);
    if (exclusive) this.#lock = yield* acquireLock(target, this.#file.lockTimeout, true);
    else yield* requireNotHeld(target);
    try {
      yield* this.#refresh();
      this.#atOpening = historyOf(this.#file, this.#path).last;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  *#refresh(): Task<void> {
    const stats = yield* statsOf(this.#path);
    if (identityOf(stats) === this.#identity && Date.now() < this.#lookAgainAt) return;
    this.#identity = identityOf(stats);
    this.#lookAgainAt = endOfTick(stats) || Number.POSITIVE_INFINITY;

    const baseline = baselineOf(this.#chosen, historyOf(this.#file, this.#path));
    const stored = yield* readFile(this.#path, this.#file.maxStoredBytes);
    if (baseline?.isSaved && isSameRead(stored, baseline.stored)) return;
    if (!baseline?.isSaved && historyOf(this.#file, this.#path).saw(stored) === this.#atOpening) return;
    // An editor empties a file before it fills it.
    if (stored?.length === 0 && this.#atOpening && stats && Math.abs(Date.now() - stats.ctimeMs) < EDITOR_MS) {
      this.#lookAgainAt = 0;
      return;
    }
    this.#chosen = yield* this.#load();
  }

  *#load(): Task<unknown> {
    const [file, path] = [this.#file, this.#path];
    const stored = file.backups && (yield* readFile(path, file.maxStoredBytes));
    const mayBeTyped = stored?.length && file.isPlainText && !looksBinary(stored);
    const isEdited = mayBeTyped && this.#atOpening && historyOf(file, path).saw(stored) !== this.#atOpening;
    return yield* isEdited ? loadBytes(file, path, stored) : loadOrDefault(file, path);
  }
}
