/**
 * A save of a value from `loadConfig`. The value itself is never written: what the program changed in it is applied
 * to the user's own layer, and that is saved with `writes: "changes"`. So no other layer can reach the file, in any state.
 */

import { merge } from "../changes/merge.js";
import { patchesBetween } from "../changes/patch.js";
import type { SaveOptions } from "../file/api.js";
import type { Definition } from "../file/definition.js";
import { peekStored, unlessUnreadable } from "../file/load/decode.js";
import { save } from "../file/save/save.js";
import { settle } from "../file/save/update.js";
import { baseOf, layeredBaselineOf, noteSave } from "../file/tracking/base.js";
import { History, historyOf } from "../file/tracking/history.js";
import { type Baseline, baselinesOf, type LayeredSave, valueAtBaseline } from "../file/tracking/origin.js";
import type { Layer } from "../layers/layer.js";
import { partialFile } from "../layers/partial.js";
import { requireNoProblem } from "../layers/problems.js";
import { resolve } from "../layers/resolve.js";
import type { Tree } from "../schema/tree.js";
import { isSameRead, readFile } from "../storage/read.js";
import type { Task } from "../storage/tasks/task.js";
import { type Configuration, choicesIn, type LayeredBaseline, type Saved } from "./choices.js";
import { expectCopies } from "./copies.js";

/** The baseline of the whole value, as it was when `own` was loaded or `saved`. */
export function layeredBaseline(
  file: Definition,
  configuration: Configuration,
  own: Baseline,
  saved?: Saved,
): LayeredBaseline {
  const value = { decoded: saved ? saved.copy : configuration.loaded };
  const baseline = { ...own, reader: file, stored: undefined, value, configuration, own, saved, saveLayered };
  expectCopies(file, baseline);
  return baseline;
}

function saveLayered(
  this: LayeredBaseline,
  file: Definition,
  path: string,
  value: unknown,
  durable: boolean,
  options?: SaveOptions,
): LayeredSave {
  const { codec } = file;
  const [atCall, { configuration }] = [this, this];
  const partial = partialFile(file);
  const copy = codec.clone(value);

  return function* (lock, turn) {
    yield* codec.validate(copy);
    yield* settle(partial, path);
    // A save that was waiting before this one has moved the baseline on.
    const latest = (layeredBaselineOf(file, path, value) ?? atCall) as LayeredBaseline;
    const baseline = latest.own.history === historyOf(partial, path) ? latest.own : noFile(partial);
    // A copy may be older than the last save, so what it still has of another layer is no choice of the program's.
    const isItsOwn = !Object.isFrozen(value) && baselinesOf(value).includes(latest);
    const choices = choicesIn(file, configuration, copy, isItsOwn ? latest.saved : undefined);
    yield* requireSoundMerge(file, path, configuration, baseline, choices);
    const layer = partial.codec.fromTree(choices);
    const metadata = yield* save(
      partial,
      path,
      { value: layer, durable, lock, force: options?.force, base: { kind: "known", baseline } },
      turn,
    );
    const saved = baseOf(partial, path, layer).baseline;
    if (saved)
      noteSave(file, value, layeredBaseline(file, configuration, saved, { copy, choices }), baseOf(file, path, value));
    return metadata;
  };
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
