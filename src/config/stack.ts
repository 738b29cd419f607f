/** From layers to one value. */

import { fingerprint } from "../changes/fingerprint.js";
import { withPatches } from "../changes/merge.js";
import { isKeyed, type Path, type TreePatch, treeAt } from "../changes/patch.js";
import { decoders } from "../convert/decode.js";
import type { Source } from "../convert/source.js";
import { type Fault, issueOf, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { lacksFieldNames } from "../plugin/contract.js";
import { childOf, type Schema, shapeOf } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import type { Task } from "../storage/tasks/task.js";
import { asFault } from "./given.js";
import { isGiven, type Layer, layerAt, type Problem, problemsOf } from "./layer.js";
import { defaultsOf, IN_A_LAYER } from "./partial.js";

/** All that the layers say, the weakest first. `undefined` if they say nothing. */
export function stack(file: Definition, layers: readonly Layer[]): Tree | undefined {
  // The user's file means what it does to any load, where a record replaces the default one.
  const replaces = ({ layer }: Layer): boolean => layer === "file" && !lacksFieldNames(file.plugin);
  const own = layers.find(replaces)?.tree;
  return layers.reduce<Tree | undefined>(
    (tree, layer) => withLayer(tree, layer, replaces(layer) ? undefined : file, own),
    undefined,
  );
}

/**
 * Applies patches to a tree that may lack the objects that they lead through. Those start empty, so that nothing
 * but the patches comes from their tree. With `file`, a dictionary starts as that file's default,
 * unless the user's `own` tree replaces that.
 */
export function withLayer(
  target: Tree | undefined,
  { patches, tree }: Pick<Layer, "patches" | "tree">,
  file: Definition | undefined,
  own?: Tree,
): Tree | undefined {
  const holders = new Map<string, TreePatch>();
  for (const { path, value } of patches) {
    const missing = path.map((_, length) => path.slice(0, length)).filter((place) => !isKeyed(treeAt(target, place)));
    const starts = missing.map(
      (place) => holders.get(fingerprint([...place]))?.value ?? (file && neededDefault(file, place, own)),
    );
    // There is nothing to remove from what starts empty.
    if (value === undefined && !starts.some(Boolean)) continue;
    for (const [index, place] of missing.entries()) {
      const start = starts[index] ?? (treeAt(tree, place) instanceof Map ? new Map() : {});
      holders.set(fingerprint([...place]), { path: place, value: start });
    }
  }
  return withPatches(target as Tree, [...holders.values(), ...patches], tree);
}

/** The default at `place`, if a load would not fill it in around one of its keys. */
function neededDefault(file: Definition, place: Path, own: Tree | undefined): Tree | undefined {
  const { codec } = file;
  let [type, isStandard] = [codec.schema, false];
  for (const key of [...place, undefined]) {
    isStandard ||= type.kind === "standard";
    if (key !== undefined) type = typeUnder(type, key);
  }
  if (shapeOf(type).kind === "struct") {
    const bare = (): Tree => place.reduceRight<Tree>((inner, key) => ({ [key as string]: inner }), {});
    if (!isStandard || unlessFaulty(() => [codec.fromTree(bare())])) return undefined;
  } else if (isKeyed(treeAt(own, place))) return undefined;
  const found = treeAt(defaultsOf(file), place);
  return isKeyed(found) ? found : undefined;
}

/** A `Map`'s key may be any tree, and all its values have one type. */
export function typeUnder(holder: Schema, key: Tree): Schema {
  return childOf(holder, typeof key === "string" ? key : "");
}

export interface Resolved {
  readonly value?: unknown;
  /** If there are any, there is no value. */
  readonly problems: Problem[];
}

/** The value that the layers make, over the defaults and validated. Each problem is put down to its layer. */
export function* resolve(file: Definition, layers: readonly Layer[], how: Partial<Source> = {}): Task<Resolved> {
  const { value, problems } = yield* attempt(file, layers, how);
  const blamed: Problem[] = [];
  for (const { fault } of problems) {
    const holder = fault.trail?.length ? layerAt(layers, fault.trail) : undefined;
    const culprit = holder ?? (yield* culpritByTrial(file, layers, fault, problems));
    holder?.locate?.(fault);
    // With no layer to blame, it may still hold what a variable gave.
    if (!holder && layers.some(isGiven)) delete fault.cause;
    blamed.push({ fault, layer: culprit?.layer, name: culprit?.name });
  }
  return { value, problems: blamed };
}

function* attempt(file: Definition, layers: readonly Layer[], how: Partial<Source> = {}): Task<Resolved> {
  const { codec, options } = file;
  try {
    const tree = stack(file, layers);
    const start = options.default ? codec.startingValue() : undefined;
    const decode = decoders({ ...IN_A_LAYER, rejectUnknownKeys: options.unknownKeys === "reject", ...how });
    const value = tree === undefined ? startingValueOf(file, decode) : decode(codec.schema)(tree, 0, start);
    yield* codec.validate(value);
    return { value, problems: [] };
  } catch (error) {
    return { problems: problemsOf(asFault(error)) };
  }
}

/** A field with no default is then said to be missing, which a person can mend. */
function startingValueOf(
  { codec }: Definition,
  decode: (schema: Schema) => (tree: Tree, depth: number) => unknown,
): unknown {
  const start = unlessFaulty(() => [codec.startingValue()]);
  if (start) return start[0];
  return shapeOf(codec.schema).kind === "struct" ? decode(codec.schema)({}, 0) : codec.startingValue();
}

/** For a fault of no one value: the strongest layer without which it goes, and best one without which no other comes. */
function* culpritByTrial(
  file: Definition,
  layers: readonly Layer[],
  fault: Fault,
  known: readonly Problem[],
): Task<Layer | undefined> {
  const isSame = (one: Fault, other: Fault): boolean => issueOf(one).message === issueOf(other).message;
  let suspect: Layer | undefined;
  for (const layer of layers.toReversed()) {
    const { problems } = yield* attempt(file, layers.toSpliced(layers.indexOf(layer), 1));
    if (problems.some((left) => isSame(left.fault, fault))) continue;
    if (problems.every((left) => known.some((old) => isSame(old.fault, left.fault)))) return layer;
    suspect ??= layer;
  }
  return suspect;
}
