/** What the command works on: a file with its layers, or a store of preferences. */
import { treeAt } from "../../changes/patch.js";
import { invalidOptions } from "../../errors.js";
import type { Definition } from "../../file/definition.js";
import { handleOf } from "../../file/handle.js";
import { layeredBaselineOf } from "../../file/tracking/base.js";
import { type Field, fieldAt, topOf } from "../../layers/fields.js";
import type { Layer } from "../../layers/layer.js";
import { partialFile } from "../../layers/partial.js";
import type { Fields } from "../../schema/schema.js";
import type { LayeredBaseline } from "../choices.js";
import { edit, openInEditor, withoutBackups } from "../editor.js";
import { readGiven } from "../given.js";
import { loadConfig } from "../load.js";
import { checkLayers, definitionOf, type Layers, type Store, storeIn } from "../options.js";
import { requireKnownKeys, setKey, unsetKey } from "./change.js";

export interface Merged {
  readonly value: unknown;
  readonly layers: readonly Layer[];
}

export interface Subject {
  readonly file: Definition;
  read(): Promise<Merged>;
  /** Gives the stronger layer that hides the new value, if there is one. */
  set(key: string, text: string): Promise<Layer | undefined>;
  /** False if the file does not have the key. */
  unset(key: string): Promise<boolean>;
  edit(): Promise<void>;
}

export function subjectOf(given: unknown, layers: Layers): Subject {
  const [file, store] = [definitionOf(given), storeIn(given)];
  checkLayers(layers);
  if (!store) return layered(file, layers);
  if (Object.values(layers).some((layer) => layer !== undefined))
    throw invalidOptions("a store of preferences reads no layers, so its config command takes none");
  return ofStore(file, store);
}

function layered(file: Definition, layers: Layers): Subject {
  return {
    file,
    read: () => load(file, layers),
    set: (key, text) => setKey(file, key, text, layers),
    unset: (key) => unsetKey(file, key),
    async edit() {
      // A new file that held every default would hide the system's values.
      await edit(layers.system ? file.with({ writes: "changes" }) : file);
      await load(withoutBackups(file), layers);
    },
  };
}

async function load(file: Definition, given: Layers): Promise<Merged> {
  const value = await loadConfig(handleOf(file), given);
  const { layers } = (layeredBaselineOf(file, file.location.path(), value) as LayeredBaseline).configuration;
  return { value, layers };
}

/** Writes go through the store, which may hold the file's lock, and has its own rule for defaults. */
function ofStore(file: Definition, store: Store): Subject {
  const read = async (): Promise<Merged> => ({ value: store.toObject(), layers: (await load(file, {})).layers });
  const fieldFor = (key: string): Field => fieldAt(topOf(file), key, [file.codec.toTree(store.toObject())]);
  return {
    file,
    read,
    async set(key, text) {
      const field = fieldFor(key);
      const { tree, patches } = readGiven(file, field, text);
      for (const { path } of patches) requireKnownKeys(topOf(file), path);
      const partial = partialFile(file).codec.fromTree(tree);
      const member = (holder: unknown, name: string): unknown => (holder as Fields | undefined)?.[name];
      await store.set(field.names as never, field.names.reduce(member, partial) as never);
      return undefined;
    },
    async unset(key) {
      const [{ names }, { layers }] = [fieldFor(key), await read()];
      await store.delete(names as never);
      return treeAt(layers[0]?.tree, names) !== undefined;
    },
    edit: () => openInEditor(store),
  };
}
