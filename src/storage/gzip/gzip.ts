/** Writes one standard gzip member from blocks that are compressed apart, and so on all cores. */

import type { Content } from "../read.js";
import { timers } from "../tasks/host.js";
import { reportProgress } from "../tasks/progress.js";
import { type Task, work } from "../tasks/task.js";

/** What compresses a gzip file, such as `pako()` from `disk-file/pako`. */
export interface GzipEngine {
  /** Compresses one block to raw deflate, ending with a sync flush so that blocks can be joined. */
  deflateBlock(block: Uint8Array, level: number): Uint8Array;
}

export interface GzipOptions {
  /** From 0 (none) to 9 (smallest). Default: 1, the fastest. */
  level?: number | undefined;
  /** Default: `node:zlib`, on all cores. */
  engine?: GzipEngine | undefined;
  /** With `false`, the file keeps its own name, as `slot.sav` may. Default: `.gz` is added. */
  suffix?: boolean | undefined;
}

type Sink = Parameters<Content>[0];

/** At this size, compressing blocks apart costs about 1% of the file's. */
const BLOCK_BYTES = 1 << 19;
/** Enough to keep the thread pool busy, and a bound on memory. */
const BLOCKS_IN_FLIGHT = 6;
/** As the crate writes it: no name, no time and no system, so equal content gives equal files. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 0xff);
const LAST_BLOCK = [0x03, 0x00];

/** Loaded at first use, so that a program with no gzip does not pay for it. */
export const zlib = (): typeof import("node:zlib") => process.getBuiltinModule("node:zlib");

/** Compresses the content while it is still being made, and holds only a few blocks of it. */
export function gzipped(content: Content, options: GzipOptions): Content {
  return function* (write) {
    const packer = new Packer(
      options,
      yield* work(
        () => false,
        () => true,
      ),
    );
    yield* write(HEADER);
    yield* content(function* (bytes) {
      for (let start = 0; start < bytes.length; start += BLOCK_BYTES) {
        packer.add(bytes.subarray(start, start + BLOCK_BYTES));
        yield* packer.drain(write);
      }
    });
    yield* packer.end(write);
  };
}

/** For parts that must all be taken now: the thread pool starts on each block as soon as it is full. */
export function gzipAtOnce(parts: Iterable<Uint8Array>, options: GzipOptions): Content {
  const packer = new Packer(options, true);
  for (const part of parts) packer.add(part);
  return function* (write) {
    yield* write(HEADER);
    yield* packer.end(write);
  };
}

interface Block {
  readonly bytes: Buffer;
  started?: Promise<Uint8Array>;
}

/** Cuts at fixed offsets, so that the result does not depend on the parts in which the content came. */
class Packer {
  readonly #options: GzipOptions;
  readonly #startsEarly: boolean;
  readonly #full: Block[] = [];
  /** Blocks live too long for the young collector, so memory would pile up if they were not used again. */
  #spare: Buffer | undefined;
  #filling: Buffer | undefined;
  #filled = 0;
  #size = 0;
  #checksum = 0;

  constructor(options: GzipOptions, usesPool: boolean) {
    this.#options = options;
    this.#startsEarly = usesPool && !options.engine;
  }

  add(bytes: Uint8Array): void {
    this.#checksum = zlib().crc32(bytes, this.#checksum);
    this.#size += bytes.length;
    for (let rest = bytes; rest.length > 0; ) {
      if (!this.#filling) [this.#filling, this.#spare] = [this.#spare ?? Buffer.allocUnsafe(BLOCK_BYTES), undefined];
      const part = rest.subarray(0, BLOCK_BYTES - this.#filled);
      this.#filling.set(part, this.#filled);
      this.#filled += part.length;
      rest = rest.subarray(part.length);
      if (this.#filled === BLOCK_BYTES) this.#seal();
    }
  }

  /** Writes the oldest blocks, until few enough are in flight. */
  *drain(write: Sink): Task<void> {
    for (const block of this.#full.splice(0, this.#full.length - BLOCKS_IN_FLIGHT)) {
      yield* write(yield* this.#deflated(block));
      this.#spare = block.bytes;
    }
  }

  /** Writes the rest and the trailer. It can be repeated. */
  *end(write: Sink): Task<void> {
    this.#seal();
    let done = this.#full.reduce((size, { bytes }) => size - bytes.length, this.#size);
    for (const block of this.#full) {
      yield* write(yield* this.#deflated(block));
      done += block.bytes.length;
      yield* reportProgress(done, this.#size);
    }
    const end = Buffer.alloc(10);
    end.set(LAST_BLOCK);
    end.writeUInt32LE(this.#checksum, 2);
    end.writeUInt32LE(this.#size % 2 ** 32, 6);
    yield* write(end);
  }

  #seal(): void {
    if (!this.#filling) return;
    const block: Block = { bytes: this.#filling.subarray(0, this.#filled) };
    [this.#filling, this.#filled] = [undefined, 0];
    this.#full.push(block);
    if (this.#startsEarly) block.started = deflateLater(block.bytes, this.#options);
    // If the save fails first, nobody asks for this block.
    block.started?.catch(() => {});
  }

  #deflated({ bytes, started }: Block): Task<Uint8Array> {
    return work(
      () => deflateNow(bytes, this.#options),
      () => started ?? deflateLater(bytes, this.#options),
    );
  }
}

function deflateNow(block: Uint8Array, { level = 1, engine }: GzipOptions): Uint8Array {
  return engine?.deflateBlock(block, level) ?? zlib().deflateRawSync(block, zlibOptions(block, level));
}

function deflateLater(block: Uint8Array, options: GzipOptions): Promise<Uint8Array> {
  if (options.engine) return new Promise(timers.setImmediate).then(() => deflateNow(block, options));
  return new Promise((resolve, reject) => {
    zlib().deflateRaw(block, zlibOptions(block, options.level ?? 1), (error, bytes) =>
      error ? reject(error) : resolve(bytes),
    );
  });
}

/** With room for the usual output, a block makes one trip to the pool and none to the busy main thread. */
function zlibOptions(block: Uint8Array, level: number): import("node:zlib").ZlibOptions {
  const flush = zlib().constants.Z_SYNC_FLUSH;
  return { level, flush, finishFlush: flush, chunkSize: (block.length >> 1) + 1024 };
}
