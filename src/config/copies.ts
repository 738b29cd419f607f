/** Knows a copy of a configuration, as `Object.assign` makes, by its holding what only a variable or an override gave. */
import { fingerprint } from "../changes/fingerprint.js";
import { isSameTree, type Path, type TreePatch, treeAt } from "../changes/patch.js";
import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { recognisers } from "../file/tracking/base.js";
import { isGiven } from "../layers/layer.js";
import { defaultsOf } from "../layers/partial.js";
import type { Tree } from "../schema/tree.js";
import { asLayer, type LayeredBaseline } from "./choices.js";

/** What variables and overrides have given for one type in this process. */
interface Given {
  readonly paths: Map<string, Path>;
  /** By place and value: true if neither the defaults nor the user's file had it, so that it is the sign of a copy. */
  readonly values: Map<string, boolean>;
  latest: LayeredBaseline;
}

const byType = new WeakMap<object, Given>();

export function expectCopies(file: Definition, baseline: LayeredBaseline): void {
  const { layers, loaded } = baseline.configuration;
  if (!layers.some(isGiven)) return;
  const given = byType.get(file.type) ?? { paths: new Map(), values: new Map(), latest: baseline };
  byType.set(file.type, Object.assign(given, { latest: baseline }));
  recognisers.set(file.type, originalOf);
  const tree = !baseline.saved && unlessFaulty(() => asLayer(file, loaded));
  if (!tree) return;
  const known = [defaultsOf(file), layers.find(({ layer }) => layer === "file")?.tree];
  for (const { path, addsEmpty } of layers.filter(isGiven).flatMap(({ patches }) => patches)) {
    const value = treeAt(tree, path);
    if (addsEmpty) continue;
    given.paths.set(fingerprint([...path]), path);
    given.values.set(idOf(path, value), !known.some((other) => isSameTree(treeAt(other, path), value)));
  }
}

function originalOf(file: Definition, value: unknown): LayeredBaseline | undefined {
  const { paths, values, latest } = byType.get(file.type) as Given;
  // A value that does not fit its type gets its error from the ordinary save.
  const tree = unlessFaulty(() => asLayer(file, value));
  const isCopy = tree !== undefined && [...paths.values()].some((path) => values.get(idOf(path, treeAt(tree, path))));
  const wasGiven = (patch: TreePatch): boolean => values.has(idOf(patch.path, patch.value));
  return isCopy ? { ...latest, wasGiven } : undefined;
}

function idOf(path: Path, value: Tree | undefined): string {
  return fingerprint(value === undefined ? [[...path]] : [[...path], value]);
}
