/** What the functions of `disk-file/config` are given. */
import { invalidOptions } from "../errors.js";
import type { DiskFile } from "../file/api.js";
import type { Definition } from "../file/definition.js";
import { DEFINITION } from "../file/handle.js";
import { checkOptions, type Rule } from "../rules.js";

/** A class that extends `defineFile(...)`, or a handle. */
export type ConfigFile<T> = (new () => T) | DiskFile<T>;

/** The layers to read besides the defaults and the user's file. */
export interface Layers<T = unknown> {
  /** A file below the user's: `true` for the same name under `Dir.SharedConfig`, or a path. */
  system?: boolean | string | undefined;
  /** A project's file, above the user's: its name or names, looked for from the working directory up. */
  findUp?: string | readonly string[] | undefined;
  /** The prefix of the variables: with `"ACME_"`, `window.maxWidth` is read from `ACME_WINDOW_MAX_WIDTH`. */
  env?: string | undefined;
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

const isName = (value: unknown): boolean => typeof value === "string" && value !== "" && !value.includes("\0");

const RULES: Readonly<Record<keyof Layers, Rule>> = {
  system: ["true, false or a path", (value) => typeof value === "boolean" || isName(value)],
  findUp: ["a file's name, or a list of names", (value) => [value].flat().every(isName)],
  env: ['a prefix, such as "ACME_"', (value) => typeof value === "string"],
  overrides: ["an object", (value) => typeof value === "object" && value !== null],
};

export function checkLayers(layers: Layers): void {
  checkOptions(layers, RULES);
}
