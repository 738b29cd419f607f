/** What the functions of `disk-file/config` are given. */

import { invalidOptions } from "../errors.js";
import type { DiskFile } from "../file/api.js";
import type { Definition } from "../file/definition.js";
import { DEFINITION } from "../file/handle.js";
import { isObject } from "../file/tracking/origin.js";
import { checkOptions, type Rule } from "../rules.js";

/** A class that extends `defineFile(...)`, or a handle. */
export type ConfigFile<T> = (new () => T) | DiskFile<T>;

/** What `openPreferences` gives. */
export interface Store {
  toObject(): unknown;
  set(key: never, value: never): Promise<void>;
  delete(key: never): Promise<void>;
}

/** The layers to read besides the defaults and the user's file. */
export interface Layers<T = unknown> {
  /** A file below the user's: `true` for the same name under `Dir.SharedConfig`, a path, or paths from the weakest. */
  system?: boolean | string | readonly string[] | undefined;
  /** A project's file, above the user's: its name or names, looked for from the working directory up. */
  findUp?: string | readonly string[] | undefined;
  /** The prefix of the variables: with `"ACME_"`, `window.maxWidth` is read from `ACME_WINDOW_MAX_WIDTH`. */
  env?: string | undefined;
  /** Read in place of `process.env`: for tests, or for a `.env` file through `util.parseEnv`. */
  variables?: Readonly<Record<string, string | undefined>> | undefined;
  /** The strongest layer, such as parsed flags. `undefined` is no override, and text is read as a variable's is. */
  overrides?: Overrides<T> | undefined;
}

type Overrides<T> = T extends readonly unknown[] | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown> | Date
  ? T | readonly string[]
  : T extends object
    ? { [Key in keyof T]?: Overrides<T[Key]> | string | undefined }
    : T;

export function definitionOf(file: unknown): Definition {
  const definition = (file as { [DEFINITION]?(): Definition } | null | undefined)?.[DEFINITION]?.();
  if (definition) return definition;
  throw invalidOptions("the file must be a class that extends defineFile(...), or a handle that defineFile returns");
}

export function storeIn(file: unknown): Store | undefined {
  return typeof file === "object" && "userDataPath" in Object(file) ? (file as Store) : undefined;
}

const isName = (value: unknown): boolean => typeof value === "string" && value !== "" && !value.includes("\0");
const isText = (value: unknown): boolean => typeof value === "string" || value === undefined;

const RULES: Readonly<Record<keyof Layers, Rule>> = {
  system: [
    "true, false, a path or a list of paths",
    (value) => typeof value === "boolean" || [value].flat().every(isName),
  ],
  findUp: ["a file's name, or a list of names", (value) => [value].flat().every(isName)],
  env: ['a prefix, such as "ACME_"', (value) => typeof value === "string"],
  variables: ["an object of strings", (value) => isObject(value) && Object.values(value).every(isText)],
  overrides: ["an object", isObject],
};

export function checkLayers(layers: Layers): void {
  checkOptions(layers, RULES);
}
