/** What the program has changed in a value from `loadConfig`, applied to the user's own layer. */
import { mergesByKey, patchesBetween, type TreePatch, treeAt } from "../changes/patch.js";
import type { Definition } from "../file/definition.js";
import type { Baseline } from "../file/tracking/origin.js";
import type { Layer } from "../layers/layer.js";
import { overlay, typeUnder } from "../layers/overlay.js";
import { defaultsOf, hasStandardSchema, partialFile } from "../layers/partial.js";
import { lacksFieldNames } from "../plugin/contract.js";
import { type Schema, shapeOf } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import { refuseCarriedSecrets } from "./secrets.js";

/** What `loadConfig` read. It stays in memory. */
export interface Configuration {
  readonly layers: readonly Layer[];
  /** A copy of the value that they made. */
  readonly loaded: unknown;
}

/** What a save was given, and what the user's layer became by it. */
export interface Saved {
  readonly copy: unknown;
  readonly choices: Tree;
}

export interface LayeredBaseline extends Baseline {
  readonly configuration: Configuration;
  /** That of the user's own layer. */
  readonly own: Baseline;
  /** Absent until the first save. */
  readonly saved: Saved | undefined;
  saveLayered: NonNullable<Baseline["saveLayered"]>;
}

/** The user's layer as it was `last` saved, or else loaded, with all that the program has changed since. */
export function choicesIn(file: Definition, { layers, loaded }: Configuration, value: unknown, last?: Saved): Tree {
  const { codec } = partialFile(file);
  const own = layers.find(({ layer }) => layer === "file");
  const system = layers.filter(({ layer }) => layer === "system").map(({ tree }) => tree);
  const [tree, defaults] = [asLayer(file, value), defaultsOf(file)];
  const before = asLayer(file, last ? last.copy : loaded);
  const patches = Array.from(patchesBetween(codec.schema, before, tree), (patch) =>
    forOneLayer(codec.schema, patch, tree, [defaults, ...system]),
  );
  // Only the whole type can tell whether a field with no value would come back as its default.
  const isNone = (part: Tree | undefined): boolean => part === undefined || part === null;
  if (patches.some((patch) => isNone(patch.value) && !isNone(treeAt(defaults, patch.path)))) file.codec.capture(value);

  // Without field names, the file must hold the other defaults too.
  const whole = lacksFieldNames(file.plugin) ? defaults : undefined;
  const start = last?.choices ?? (whole && own ? overlay(whole, own) : (own?.tree ?? whole));
  const choices = overlay(start, { patches, tree }, file) ?? codec.toTree(codec.startingValue());
  refuseCarriedSecrets(codec.schema, layers, { before, start, choices });
  return choices;
}

/** Makes a patch to the merged value, `tree`, mean the same in a layer that has the `weaker` ones below it. */
function forOneLayer(schema: Schema, patch: TreePatch, tree: Tree, weaker: readonly (Tree | undefined)[]): TreePatch {
  let [holder, type] = [schema, schema];
  for (const [length, key] of patch.path.entries()) {
    const path = patch.path.slice(0, length);
    // A layer cannot hold a part of a union's member. With a tag, the merge itself sees to that.
    if (!mergesByKey(type)) return patch.tags ? patch : { path, value: treeAt(tree, path) };
    [holder, type] = [type, typeUnder(type, key)];
  }
  // With no key, the weaker value would show again.
  const isOptional = shapeOf(holder).kind === "struct" && type.kind === "option" && type.none === undefined;
  const mustHide =
    patch.value === undefined && isOptional && weaker.some((below) => treeAt(below, patch.path) !== undefined);
  return mustHide ? { ...patch, value: null } : patch;
}

/** A layer holds a Standard Schema's input, which is its output as the format would give it back. */
export function asLayer(file: Definition, value: unknown): Tree {
  const [{ codec }, partial] = [file, partialFile(file).codec];
  const tree = codec.toTree(value);
  if (!hasStandardSchema(file)) return tree;
  return partial.toTree(partial.decodePart(partial.schema, codec.encodePart(codec.schema, value, 0), 0));
}
