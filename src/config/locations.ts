/** Where a configuration's files are: the system's, the user's and a project's. */

import { invalidOptions, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { Dir } from "../location/dir.js";
import { linuxName, sharedConfigRoots } from "../location/layouts.js";
import { statsOf } from "../storage/read.js";
import { type Task, tolerate } from "../storage/tasks/task.js";
import { checkLayers, type Layers } from "./options.js";

const { dirname, join } = process.getBuiltinModule("node:path");

/** Only the user's own file has backups and former places. */
const READ_ONLY = { backups: undefined, formerly: undefined };

/** Where the layers are. It is fixed at the load, so that a later change of the working directory moves nothing. */
export interface Locations {
  readonly file: Definition;
  readonly path: string;
  readonly given: Layers;
  readonly system: readonly SystemFile[];
  readonly project: readonly string[];
}

interface SystemFile {
  readonly from: Definition;
  /** The program did not name its folder, which may not even be readable. */
  readonly isOptional?: true;
}

export function locationsOf(file: Definition, path: string, given: Layers): Locations {
  checkLayers(given);
  const folder = given.findUp && workingDirectory();
  const project = folder ? pathsUpFrom(folder, [given.findUp ?? []].flat()) : [];
  return { file, path, given, system: systemFiles(file, given), project };
}

/** One that has been removed is in no project. */
function workingDirectory(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}

/** The weakest comes first. */
function systemFiles(file: Definition, { system, variables }: Layers): SystemFile[] {
  const past = { ...READ_ONLY, formerly: file.formerlyAnywhere };
  if (system !== true) return [system || []].flat().map((path) => ({ from: file.with({ ...past, path }) }));
  const { path, project, root } = file.options;
  if (project === undefined) throw invalidOptions("system: true needs the file's project and name. Give it a path");
  // A given path decides whether the user's file is gzipped, and says nothing of the system's.
  const unzipped = path !== undefined && { gzip: false, formerly: [{ gzip: true }, ...(past.formerly ?? [])] };
  const shared = { ...past, dir: Dir.SharedConfig, ...unzipped };
  const isMoved = root !== undefined || process.env.DISK_FILE_ROOT;
  const roots = isMoved ? [] : sharedConfigRoots(variables?.XDG_CONFIG_DIRS);
  const optional = roots.map((each) => file.with({ ...shared, root: each, project: linuxName(project) }));
  return [...optional.map((from) => ({ from, isOptional: true as const })), { from: file.with(shared) }];
}

export function fileAt(file: Definition, path: string): Definition {
  return file.with({ ...READ_ONLY, path });
}

/** Where a project's file may be, the nearest first. */
function pathsUpFrom(folder: string, names: readonly string[]): string[] {
  const above = dirname(folder) === folder ? [] : pathsUpFrom(dirname(folder), names);
  return [...names.map((name) => join(folder, name)), ...above];
}

export function* firstOwnFile(paths: readonly string[]): Task<string | undefined> {
  for (const path of paths) if (yield* isOwnFile(path)) return path;
  return undefined;
}

/** Anyone can leave a file, or a link, in a shared folder such as /tmp. */
function* isOwnFile(path: string): Task<boolean> {
  const stats = yield* tolerate(statsOf(path), "EACCES", "EPERM", "ENOTDIR", "ELOOP");
  const user = process.geteuid?.();
  if (!stats?.isFile()) return false;
  const owners = [stats.uid, (yield* statsOf(path, "lstat"))?.uid ?? stats.uid];
  if (user === undefined || owners.every((owner) => owner === user || owner === 0)) return true;
  warn("FOREIGN_FILE", `${path} belongs to another user, and is not read.`);
  return false;
}
