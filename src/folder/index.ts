import { DiskError, invalidOptions, publicError, unlessFaulty } from "../errors.js";
import type { DiskFile } from "../file/api.js";
import type { Definition } from "../file/definition.js";
import { handleOf } from "../file/handle.js";
import type { FileOptions } from "../file/options.js";
import { checkOptions, FUNCTION } from "../rules.js";
import { isType } from "../schema/declarations.js";
import type { StandardSchema } from "../schema/standard-schema.js";
import type { TypeLike } from "../schema/types.js";
import type { Folder, FolderOptions } from "./api.js";
import { bindToFile, METHODS } from "./methods.js";
import { Records } from "./records.js";
import { watchFolder } from "./watch.js";

export type { Folder, FolderOptions };

/**
 * Opens a folder that has one file for each key. It does no I/O.
 *
 * @example
 * const users = openFolder(User, { project: "MyApp", subdirs: "users", format: json() });
 * await users.set("ada", ada);
 */
export function openFolder<T>(type: TypeLike<T> | StandardSchema<T>, options: FolderOptions<NoInfer<T>>): Folder<T>;
export function openFolder(type: object, options: object): Folder<unknown> {
  if (!isType(type)) throw invalidOptions("the first argument must be a class, a t.* type or a Standard Schema");
  const records = new Records(type, options as FileOptions);
  const { template } = records;

  /** For what happens before a key's own file is known. */
  function guarded<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      const path = unlessFaulty(() => template.location.basePath());
      throw publicError(error, "use the folder", path);
    }
  }
  const definitionOf = (key: string): Definition => guarded(() => records.fileOf(key));
  const file = (key: string): DiskFile<unknown> => handleOf(definitionOf(key));
  function fileTaking(key: string, value: unknown): DiskFile<unknown> {
    const definition = definitionOf(key);
    bindToFile(definition, value);
    return handleOf(definition);
  }

  const folder: Folder<unknown> = {
    get: async (key) => await METHODS.get(definitionOf(key)),
    getSync: (key) => METHODS.getSync(definitionOf(key)),
    has: async (key) => (await METHODS.has(definitionOf(key))) as boolean,
    hasSync: (key) => METHODS.hasSync(definitionOf(key)) as boolean,
    keys: () => METHODS.keys(template, records),
    keysSync: () => METHODS.keysSync(template, records),
    set: async (key, value) => await fileTaking(key, value).saveAtomic(value),
    setSync: (key, value) => fileTaking(key, value).saveAtomicSync(value),
    create: async (key, value) => await METHODS.create(definitionOf(key), value),
    createSync: (key, value) => METHODS.createSync(definitionOf(key), value),
    update: async (key: string, ...rest: Parameters<DiskFile<unknown>["update"]>) => await file(key).update(...rest),
    updateSync: (key: string, ...rest: Parameters<DiskFile<unknown>["updateSync"]>) => file(key).updateSync(...rest),
    delete: async (key) => await file(key).rmAtomic(),
    deleteSync: (key) => file(key).rmAtomicSync(),
    entries: (given) => entriesOf(folder, given),
    file,
    watch: (listener) => guarded(() => watchFolder(records, listener)),
  };
  return folder;
}

const READ_AHEAD = 16;

/** A key that is deleted meanwhile is left out. */
async function* entriesOf(
  folder: Folder<unknown>,
  options: Parameters<Folder<unknown>["entries"]>[0] = {},
): AsyncIterableIterator<[string, unknown]> {
  checkOptions(options, { onError: FUNCTION });
  const keys = await folder.keys();
  for (let start = 0; start < keys.length; start += READ_AHEAD) {
    const batch = keys.slice(start, start + READ_AHEAD);
    const results = await Promise.allSettled(batch.map(folder.get));
    for (const [index, result] of results.entries()) {
      const key = batch[index] as string;
      if (result.status === "fulfilled") {
        if (result.value !== undefined || (await folder.has(key))) yield [key, result.value];
      } else if (options.onError && result.reason instanceof DiskError) options.onError(result.reason, key);
      else throw result.reason;
    }
  }
}
