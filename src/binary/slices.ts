/**
 * A large document is read in slices: runs of items, each parsed like a small document of its own. No step is long,
 * none can fill the heap, and a run's tree is garbage before the collector has to move it.
 */

import { claimEntry, claimList, HeapFault } from "../convert/heap.js";
import type { DecoderOf } from "../convert/source.js";
import { Fault } from "../errors.js";
import type { Schema } from "../schema/schema.js";
import { isIndex, isTable, setKey, type Table, type Tree } from "../schema/tree.js";

/** About how many bytes of a document a run takes. */
export const RUN_BYTES = 1 << 16;

/** A shorter document is read whole. */
export const LONG_BYTES = 8 * RUN_BYTES;

/** A longer text may not fit in a string, and so can only be read in slices. */
export const LONGEST_TEXT = 2 ** 29 - 24;

/** About how many items, at any depth, a run has when it is written. */
export const RUN_ITEMS = 4096;

/** How a document is cut. Its format sets `reader`, which tells how far it has come. */
export interface Pace {
  readonly runBytes: number;
  reader?: { readonly offset: number };
}

/** Work that may pause wherever it yields. */
export type Steps<Result> = Generator<void, Result, void>;

/** One collection, in order. A format that is told the type of a list's items may give runs of `Values`. */
export type Slices = (items?: ItemType) => Iterable<Slice>;

/** A tree is a run of items: a list, table or `Map`, like the whole. */
export type Slice = Tree | LongItem | Values;

export interface ItemType {
  readonly schema: Schema;
  readonly decoderOf: DecoderOf;
}

/** A run of a list's items that need no more decoding. */
export class Values {
  readonly items: unknown[];

  constructor(items: unknown[]) {
    this.items = items;
  }
}

/** An item that is a long collection itself. Its slices must all be taken before the holder's next. */
export class LongItem {
  readonly holder: LongKind;
  /** It means nothing in a list. */
  readonly key: Tree;
  readonly slices: Slices;

  constructor(holder: LongItem["holder"], key: Tree, slices: Slices) {
    this.holder = holder;
    this.key = key;
    this.slices = slices;
  }

  /** A run of this one item. */
  runOf(item: unknown): unknown {
    if (this.holder === "list") return [item];
    return this.holder === "map" ? new Map([[this.key, item]]) : { [this.key as string]: item };
  }
}

export type LongKind = "list" | "table" | "map";

/**
 * A long collection that is being written, whose items are encoded as they are asked for. One of them may be a
 * `LongTree` itself. In any other, an instance stands for a table of its own fields that are not `undefined`.
 */
export class LongTree {
  readonly kind: LongKind;
  /** Absent for a list. */
  readonly keys: readonly Tree[] | undefined;
  readonly size: number;
  readonly runs: Iterable<Tree[]>;

  constructor(kind: LongKind, keys: LongTree["keys"], size: number, runs: Iterable<Tree[]>) {
    this.kind = kind;
    this.keys = keys;
    this.size = size;
    this.runs = runs;
  }

  /** The same table after one more entry. */
  withFirst(key: string, item: Tree): LongTree {
    const { kind, keys = [], size, runs } = this;
    if (kind !== "table" || keys.includes(key) || isIndex(String(keys[0]))) throw needsFullParse();
    function* withItem(): Iterable<Tree[]> {
      yield [item];
      yield* runs;
    }
    return new LongTree("table", [key, ...keys], size + 1, withItem());
  }
}

/**
 * For a format that tells how many items a collection has, but not how many bytes. `share` is its part of the
 * document, if all items of its holders are alike. A wrong guess costs only time.
 */
export function isLikelyLong(size: number, share: number, runBytes: number): boolean {
  return share > runBytes || size * 16 > runBytes;
}

/** For whatever slices cannot settle. No user sees it: the document is then read whole, which finds the mistake. */
export function needsFullParse(): Fault {
  return new Fault("PARSE", "it cannot be read in slices");
}

/** True if a document whose slices threw `error` is to be read whole. That would only take more memory. */
export function callsForWhole(error: unknown): boolean {
  return (error instanceof Fault && !(error instanceof HeapFault)) || error instanceof RangeError;
}

/** The tree that the slices are of. */
export function treeOf(slices: Slices): Tree {
  const joiner = new Joiner();
  for (const slice of slices()) joiner.add(slice instanceof LongItem ? slice.runOf(treeOf(slice.slices)) : slice);
  return joiner.finish() as Tree;
}

/** V8 makes a longer array as a slow table. */
const MAX_PREALLOCATED = 2 ** 25;

/** Joins runs, of trees or of values, into one collection. */
export class Joiner {
  /** The count of items so far. */
  size = 0;
  readonly #lists: unknown[][] = [];
  #whole: unknown;

  /** A list whose length is known is filled in place, and so is never in memory twice. */
  constructor(length?: number) {
    if (length === undefined || length > MAX_PREALLOCATED) return;
    claimList(length);
    this.#whole = new Array(length);
  }

  add(run: unknown): void {
    if (Array.isArray(run)) {
      const list = this.#whole as unknown[] | undefined;
      if (list) for (let index = 0; index < run.length; index++) list[this.size + index] = run[index];
      else this.#lists.push(run);
      this.size += run.length;
      return;
    }
    this.#whole ??= run instanceof Set ? new Set() : run instanceof Map ? new Map() : emptyLike(run);
    const whole = this.#whole;
    if (whole instanceof Set && run instanceof Set) this.#addToSet(whole, run);
    else if (whole instanceof Map && run instanceof Map) this.#addToMap(whole, run);
    else if (isTable(whole) && isTable(run)) this.#addToTable(whole, run);
    else throw needsFullParse();
  }

  finish(): unknown {
    if (this.#whole) return this.#whole;
    claimList(this.size);
    return ([] as unknown[]).concat(...this.#lists);
  }

  #addToSet(whole: Set<unknown>, run: Set<unknown>): void {
    for (const item of run) {
      claimEntry(this.size++);
      whole.add(item);
    }
  }

  #addToMap(whole: Map<unknown, unknown>, run: Map<unknown, unknown>): void {
    for (const [key, item] of run) {
      claimEntry(this.size++);
      if (whole.set(key, item).size < this.size) throw needsFullParse();
    }
  }

  #addToTable(whole: Table, run: Table): void {
    for (const key of Object.keys(run)) {
      claimEntry(this.size++);
      if (Object.hasOwn(whole, key)) throw needsFullParse();
      setKey(whole, key, run[key] as Tree);
    }
  }
}

function emptyLike(table: unknown): unknown {
  return Object.create(Object.getPrototypeOf(table));
}
