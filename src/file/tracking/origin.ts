/** What is known of a value: the file that it came from, and what it was when it was last loaded or saved. */

import type { Roster } from "../../changes/roster.js";
import type { Lock } from "../../storage/lock/lock.js";
import type { Turn } from "../../storage/tasks/queue.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Metadata, SaveOptions } from "../api.js";
import type { Definition } from "../definition.js";
import { type Loaded, peekStored } from "../load/decode.js";
import type { History } from "./history.js";

interface Origin {
  /** Where its own `save` goes. Absent for a value that the program made. */
  file?: Definition;
  /** Its baselines in the first file that it was in and in the last, which keep those files' histories alive. */
  first?: Baseline;
  last?: Baseline;
  /** Its baselines in any files between. */
  others?: WeakMap<History, Baseline>;
  family?: Family;
  savesUnderWay: number;
  refreshes?: number;
}

/** A loaded value and its copies. */
export interface Family {
  latest: Baseline;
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
  /** How many of the history's outside edits the value has taken in. With -1, nothing in the file is known to be ours. */
  readonly editsSeen: number;
  readonly losses?: Loaded["losses"];
  /** Which objects its lists held. Only a text with comments or marks needs to know. */
  readonly roster?: Roster | undefined;
  value?: { readonly decoded: unknown } | undefined;
  /** Present for a value from `loadConfig`, parts of which must not reach the disk. It captures the value at once. */
  saveLayered?(
    file: Definition,
    path: string,
    value: unknown,
    durable: boolean,
    options?: SaveOptions & { isLive?: boolean | undefined },
  ): LayeredSave;
}

export type LayeredSave = (lock: Lock, turn: Turn) => Task<Metadata>;

/**
 * A proxy, such as Vue's, has another identity than its target, but passes a property on. So a loaded value carries
 * a key to its origin. The key is an empty frozen instance, which no framework wraps or copies and all comparisons find equal.
 */
const KEY = Symbol("disk-file origin");
class OriginKey {}
const IMMERABLE = Symbol.for("immer-draftable");

const origins = new WeakMap<object, Origin>();

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function fileOf(value: unknown): Definition | undefined {
  return isObject(value) ? origins.get(identityOfValue(value))?.file : undefined;
}

/** Notes that `file` gave this value, and returns it. */
export function adopt(file: Definition, value: unknown): unknown {
  if (!isObject(value)) return value;
  if (!origins.has(identityOfValue(value))) {
    const key = Object.freeze(new OriginKey());
    // Immer copies only enumerable properties, and only instances that ask for it.
    const isCopied = IMMERABLE in value || IMMERABLE in Object(value.constructor);
    const property = isCopied
      ? { ...NO_KEY, get: () => key, enumerable: true }
      : { value: key, writable: true, configurable: true };
    Reflect.defineProperty(value, KEY, property);
  }
  originOf(file, value).file = file;
  return value;
}

const NO_KEY = { get() {}, set() {}, configurable: true };

/** For a new instance, so that `Object.assign` does not give it another's file. */
export function refuseOrigins(instance: object): void {
  Object.defineProperty(instance, KEY, NO_KEY);
}

export function setBaseline(file: Definition, value: object, baseline: Baseline): void {
  const origin = originOf(file, value);
  if (origin.last && origin.last.history !== baseline.history)
    origin.others = (origin.others ?? new WeakMap()).set(origin.last.history, origin.last);
  origin.last = baseline;
  if ((origin.first ?? baseline).history === baseline.history) origin.first = baseline;
}

export function baselineOf(value: unknown, history: History): Baseline | undefined {
  const origin = isObject(value) ? origins.get(identityOfValue(value)) : undefined;
  return origin?.last?.history === history ? origin.last : origin?.others?.get(history);
}

/** Its baselines in the first file that it came from or went to, and in the last. */
export function baselinesOf(value: unknown): Baseline[] {
  const { first, last } = (isObject(value) && origins.get(identityOfValue(value))) || {};
  return first && last ? [first, last] : [];
}

/** Until the returned function is called, the value counts as dirty: the file may not end up as the baseline says. */
export function noteSaveBegun(file: Definition, value: unknown): () => void {
  const origin = originOf(file, fileOf(value) && value);
  origin.savesUnderWay++;
  return () => origin.savesUnderWay--;
}

/** Values that were not loaded may be copies of each other, so a save of one counts for all. */
export function isBeingSaved(file: Definition, value: unknown): boolean {
  return originOf(file, fileOf(value) && value).savesUnderWay > 0;
}

/** A save that waits for its turn must capture the value again if this has grown, or it would take the refresh back. */
export function refreshesOf(value: unknown): number {
  return (isObject(value) && origins.get(identityOfValue(value))?.refreshes) || 0;
}

export function noteRefresh(file: Definition, value: object): void {
  originOf(file, value).refreshes = refreshesOf(value) + 1;
}

export function* valueAtBaseline(baseline: Baseline): Task<unknown> {
  baseline.value ??= { decoded: yield* peekStored(baseline.reader, baseline.stored) };
  return baseline.value.decoded;
}

/** What is the same for a value, its proxies and its copies by Immer. */
export function identityFor(file: Definition, value: unknown): object {
  return isObject(value) ? identityOfValue(value) : file;
}

function identityOfValue(value: object): object {
  // A proxy may answer every key, or throw for one that its target lacks.
  const key = Object.hasOwn(value, KEY) && (value as { [KEY]: unknown })[KEY];
  return key instanceof OriginKey ? key : value;
}

export function originOf(file: Definition, value: unknown): Origin {
  const identity = identityFor(file, value);
  if (!origins.has(identity)) origins.set(identity, { savesUnderWay: 0 });
  return origins.get(identity) as Origin;
}
