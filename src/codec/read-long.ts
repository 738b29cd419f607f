/**
 * Loads a long document a run of items at a time, and lets the event loop turn in between. It only ever gives what
 * a whole read would give in silence: for an error, a warning or a migration, the document is read again whole.
 */

import {
  callsForWhole,
  Joiner,
  LONG_BYTES,
  LongItem,
  needsFullParse,
  type Pace,
  RUN_BYTES,
  type Slice,
  type Slices,
  type Steps,
  Values,
} from "../binary/slices.js";
import { chargeTo, HeapAccount } from "../convert/heap.js";
import { strayKeys } from "../convert/near-keys.js";
import type { Decoder, DecoderOf } from "../convert/source.js";
import type { Wrapper } from "../schema/schema.js";
import { childOf, type Schema, TRANSPARENT, unwrap } from "../schema/schema.js";
import { asBuffer } from "../schema/spellings.js";
import { isTable, type Tree } from "../schema/tree.js";
import { Pauses } from "../storage/tasks/pauses.js";
import { reportProgress } from "../storage/tasks/progress.js";
import type { Task } from "../storage/tasks/task.js";
import type { Coding } from "./coding.js";
import { openEnvelopes, withinLimit } from "./document.js";

/** Gives `undefined` if the document is to be read whole. */
export function* readLong(
  coding: Coding,
  bytes: Uint8Array,
  reportsProgress: boolean,
): Task<{ value: unknown } | undefined> {
  const { plugin, context, versions, direct } = coding;
  if (bytes.length < LONG_BYTES || !(plugin.kind === "direct" ? direct?.decodeInSteps : plugin.slices))
    return undefined;
  try {
    const { payload, version = versions.current, checkType } = openEnvelopes(plugin, withinLimit(bytes, context));
    if (version !== versions.current) return undefined;
    checkType(context.schema);
    if (plugin.kind === "text" && mayHaveWindowsPath(asBuffer(payload))) return undefined;
    const pace: Pace = { runBytes: RUN_BYTES };
    const [steps, account, pauses] = [stepsOf(coding, payload, pace), new HeapAccount(context.maxBytes), new Pauses()];
    for (;;) {
      // Other files may be read during a pause.
      chargeTo(account);
      const step = steps.next();
      if (step.done) return { value: step.value };
      if (reportsProgress) yield* reportProgress(pace.reader?.offset ?? 0, bytes.length);
      yield* pauses.takeIfDue();
    }
  } catch (error) {
    if (callsForWhole(error)) return undefined;
    throw error;
  }
}

function* stepsOf(coding: Coding, payload: Uint8Array, pace: Pace): Steps<unknown> {
  const { plugin, context, converter, direct, start } = coding;
  if (direct?.decodeInSteps) return yield* direct.decodeInSteps(payload, start?.(), pace);
  if (plugin.kind === "direct" || !plugin.slices) throw needsFullParse();
  const decoders = { ofRun: converter.quietDecoders(), ofHolder: converter.quietDecoders(takeDecoded) };
  const slices = plugin.slices(payload, context, pace);
  const tree = yield* join((items) => unstamped(coding, slices(items)), context.schema, 0, decoders);
  if (strayKeys(context.schema, tree, () => true).length > 0) throw needsFullParse();
  return decoders.ofHolder(context.schema)(tree, 0, start?.());
}

/** A drive and a single backslash, which a whole read looks into. */
function mayHaveWindowsPath(text: Buffer): boolean {
  // Colons are everywhere and backslashes rare, so the search for both starts at the first of those.
  const first = text.indexOf("\\");
  if (first < 0) return false;
  for (let colon = text.indexOf(":\\", Math.max(first - 1, 0)); colon >= 0; colon = text.indexOf(":\\", colon + 1)) {
    if (/^"[a-z]:\\[^\\]/i.test(text.toString("latin1", colon - 2, colon + 3))) return true;
  }
  return false;
}

/** A save puts the version first. Only then is it known, before any item is decoded, to be the current one. */
function* unstamped({ context: { versionKey: key }, versions }: Coding, slices: Iterable<Slice>): Iterable<Slice> {
  if (key === undefined) return yield* slices;
  let version: number | undefined;
  for (const slice of slices) {
    const run = slice instanceof LongItem ? (slice.runOf(null) as Tree) : (slice as Tree);
    if (version !== undefined && isTable(run) && Object.hasOwn(run, key)) throw needsFullParse();
    version ??= versions.statedIn(run, key) ?? 1;
    if (version !== versions.current) throw needsFullParse();
    yield slice instanceof LongItem ? slice : (versions.unstamp(run, key) as Tree);
  }
}

/** Stands in a tree for a collection that is a value already. */
class Decoded {
  readonly schema: Schema;
  readonly value: unknown;

  constructor(schema: Schema, value: unknown) {
    this.schema = schema;
    this.value = value;
  }
}

interface Decoders {
  ofRun: DecoderOf;
  /** For a tree that may hold a `Decoded`. */
  ofHolder: DecoderOf;
}

/** Gives a `Decoded`, or else a tree that may hold some. With no schema, it is only a tree. */
function* join(slices: Slices, schema: Schema | undefined, depth: number, decoders: Decoders): Steps<unknown> {
  const shape = schema && unwrap(schema, PASSING);
  const decodesInRuns = shape !== undefined && isAnyLength(shape);
  const hasTypedItems = decodesInRuns || shape?.kind === "struct" || shape?.kind === "tuple";
  const joiner = new Joiner();
  let lastKey = -1;
  const isList = decodesInRuns && shape.kind === "array";
  for (const slice of slices(isList ? { schema: shape.item, decoderOf: decoders.ofRun } : undefined)) {
    let run: unknown = slice;
    if (slice instanceof LongItem) {
      const key = slice.holder === "list" ? joiner.size : slice.holder === "map" ? "" : (slice.key as string);
      const item = yield* join(slice.slices, hasTypedItems ? childOf(shape, key) : undefined, depth + 1, decoders);
      run = slice.runOf(shape?.kind === "any" ? (item as Decoded).value : item);
    }
    if (shape?.kind === "map" && isTable(run)) lastKey = requireKeysInOrder(run, lastKey);
    if (slice instanceof Values) joiner.add(slice.items);
    else if (!decodesInRuns) joiner.add(run);
    else if (run === slice) joiner.add(decoders.ofRun(shape)(run, depth));
    else joiner.add(shape.kind === "any" ? run : decoders.ofHolder(shape)(run, depth));
    yield;
  }
  return decodesInRuns ? new Decoded(shape, joiner.finish()) : joiner.finish();
}

/** An object puts keys such as "10" first, in order, and a `Map` that is made of the whole table has that order. */
function requireKeysInOrder(run: object, lastKey: number): number {
  const keys = Object.keys(run);
  if (keys.length === 0) return lastKey;
  const rank = (key = ""): number => (`${Number(key) >>> 0}` === key ? Number(key) : Number.POSITIVE_INFINITY);
  if (rank(keys[0]) < lastKey) throw needsFullParse();
  return rank(keys.at(-1));
}

/** True if a part of such a collection is one itself. */
function isAnyLength(shape: Schema): boolean {
  return shape.kind === "array" ? shape.length === undefined : ["set", "record", "map", "any"].includes(shape.kind);
}

/** These hand their tree on to their inner type untouched. A Standard Schema must see all of its own. */
const PASSING: readonly Wrapper[] = [...TRANSPARENT, "custom"];

function takeDecoded(schema: Schema, usual: Decoder): Decoder {
  if (unwrap(schema, PASSING) !== schema) return usual;
  return (stored, depth, inherited) => {
    if (!(stored instanceof Decoded)) return usual(stored, depth, inherited);
    if (stored.schema === schema || (stored.schema.kind === "any" && schema.kind === "any")) return stored.value;
    throw needsFullParse();
  };
}
