import { Fault, under } from "../../errors.js";
import { explainEncoding } from "../../schema/explain-encoding.js";
import { timers } from "../../storage/tasks/host.js";
import { isPromise } from "../../storage/tasks/task.js";
import type { Progress, StreamOptions } from "../api.js";
import type { ItemCodec } from "./items.js";

export type Items = Iterable<unknown> | AsyncIterable<unknown>;

/** A batch ends at either, so that memory stays small and the event loop keeps turning. */
const BATCH_BYTES = 1 << 18;
const BATCH_MS = 10;

/** The user's items, pulled only as fast as the disk takes them. */
export class ItemSource {
  isDone = false;
  readonly signal: AbortSignal | undefined;
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #codec: ItemCodec;
  readonly #onProgress: StreamOptions["onProgress"];
  readonly #progress: Progress = { items: 0, bytes: 0 };

  constructor(items: Items, codec: ItemCodec, { signal, onProgress }: StreamOptions) {
    const { [Symbol.asyncIterator]: iterateLater, [Symbol.iterator]: iterate } = Object(items);
    if (!iterateLater && !iterate) throw new Fault("INVALID_OPTIONS", "saveEach needs an iterable, sync or async");
    signal?.throwIfAborted();
    this.#iterator = (iterateLater ?? iterate).call(items);
    this.#codec = codec;
    this.#onProgress = onProgress;
    this.signal = signal;
  }

  /** A source that has stalled must not keep an abort waiting. */
  nextBatch(): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(this.signal?.reason);
      this.signal?.addEventListener("abort", abort);
      this.#fillBatch()
        .finally(() => this.signal?.removeEventListener("abort", abort))
        .then(resolve, reject);
    });
  }

  /** Lets a generator run its `finally`. It is not awaited, as one that has stalled would never answer. */
  close(): void {
    if (!this.isDone) new Promise((resolve) => resolve(this.#iterator.return?.())).catch(() => {});
  }

  async #fillBatch(): Promise<Uint8Array> {
    const parts: (string | Uint8Array)[] = [];
    const deadline = Date.now() + BATCH_MS;
    for (let length = 0; length < BATCH_BYTES && Date.now() < deadline; ) {
      this.signal?.throwIfAborted();
      const pending = this.#iterator.next();
      const next = isPromise(pending) ? await pending : pending;
      this.isDone = next.done === true;
      if (next.done) break;
      const part = this.#encode(next.value);
      parts.push(part);
      length += part.length + 1;
    }
    const bytes = typeof parts[0] === "string" ? Buffer.from(parts.join("")) : Buffer.concat(parts as Uint8Array[]);
    this.#progress.bytes += bytes.length;
    this.#onProgress?.({ ...this.#progress });
    // Until gzip has a whole block, nothing else lets timers and I/O run.
    await new Promise(timers.setImmediate);
    return bytes;
  }

  #encode(item: unknown): string | Uint8Array {
    try {
      const part = this.#codec.encode(item);
      this.#progress.items++;
      return part;
    } catch (error) {
      throw under(this.#progress.items, explainEncoding(error, item));
    }
  }
}
