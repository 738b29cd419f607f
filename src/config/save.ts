/**
 * A save of a value from `loadConfig`. The value itself is never written: what the program changed in it is applied
 * to the user's own layer, and that is saved with `writes: "changes"`. So no other layer can reach the file, in any state.
 */

import { merge } from "../changes/merge.js";
import { patchesBetween } from "../changes/patch.js";
import { warn } from "../errors.js";
import type { SaveOptions } from "../file/api.js";
import type { Definition } from "../file/definition.js";
import { peekStored, unlessUnreadable } from "../file/load/decode.js";
import { save } from "../file/save/save.js";
import { settle } from "../file/save/update.js";
import { baseOf, layeredBaselineOf, noteSave } from "../file/tracking/base.js";
import { History, historyOf } from "../file/tracking/history.js";
import {
  type Baseline,
  baselinesOf,
  identityFor,
  type LayeredSave,
  refreshesOf,
  valueAtBaseline,
} from "../file/tracking/origin.js";
import type { Layer } from "../layers/layer.js";
import { partialFile } from "../layers/partial.js";
import { requireNoProblem } from "../layers/problems.js";
import { resolve } from "../layers/resolve.js";
import type { Tree } from "../schema/tree.js";
import { isSameRead, readFile } from "../storage/read.js";
import type { Task } from "../storage/tasks/task.js";
import { type Configuration, choicesIn, type LayeredBaseline, type Saved, withOtherDefaults } from "./choices.js";
import { expectCopies } from "./copies.js";

/** The baseline of the whole value, as it was when `own` was loaded or `saved`. */
export function layeredBaseline(
  file: Definition,
  configuration: Configuration,
  own: Baseline,
  saved?: Saved,
): LayeredBaseline {
  let base = saved?.copy;
  const baseline: LayeredBaseline = {
    ...own,
    ...{ reader: file, stored: undefined, configuration, own, saved, saveLayered },
    value: {
      get decoded() {
        base ??= withOtherDefaults(file, configuration);
        return base;
      },
    },
    paths: configuration.paths,
    reload: () => configuration.reload(own),
  };
  expectCopies(file, baseline);
  return baseline;
}

function saveLayered(
  this: LayeredBaseline,
  file: Definition,
  path: string,
  value: unknown,
  durable: boolean,
  { base: named, force, isLive }: SaveOptions & { isLive?: boolean | undefined } = {},
): LayeredSave {
  const { codec } = file;
  const partial = partialFile(file);
  const atCall = { baseline: this, copy: codec.clone(value), refreshes: refreshesOf(value) };
  const namedBase = named === undefined ? undefined : codec.clone(named);

  return function* (lock, turn) {
    yield* settle(partial, path);
    const copy = refreshesOf(value) === atCall.refreshes ? atCall.copy : codec.clone(value);
    yield* codec.validate(copy);
    // A save that was waiting before this one has moved the baseline on.
    const latest = (layeredBaselineOf(file, path, value) ?? atCall.baseline) as LayeredBaseline;
    const { configuration, saved, wasGiven } = latest;
    const base = baseOf(file, path, value);
    const isKnown = namedBase !== undefined || isOwnBaseline(file, value, latest);
    // A copy may be older than the last save, so what it still has of another layer is no choice of the program's.
    const start = isKnown
      ? { value: namedBase ?? latest.value?.decoded, choices: saved?.choices }
      : { value: withOtherDefaults(file, configuration) };
    if (wasGiven && namedBase === undefined) warnOfCopy(path);
    const choices = choicesIn(file, path, latest, copy, start);
    const baseline = latest.own.history === historyOf(partial, path) ? latest.own : noFile(partial);
    yield* requireSoundMerge(file, path, configuration, baseline, choices);
    const layer = partial.codec.fromTree(choices);
    const kind = isKnown || base.kind === "known" ? "known" : base.kind === "traced" ? "traced" : "assumed";
    const metadata = yield* save(
      partial,
      path,
      { value: layer, durable, lock, force, isLive, base: { kind, baseline } },
      turn,
    );
    const own = baseOf(partial, path, layer).baseline;
    if (own)
      noteSave(
        file,
        value,
        layeredBaseline(file, configuration, own, { value, copy, choices }),
        baseOf(file, path, value),
      );
    return metadata;
  };
}

/** Immer's copies of one value share its baseline, which is then that of whichever was saved last. */
function isOwnBaseline(file: Definition, value: unknown, baseline: LayeredBaseline): boolean {
  const last = baseline.saved ? baseline.saved.value : value;
  return (
    baselinesOf(value).includes(baseline) && (last === value || identityFor(file, last) !== identityFor(file, value))
  );
}

/** The likeness may be chance, and then the save leaves out what the program meant to store. */
function warnOfCopy(path: string): void {
  warn(
    "TAKEN_FOR_COPY",
    `The value saved to ${path} holds what a variable or an override gave, so it is taken for a copy, and that part is left out. To store it, set it in update. To copy a configuration, use clone.`,
  );
}

/** To another file than the one that was loaded, all of the user's layer is a change. */
function noFile(reader: Definition): Baseline {
  return { reader, stored: undefined, isSaved: false, history: new History(), editsSeen: 0 };
}

/** Each of two changes may pass `validate` alone, and the two together fail it. */
function* requireSoundMerge(
  file: Definition,
  path: string,
  { layers }: Configuration,
  baseline: Baseline,
  ours: Tree,
): Task<void> {
  const partial = partialFile(file);
  const { codec } = partial;
  const stored = yield* readFile(path, partial.maxStoredBytes);
  const current =
    stored && !isSameRead(stored, baseline.stored) && (yield* unlessUnreadable(peekStored(partial, stored)));
  if (!current) return;
  const base = codec.toTree(yield* valueAtBaseline(baseline));
  const tree = merge(codec.schema, { base, ours, theirs: codec.toTree(current) });
  const own: Layer = { layer: "file", name: path, tree, patches: [...patchesBetween(codec.schema, undefined, tree)] };
  const others = (...kinds: string[]): Layer[] => layers.filter(({ layer }) => kinds.includes(layer));
  const { problems } = yield* resolve(file, [...others("system"), own, ...others("project", "env", "override")]);
  requireNoProblem(problems);
}
