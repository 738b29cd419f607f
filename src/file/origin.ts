/** What is known of a value: the file that it came from, and what each file last held for it. */

import { unlessFaulty } from "../errors.js";
import { runNow } from "../storage/tasks/task.js";
import type { Definition } from "./definition.js";
import { openStored } from "./load/decode.js";

interface Origin {
  /** Where its own `save` goes. Absent for a value that the program made. */
  file?: Definition;
  /** By path. */
  readonly baselines: Map<string, Baseline>;
}

/** A value as it was when it was last loaded from one file, or saved to it. */
export interface Baseline {
  readonly file: Definition;
  /** The file's bytes, if the value is simply what they say: not migrated, recovered, former or default. */
  readonly stored: Uint8Array | undefined;
  fingerprint?: string | undefined;
}

/** A primitive has no identity, so all of one file's share an entry, under its definition. */
const origins = new WeakMap<object, Origin>();

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function fileOf(value: object): Definition | undefined {
  return origins.get(value)?.file;
}

export function baselineOf(value: unknown, path: string): Baseline | undefined {
  return origins.get(value as object)?.baselines.get(path);
}

/** Notes that `file` gave this value, and returns it. */
export function adopt(file: Definition, value: unknown): unknown {
  if (isObject(value)) originOf(value).file = file;
  return value;
}

export function noteBaseline(value: unknown, path: string, baseline: Baseline): void {
  originOf(isObject(value) ? value : baseline.file).baselines.set(path, baseline);
}

function originOf(value: object): Origin {
  const origin = origins.get(value) ?? { baselines: new Map() };
  origins.set(value, origin);
  return origin;
}

/** All the work is done here, so that loads and saves pay nothing for a question that is seldom asked. */
export function isDirty(file: Definition, value: unknown): boolean {
  const { codec } = file;
  const baseline = baselineOf(isObject(value) ? value : file, file.location.path());
  const stored = baseline?.stored;
  if (baseline?.file !== file || !stored) return true;
  baseline.fingerprint ??= unlessFaulty(() => codec.fingerprint(codec.peek(runNow(openStored(file, stored)))));
  return baseline.fingerprint === undefined || baseline.fingerprint !== unlessFaulty(() => codec.fingerprint(value));
}

export function clone(file: Definition, value: unknown): unknown {
  const copy = file.codec.clone(value);
  const origin = origins.get(value as object);
  if (isObject(copy)) origins.set(copy, { file: origin?.file ?? file, baselines: new Map(origin?.baselines) });
  return copy;
}
