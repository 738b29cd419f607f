/** A save never writes a secret that another layer gave, under whatever key or copy. It leaves that out, and warns. */

import { fingerprint } from "../changes/fingerprint.js";
import { isSameTree, type Path, treeAt } from "../changes/patch.js";

import type { Codec } from "../codec/codec.js";
import type { Snapshot } from "../codec/snapshot.js";
import { Fault, unlessFaulty, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { peekStored, unlessUnreadable } from "../file/load/decode.js";
import { saveFilters } from "../file/save/request.js";
import { joinKey, partFor, trailOf } from "../layers/keys.js";
import { type Layer, layersAt, nameOfLayer } from "../layers/layer.js";
import { defaultsOf } from "../layers/partial.js";
import { hasSecret } from "../schema/parts.js";
import { childOf, type Schema, shapeOf, unionIn } from "../schema/schema.js";
import { isKeyed, type Tree } from "../schema/tree.js";
import { readFile } from "../storage/read.js";
import type { Task } from "../storage/tasks/task.js";

/** By type: a digest of every secret that another layer has given in this process, with that layer's name. */
const foreignSecrets = new WeakMap<object, Map<string, string>>();

export function noteSecrets(file: Definition, layers: readonly Layer[]): void {
  const { schema } = file.codec;
  if (!hasSecret(schema)) return;
  const secrets = foreignSecrets.get(file.type) ?? new Map<string, string>();
  const given = layers.flatMap((layer) =>
    leavesIn(schema, layer.tree).flatMap(({ isSecret, value }) => (isSecret ? { value, layer } : [])),
  );
  const own = new Set(given.filter(({ layer }) => layer.layer === "file").map(({ value }) => fingerprint(value)));
  for (const { value, layer } of given)
    if (!own.has(fingerprint(value))) secrets.set(digestOf(value), nameOfLayer(layer));
  if (secrets.size === 0) return;
  foreignSecrets.set(file.type, secrets);
  saveFilters.set(file.type, filterSave);
}

/** A secret that has been rotated is remembered for good, so its record must be small. */
function digestOf(value: Tree): string {
  return process.getBuiltinModule("node:crypto").createHash("sha256").update(fingerprint(value)).digest("base64");
}

/** For a value that did not come from `loadConfig`. */
function* filterSave(file: Definition, path: string, snapshot: Snapshot): Task<Snapshot> {
  const { codec } = file;
  const tree = codec.toTree(codec.decodeSnapshot(snapshot));
  if (!leavesIn(codec.schema, tree).some(({ value }) => foreignSecrets.get(file.type)?.has(digestOf(value))))
    return snapshot;
  const current = yield* unlessUnreadable(peekStored(file, yield* readFile(path, file.maxStoredBytes)));
  const held = current === undefined ? defaultsOf(file) : codec.toTree(current);
  const kept = withoutSecrets(file, path, tree, { held, codec });
  return kept === tree ? snapshot : codec.capture(codec.fromTree(kept));
}

interface Destination {
  /** What the file holds. It keeps that in a secret's place. */
  readonly held: Tree | undefined;
  /** The layers that the value came from. A secret of the user's that one of them hides goes where that one has gone. */
  readonly layers?: readonly Layer[];
  /** It must accept what is left. */
  readonly codec: Codec;
}

/** Gives `tree` itself if it has none. It refuses where the rest cannot be stored without the secret. */
export function withoutSecrets(
  file: Definition,
  path: string,
  tree: Tree,
  { held, layers = [], codec }: Destination,
): Tree {
  const [{ schema }, secrets] = [file.codec, foreignSecrets.get(file.type)];
  if (!secrets) return tree;
  const known = [held, defaultsOf(file)].flatMap((each) => leavesIn(schema, each));
  const given = layers.flatMap((layer) => leavesIn(schema, layer.tree));
  const left: Leaf[] = [];
  const kept = mapLeaves(schema, tree, (leaf) => {
    const { value, isSecret } = leaf;
    const isAlike = (other: Leaf): boolean => isSameTree(other.value, value);
    if (!secrets.has(digestOf(value))) return value;
    // The same text in the file or the defaults is no leak. A secret field may take it only from another secret field.
    if (known.some((other) => isAlike(other) && (other.isSecret || !isSecret))) return value;
    left.push(leaf);
    const places = [leaf, ...(isSecret ? given.filter(isAlike) : [])];
    return places.map((place) => treeAt(held, place.path)).find((own) => own !== undefined);
  });
  const [first] = left;
  if (!first) return tree;
  const sourceOf = ({ value, isSecret, path: place }: Leaf): string => {
    const giver = layersAt(layers, trailOf(place)).findLast(({ layer }) => layer !== "file");
    return `a secret from ${giver && isSecret ? nameOfLayer(giver) : secrets.get(digestOf(value))}`;
  };
  if (!unlessFaulty(() => [codec.fromTree(kept as Tree)])) {
    const reason = `is ${sourceOf(first)}, and the rest cannot be saved without it. Replace the secret, or make the change with update`;
    throw new Fault("UNSUPPORTED", reason, { trail: trailOf(first.path) });
  }
  for (const leaf of left)
    warn(
      "SECRET_LEFT_OUT",
      `${joinKey(leaf.path)} is ${sourceOf(leaf)}, and is not saved to ${path}. To store it, set it in update.`,
    );
  return kept as Tree;
}

interface Leaf {
  readonly path: Path;
  readonly value: Tree;
  readonly isSecret: boolean;
}

function leavesIn(schema: Schema, tree: Tree | undefined): Leaf[] {
  const leaves: Leaf[] = [];
  mapLeaves(schema, tree ?? null, (leaf) => void leaves.push(leaf));
  return leaves;
}

/** A copy with what `map` gives, or nothing, in place of each secret, and of each other text, which may be a copy of one. */
function mapLeaves(schema: Schema, root: Tree, map: (leaf: Leaf) => Tree | undefined): Tree | undefined {
  return visit([schema], root, [], false);

  /** The tree may be of any of the `types`. */
  function visit(types: readonly Schema[], tree: Tree, path: Path, isSecret: boolean): Tree | undefined {
    const shapes = types.flatMap(shapesOf);
    if (!Array.isArray(tree) && !isKeyed(tree)) {
      const isFixed = !tree || tree === true || shapes.some(({ kind }) => kind === "literal" || kind === "enum");
      return !isFixed && (isSecret || typeof tree === "string") ? map({ path, value: tree, isSecret }) : tree;
    }
    const entries = Array.isArray(tree) || tree instanceof Map ? [...tree.entries()] : Object.entries(tree);
    const kept = entries.flatMap(([key, item]): [Tree, Tree][] => {
      const name = Array.isArray(tree) ? (key as number) : partFor(key);
      const isMarked = shapes.some((shape) => shape.kind === "struct" && shape.attributes?.get(String(name))?.secret);
      const part = visit(
        shapes.map((shape) => childOf(shape, name)),
        item,
        [...path, key],
        isSecret || isMarked,
      );
      return part === undefined ? [] : [[key, part]];
    });
    if (Array.isArray(tree)) return kept.map(([, item]) => item);
    return tree instanceof Map ? new Map(kept) : Object.fromEntries(kept);
  }
}

function shapesOf(type: Schema): Schema[] {
  return unionIn(type)?.members.flatMap(shapesOf) ?? [shapeOf(type)];
}
