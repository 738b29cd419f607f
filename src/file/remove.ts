import { Fault } from "../errors.js";
import type { Location } from "../location/location.js";
import { syncDirectory } from "../storage/directories.js";
import { sweep } from "../storage/leftovers.js";
import { requireReachable } from "../storage/links.js";
import { requireFile, statsOf } from "../storage/read.js";
import { removeTree } from "../storage/remove.js";
import { hiddenStem } from "../storage/siblings.js";
import { findTarget } from "../storage/target.js";
import type { Turn } from "../storage/tasks/queue.js";
import { refusal, type Task, tolerate } from "../storage/tasks/task.js";
import type { Metadata } from "./api.js";
import type { Definition } from "./definition.js";
import { findFormers } from "./load/formerly.js";
import { retire } from "./save/retire.js";
import { historyOf } from "./tracking/history.js";
import { revisionOf } from "./tracking/revision.js";

const { dirname, extname } = process.getBuiltinModule("node:path");

export function* removeFile(
  file: Definition,
  path: string,
  { durable }: { durable: boolean },
  turn: Turn,
): Task<Metadata> {
  if (turn.superseded) return { path, size: 0 };
  const stats = yield* statsOf(path, "lstat");
  if (!stats) yield* requireReachable(path);
  if (stats?.isDirectory()) requireFile(stats);
  yield* retire(file, yield* findFormers(file, path), { file, path }, true);
  const size = yield* removeTree(path);
  historyOf(file, path).wrote(revisionOf(undefined));
  if (durable || turn.overtakes) yield* tolerate(syncDirectory(dirname(path)), "ENOENT");
  return { path, size };
}

/** `folder` is the project's, or one below it on the way to the file. */
export function* removeFolder(file: Definition, path: string, folder: string): Task<Metadata> {
  const project = file.location.projectPath();
  for (let parent = dirname(folder); parent.length >= project.length; parent = dirname(parent)) {
    if (!(yield* statsOf(parent, "lstat"))?.isSymbolicLink()) continue;
    throw refusal("ELOOP", `it lies behind the symbolic link ${parent}, and a removal follows none`);
  }
  yield* retire(file, (yield* tolerate(findFormers(file, path), "ENOTDIR")) ?? [], { file, path }, true);
  const size = yield* removeTree(folder);
  historyOf(file, path).wrote(revisionOf(undefined));
  return { path: folder, size };
}

export function requireProject({ location, options }: Definition): Location {
  if (options.path === undefined) return location;
  throw new Fault("INVALID_OPTIONS", "a file that is given by its path has no folder of its own. Use rm for the file");
}

export function requireSubdirs(file: Definition): Location {
  if (requireProject(file).subdirs.length > 0) return file.location;
  throw new Fault(
    "INVALID_OPTIONS",
    "there are no subdirs, so this would remove the whole project. Use rmProject for that",
  );
}

/** Sweeps what dead writers of this file, or of its `.gz` twin, left behind. */
export function* removeLeftovers(file: Definition, path: string): Task<Metadata> {
  let size = 0;
  for (const name of [path, file.twinPathOf(path)]) {
    const target = yield* tolerate(findTarget(name), "ENAMETOOLONG");
    if (target) size += yield* sweep(dirname(target.path), `${hiddenStem(target.path)}.`);
    // The crate's own temporary file. Beside a file with no extension, that could be anybody's name.
    const crates = extname(name) ? yield* tolerate(statsOf(`${name}.tmp`, "lstat"), "ENAMETOOLONG") : undefined;
    if (crates?.isFile()) size += yield* removeTree(`${name}.tmp`);
  }
  return { path, size };
}
