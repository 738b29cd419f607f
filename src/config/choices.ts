/** What the program has changed in a value from `loadConfig`, applied to the user's own layer. */
import { withPatches } from "../changes/merge.js";
import { mergesByKey, patchesBetween, type TreePatch, treeAt } from "../changes/patch.js";
import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import type { Baseline } from "../file/tracking/origin.js";
import { partFor } from "../layers/keys.js";
import { type Layer, layersAt } from "../layers/layer.js";
import { overlay, typeUnder } from "../layers/overlay.js";
import { defaultsOf, hasStandardSchema, partialFile, storedDefaults } from "../layers/partial.js";
import type { ReloadableBaseline, Reloaded } from "../layers/reload.js";
import { decodeLayers } from "../layers/resolve.js";
import { type Schema, shapeOf } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import type { Task } from "../storage/tasks/task.js";
import { withoutPart } from "./parts.js";

/** What `loadConfig` read. It stays in memory. */
export interface Configuration {
  readonly layers: readonly Layer[];
  /** A copy of the value that they made. */
  readonly loaded: unknown;
  readonly paths: readonly string[];
  /** Reads the layers again. `own` is the latest baseline of the user's. */
  reload(own: Baseline): Task<Reloaded>;
}

/** The whole value at some time, and what the user's own layer was then. */
export interface State {
  readonly value: unknown;
  readonly choices: Tree | undefined;
}

export interface LayeredBaseline extends ReloadableBaseline {
  readonly configuration: Configuration;
  /** That of the user's own layer. */
  readonly own: Baseline;
  /** The state after the last save, and the object that was given to that save. */
  readonly saved: (State & { readonly original: unknown }) | undefined;
  /** Present where a value is only taken for a copy: true for what it has from a variable or an override. */
  readonly wasGiven?: (patch: TreePatch) => boolean;
  saveLayered: NonNullable<Baseline["saveLayered"]>;
}

/** The user's layer as it was loaded. */
export function loadedChoices(file: Definition, { layers }: Configuration): Tree | undefined {
  const own = layers.find(({ layer }) => layer === "file");
  const whole = storedDefaults(file);
  return whole && own ? overlay(whole, own) : (own?.tree ?? whole);
}

/** The user's layer, with all that the program has changed in `value` since the `start`. */
export function choicesIn(file: Definition, baseline: LayeredBaseline, value: unknown, start: State): Tree {
  const { codec } = partialFile(file);
  const { layers, loaded } = baseline.configuration;
  const system = layers.filter(({ layer }) => layer === "system").map(({ tree }) => tree);
  const parts = layers.flatMap(({ part }) => part ?? []);
  const [before, tree] = [start.value, value].map((each) =>
    parts.reduceRight((whole, part) => withoutPart(asLayer(file, loaded), whole, part), asLayer(file, each)),
  ) as [Tree, Tree];
  const defaults = defaultsOf(file);
  const patches = [...patchesBetween(codec.schema, before, tree)]
    .filter((patch) => !baseline.wasGiven?.(patch))
    .map((patch) => forOneLayer(codec.schema, patch, tree, [defaults, ...system]));
  // Only the whole type can tell whether a field with no value would come back as its default.
  const isNone = (part: Tree | undefined): boolean => part === undefined || part === null;
  if (patches.some((patch) => isNone(patch.value) && !isNone(treeAt(defaults, patch.path)))) file.codec.capture(value);
  return overlay(start.choices, { patches, tree }, file) ?? codec.toTree(codec.startingValue());
}

/**
 * The loaded value, but with other values for the defaults that differ at each load, such as a random ID.
 * Those then count as changes, so that the first save stores them and a refresh keeps them.
 */
export function withOtherDefaults(file: Definition, { layers, loaded }: Configuration): unknown {
  const { codec } = file;
  const other = unlessFaulty(() => {
    const [tree, again, defaults] = [codec.toTree(loaded), codec.toTree(decodeLayers(file, layers)), defaultsOf(file)];
    const isTheUsers = ({ path }: TreePatch): boolean => {
      const givers = [path, path.slice(0, -1)].map((place) => layersAt(layers, place.map(partFor)));
      const [strongest] = givers[0]?.slice(-1) ?? [];
      if (strongest) return strongest.layer === "file";
      return treeAt(defaults, path) !== undefined || givers[1]?.some(({ layer }) => layer === "file") === true;
    };
    const varying = [...patchesBetween(codec.schema, tree, again)].filter(isTheUsers);
    return varying.length > 0 ? codec.fromTree(withPatches(tree, varying, again)) : undefined;
  });
  return other ?? loaded;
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
