/** What is known of a value: the file that it came from, and what it was when it was last loaded or saved. */

import type { Lock } from "../../storage/lock/lock.js";
import type { Turn } from "../../storage/tasks/queue.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { peekStored } from "../load/decode.js";
import type { History } from "./history.js";

interface Origin {
  /** Where its own `save` goes. Absent for a value that the program made. */
  file?: Definition;
  /** One for each file, the newest last. */
  readonly baselines: Map<History, Baseline>;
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
 * a key to its origin. The key is an empty frozen instance, which no framework wraps or copies and all comparisons find equal.
 */
const KEY = Symbol("disk-file origin");
class OriginKey {}
const IMMERABLE = Symbol.for("immer-draftable");
const MOST_BASELINES = 16;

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
  const { baselines } = originOf(file, value);
  baselines.delete(baseline.history);
  if (baselines.set(baseline.history, baseline).size > MOST_BASELINES)
    baselines.delete(baselines.keys().next().value as History);
}

export function baselinesOf(value: unknown): ReadonlyMap<History, Baseline> | undefined {
  return isObject(value) ? origins.get(identityOfValue(value))?.baselines : undefined;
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

export function* valueAtBaseline(baseline: Baseline): Task<unknown> {
  baseline.value ??= { decoded: yield* peekStored(baseline.reader, baseline.stored) };
  return baseline.value.decoded;
}

export function clone(file: Definition, value: unknown): unknown {
  const origin = isObject(value) ? origins.get(identityOfValue(value)) : undefined;
  const copy = adopt(origin?.file ?? file, file.codec.clone(value));
  for (const baseline of origin?.baselines.values() ?? []) if (isObject(copy)) setBaseline(file, copy, baseline);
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
