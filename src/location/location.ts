import { Fault, invalidOptions } from "../errors.js";
import { Dir } from "./dir.js";
import { withDot } from "./extensions.js";
import { homeDirectory, linuxName, macName, projectFolder } from "./layouts.js";
import { checkName } from "./names.js";

const { join, resolve, sep } = process.getBuiltinModule("node:path");

/** The options that say where a file is. */
export interface LocationOptions {
  /** The name of the program's folder. Linux lower-cases it and drops its spaces; macOS turns them into `-`. */
  project: string;
  /** The file's name, without the extension. */
  name: string;
  /** The system's directory that holds the project's folder. Default: `Dir.Data`. */
  dir?: Dir | undefined;
  /** Folders between the project's and the file, as `"a/b"`. */
  subdirs?: string | undefined;
  /** The vendor's part of the path on macOS and Windows. */
  author?: string | undefined;
  /** Replaces the system's directory: `<root>/<project>/...`. A leading `~`, `$VAR` or `%VAR%` is expanded. */
  root?: string | undefined;
  /** Replaces the format's extension. The dot is optional. */
  extension?: string | undefined;
  /** Any file's path, in place of the options above. A leading `~` is expanded, and `.gz` turns gzip on. */
  path?: string | undefined;
}

export interface Location {
  /** Without the suffix. */
  readonly name: string;
  /** What follows the name: the extension with its dot, and `.gz`. */
  readonly suffix: string;
  readonly subdirs: readonly string[];
  path(): string;
  basePath(): string;
  subDirPath(): string;
  projectPath(): string;
  /** The same place under another name, where that needs no more than a check of the name. */
  renamed?(name: string): Location;
}

/** A place in a project's folder, with its names checked. The environment is read at each call, so tests can move it. */
export function projectLocation(options: LocationOptions, formatExtension: string, gzip: boolean): Location {
  const { project, dir = Dir.Data, subdirs: below = "", author, root, extension = formatExtension } = options;
  checkName("project", project, linuxName, macName);
  if (author !== undefined) checkName("author", author, (vendor) => macName(`${vendor}.${project}`));
  if (!Object.values(Dir).includes(dir)) throw invalidOptions("dir must be one of Dir's values, such as Dir.Config");
  if (root !== undefined) checkDirectory("root", root);
  if (typeof below !== "string") throw invalidOptions('subdirs must be a string such as "a/b"');
  if (typeof extension !== "string") throw invalidOptions("extension must be a string");
  const subdirs = below === "" ? [] : below.split(/[/\\]/).map((part) => checkName("a part of subdirs", part));
  const suffix = withDot(extension) + (gzip ? ".gz" : "");

  function projectPath(): string {
    if (root !== undefined) return resolve(expand(root), project);
    const everyRoot = process.env.DISK_FILE_ROOT;
    return everyRoot ? resolve(expand(everyRoot), dir, project) : projectFolder(dir, project, author);
  }
  // No variable and no working directory can move an absolute root.
  const fixed = root && (sep === "/" ? /^\// : /^[a-z]:[/\\]/i).test(root) ? projectPath() : undefined;
  const basePath = (): string => join(projectPath(), ...subdirs);
  const subDirPath = (): string => join(projectPath(), subdirs[0] ?? "");
  const between = ["", ...subdirs, ""].join(sep);

  function renamed(name: string): Location {
    checkName("name", name, (stem) => stem + suffix);
    const fixedPath = fixed && fixed + between + name + suffix;
    const path = (): string => fixedPath ?? projectPath() + between + name + suffix;
    return { name, suffix, subdirs, path, basePath, subDirPath, projectPath, renamed };
  }
  return renamed(options.name);
}

export function checkDirectory(option: string, directory: unknown): void {
  if (typeof directory !== "string" || directory.trim() === "" || directory.includes("\0")) {
    throw invalidOptions(`${option} must be the path of a directory`);
  }
}

/** Expands a leading `~`, `$VAR`, `${VAR}` or `%VAR%`. An unset variable must not turn `$DATA/app` into `/app`. */
export function expand(directory: string): string {
  const [start = "", bare, braced, windows] = /^(?:~(?=$|[/\\])|\$(\w+)|\$\{(\w+)\}|%([\w()]+)%)/.exec(directory) ?? [];
  if (start === "") return directory;
  const variable = bare ?? braced ?? windows;
  const value = variable ? process.env[variable] : homeDirectory();
  if (value) return value + directory.slice(start.length);
  // Elsewhere, `%` is a character like any other, and a folder may have that name.
  if (windows && process.platform !== "win32") return directory;
  throw new Fault("INVALID_OPTIONS", `${directory} needs the variable ${variable ?? "HOME"}, which is not set`);
}
