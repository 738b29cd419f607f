import { invalidOptions } from "../errors.js";
import { isType } from "../schema/declarations.js";
import type { StandardSchema } from "../schema/standard-schema.js";
import type { TypeLike } from "../schema/types.js";
import type { DiskFile } from "./api.js";
import type { FileClass } from "./class-api.js";
import { fileClass } from "./class-form.js";
import { Definition } from "./definition.js";
import { handleOf } from "./handle.js";
import type { FileOptions, Placed, ReadablePlace } from "./options.js";

/** Any value at all. As a constraint, it keeps `default: () => "a"` from being widened to a string. */
type Literal =
  | string
  | number
  | boolean
  | bigint
  | [Literal?, ...Literal[]]
  | Literal[]
  | { [key: string]: Literal }
  | NonNullable<unknown>
  | null
  | undefined;

/**
 * Makes a base class that binds its subclass to a file. The subclass's fields are the file's keys, and
 * their initial values give the defaults and the types.
 *
 * @example
 * class Settings extends defineFile({ project: "MyApp", name: "settings", format: toml() }) {
 *   theme = "dark";
 * }
 * const settings = await Settings.loadOrCreate();
 */
export function defineFile(options: Placed<Omit<FileOptions, "default">>): FileClass;
/**
 * Binds an existing class, any `t.*` type, or a Standard Schema (Zod, Valibot, ArkType) to a file.
 *
 * @example
 * const recent = defineFile(t.array(t.string), { project: "MyApp", name: "recent", format: json() });
 * await recent.save(["notes.txt"]);
 */
export function defineFile<T, const Start extends T & Literal = T & Literal>(
  type: TypeLike<T> | StandardSchema<T>,
  options: Placed<FileOptions<Start>>,
): DiskFile<T>;
/** Binds a class, a `t.*` type or a schema to a file, where the type is a parameter of your own generic code. */
export function defineFile<T>(
  type: TypeLike<T> | StandardSchema<T>,
  options: Placed<FileOptions<NoInfer<T>>, ReadablePlace<"project" | "name">>,
): DiskFile<T>;
export function defineFile(first: object, options?: object): unknown {
  if (isType(first)) return handleOf(new Definition(first, options as FileOptions));
  if (options !== undefined)
    throw invalidOptions("the first of two arguments must be a class, a t.* type or a Standard Schema");
  return fileClass(first as FileOptions);
}
