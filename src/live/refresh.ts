import { merge } from "../changes/merge.js";
import { patchesBetween } from "../changes/patch.js";
import { type Roster, rosterOf } from "../changes/roster.js";
import { Fault, invalidOptions, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { load, startFresh } from "../file/load/load.js";
import { twins } from "../file/operation.js";
import { settle } from "../file/save/update.js";
import { noteLoad } from "../file/tracking/base.js";
import { historyOf } from "../file/tracking/history.js";
import {
  type Baseline,
  baselineOf,
  baselinesOf,
  fileOf,
  noteRefresh,
  valueAtBaseline,
} from "../file/tracking/origin.js";
import { joinKey } from "../layers/keys.js";
import { advance, type ReloadableBaseline, type Reloaded } from "../layers/reload.js";
import type { Fields } from "../schema/schema.js";
import { type Task, userCode } from "../storage/tasks/task.js";
import { changeInPlace, mergeWithoutTrees } from "./in-place.js";

/**
 * Takes into a loaded value, in place, what others have changed since it was loaded or saved. Its unsaved changes stay.
 * A value from `loadConfig` reads all its layers again. Gives the keys that changed, such as `"window.width"`.
 */
export async function refresh(value: object): Promise<string[]> {
  return await refreshing.refresh(fileToFollow(value), value);
}

/** Takes into a loaded value what others have changed, as `refresh` does. */
export function refreshSync(value: object): string[] {
  return refreshing.refreshSync(fileToFollow(value), value);
}

export function fileToFollow(value: unknown): Definition {
  const file = fileOf(value) ?? baselinesOf(value).at(-1)?.reader;
  if (!file) throw invalidOptions("the value must be an object that a load or loadConfig gave, and not a copy of one");
  return file;
}

export function baselineIn(file: Definition, path: string, value: object): ReloadableBaseline {
  const baseline = baselineOf(value, historyOf(file, path));
  if (!baseline) throw new Fault("INVALID_OPTIONS", "the value was not loaded from it");
  return baseline;
}

/** Runs the step that changes the value, which gives the changed keys. */
type Apply = (change: () => string[]) => void;

export const refreshing = twins("refresh", "refresh", (file, path, value: object, apply?: Apply) => ({
  intent: "read",
  task: () => refreshInTurn(file, path, value, apply ?? ((change) => change())),
}));

function* refreshInTurn(file: Definition, path: string, value: object, apply: Apply): Task<string[]> {
  yield* settle(file, path);
  const baseline = baselineIn(file, path, value);
  const base = yield* valueAtBaseline(baseline);
  const reloaded = yield* baseline.reload?.() ?? reload(file, path, baseline);
  // A Sync method may have overtaken this while it waited for a migration.
  if (baselineIn(file, path, value) !== baseline) return yield* refreshInTurn(file, path, value, apply);

  // The value is read only now, and changed in the same step, so no change of the program's falls in between.
  let keys: string[] = [];
  const change = (): string[] => {
    keys = takeIn(file, value, base, baseline.roster, reloaded);
    return keys;
  };
  // A setter or a framework's listener may use the file.
  yield* userCode("apply", () => void apply(change), false);
  return keys;
}

function* reload(file: Definition, path: string, old: Baseline): Task<Reloaded> {
  const [before, value] = [yield* valueAtBaseline(old), yield* load(file, path, startFresh, old)];
  const loaded = baselineOf(value, old.history) ?? { ...old, value: { decoded: value } };
  // Decoding it again would run the migrations again.
  const fresh = loaded.isSaved
    ? loaded
    : { ...loaded, value: unlessFaulty(() => ({ decoded: file.codec.clone(value) })) };
  return { value, baselineWith: (unsaved) => advance(file, [old, before], [fresh, value], unsaved) };
}

function takeIn(
  file: Definition,
  value: object,
  before: unknown,
  oldRoster: Roster | undefined,
  { value: now, baselineWith }: Reloaded,
): string[] {
  const { codec } = file;
  const [base, theirs] = unlessFaulty(() => [codec.toTree(before), codec.toTree(now)]) ?? [];
  if (base === undefined || theirs === undefined) {
    const paths = mergeWithoutTrees(value as Fields, before as Fields, now as Fields);
    noteLoad(file, value, baselineWith([]));
    return paths.map(joinKey);
  }
  const ours = codec.toTree(value);
  const merged = merge(codec.schema, { base, ours, theirs });
  const baseline = baselineWith([...patchesBetween(codec.schema, base, ours)]);
  changeInPlace(codec.schema, { value, tree: ours }, { value: codec.fromTree(merged), tree: merged });
  // The new roster must know this value's objects, and not those of the load. A list may also have unsaved changes.
  const taken = baseline.roster && codec.rosterOver(rosterOf(codec.storedSchema, value, false), value, now);
  noteLoad(file, value, taken ? { ...baseline, roster: codec.rosterOver(oldRoster, before, now, taken) } : baseline);
  const keys = new Set(Array.from(patchesBetween(codec.schema, ours, merged), ({ path }) => joinKey(path)));
  if (keys.size > 0) noteRefresh(file, value);
  return [...keys];
}
