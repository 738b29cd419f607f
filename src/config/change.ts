/** `config set` and `config unset`: one key of the user's file, which may hold wrong values. */
import { withPatches } from "../changes/merge.js";
import { isKeyed, type Path, treeAt } from "../changes/patch.js";
import { type Fault, issueOf, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { handleOf } from "../file/handle.js";
import { twins } from "../file/operation.js";
import { asType } from "../model/analyse.js";
import { ANY, type Schema } from "../model/schema.js";
import type { Tree } from "../model/tree.js";
import { lacksFieldNames, type TextPlugin } from "../plugin/contract.js";
import type { Task } from "../storage/tasks/task.js";
import { createIfMissing } from "./editor.js";
import { readGiven } from "./given.js";
import type { Field } from "./keys.js";
import { isKey, type Layer, layerAt } from "./layer.js";
import { readLayers } from "./load.js";
import type { Layers } from "./options.js";
import { partialFile } from "./partial.js";
import { resolve, withLayer } from "./stack.js";

/** Gives the stronger layer that hides the new value, if there is one. */
export async function setKey(file: Definition, field: Field, text: string, given: Layers): Promise<Layer | undefined> {
  const { layer, hiddenBy } = await checking.check(file, field, text, given);
  if (file.options.writes === "changes" && (file.plugin as TextPlugin).template) await createIfMissing(file);
  // An object replaces the one that is there, and is not merged into it.
  const path = pathIn(layer.tree, field.names) as Path;
  const value = treeAt(layer.tree, path);
  await rewrite(repairable(file), (tree) => {
    const cleared = isKeyed(value) ? withoutValueAt(file, tree, field) : tree;
    return withLayer(cleared, { tree: layer.tree, patches: [{ path, value }] }, file);
  });
  return hiddenBy;
}

/** False if the file does not have the key. */
export async function unsetKey(file: Definition, field: Field): Promise<boolean> {
  const partial = repairable(file, field.names);
  const has = (tree: Tree): boolean => pathIn(tree, field.names) !== undefined;
  if (!has(partial.codec.toTree(await handleOf(partial).loadOrDefault()))) return false;
  await rewrite(partial, (tree) => withoutValueAt(file, tree, field));
  return true;
}

const checking = twins("check", "set a key in", (file, path, field: Field, text: string, given: Layers) => {
  const layer: Layer = { layer: "override", ...readGiven(file, field, text) };
  const reading = readLayers(file, path, given, repairable(file));
  function* task(): Task<{ layer: Layer; hiddenBy: Layer | undefined }> {
    const { layers } = yield* reading;
    yield* requireNoNewProblem(file, field, layers, layer);
    const stronger = layers.filter((each) => each.layer !== "system" && each.layer !== "file");
    return { layer, hiddenBy: layerAt(stronger, field.names) };
  }
  return { intent: "read", task };
});

/** What was wrong before, in another key, must not stand in the way. */
function* requireNoNewProblem(file: Definition, field: Field, layers: readonly Layer[], added: Layer): Task<void> {
  const describe = (fault: Fault): string => `${issueOf(fault).field} ${fault.message}`;
  const sound = layers.map((layer) =>
    layer.layer === "file" ? { ...layer, patches: layer.patches.filter(({ path }) => !leadsInto(path, field)) } : layer,
  );
  const old = new Set((yield* resolve(file, sound)).problems.map(({ fault }) => describe(fault)));
  const { problems } = yield* resolve(file, [...sound, added]);
  const isNew = ({ fault }: { fault: Fault }): boolean =>
    !old.has(describe(fault)) || leadsInto(fault.field ?? fault.trail ?? [], field);
  const [first, ...others] = problems.filter(isNew).map(({ fault }) => fault);
  if (first) throw Object.assign(first, { others });
}

function leadsInto(path: Path, { names }: Field): boolean {
  return path.length >= names.length && names.every((name, index) => isKey(path[index] as Tree, name));
}

async function rewrite(partial: Definition, change: (tree: Tree) => Tree | undefined): Promise<void> {
  const { codec } = partial;
  await handleOf(partial).update((old) => codec.fromTree(change(codec.toTree(old)) as Tree), { replace: true });
}

/** A format without field names cannot leave a field out, so there it goes back to its default. */
function withoutValueAt(file: Definition, tree: Tree, { names }: Field): Tree {
  const { codec, plugin } = file;
  const path = pathIn(tree, names);
  if (!path) return tree;
  const defaults = lacksFieldNames(plugin) ? unlessFaulty(() => codec.toTree(codec.startingValue())) : undefined;
  return withPatches(tree, [{ path, value: treeAt(defaults, path) }], tree);
}

/** The keys that `names` stand for, if the tree has them. */
function pathIn(tree: Tree | undefined, [name, ...rest]: readonly string[]): Path | undefined {
  if (name === undefined) return [];
  const keys = tree instanceof Map ? [...tree.keys()] : isKeyed(tree) ? Object.keys(tree) : [];
  const key = keys.find((each) => isKey(each, name));
  const below = key === undefined ? undefined : pathIn(treeAt(tree, [key]), rest);
  return below && [key as Tree, ...below];
}

/**
 * The user's file as a layer that loads whatever its values are, and keeps the wrong ones in its text. What stands at
 * `unchecked` is loaded, wrong or not, so that it can be removed.
 */
function repairable(file: Definition, unchecked?: readonly string[]): Definition {
  const partial = partialFile(file);
  const type =
    unchecked && !lacksFieldNames(file.plugin) ? asType(withAnyAt(partial.codec.schema, unchecked)) : partial.type;
  return partial.with({ invalidValues: "default", unknownKeys: "keep" }, type);
}

function withAnyAt(schema: Schema, names: readonly string[]): Schema {
  const [name, ...rest] = names;
  if (name === undefined) return ANY;
  if (schema.kind === "option" || schema.kind === "newtype")
    return { ...schema, inner: withAnyAt(schema.inner, names) };
  if (schema.kind === "record" || schema.kind === "map") return { ...schema, value: withAnyAt(schema.value, rest) };
  const type = schema.kind === "struct" && schema.fields.get(name);
  return type ? { ...schema, fields: new Map(schema.fields).set(name, withAnyAt(type, rest)) } : schema;
}
