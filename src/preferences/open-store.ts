/** What all views of one store share beyond its values: listeners, bindings, and the end. */

import { publicError } from "../errors.js";
import type { WatchOptions } from "../file/api.js";
import { deepCopy, isSameValue } from "../schema/copy.js";
import { callSafely } from "../storage/tasks/callers.js";
import { beforeTheirTurn } from "../storage/tasks/flush.js";
import { JOINED } from "./batch.js";
import type { Binding } from "./bindings.js";
import type { Path, TypedValue } from "./entry.js";
import type { Store, Write } from "./store.js";

interface Subscription {
  readonly path: Path;
  readonly listener: (value: unknown, old: unknown) => void;
  readonly onError: WatchOptions["onError"];
  last: TypedValue;
}

export class OpenStore {
  readonly store: Store;
  readonly path: string;
  readonly bindings = new Set<Binding>();
  readonly #subscriptions = new Set<Subscription>();
  /** The batches whose async function has not ended, which `close` waits for. */
  readonly #filling = new Set<unknown>();
  #stopWatching: (() => void) | undefined;
  /** The choices that the listeners last heard of. Many writes share one change of them. */
  #notified: unknown;

  constructor(store: Store, path: string) {
    this.store = store;
    this.path = path;
    store.backing.onStale = (error): boolean => {
      const handlers = [...this.#subscriptions].flatMap(({ onError }) => onError ?? []);
      for (const onError of handlers) callSafely(() => onError(error));
      return handlers.length > 0;
    };
  }

  /** Inside a batch, a failure is thrown at once even by an async method, so that it ends the batch. */
  submit(prepare: () => Write | Promise<Write>): Promise<void> {
    const draft = this.store.draft();
    const join = ({ changes }: Write): undefined => {
      for (const change of changes) draft?.apply(change);
    };
    if (!draft) return this.#write(prepare);
    return this.attempt("save", () => whenReady(prepare(), join)) ?? JOINED;
  }

  submitNow(prepare: () => Write): void {
    if (this.store.draft()) {
      this.submit(prepare);
    } else {
      this.attempt("save", () => this.store.writeNow(prepare()));
      this.#notify();
    }
  }

  /** Each bound object is a write of its own, so that one bad field does not cost the others their changes. */
  flush(): Promise<void> {
    const writes = this.#flushWrites().map((prepare) => this.submit(prepare));
    return this.store.draft() ? JOINED : allInTheEnd(writes, this.#filling);
  }

  flushNow(): void {
    const errors: unknown[] = [];
    for (const prepare of this.#flushWrites()) {
      try {
        this.submitNow(prepare);
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  async close(): Promise<void> {
    if (this.#filling.size > 0 && !this.store.draft()) await Promise.allSettled(this.#filling);
    const flushed = this.flush();
    // A write called from now on would come after the lock is gone.
    this.store.isClosed = true;
    await flushed.finally(() => this.end());
  }

  subscribe(path: Path, listener: Subscription["listener"], onError: Subscription["onError"]): () => void {
    const subscription = { path, listener, onError, last: this.store.readStored(path) };
    this.#subscriptions.add(subscription);
    if (!this.store.isClosed) this.#stopWatching ??= this.store.backing.watch(() => this.#notify());
    return () => {
      this.#subscriptions.delete(subscription);
      if (this.#subscriptions.size === 0) this.#unwatch();
    };
  }

  end(): void {
    this.store.isClosed = true;
    this.bindings.clear();
    this.#subscriptions.clear();
    this.#unwatch();
    this.store.backing.close();
  }

  attempt<Result>(action: string, run: () => Result): Result {
    try {
      return run();
    } catch (error) {
      throw publicError(error, action, this.path);
    }
  }

  /** The last is empty: once that is stored, so is every write before it. */
  #flushWrites(): (() => Write)[] {
    for (const binding of this.bindings) if (!binding.isAlive) this.bindings.delete(binding);
    return [...Array.from(this.bindings, (binding) => () => binding.write()), () => ({ changes: [] })];
  }

  async #write(prepare: () => Write | Promise<Write>): Promise<void> {
    let written: Promise<void> | undefined;
    try {
      const write = prepare();
      let queued: Write | undefined;
      written = whenReady(write, (ready) => {
        queued = ready;
        return this.store.write(ready);
      });
      if (write instanceof Promise) {
        const isCaller = (): boolean => this.store.draft() !== undefined;
        this.#filling.add(written);
        beforeTheirTurn.set(written, {
          path: this.path,
          isCaller,
          isQueued: () => queued !== undefined && !queued.again,
        });
      }
      await written;
    } catch (error) {
      throw publicError(error, "save", this.path);
    } finally {
      this.#filling.delete(written);
      beforeTheirTurn.delete(written);
    }
    this.#notify();
  }

  /** Listeners hear only of what is stored, never of a write that may yet fail. */
  #notify(): void {
    if (this.#subscriptions.size === 0 || this.#notified === this.store.backing.current()) return;
    this.#notified = this.store.backing.current();
    for (const subscription of this.#subscriptions) {
      const [old, now] = [subscription.last, this.store.readStored(subscription.path)];
      if (isSameValue(old.value, now.value, old.schema)) continue;
      subscription.last = now;
      callSafely(() => subscription.listener(deepCopy(now.value, now.schema), deepCopy(old.value, old.schema)));
    }
  }

  #unwatch(): void {
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }
}

/** Unlike `await`, it goes on at once when it can, so that `get` sees a write as soon as it is called. */
function whenReady(
  write: Write | Promise<Write>,
  use: (write: Write) => Promise<void> | undefined,
): Promise<void> | undefined {
  return write instanceof Promise ? write.then(use) : use(write);
}

/** Unlike `Promise.all`, it does not reject while some are still under way. The `others` have their own callers to fail. */
async function allInTheEnd(promises: Promise<void>[], others: Iterable<unknown>): Promise<void> {
  await Promise.allSettled([...promises, ...others]);
  await Promise.all(promises);
}
