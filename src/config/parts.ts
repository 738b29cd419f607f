/** What a variable can reach below a field: an item or an entry that a weaker layer has, and a field of a union's member. */
import { originsOf } from "../changes/origins.js";
import { isSameTree, mergesByKey, type Path, patchesBetween, tagKeyOf, treeAt } from "../changes/patch.js";

import type { Definition } from "../file/definition.js";
import type { Field } from "../layers/fields.js";
import { trailOf } from "../layers/keys.js";
import type { Layer } from "../layers/layer.js";
import { stack, typeUnder } from "../layers/overlay.js";
import { defaultsOf, partialOf } from "../layers/partial.js";
import { REQUIRED, whenMissing } from "../schema/absence.js";
import {
  childOf,
  type LiteralSchema,
  type Schema,
  shapeOf,
  TRANSPARENT,
  type UnionSchema,
  unwrap,
} from "../schema/schema.js";
import { isKeyed, isTable, type Tree } from "../schema/tree.js";
import { readPart } from "./given.js";

export interface Part {
  /** From the top of the configuration, by the program's names. */
  readonly path: Path;
  readonly type: Schema;
  readonly isSecret: boolean;
  /** The path of the list or union that it lies in, which a layer can only give whole. */
  readonly within?: Path | undefined;
  /** It says which member a union holds. */
  readonly isTag?: boolean;
}

export function asPart({ codec }: Definition, { names, isSecret }: Field): Part {
  return { path: names, type: names.reduce(typeUnder, partialOf(codec.schema)), isSecret };
}

/** `layers` may grow on the way. A union's tag comes first, and the fields after it are those of the member it names. */
export function* partsIn(file: Definition, holder: Part, layers: readonly Layer[]): Iterable<Part> {
  const within = holder.within ?? (mergesByKey(holder.type) ? undefined : holder.path);
  const part = (key: Tree, type: Schema, isSecret = false): Part => ({
    path: [...holder.path, key],
    type,
    isSecret: holder.isSecret || isSecret,
    within,
  });
  yield* partsOfType(holder.type);

  function* partsOfType(type: Schema): Iterable<Part> {
    const shape = unwrap(type, [...TRANSPARENT, "standard"]);
    if (shape.kind === "union") return yield* partsOfUnion(shape);
    if (shape.kind === "struct") {
      for (const [name, field] of shape.fields) yield part(name, field, shape.attributes?.get(name)?.secret);
      return;
    }
    if (!["array", "tuple", "record", "map", "any"].includes(shape.kind)) return;
    const tree = givenAt(file, layers, holder);
    if (Array.isArray(tree)) for (const index of tree.keys()) yield part(index, childOf(shape, index));
    if (!isKeyed(tree)) return;
    for (const key of tree instanceof Map ? tree.keys() : Object.keys(tree)) yield part(key, typeUnder(shape, key));
  }

  function* partsOfUnion(union: UnionSchema): Iterable<Part> {
    const tag = tagKeyOf(union);
    let { members } = union;
    if (tag !== undefined) {
      const tagsOf = (member: Schema): LiteralSchema["values"] => (childOf(member, tag) as LiteralSchema).values;
      yield { ...part(tag, { kind: "literal", values: members.flatMap(tagsOf) }), isTag: true };
      const held = treeAt(givenAt(file, layers, holder), [tag]);
      members = members.filter((member) => tagsOf(member).some((value) => value === held));
    }
    for (const member of members) yield* partsOfType(member);
  }
}

/** The layer that sets one part, over the `weaker` ones. */
export function layerOfPart(
  file: Definition,
  part: Part,
  text: string,
  weaker: readonly Layer[],
): Pick<Layer, "tree" | "patches" | "part"> {
  const { path, type, within = path, isTag } = part;
  const [value, hidden] = [readPart(file, type, trailOf(path), text), givenAt(file, weaker, part)];
  // Another member of a union has none of the old one's fields.
  const switches = isTag && value !== hidden;
  const [place, given] = switches ? [path.slice(0, -1), { [path.at(-1) as string]: value }] : [path, value];
  const whole = withPart(givenAt(file, weaker, { path: within }), place.slice(within.length), given);
  const schema = partialOf(file.codec.schema);
  const tree = wrapped(schema, within, whole as Tree);
  const patches = [...patchesBetween(schema, undefined, tree)];
  const canBeTakenBack = part.within && !switches && (hidden !== undefined || whenMissing(type) !== REQUIRED);
  return { tree, patches, ...(canBeTakenBack && { part: { path, value, hidden } }) };
}

/** `tree` with what a variable hid in the `loaded` one, unless the program has changed that part. Its item may have moved. */
export function withoutPart(loaded: Tree, tree: Tree, { path, value, hidden }: NonNullable<Layer["part"]>): Tree {
  const place: Tree[] = [];
  let [before, now]: (Tree | undefined)[] = [loaded, tree];
  for (const key of path) {
    const moved =
      Array.isArray(before) && Array.isArray(now) ? originsOf(before, now, (item) => item).indexOf(key as number) : key;
    place.push(moved);
    [before, now] = [partAt(before, key), partAt(now, moved)];
  }
  return isSameTree(now, value) ? (withPart(tree, place, hidden) as Tree) : tree;
}

/** What the layers, or else the defaults, have there. */
function givenAt(
  file: Definition,
  layers: readonly Layer[],
  { path, within = path }: Pick<Part, "path" | "within">,
): Tree | undefined {
  const given = treeAt(stack(file, layers), within);
  return path.slice(within.length).reduce(partAt, given === undefined ? treeAt(defaultsOf(file), within) : given);
}

function partAt(holder: Tree | undefined, key: Tree): Tree | undefined {
  return Array.isArray(holder) ? holder[key as number] : treeAt(holder, [key]);
}

/** A copy with `value` at the path. `undefined` removes a field. */
function withPart(holder: Tree | undefined, [key, ...rest]: Path, value: Tree | undefined): Tree | undefined {
  if (key === undefined) return value;
  const part = withPart(partAt(holder, key), rest, value);
  if (Array.isArray(holder) && typeof key === "number") return holder.with(key, part ?? null);
  if (holder instanceof Map) return new Map(holder).set(key, part ?? null);
  const entries = Object.entries({ ...(isTable(holder) && holder), [key as string]: part });
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined)) as Tree;
}

/** The least tree that has `value` at the path. */
function wrapped(type: Schema, [key, ...rest]: Path, value: Tree): Tree {
  if (key === undefined) return value;
  const part = wrapped(typeUnder(type, key), rest, value);
  return shapeOf(type).kind === "map" ? new Map([[key, part]]) : { [key as string]: part };
}
