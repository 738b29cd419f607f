/** What is remembered of a value: the file that it came from, and what that file last held for it. */

import { fingerprintOf } from "../codec/snapshot.js";
import { unlessFaulty } from "../errors.js";
import { explainEncoding } from "../model/checks.js";
import { decoders } from "../model/decode.js";
import { encoders } from "../model/encode.js";
import { IN_MEMORY } from "../model/tree.js";
import { runNow } from "../storage/tasks/task.js";
import type { Definition } from "./definition.js";
import { type Loaded, openStored } from "./load/load.js";

const origins = new WeakMap<object, Definition>();
/** A primitive has no identity, so all share one entry, under the definition itself. */
const baselines = new WeakMap<Definition, WeakMap<object, { stored: Uint8Array; fingerprint?: string | undefined }>>();

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function originOf(value: object): Definition | undefined {
  return origins.get(value);
}

/** Notes that `file` gave this value, and returns it. */
export function adopt(file: Definition, { value, stored }: Loaded): unknown {
  if (isObject(value)) origins.set(value, file);
  if (stored) noteStored(file, value, stored);
  return value;
}

export function noteStored(file: Definition, value: unknown, stored: Uint8Array): void {
  const known = baselines.get(file) ?? new WeakMap();
  baselines.set(file, known.set(isObject(value) ? value : file, { stored }));
}

/** All the work is done here, so that loads and saves pay nothing for a question that is seldom asked. */
export function isDirty(file: Definition, value: unknown): boolean {
  const { codec } = file;
  const baseline = baselines.get(file)?.get(isObject(value) ? value : file);
  if (!baseline) return true;
  baseline.fingerprint ??= unlessFaulty(() =>
    fingerprintOf(codec, codec.read(runNow(openStored(file, baseline.stored)))),
  );
  return baseline.fingerprint === undefined || baseline.fingerprint !== unlessFaulty(() => fingerprintOf(codec, value));
}

const IN_CLONE = { name: "a clone", traits: IN_MEMORY, maxDepth: Number.POSITIVE_INFINITY };
let copiers: { encoderOf: ReturnType<typeof encoders>; decoderOf: ReturnType<typeof decoders> } | undefined;

/** A copy as a save and a load would make it, but without the limits of any format. */
export function clone(file: Definition, value: unknown): unknown {
  const { schema } = file.codec;
  copiers ??= { encoderOf: encoders(IN_CLONE), decoderOf: decoders(IN_CLONE) };
  let copy: unknown;
  try {
    copy = copiers.decoderOf(schema)(copiers.encoderOf(schema)(value, 0), 0);
  } catch (error) {
    throw explainEncoding(error, value);
  }
  if (!isObject(value)) return copy;
  const origin = origins.get(value) ?? file;
  return adopt(origin, { value: copy, stored: baselines.get(origin)?.get(value)?.stored });
}
