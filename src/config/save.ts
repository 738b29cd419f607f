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
import { namedBase } from "../file/save/options.js";
import { save } from "../file/save/save.js";
import { settle } from "../file/save/update.js";
import { type Base, baseOf, layeredBaselineOf, noteSave } from "../file/tracking/base.js";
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
import { type Configuration, choicesIn, type LayeredBaseline, loadedChoices, withOtherDefaults } from "./choices.js";
import { expectCopies } from "./copies.js";
import { withoutSecrets } from "./secrets.js";

/** The baseline of the whole value, as it was when `own` was loaded or `saved`. */
export function layeredBaseline(
  file: Definition,
  configuration: Configuration,
  own: Baseline,
  saved?: LayeredBaseline["saved"],
): LayeredBaseline {
  let base = saved?.value;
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
  const earlier = named === undefined ? undefined : codec.clone(named);

  return function* (lock, turn) {
    yield* settle(partial, path);
    const copy = refreshesOf(value) === atCall.refreshes ? atCall.copy : codec.clone(value);
    yield* codec.validate(copy);
    // A save that was waiting before this one has moved the baseline on.
    const latest = (layeredBaselineOf(file, path, value) ?? atCall.baseline) as LayeredBaseline;
    const { configuration, saved, wasGiven } = latest;
    if (wasGiven && earlier === undefined) warnOfCopy(path);

    // A copy may be older than the last save, so what it still has of another layer is no choice of the program's.
    const atLoad = { value: configuration.loaded, choices: loadedChoices(file, configuration) };
    const followsSave = saved && earlier === undefined && isOwnBaseline(file, value, latest);
    const start = followsSave ? saved : { ...atLoad, value: withOtherDefaults(file, configuration) };
    const destination = { held: start.choices, layers: configuration.layers, codec: partial.codec };
    const choices = withoutSecrets(file, path, choicesIn(file, latest, copy, start), destination);
    const base =
      earlier === undefined
        ? baseOfLayer(file, path, value, latest)
        : namedBase(partial, path, partial.codec.fromTree(choicesIn(file, latest, earlier, atLoad)));
    yield* requireValidMerge(file, path, configuration, base.baseline as Baseline, choices);

    const layer = partial.codec.fromTree(choices);
    const metadata = yield* save(partial, path, { value: layer, durable, lock, force, isLive, base }, turn);
    const own = baseOf(partial, path, layer).baseline;
    const next = own && layeredBaseline(file, configuration, own, { original: value, value: copy, choices });
    if (next) noteSave(file, value, next, baseOf(file, path, value));
    return metadata;
  };
}

/** The base of the user's layer, which is as certain as that of the whole value. */
function baseOfLayer(file: Definition, path: string, value: unknown, latest: LayeredBaseline): Base {
  const reader = partialFile(file);
  const { kind } = isOwnBaseline(file, value, latest) ? ({ kind: "known" } as const) : baseOf(file, path, value);
  // To another file than the one that was loaded, all of the layer is a change.
  const noFile = { reader, stored: undefined, isSaved: false, history: new History(), editsSeen: 0 };
  const baseline = latest.own.history === historyOf(reader, path) ? latest.own : noFile;
  return { kind: kind === "reset" ? "assumed" : kind, baseline };
}

/** Immer's copies of one value share its baseline, which is then that of whichever was saved last. */
function isOwnBaseline(file: Definition, value: unknown, baseline: LayeredBaseline): boolean {
  const last = baseline.saved ? baseline.saved.original : value;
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

/** Each of two changes may pass `validate` alone, and the two together fail it. */
function* requireValidMerge(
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
