/** A save's base: the earlier state that its value is a change to. "Saving copies" in `docs/editing.md` gives the rule. */

import { unlessFaulty } from "../../errors.js";
import { isOpaque } from "../../schema/copy.js";
import { isTable } from "../../schema/tree.js";
import { runNow } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { CACHED_BYTES, type History, historyOf } from "./history.js";
import {
  adopt,
  type Baseline,
  baselineOf,
  baselinesOf,
  type Family,
  fileOf,
  isBeingSaved,
  isObject,
  originOf,
  setBaseline,
  valueAtBaseline,
} from "./origin.js";
import { sharedPartsOf } from "./parts.js";

export interface Base {
  /**
   * A "known" base is the value's own, or was named. A copy is "traced" by the objects that it shares with a loaded
   * value, or else "assumed" to follow the last load or save. A "reset" is meant whole, and is no change to anything.
   */
  readonly kind: "known" | "traced" | "assumed" | "reset";
  /** Absent for a reset, and where the last load or save is no longer in memory. */
  readonly baseline?: Baseline | undefined;
  /** The loaded value that this one is, or is a copy of. */
  readonly family?: Family | undefined;
  /** How many outside edits a copy or a reset is taken to know of. It may be older than any later one. */
  readonly minEditsSeen?: number;
  /** For a value that was saved and never loaded: its base if it has not been changed in place since. */
  readonly ifUnchanged?: Base | undefined;
}

/** By each object that a copy may share. */
const families = new WeakMap<object, Family>();
/** The last load or save of each file, by its history's epoch. */
const lastUses = new WeakMap<object, Pick<Base, "baseline" | "family">>();

/** How many outside edits the first value of each handle had taken in. */
const editsAtFirstUse = new WeakMap<Definition, number>();

export function baseOf(file: Definition, path: string, value: unknown): Base {
  const history = historyOf(file, path);
  const baseline = baselineOf(value, history);
  if (!baseline) {
    const isCopy = isPlainData(value) && !fileOf(value) && history.last;
    const { kind, baseline, family }: Base = isCopy ? baseOfCopy(file, history, value) : { kind: "reset" };
    return { kind, baseline, family, minEditsSeen: minEditsSeen(file, value, baseline) };
  }
  if (fileOf(value)) {
    const { family } = originOf(file, value);
    return { kind: "known", baseline, family: family?.latest.history === history ? family : undefined };
  }
  const asCopy = baseOfCopy(file, history, value);
  // Where nothing has come between, both rules give one base.
  if (asCopy.baseline === baseline) return { kind: "known", baseline, family: asCopy.family };
  return { kind: "known", baseline, family: asCopy.kind === "traced" ? asCopy.family : undefined, ifUnchanged: asCopy };
}

/** With no `writes`, a value is taken to come from its own handle, and an import to be meant in place of any edit. */
function minEditsSeen(file: Definition, value: unknown, baseline: Baseline | undefined): number {
  if (file.options.writes === "changes") return 0;
  if (fileOf(value)) return Number.POSITIVE_INFINITY;
  return (isObject(value) ? undefined : baseline?.editsSeen) ?? editsAtFirstUse.get(file) ?? 0;
}

function baseOfCopy(file: Definition, history: History, value: unknown): Base {
  const [family, second] = new Set(familiesOfParts(file, value).filter(({ latest }) => latest.history === history));
  if (family && !second) return { kind: "traced", baseline: readableBy(file, family.latest), family };
  const last = lastUses.get(history.epoch);
  return { kind: "assumed", baseline: last?.baseline && readableBy(file, last.baseline), family: last?.family };
}

/** Another handle of the file may have another type. */
function readableBy(file: Definition, baseline: Baseline): Baseline | undefined {
  if (baseline.reader.type === file.type) return baseline;
  const { stored, isSaved, history, editsSeen } = baseline;
  return stored && isSaved ? { reader: file, stored, isSaved, history, editsSeen } : undefined;
}

function familiesOfParts(file: Definition, value: unknown): Family[] {
  return Array.from(sharedPartsOf(file, value)).flatMap((part) => families.get(part) ?? []);
}

function isPlainData(value: unknown): boolean {
  return !isObject(value) || isTable(value) || isOpaque(value);
}

/** Notes that `file` gave this value, and returns it. */
export function noteLoad(file: Definition, value: unknown, baseline: Baseline): unknown {
  noteUse(file, value, baseline, startFamily(file, adopt(file, value), baseline));
  return value;
}

/** `base` is what the save was measured against. */
export function noteSave(file: Definition, value: unknown, baseline: Baseline, base?: Base): void {
  const family = base?.family;
  if (family) family.latest = baseline;
  // The objects of any other copy may be constants, such as the defaults, which say nothing of a later value's origin.
  const isRelated = base?.kind === "traced" || (base?.kind === "known" && fileOf(value));
  if (family && isRelated) for (const part of sharedPartsOf(file, value)) families.set(part, family);
  noteUse(file, value, baseline, family);
}

export function clone(file: Definition, value: unknown): unknown {
  const copy = adopt(fileOf(value) ?? file, file.codec.clone(value));
  const baselines = baselinesOf(value);
  if (isObject(copy)) for (const baseline of baselines) setBaseline(file, copy, baseline);
  if (baselines[0]) startFamily(file, copy, baselines[0]);
  return copy;
}

function startFamily(file: Definition, value: unknown, latest: Baseline): Family | undefined {
  if (!isObject(value)) return undefined;
  const family = { latest };
  originOf(file, value).family = family;
  for (const part of sharedPartsOf(file, value)) families.set(part, family);
  return family;
}

function noteUse(file: Definition, value: unknown, baseline: Baseline, family: Family | undefined): void {
  const { history, stored } = baseline;
  if (isObject(value)) setBaseline(file, value, baseline);
  if (!editsAtFirstUse.has(file)) editsAtFirstUse.set(file, baseline.editsSeen);
  // Where no save looks for edits, a handle must not keep a large payload in memory.
  if (file.guardsEdits || (stored?.length ?? 0) <= CACHED_BYTES) lastUses.set(history.epoch, { baseline, family });
  else {
    lastUses.delete(history.epoch);
    history.dropBytes();
  }
}

/** By type, from `loadConfig`: what knows a copy by its content, when nothing else shows where it came from. */
export const recognisers = new WeakMap<object, (file: Definition, value: unknown) => Baseline | undefined>();

/** The baseline of a value from `loadConfig`, which decides how it is saved, to whichever path. */
export function layeredBaselineOf(file: Definition, path: string, value: unknown): Baseline | undefined {
  const recognise = recognisers.get(file.type);
  const [own, base] = [baselinesOf(value), baseOf(file, path, value)];
  // A plain copy shows by its parts, at any path.
  const ofParts = own.length > 0 || !isPlainData(value) ? [] : familiesOfParts(file, value).map(({ latest }) => latest);
  const traced = [base.baseline, ...own, ...ofParts].find((baseline) => baseline?.saveLayered);
  if (traced || !recognise || fileOf(value) || base.kind === "traced") return traced;
  return recognise(file, value);
}

/** All the work is done here, so that loads and saves pay nothing for a question that is seldom asked. */
export function isDirty(file: Definition, value: unknown): boolean {
  const base = baseOf(file, file.location.path(), value);
  const differs = ({ baseline }: Base): boolean => {
    if (!baseline?.isSaved || baseline.reader !== file) return true;
    return unlessFaulty(() => file.codec.differ(runNow(valueAtBaseline(baseline)), value)) ?? true;
  };
  const asCopy = isPlainData(value) && base.ifUnchanged;
  return isBeingSaved(file, value) || differs(base) || (asCopy ? differs(asCopy) : false);
}
