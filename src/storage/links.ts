/** Where a path leads when the file at its end, or a folder on the way, is not there. */
import { inside } from "./siblings.js";
import { call, refusal, type Task, tolerate } from "./tasks/task.js";

const { dirname, isAbsolute } = process.getBuiltinModule("node:path");

/** Linux's own limit. */
export const MAX_LINKS = 40;

/**
 * For a path at which nothing was found. It throws if the file may only be away, on a disk that is not mounted:
 * taken for missing, it would load as the defaults, and a later save would put those in its place.
 */
export function* requireReachable(path: string): Task<void> {
  // What may not be looked at, as under Node's permission model, shows no sign of being away.
  const absent = yield* tolerate(findAbsentFolder(path));
  // A cause of ENOENT would pass for a missing file.
  if (absent) throw refusal("ENODEV", `it is in ${absent}, which is not there. Connect that disk, or make that folder`);
}

/** The folder that a link or a drive letter promises, if it is absent. Any other is ours to make. */
function* findAbsentFolder(path: string): Task<string | undefined> {
  let file = path;
  for (let links = 0; links < MAX_LINKS && (yield* kindOf(file, "lstat")) === "link"; links++) {
    file = yield* follow(file);
  }
  let folder = dirname(file);
  while (!(yield* kindOf(folder, "stat"))) {
    if (file !== path || folder === dirname(folder)) return folder;
    if ((yield* kindOf(folder, "lstat")) === "link") return yield* follow(folder);
    folder = dirname(folder);
  }
  return undefined;
}

function* kindOf(path: string, how: "stat" | "lstat"): Task<"link" | "other" | undefined> {
  const stats = yield* tolerate(call(how, path, { throwIfNoEntry: false }), "ENOENT");
  return stats && (stats.isSymbolicLink() ? "link" : "other");
}

/** The path that a link names, which may be another link. */
export function* follow(link: string): Task<string> {
  const next = yield* call("readlink", link);
  return isAbsolute(next) ? next : inside(dirname(link), next);
}
