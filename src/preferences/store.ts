/** The state of an open store: what is stored, the writes on their way, and the batches being put together. */

import type { WriteHints } from "../codec/reconcile/policy.js";
import { Fault, invalidOptions, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { asType } from "../schema/analyse.js";
import { ANY } from "../schema/schema.js";
import { isTable } from "../schema/tree.js";
import { type Caller, currentCaller, runUserCode } from "../storage/tasks/callers.js";
import type { Claim } from "../storage/tasks/claim.js";
import { runInBatch, runInTurnNow, type Turn } from "../storage/tasks/queue.js";
import { nothing, type Task } from "../storage/tasks/task.js";
import type { Backing } from "./backing.js";
import { applyAll, type Change, changeTo } from "./change.js";
import { type Entry, entryAt, openKind, type Path, readAt, type TypedValue } from "./entry.js";
import { type Draft, View } from "./view.js";

/** Changes that are stored together or not at all. */
export interface Write {
  changes: readonly Change[];
  /** Gives other changes if these rest on values that are no longer so. */
  revise?(now: Entry): readonly Change[] | undefined;
  /** Set by `revise` if nothing was stored, and the write must be made anew. */
  again?: (() => Write | Promise<Write>) | undefined;
  onStored?(): void;
  failure?: { error: unknown };
}

const MOST_REPEATS = 100;

export class Store {
  readonly file: Definition;
  readonly backing: Backing;
  isClosed = false;
  readonly #defaults: unknown;
  readonly #claim: Claim;
  readonly #pending = new Set<Write>();
  readonly #drafts = new Map<Caller, Draft>();
  #repeats: Promise<void> = Promise.resolve();
  #shown: { stored: unknown; view: View } | undefined;

  constructor(file: Definition, backing: Backing, defaults: unknown) {
    this.file = file;
    this.backing = backing;
    this.#defaults = defaults;
    this.#claim = { paths: backing.paths, intent: "modify", lockTimeout: file.lockTimeout };
  }

  /** What the caller should see: its own batch if it is in one, else the file and the writes on their way. */
  view(): View {
    const draft = this.#drafts.size > 0 ? this.draft() : undefined;
    if (draft) return draft;
    const stored = this.backing.current();
    if (this.#shown && this.#shown.stored === stored) return this.#shown.view;
    const view = new View(this.#rootOver(stored));
    for (const change of [...this.#pending].flatMap(({ changes }) => changes)) unlessFaulty(() => view.apply(change));
    this.#shown = { stored, view };
    return view;
  }

  /** The file as one whose type has the defaults, so that a template and a JSON Schema can show them. */
  withDefaults(): Definition {
    if (this.backing.isInMemory) throw invalidOptions("a store in memory has no file");
    const { schema } = this.file.codec;
    const takesAnyKey = schema.kind === "struct" && schema.fields.size === 0;
    const type = takesAnyKey ? asType({ kind: "record", value: ANY, prototype: null }) : this.file.type;
    return this.file.with({ default: () => this.#defaults }, type);
  }

  readStored(path: Path): TypedValue {
    return readAt(this.#rootOver(this.backing.current()), path);
  }

  draft(): Draft | undefined {
    let caller = currentCaller();
    while (caller && !(caller.inUserCode && this.#drafts.has(caller))) caller = caller.outer;
    return caller && this.#drafts.get(caller);
  }

  /** Runs `fill` so that its reads and writes go to the draft, after an `await` too if `follow` is set. */
  fillDraft(draft: Draft, fill: () => unknown, follow: boolean): unknown {
    const caller = { claim: { ...this.#claim, paths: [] }, outer: currentCaller(), inUserCode: false };
    const forget = (): boolean => this.#drafts.delete(caller);
    this.#drafts.set(caller, draft);
    let result: unknown;
    try {
      result = runUserCode(caller, fill, follow);
      return result;
    } finally {
      if (result instanceof Promise) result.then(forget, forget);
      else forget();
    }
  }

  changeTo(path: Path, value: unknown): Change {
    return changeTo(this.file, this.view().root, path, value);
  }

  /** Shows the changes at once, and resolves when they are stored. */
  async write(write: Write): Promise<void> {
    await this.#enqueue(write);
    if (write.failure) throw write.failure.error;
    if (!write.again) return;
    // One at a time, or each round would have one winner.
    const repeated = this.#repeats.then(() => this.#repeat(write));
    this.#repeats = repeated.catch(() => {});
    await repeated;
  }

  async #repeat(first: Write): Promise<void> {
    for (let [write, tries] = [first, 0]; write.again; tries++) {
      if (tries === MOST_REPEATS)
        throw new Fault("LOCKED", "what its batch reads keeps changing. Use a synchronous function");
      write = await write.again();
      await this.#enqueue(write);
      if (write.failure) throw write.failure.error;
    }
  }

  writeNow(write: Write): void {
    // Joining the writes that wait lets one write to the disk answer them all.
    this.#enqueue(write).catch(() => {});
    try {
      runInTurnNow(this.#claim, nothing);
    } catch (error) {
      this.#settle([write], { error });
    }
    if (write.failure) throw write.failure.error;
  }

  #enqueue(write: Write): Promise<unknown> {
    if (this.isClosed && write.changes.length > 0)
      throw new Fault("INVALID_OPTIONS", "the store is closed. Open it again to write");
    const view = this.view();
    this.#pending.add(write);
    try {
      for (const change of write.changes) view.apply(change);
      const ended = runInBatch(this.#claim, this, write, (writes, turn) => this.#store(writes, turn));
      return ended.catch((error: unknown) => this.#settle([write], { error }));
    } catch (error) {
      this.#settle([write], { error });
      throw error;
    }
  }

  *#store(queued: Write[], turn: Turn): Task<void> {
    const writes = queued.filter((write) => this.#pending.has(write));
    try {
      if (writes.some(({ changes, revise }) => changes.length > 0 || revise)) {
        yield* this.backing.write((chosen) => this.#applyAll(writes, this.#rootOver(chosen)), turn);
      }
      for (const write of writes) write.onStored?.();
      this.#settle(writes, undefined);
    } catch (error) {
      const isOnesFault = !(error instanceof Fault) || ["TYPE", "UNSUPPORTED", "LIMIT"].includes(error.code);
      if (writes.length === 1 || !isOnesFault) {
        turn.failure ??= { error };
        return this.#settle(writes, { error });
      }
      // One bad value must not fail the others.
      const half = writes.length >> 1;
      yield* this.#store(writes.slice(0, half), turn);
      yield* this.#store(writes.slice(half), turn);
    }
  }

  #applyAll(writes: readonly Write[], root: Entry): WriteHints {
    const due: Change[] = [];
    const pruned: Path[][] = [];
    const written: Path[] = [];
    for (const write of writes) {
      // A revision must see the writes before it.
      if (write.revise) pruned.push(applyAll(root, due.splice(0)));
      for (const change of write.revise?.(root) ?? write.changes) {
        due.push(change);
        written.push(change.path);
      }
    }
    const emptied = new Set([...pruned.flat(), ...applyAll(root, due)].map((path) => JSON.stringify(path)));
    return {
      isWrittenTo: (trail) => written.some((path) => path.every((key, index) => key === String(trail[index]))),
      mayStayEmpty(trail) {
        const { schema, byDefault } = entryAt({ ...root, chosen: undefined }, trail as Path);
        // A group that was deleted whole may stay too, if its defaults show either way.
        return emptied.has(JSON.stringify(trail)) || (openKind(schema) !== undefined && isTable(byDefault));
      },
    };
  }

  #settle(writes: readonly Write[], failure: Write["failure"]): void {
    for (const write of writes) if (this.#pending.delete(write)) write.failure = failure;
    this.#shown = undefined;
  }

  #rootOver(chosen: unknown): Entry {
    return { schema: this.file.codec.schema, byDefault: this.#defaults, chosen };
  }
}
