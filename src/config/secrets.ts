/** A save never writes a secret that another layer gave, under whatever key or copy. It leaves that out, and warns. */

import { fingerprint } from "../changes/fingerprint.js";
import { isKeyed, type Path, treeAt } from "../changes/patch.js";
import type { Snapshot } from "../codec/snapshot.js";
import { Fault, unlessFaulty, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { peekStored, unlessUnreadable } from "../file/load/decode.js";
import { saveFilters } from "../file/save/save.js";
import { joinKey, partFor } from "../layers/keys.js";
import { type Layer, layersAt, nameOfLayer } from "../layers/layer.js";
import { defaultsOf } from "../layers/partial.js";
import { hasSecret } from "../schema/parts.js";
import { childOf, type Schema, shapeOf, unionIn } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import { readFile } from "../storage/read.js";
import type { Task } from "../storage/tasks/task.js";

/** By type: every secret that another layer has given in this process, with that layer's name. */
const foreignSecrets = new WeakMap<object, Map<string, string>>();

export function noteSecrets(file: Definition, layers: readonly Layer[]): void {
  const { schema } = file.codec;
  if (!hasSecret(schema)) return;
  const secrets = foreignSecrets.get(file.type) ?? new Map<string, string>();
  const given = layers.flatMap((layer) =>
    leavesIn(schema, layer.tree).flatMap((leaf) => (leaf.isSecret ? { ...leaf, layer } : [])),
  );
  const own = new Set(given.filter(({ layer }) => layer.layer === "file").map(({ id }) => id));
  for (const { id, layer } of given) if (!own.has(id)) secrets.set(id, nameOfLayer(layer));
  if (secrets.size === 0) return;
  foreignSecrets.set(file.type, secrets);
  saveFilters.set(file.type, filterSave);
}

/** For a value that did not come from `loadConfig`. */
function* filterSave(file: Definition, path: string, snapshot: Snapshot): Task<Snapshot> {
  const { codec } = file;
  const tree = codec.toTree(codec.decodeSnapshot(snapshot));
  if (!leavesIn(codec.schema, tree).some(({ id }) => foreignSecrets.get(file.type)?.has(id))) return snapshot;
  const current = yield* unlessUnreadable(peekStored(file, yield* readFile(path, file.maxStoredBytes)));
  const held = current === undefined ? defaultsOf(file) : codec.toTree(current);
  const kept = withoutSecrets(file, path, tree, { held, fits: (fewer) => codec.fromTree(fewer) });
  return kept === tree ? snapshot : codec.capture(codec.fromTree(kept));
}

interface Destination {
  /** What the file holds. It keeps that in a secret's place. */
  readonly held: Tree | undefined;
  /** The layers that the value came from. A secret of the user's that one of them hides goes where that one has gone. */
  readonly layers?: readonly Layer[];
  /** Throws if the file cannot hold this tree. */
  fits(tree: Tree): unknown;
}

/** Gives `tree` itself if it has none. It refuses where the rest cannot be stored without the secret. */
export function withoutSecrets(
  file: Definition,
  path: string,
  tree: Tree,
  { held, layers = [], fits }: Destination,
): Tree {
  const [{ schema }, secrets] = [file.codec, foreignSecrets.get(file.type)];
  if (!secrets) return tree;
  const known = [held, defaultsOf(file)].flatMap((each) => leavesIn(schema, each));
  const given = layers.flatMap((layer) => leavesIn(schema, layer.tree));
  const left: Leaf[] = [];
  const kept = mapLeaves(schema, tree, (leaf) => {
    const { id, value, isSecret } = leaf;
    if (!secrets.has(id)) return value;
    if (known.some((other) => other.id === id && (other.isSecret || !isSecret))) return value;
    left.push(leaf);
    const places = [leaf, ...(isSecret ? given.filter((other) => other.id === id) : [])];
    return places.map((place) => treeAt(held, place.path)).find((own) => own !== undefined);
  });
  const [first] = left;
  if (!first) return tree;
  const sourceOf = ({ id, path: place }: Leaf): string => {
    const giver = layersAt(layers, place.map(partFor)).findLast(({ layer }) => layer !== "file");
    return `a secret from ${giver ? nameOfLayer(giver) : secrets.get(id)}`;
  };
  if (!unlessFaulty(() => [fits(kept as Tree)])) {
    const reason = `is ${sourceOf(first)}, and the rest cannot be saved without it. Replace the secret, or make the change with update`;
    throw new Fault("UNSUPPORTED", reason, {
      trail: first.path.map((key) => (typeof key === "number" ? key : partFor(key))),
    });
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
  readonly id: string;
  readonly isSecret: boolean;
}

function leavesIn(schema: Schema, tree: Tree | undefined): Leaf[] {
  const leaves: Leaf[] = [];
  mapLeaves(schema, tree ?? null, (leaf) => void leaves.push(leaf));
  return leaves;
}

/**
 * A copy with what `map` gives, or nothing, in place of each secret, and of each text that has no type and may be one.
 * In a field that is declared as no secret, the same text is more likely chance: a user and a password may be alike.
 */
function mapLeaves(schema: Schema, root: Tree, map: (leaf: Leaf) => Tree | undefined): Tree | undefined {
  return visit([schema], root, [], false);

  /** The tree may be of any of the `types`. */
  function visit(types: readonly Schema[], tree: Tree, path: Path, isSecret: boolean): Tree | undefined {
    const shapes = types.flatMap(shapesOf);
    if (!Array.isArray(tree) && !isKeyed(tree)) {
      const isBland = !tree || tree === true || shapes.some(({ kind }) => kind === "literal" || kind === "enum");
      const isUntyped = typeof tree === "string" && shapes.every(({ kind }) => kind === "any");
      return isBland || !(isSecret || isUntyped) ? tree : map({ path, value: tree, id: fingerprint(tree), isSecret });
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
