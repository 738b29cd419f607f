/** The place of a file that the `path` option names. */
import { Fault, invalidOptions } from "../errors.js";
import { expand, type Location } from "./location.js";

const { basename, dirname, extname, resolve } = process.getBuiltinModule("node:path");

/** What people also call the files of a format. */
const OTHER_EXTENSIONS: Readonly<Record<string, string>> = { yml: "yaml", json: "jsonc" };

export function absolutePath(path: unknown): string {
  if (typeof path !== "string" || path === "" || path.includes("\0") || /[/\\]$/.test(path)) {
    throw invalidOptions("path must be the path of a file");
  }
  try {
    return resolve(path.startsWith("~") ? expand(path) : path);
  } catch (error) {
    throw error instanceof Fault ? invalidOptions(error.message) : error;
  }
}

/** The ending, with its dot, by which `path` shows that it has this format's extension. Empty if it does not. */
export function endingFor(path: string, extension: string): string {
  const name = basename(path).replace(/\.gz$/, "");
  const endings = [extension, OTHER_EXTENSIONS[extension] ?? extension].map((each) => `.${each}`.toLowerCase());
  const found = extension === "" ? undefined : endings.find((ending) => name.toLowerCase().endsWith(ending));
  return found ? name.slice(-found.length) : "";
}

/** Its folder stands for the project's, which a removal therefore refuses. */
export function locationAt(path: string, formatExtension: string): Location {
  const gzip = path.endsWith(".gz") ? ".gz" : "";
  const suffix = (endingFor(path, formatExtension) || extname(basename(path, gzip))) + gzip;
  const folder = (): string => dirname(path);
  const name = basename(path).slice(0, basename(path).length - suffix.length);
  return { name, suffix, subdirs: [], path: () => path, basePath: folder, subDirPath: folder, projectPath: folder };
}
