import type { StandardSchema } from "../codec/validation.js";
import { encoders } from "../convert/encode.js";
import { Fault, publicError } from "../errors.js";
import { Definition } from "../file/definition.js";
import type { FileOptions, ReadablePlace } from "../file/options.js";
import { Dir } from "../location/dir.js";
import { BOOLEAN, checkOptions, type Rule } from "../rules.js";
import { asType } from "../schema/analyse.js";
import { deepCopy } from "../schema/copy.js";
import type { Fields, Schema } from "../schema/schema.js";
import { IN_MEMORY, isTable } from "../schema/tree.js";
import { refusePromise } from "../storage/tasks/task.js";
import type { Preferences, PreferencesOptions } from "./api.js";
import { InFile, inMemory } from "./backing.js";
import { asChoice } from "./change.js";
import { isGroup, merged } from "./entry.js";
import { Group } from "./group.js";
import { groupSchema } from "./group-schema.js";
import type { KeyTypes, ValuesOf } from "./keys.js";
import { OpenStore } from "./open-store.js";
import { Store } from "./store.js";

export type { GroupAt, KeyOf, ValueAt } from "./keys.js";
export type { Preferences, PreferencesOptions, ValuesOf };

const RULES: Readonly<Record<string, Rule>> = {
  defaults: ["an object", isGroup],
  types: ["an object of types", isTable],
  exclusive: BOOLEAN,
  memory: BOOLEAN,
  writes: ["left out. A store always writes only its changes", () => false],
  default: ["left out. A store has defaults", () => false],
};

/**
 * Opens a store of keys and values that several processes, and a person with an editor, can share.
 *
 * @example
 * const prefs = openPreferences({ project: "MyApp", format: json(), defaults: { window: { width: 800 } } });
 * await prefs.set("window.width", 1024);
 */
export function openPreferences<Defaults = unknown, Types extends KeyTypes = Record<never, never>>(
  options: Omit<PreferencesOptions<Defaults, Types>, "project" | "path"> & ReadablePlace<"project">,
): Preferences<ValuesOf<Defaults, Types>>;
export function openPreferences(options: Omit<PreferencesOptions, "project">): unknown {
  const { defaults: given = {}, types = {}, exclusive = false, memory = false, ...rest } = options ?? {};
  const { default: single, writes } = rest as FileOptions;
  checkOptions({ defaults: given, types, exclusive, memory, default: single, writes }, RULES);
  const { dir = Dir.Preference, name = "preferences", validate } = rest;
  let path: string | undefined;
  try {
    const schema = groupSchema(given, types as Fields);
    checkDefaults(schema, given);
    const defaults = deepCopy(given, schema);
    const file = new Definition(asType(schema), {
      ...(rest as FileOptions),
      dir,
      name,
      writes: "changes",
      validate: withDefaults(validate, schema, defaults),
    });
    path = file.location.path();
    const backing = memory ? inMemory(file) : new InFile(file, path, exclusive);
    return new Group(new OpenStore(new Store(file, backing, defaults), path), []);
  } catch (error) {
    throw publicError(error, "open", path);
  }
}

function checkDefaults(schema: Schema, byDefault: unknown): void {
  try {
    const asChosen = asChoice({ schema, byDefault, chosen: undefined }, byDefault, true);
    encoders({ name: "a default", traits: IN_MEMORY, maxDepth: 256 })(schema)(asChosen, 0);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw new Fault("INVALID_OPTIONS", `${error.message}. Its default must fit its type`, { trail: error.trail });
  }
}

/** The user's schema describes what `get` sees, not the few choices that the file holds. */
function withDefaults(
  validator: StandardSchema | undefined,
  schema: Schema,
  byDefault: unknown,
): StandardSchema | undefined {
  if (!validator?.["~standard"]) return validator;
  const validate: StandardSchema["~standard"]["validate"] = (chosen) => {
    const verdict = validator["~standard"].validate(merged({ schema, byDefault, chosen }));
    // Reads are synchronous.
    refusePromise("validate", verdict);
    return verdict;
  };
  return { "~standard": { validate } };
}
