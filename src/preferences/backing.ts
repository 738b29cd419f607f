/** Where a store's choices are kept: in a file that others may change, or in memory. */

import type { WriteHints } from "../codec/reconcile/policy.js";
import { type DiskError, Fault, publicError, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { findBytes, load, startFresh } from "../file/load/load.js";
import { underLock, update } from "../file/save/update.js";
import { historyOf } from "../file/tracking/history.js";
import { baselineOf } from "../file/tracking/origin.js";
import { pathsOf, watchPaths } from "../file/watch.js";
import { deepCopy } from "../schema/copy.js";
import { acquireLock, type Lock, requireNotHeld } from "../storage/lock/lock.js";
import { endOfTick, identityOf, isSameRead, statsOf } from "../storage/read.js";
import { EDITOR_MS } from "../storage/settle.js";
import { findTarget } from "../storage/target.js";
import { runInTurnNow, type Turn } from "../storage/tasks/queue.js";
import { runNow, type Task, tolerate } from "../storage/tasks/task.js";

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
      isLive: true,
      read: () => this.#load(),
    };
    const value = yield* this.#lock
      ? update(file, path, request, this.#lock, turn)
      : underLock(file, path, (lock) => update(file, path, request, lock, turn), true);
    if (!turn.superseded) this.#chosen = value;
    this.#identity = "";
    writes++;
  }

  watch(onChange: () => void): () => void {
    return watchPaths(pathsOf(this.#file, this.#path), () => {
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
    } catch (error) {
      this.close();
      throw error;
    }
  }

  *#refresh(): Task<void> {
    const [file, path] = [this.#file, this.#path];
    let stats = yield* statsOf(path);
    for (const former of file.formers) stats ??= yield* tolerate(statsOf(former.location.path()));
    if (identityOf(stats) === this.#identity && Date.now() < this.#lookAgainAt) return;
    this.#identity = identityOf(stats);
    this.#lookAgainAt = endOfTick(stats) || Number.POSITIVE_INFINITY;

    const history = historyOf(file, path);
    const [baseline, found] = [baselineOf(this.#chosen, history), yield* findBytes(file, path)];
    if (baseline && (found?.file ?? file) === baseline.reader && isSameRead(found?.stored, baseline.stored)) return;
    if (baseline && !baseline.isSaved && found?.file === file) {
      // It is still the damaged file that a backup has stood in for.
      history.saw(found.stored);
      if (!history.isOwn && history.edits.count === baseline.editsSeen) return;
    }
    // An editor empties a file before it fills it, and that is no news unless it lasts.
    if (found?.stored.length === 0 && baseline && stats && Math.abs(Date.now() - stats.ctimeMs) < EDITOR_MS) {
      this.#identity = "";
      return;
    }
    this.#chosen = yield* this.#load();
  }

  #load(): Task<unknown> {
    const [file, path] = [this.#file, this.#path];
    return load(file, path, startFresh, baselineOf(this.#chosen, historyOf(file, path)));
  }
}
