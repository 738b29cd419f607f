/** Lays the trees of layers over one another. */
import { withPatches } from "../changes/merge.js";
import { type Path, treeAt } from "../changes/patch.js";

import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { lacksFieldNames } from "../plugin/contract.js";
import { childOf, type Schema, shapeOf } from "../schema/schema.js";
import { isKeyed, type Tree } from "../schema/tree.js";
import type { Layer } from "./layer.js";
import { defaultsOf } from "./partial.js";

/** All that the layers say, the weakest first. `undefined` if they say nothing. */
export function stack(file: Definition, layers: readonly Layer[]): Tree | undefined {
  // The user's file means what it does to any load, where a record replaces the default one.
  const own = lacksFieldNames(file.plugin) ? undefined : layers.find(({ layer }) => layer === "file");
  return layers.reduce<Tree | undefined>(
    (tree, layer) => overlay(tree, layer, layer === own ? undefined : file, own?.tree),
    undefined,
  );
}

/**
 * A copy of `target` with a layer over it. An object that `target` lacks starts empty. With `file`, a dictionary starts
 * as that file's default, unless the user's `own` tree replaces that.
 */
export function overlay(
  target: Tree | undefined,
  { patches, tree }: Pick<Layer, "patches" | "tree">,
  file?: Definition,
  own?: Tree,
): Tree | undefined {
  const defaultAt = (place: Path): Tree | undefined => file && neededDefault(file, place, own);
  const startAt = (place: Path): Tree => defaultAt(place) ?? (treeAt(tree, place) instanceof Map ? new Map() : {});
  // An entry can be removed from a default dictionary only once that is there.
  const defaults = patches
    .flatMap(({ path, value }) => (value === undefined ? path.map((_, length) => path.slice(0, length)) : []))
    .map((path) => ({ path, value: isKeyed(treeAt(target, path)) ? undefined : defaultAt(path) }))
    .filter(({ value }) => value !== undefined);
  return withPatches(target as Tree, [...defaults, ...patches], tree, startAt);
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
