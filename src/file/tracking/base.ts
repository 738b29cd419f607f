/**
 * Which earlier state a value is a change to. A loaded value knows. A primitive, or a copy of plain data as a spread or
 * Immer makes, does not: it is traced by the parts that it shares, or else taken to come from what the handle last gave.
 */

import { unlessFaulty } from "../../errors.js";
import { isOpaque } from "../../schema/copy.js";
import { isTable } from "../../schema/tree.js";
import { runNow } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { type History, historyOf, isSmall } from "./history.js";
import {
  adopt,
  type Baseline,
  baselinesOf,
  fileOf,
  isBeingSaved,
  isObject,
  setBaseline,
  valueAtBaseline,
} from "./origin.js";

export interface Lineage {
  readonly baseline: Baseline | undefined;
  /** The value is meant whole, and is no change to an earlier one. */
  readonly isReset: boolean;
  /** Present if the value may be older than its baseline: how many outside edits it is sure to have taken in. */
  readonly sureOf?: number | undefined;
}

/** A value and its copies. */
interface Line {
  readonly history: History;
  /** Absent for a large file, which a handle or a part must not keep in memory. */
  baseline: Baseline | undefined;
  editsSeen: number;
}

interface Handed {
  latest: Line;
  /** A handle that has never loaded can have given nothing to copy. */
  hasLoaded: boolean;
  sureOf: number;
}

const handed = new WeakMap<Definition, Handed>();
const linesByPart = new WeakMap<object, Line>();
const MOST_PARTS = 32;

export function lineageOf(file: Definition, path: string, value: unknown): Lineage {
  const history = historyOf(file, path);
  const own = baselinesOf(value)?.get(history);
  const given = handed.get(file);
  const mayBeCopy = given?.hasLoaded && given.latest.history === history && !fileOf(value) && isPlainData(value);
  // An immutable value that was saved before is an undo, and so a change to what came after it.
  if (!mayBeCopy || (own && !Object.isFrozen(value))) return { baseline: own, isReset: !own };
  const traced = lineOfParts(value, history);
  if (traced?.baseline) return { baseline: traced.baseline, isReset: false };
  const { baseline, editsSeen } = given.latest;
  if (!baseline) return { baseline: own, isReset: !own, sureOf: own ? undefined : editsSeen };
  return { baseline, isReset: !Object.isFrozen(value), sureOf: isObject(value) ? given.sureOf : undefined };
}

/** Notes that `file` gave this value, and returns it. */
export function noteLoad(file: Definition, value: unknown, baseline: Baseline): unknown {
  note(file, adopt(file, value), baseline, undefined).hasLoaded = true;
  return value;
}

export function noteSave(file: Definition, value: unknown, baseline: Baseline): void {
  const { history, editsSeen } = baseline;
  const isCopy = isObject(value) && !fileOf(value) && isPlainData(value);
  const guessed = isCopy && Object.isFrozen(value) ? handed.get(file)?.latest : undefined;
  const given = note(
    file,
    value,
    baseline,
    lineOfParts(value, history) ?? (guessed?.history === history ? guessed : undefined),
  );
  if (isCopy) given.sureOf = editsSeen;
}

function note(file: Definition, value: unknown, baseline: Baseline, known: Line | undefined): Handed {
  const { history, editsSeen } = baseline;
  const kept = !isObject(value) || isSmall(baseline.stored) ? baseline : undefined;
  const line = known ?? { history, baseline: kept, editsSeen };
  line.baseline = kept;
  line.editsSeen = editsSeen;
  if (isObject(value)) setBaseline(file, value, baseline);
  for (const part of partsOf(value)) linesByPart.set(part, line);
  const before = handed.get(file);
  const given = before?.latest.history === history ? before : { latest: line, hasLoaded: false, sureOf: editsSeen };
  given.latest = line;
  handed.set(file, given);
  return given;
}

/** Gives `undefined` if its parts come from several. */
function lineOfParts(value: unknown, history: History): Line | undefined {
  let found: Line | undefined;
  for (const part of partsOf(value)) {
    const line = linesByPart.get(part);
    if (line?.history !== history) continue;
    if (found && found !== line) return undefined;
    found = line;
  }
  return found;
}

function partsOf(value: unknown): object[] {
  const parts = Array.isArray(value) ? value : isTable(value) ? Object.values(value) : [];
  return parts.slice(0, MOST_PARTS).filter(isObject);
}

function isPlainData(value: unknown): boolean {
  return !isObject(value) || isTable(value) || isOpaque(value);
}

/** By type, from `loadConfig`: what knows a copy by its content, when nothing else shows where it came from. */
export const recognisers = new WeakMap<object, (file: Definition, value: unknown) => Baseline | undefined>();

/** The baseline of a value from `loadConfig`, which decides how it is saved, to whichever path. */
export function layeredBaselineOf(file: Definition, path: string, value: unknown): Baseline | undefined {
  const own = baselinesOf(value);
  const candidates = [own?.get(historyOf(file, path)), ...(own?.values() ?? []), lineageOf(file, path, value).baseline];
  // A plain copy shows by its parts, at any path.
  if (!own) candidates.push(...partsOf(value).map((part) => linesByPart.get(part)?.baseline));
  const traced = candidates.find((baseline) => baseline?.saveLayered);
  const recognise = recognisers.get(file.type);
  if (traced || !recognise || fileOf(value) || lineOfParts(value, historyOf(file, path))) return traced;
  return recognise(file, value);
}

/** All the work is done here, so that loads and saves pay nothing for a question that is seldom asked. */
export function isDirty(file: Definition, value: unknown): boolean {
  const path = file.location.path();
  const last = { baseline: handed.get(file)?.latest.baseline, isReset: false };
  const { baseline, isReset } = isObject(value) ? lineageOf(file, path, value) : last;
  const isKnown =
    !isReset && baseline?.isSaved && baseline.reader === file && baseline.history === historyOf(file, path);
  if (!isKnown || isBeingSaved(file, value)) return true;
  return unlessFaulty(() => file.codec.differ(runNow(valueAtBaseline(baseline)), value)) ?? true;
}
