/** Knows a copy of a configuration, as `Object.assign` makes, by its holding what only a variable or an override gave. */
import { fingerprint } from "../changes/fingerprint.js";
import { isSameTree, patchesBetween, type TreePatch, treeAt } from "../changes/patch.js";
import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { recognisers } from "../file/tracking/base.js";
import { isVariableOrOverride } from "../layers/layer.js";
import { defaultsOf, partialOf } from "../layers/partial.js";
import { asLayer, type LayeredBaseline } from "./choices.js";

/** What variables and overrides have given for one type in this process. */
interface Given {
  /** By place and value: true if neither the defaults nor the user's file had it, so that it is the sign of a copy. */
  readonly values: Map<string, boolean>;
  latest: LayeredBaseline;
}

/** A server may give other overrides for each request, so the oldest values of earlier loads are forgotten. */
const MOST_REMEMBERED = 10_000;

const byType = new WeakMap<object, Given>();

export function expectCopies(file: Definition, baseline: LayeredBaseline): void {
  const { layers, loaded } = baseline.configuration;
  if (!layers.some(isVariableOrOverride)) return;
  const given = byType.get(file.type) ?? { values: new Map(), latest: baseline };
  byType.set(file.type, Object.assign(given, { latest: baseline }));
  recognisers.set(file.type, originalOf);
  const tree = !baseline.saved && unlessFaulty(() => asLayer(file, loaded));
  if (!tree) return;
  const known = [defaultsOf(file), layers.find(({ layer }) => layer === "file")?.tree];
  for (const id of given.values.keys()) {
    if (given.values.size <= MOST_REMEMBERED) break;
    given.values.delete(id);
  }
  for (const { path, addsEmpty } of layers.filter(isVariableOrOverride).flatMap(({ patches }) => patches)) {
    const value = treeAt(tree, path);
    if (!addsEmpty)
      given.values.set(idOf({ path, value }), !known.some((other) => isSameTree(treeAt(other, path), value)));
  }
}

function originalOf(file: Definition, value: unknown): LayeredBaseline | undefined {
  const { values, latest } = byType.get(file.type) as Given;
  // A value that does not fit its type gets its error from the ordinary save.
  const tree = unlessFaulty(() => asLayer(file, value));
  const leaves = tree === undefined ? [] : [...patchesBetween(partialOf(file.codec.schema), undefined, tree)];
  if (!leaves.some((leaf) => values.get(idOf(leaf)))) return undefined;
  return { ...latest, wasGiven: (patch) => values.has(idOf(patch)) };
}

function idOf({ path, value }: TreePatch): string {
  return fingerprint(value === undefined ? [[...path]] : [[...path], value]);
}
