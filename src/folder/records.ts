/** Which file each key has, and which keys there are. */

import { Fault, invalidOptions } from "../errors.js";
import { Definition } from "../file/definition.js";
import { exists, filesBeside, inNaturalOrder } from "../file/inspect.js";
import type { FileOptions } from "../file/options.js";
import { withDot } from "../location/extensions.js";
import { checkDirectory } from "../location/location.js";
import { flawIn, MAX_NAME_BYTES } from "../location/names.js";
import { inside } from "../storage/siblings.js";
import { runNow, type Task, tolerate } from "../storage/tasks/task.js";
import { isListedAs, keyFor, nameFor, suffixOf } from "./names.js";

const { basename } = process.getBuiltinModule("node:path");

/** The name of the file that stands for all. It is never read or written. */
const TEMPLATE = "_";

export class Records {
  readonly template: Definition;
  /** The template and its former files, each of which stands for a folder and an ending. */
  readonly #places: readonly Definition[];
  readonly #suffixes: readonly string[];

  constructor(type: object, options: Omit<FileOptions, "name">) {
    if (typeof options !== "object" || options === null) throw invalidOptions("they must be an object");
    if ([options, options.formerly].flat().some((each) => Object(each).name !== undefined))
      throw invalidOptions("a folder has no name, since each key gives one. Use subdirs or path");
    const formerly = options.formerly?.map?.((entry) => ({
      ...entry,
      ...templatePath({ ...options, ...entry }, entry.path),
    }));
    // With no extension of its own, a `.yml` file would have a `.yaml` one stand in for it, which `delete` leaves.
    const place = {
      name: TEMPLATE,
      extension: options.extension ?? options.format?.extension,
      ...templatePath(options, options.path),
    };
    this.template = new Definition(type, { ...options, ...place, formerly: formerly ?? options.formerly });
    this.#places = [this.template, ...this.template.formers];
    this.#suffixes = this.#places.map(endingOf).sort((one, other) => other.length - one.length);
  }

  fileOf(key: string): Definition {
    if (typeof key !== "string") throw new Fault("INVALID_OPTIONS", "a key must be a string");
    const usual = nameFor(key, this.#suffixes);
    const name = usual !== key && this.#isThereAs(key) ? key : usual;
    const excess = Buffer.byteLength(name + this.#suffixes[0]) - MAX_NAME_BYTES;
    if (excess > 0) {
      const reason = `the key is too long: its file's name would have ${MAX_NAME_BYTES + excess} bytes`;
      throw new Fault("INVALID_OPTIONS", `${reason}, and ${MAX_NAME_BYTES} are allowed. Use a hash of it as the key`);
    }
    // A path is free of the rules for names.
    const placeOf = (place: Definition): Partial<FileOptions> =>
      place.options.path === undefined && (name === usual || !flawIn(name))
        ? { name }
        : { path: pathOf(place, name), gzip: place.options.gzip };
    const formerly = this.template.options.formerly?.map((entry, index) => ({
      ...entry,
      ...placeOf(this.template.formers[index] as Definition),
    }));
    return this.template.with({ ...placeOf(this.template), ...(formerly && { formerly }) });
  }

  *keys(): Task<string[]> {
    return inNaturalOrder(new Set((yield* this.list()).values()));
  }

  /** Each file's path, with its key. A key may have a former file too. */
  *list(): Task<Map<string, string>> {
    const keysByPath = new Map<string, string>();
    for (const place of this.#places) {
      const [folder, suffix] = [place.location.basePath(), endingOf(place)];
      for (const entry of yield* filesBeside(place.location.path())) {
        if (suffixOf(entry, this.#suffixes) !== suffix) continue;
        keysByPath.set(inside(folder, entry), keyFor(entry.slice(0, entry.length - suffix.length), this.#suffixes));
      }
    }
    return keysByPath;
  }

  /** Whether another program has left a file with the key itself for its name, which we would have escaped. */
  #isThereAs(key: string): boolean {
    const isOneName = key.isWellFormed() && !key.includes("\0") && basename(key) === key;
    if (!isOneName || !isListedAs(key, this.#suffixes) || keyFor(key, this.#suffixes) !== key) return false;
    const paths = this.#places.map((place) => pathOf(place, key));
    const found = paths.find((path) => runNow(tolerate(exists(path))));
    // Windows finds a device, a stream or another file under some names that no file has.
    return found !== undefined && (process.platform !== "win32" || runNow(this.list()).has(found));
  }
}

/** The options that put the template into the folder at `path`, if one is given. */
function templatePath(options: Partial<FileOptions>, path: string | undefined): Partial<FileOptions> {
  if (path === undefined) return {};
  checkDirectory("path", path);
  const extension = String(options.extension ?? options.format?.extension ?? "");
  return { path: inside(path, TEMPLATE + withDot(extension)), gzip: options.gzip };
}

function endingOf({ options, location }: Definition): string {
  return options.path === undefined ? location.suffix : basename(options.path).slice(TEMPLATE.length);
}

function pathOf(place: Definition, name: string): string {
  return inside(place.location.basePath(), name + endingOf(place));
}
