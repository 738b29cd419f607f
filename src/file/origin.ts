/** What is known of a value: the file that it came from, and what it was when it was last loaded or saved. */

import { unlessFaulty } from "../errors.js";
import { isOpaque } from "../model/copy.js";
import { isTable } from "../model/tree.js";
import type { Lock } from "../storage/lock/lock.js";
import type { Turn } from "../storage/tasks/queue.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import type { Metadata } from "./api.js";
import type { Definition } from "./definition.js";
import { type History, isSmall } from "./history.js";
import { peekStored } from "./load/decode.js";

interface Origin {
  /** Where its own `save` goes. Absent for a value that the program made. */
  file?: Definition;
  /** By path, the newest last. */
  readonly baselines: Map<string, Baseline>;
  savesUnderWay: number;
}

/** A value as it was at its last load from one file, or save to it. It is kept as bytes, and decoded only if asked for. */
export interface Baseline {
  /** What reads `stored`: for a former file, that one's definition. */
  readonly reader: Definition;
  /** `undefined` stands for the defaults. */
  readonly stored: Uint8Array | undefined;
  /** False for a value that no file holds as it is: a default, migrated, recovered or former one. */
  readonly isSaved: boolean;
  readonly history: History;
  /** How many of the history's outside edits the value has taken in. */
  readonly editsSeen: number;
  value?: { readonly decoded: unknown };
  /** Present for a value from `loadConfig`, parts of which must not reach the disk. It captures the value at once. */
  saveLayered?(file: Definition, path: string, value: unknown, durable: boolean): LayeredSave;
}

export type LayeredSave = (lock: Lock, turn: Turn) => Task<Metadata>;

/**
 * A proxy, such as Vue's, has another identity than its target, but passes a property on. So a loaded value carries
 * a key to its origin. The key is an empty frozen object, which no framework wraps and all comparisons find equal.
 */
const KEY = Symbol("disk-file origin");
const IMMERABLE = Symbol.for("immer-draftable");
const MOST_BASELINES = 16;

/** Under a definition stands what it last loaded or saved, for the values that have no identity of their own. */
const origins = new WeakMap<object, Origin>();

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function fileOf(value: object): Definition | undefined {
  return isObject(value) ? origins.get(identityOfValue(value))?.file : undefined;
}

/** Notes that `file` gave this value, and returns it. */
export function adopt(file: Definition, value: unknown): unknown {
  if (!isObject(value)) return value;
  if (!origins.has(identityOfValue(value))) {
    // Immer copies only enumerable properties, and only instances that ask for it.
    const enumerable = IMMERABLE in value || IMMERABLE in Object(value.constructor);
    Reflect.defineProperty(value, KEY, { value: Object.freeze({}), enumerable, configurable: true, writable: true });
  }
  originOf(file, value).file = file;
  return value;
}

export function noteLoad(file: Definition, path: string, value: unknown, baseline: Baseline): unknown {
  originOf(file, undefined).file = file;
  noteBaseline(file, path, adopt(file, value), baseline);
  return value;
}

export function noteBaseline(file: Definition, path: string, value: unknown, baseline: Baseline): void {
  const { baselines } = originOf(file, value);
  baselines.delete(path);
  if (baselines.set(path, baseline).size > MOST_BASELINES) baselines.delete(baselines.keys().next().value as string);
  if (!isObject(value)) return;
  // A definition lives for good, and must not keep a large file in memory.
  const latest = originOf(file, undefined).baselines;
  latest.clear();
  if (isSmall(baseline.stored)) latest.set(path, baseline);
}

/** Where a value that is being saved comes from. */
export interface Lineage {
  readonly baseline: Baseline | undefined;
  /** The value is meant whole, and is no change to an earlier one. */
  readonly isReset: boolean;
}

/**
 * A primitive or a copy of plain data cannot carry an origin, so it is taken to come from what the file last gave.
 * A frozen copy is an immutable update, as Immer makes. Any other is a reset, but a careful one.
 */
export function lineageOf(file: Definition, path: string, value: unknown): Lineage {
  const own = isObject(value) ? origins.get(identityOfValue(value)) : undefined;
  const latest = origins.get(file);
  const mayBeCopy = latest?.file && !own?.file && (!isObject(value) || isTable(value) || isOpaque(value));
  const guess = mayBeCopy ? latest.baselines.get(path) : undefined;
  const baseline = (Object.isFrozen(value) ? guess : undefined) ?? own?.baselines.get(path);
  return { baseline: baseline ?? guess, isReset: !baseline };
}

/** The baseline of a value from `loadConfig`, which decides how it is saved, to whichever path. */
export function layeredBaselineOf(file: Definition, path: string, value: unknown): Baseline | undefined {
  const own = isObject(value) ? origins.get(identityOfValue(value))?.baselines : undefined;
  const candidates = [own?.get(path), ...(own?.values() ?? []), lineageOf(file, path, value).baseline];
  return candidates.find((baseline) => baseline?.saveLayered);
}

/** Until the returned function is called, the value counts as dirty: the file may not end up as the baseline says. */
export function noteSaveBegun(file: Definition, value: unknown): () => void {
  const origin = originOf(file, sharesOrigin(value) ? undefined : value);
  origin.savesUnderWay++;
  return () => origin.savesUnderWay--;
}

function sharesOrigin(value: unknown): boolean {
  return Object.isFrozen(value) && !fileOf(value as object);
}

/** All the work is done here, so that loads and saves pay nothing for a question that is seldom asked. */
export function isDirty(file: Definition, value: unknown): boolean {
  const path = file.location.path();
  const origin = origins.get(sharesOrigin(value) ? file : identityOfValue(value as object));
  const own = { baseline: origin?.baselines.get(path), isReset: false };
  const { baseline, isReset } = isObject(value) ? lineageOf(file, path, value) : own;
  if (origin?.savesUnderWay || isReset || !baseline?.isSaved || baseline.reader !== file) return true;
  return unlessFaulty(() => file.codec.differ(runNow(valueAtBaseline(baseline)), value)) ?? true;
}

export function* valueAtBaseline(baseline: Baseline): Task<unknown> {
  baseline.value ??= { decoded: yield* peekStored(baseline.reader, baseline.stored) };
  return baseline.value.decoded;
}

export function clone(file: Definition, value: unknown): unknown {
  const origin = isObject(value) ? origins.get(identityOfValue(value)) : undefined;
  const copy = adopt(origin?.file ?? file, file.codec.clone(value));
  for (const [path, baseline] of origin?.baselines ?? []) originOf(file, copy).baselines.set(path, baseline);
  return copy;
}

/** What is the same for a value, its proxies and its copies by Immer. */
export function identityFor(file: Definition, value: unknown): object {
  return isObject(value) ? identityOfValue(value) : file;
}

function identityOfValue(value: object): object {
  return (value as { [KEY]?: object })[KEY] ?? value;
}

function originOf(file: Definition, value: unknown): Origin {
  const identity = identityFor(file, value);
  const origin = origins.get(identity) ?? { baselines: new Map(), savesUnderWay: 0 };
  origins.set(identity, origin);
  return origin;
}
