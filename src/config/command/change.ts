/** `config set` and `config unset`: one key of the user's file, which may hold wrong values. */

import { withPatches } from "../../changes/merge.js";
import { type Path, treeAt } from "../../changes/patch.js";

import { type Fault, issueOf } from "../../errors.js";
import type { Definition } from "../../file/definition.js";
import { twins } from "../../file/operation.js";
import { type Update, underLock, update } from "../../file/save/update.js";
import {
  type Field,
  fieldAt,
  fieldIn,
  fieldsIn,
  findField,
  topOf,
  treesOf,
  unknownIn,
  unknownKey,
} from "../../layers/fields.js";
import { joinKey, startsWith } from "../../layers/keys.js";
import { type Layer, layersAt, pathIn } from "../../layers/layer.js";
import { overlay } from "../../layers/overlay.js";
import { lenient, partialFile, storedDefaults } from "../../layers/partial.js";
import { requireNoProblem } from "../../layers/problems.js";
import { resolve } from "../../layers/resolve.js";
import { lacksFieldNames, type TextPlugin } from "../../plugin/contract.js";
import { asType } from "../../schema/analyse.js";
import { mapParts } from "../../schema/parts.js";
import { ANY, type Schema, TRANSPARENT, unwrap } from "../../schema/schema.js";
import { isKeyed, type Tree } from "../../schema/tree.js";
import type { Task } from "../../storage/tasks/task.js";
import { createIfMissing } from "../editor.js";
import { loadQuietly } from "../files.js";
import { readGiven } from "../given.js";
import { locationsOf } from "../locations.js";
import type { Layers } from "../options.js";
import { readLayers } from "../read.js";

/** Gives the stronger layer that hides the new value, if there is one. */
export async function setKey(file: Definition, key: string, text: string, given: Layers): Promise<Layer | undefined> {
  const { layers } = await reading.read(file, given);
  const field = fieldAt(topOf(file), key, treesOf(file, layers));
  const { layer, hiddenBy } = await checking.check(file, field, text, layers);
  if (file.options.writes === "changes" && (file.plugin as TextPlugin).template) await createIfMissing(file);
  // An object replaces the one that is there, and is not merged into it.
  const path = pathIn(layer.tree, field.names) as Path;
  const value = treeAt(layer.tree, path);
  await rewrite(repairable(file), (tree) => {
    const cleared = isKeyed(value) ? withoutValueAt(file, tree, field) : tree;
    return overlay(cleared, { tree: layer.tree, patches: [{ path, value }] }, file);
  });
  return hiddenBy;
}

/** False if the file does not have the key. */
export async function unsetKey(file: Definition, key: string): Promise<boolean> {
  const { field: known, rest } = findField(topOf(file), key, [await peeking.peek(repairable(file))]);
  // A misspelt key in the file can be removed too.
  const field = rest.reduce(unknownIn, known);
  const partial = repairable(file, field.names);
  const isSet = pathIn(await peeking.peek(partial), field.names) !== undefined;
  if (isSet) await rewrite(partial, (tree) => withoutValueAt(file, tree, field));
  else if (rest.length > 0) throw unknownKey(topOf(file), key);
  return isSet;
}

const reading = twins("read", "set a key in", (file, path, given: Layers) => {
  const task = readLayers(locationsOf(file, path, given), { isLenient: true });
  return { intent: "read", task: () => task };
});

const peeking = twins("peek", "load", (partial, path) => ({
  intent: "read",
  *task(): Task<Tree> {
    return partial.codec.toTree(yield* loadQuietly(partial, path));
  },
}));

const checking = twins("check", "set a key in", (file, _path, field: Field, text: string, layers: readonly Layer[]) => {
  const layer: Layer = { layer: "override", ...readGiven(file, field, text) };
  for (const patch of layer.patches) requireKnownKeys(topOf(file), patch.path);
  function* task(): Task<{ layer: Layer; hiddenBy: Layer | undefined }> {
    yield* requireNoNewProblem(file, field, layers, layer);
    const stronger = layers.filter((each) => each.layer !== "system" && each.layer !== "file");
    return { layer, hiddenBy: layersAt(stronger, field.names).at(-1) };
  }
  return { intent: "read", task };
});

/** A file may hold keys that its type does not know, but one in a given object is a slip. */
export function requireKnownKeys(top: Field, path: Path): void {
  let holder: Field | undefined = top;
  for (const key of path.map(String)) {
    const fields: Field[] = fieldsIn(holder);
    const known: Field | undefined = fields.find(({ names }) => names.at(-1) === key);
    if (fields.length > 0 && !known) throw unknownKey(top, joinKey([...holder.keys, key]));
    holder = known ?? fieldIn(holder, key);
    if (!holder) return;
  }
}

/** What was wrong before, in another key, must not stand in the way. */
function* requireNoNewProblem(file: Definition, field: Field, layers: readonly Layer[], added: Layer): Task<void> {
  const describe = (fault: Fault): string => `${issueOf(fault).field} ${fault.message}`;
  const sound = layers.map((layer) =>
    layer.layer === "file"
      ? { ...layer, patches: layer.patches.filter(({ path }) => !startsWith(path, field.names)) }
      : layer,
  );
  const old = new Set((yield* resolve(file, sound)).problems.map(({ fault }) => describe(fault)));
  const { problems } = yield* resolve(file, [...sound, added]);
  const isNew = ({ fault }: { fault: Fault }): boolean =>
    !old.has(describe(fault)) || startsWith(fault.field ?? fault.trail ?? [], field.names);
  requireNoProblem(problems.filter(isNew));
}

const { rewrite } = twins("rewrite", "update", (partial, path, change: (tree: Tree) => Tree | undefined) => {
  const { codec } = partial;
  const request: Update = {
    change: (old) => codec.fromTree(change(codec.toTree(old)) as Tree),
    replace: true,
    read: loadQuietly,
  };
  return {
    intent: "modify",
    task: (turn) => underLock(partial, path, (lock) => update(partial, path, request, lock, turn)),
  };
});

/** A format without field names cannot leave a field out, so there it goes back to its default. */
function withoutValueAt(file: Definition, tree: Tree, { names }: Field): Tree {
  const path = pathIn(tree, names);
  return path ? withPatches(tree, [{ path, value: treeAt(storedDefaults(file), path) }], tree) : tree;
}

/** The user's file as a lenient layer. What stands at `unchecked` is loaded, wrong or not, so that it can be removed. */
function repairable(file: Definition, unchecked?: readonly string[]): Definition {
  const partial = partialFile(file);
  const type =
    unchecked && !lacksFieldNames(file.plugin) ? asType(withAnyAt(partial.codec.schema, unchecked)) : partial.type;
  return lenient(partial, type);
}

function withAnyAt(schema: Schema, names: readonly string[]): Schema {
  const [name, ...rest] = names;
  if (name === undefined) return ANY;
  if (unwrap(schema, TRANSPARENT) !== schema) return mapParts(schema, (inner) => withAnyAt(inner, names));
  if (schema.kind === "record" || schema.kind === "map") return { ...schema, value: withAnyAt(schema.value, rest) };
  if (schema.kind !== "struct") return schema;
  return mapParts(schema, (type, key) => (key === name ? withAnyAt(type, rest) : type));
}
