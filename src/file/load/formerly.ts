/** The files that `formerly` names. */

import { statsOf } from "../../storage/read.js";
import { isSameName } from "../../storage/spellings.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { type History, historyOf } from "../tracking/history.js";
import { withPath } from "./decode.js";

export interface Former {
  readonly file: Definition;
  readonly path: string;
  readonly mode: number;
  /** The history of the file that takes its place. */
  readonly successor: History;
}

/** Those that exist, and are not this very file under another name. */
export function* findFormers(file: Definition, path: string): Task<Former[]> {
  const found: Former[] = [];
  const own = file.formers.length > 0 ? yield* statsOf(path) : undefined;
  for (const former of file.formers) {
    if (own && former === file.misnamed) continue;
    const formerPath = former.location.path();
    const stats = formerPath === path ? undefined : yield* withPath(formerPath, statsOf(formerPath));
    if (!stats?.isFile()) continue;
    // FUSE gives each spelling of a name an inode number of its own.
    const isOwn = own && ((stats.ino === own.ino && stats.dev === own.dev) || (yield* isSameName(formerPath, path)));
    if (!isOwn)
      found.push({ file: former, path: formerPath, mode: stats.mode & 0o777, successor: historyOf(file, path) });
  }
  return found;
}

/** A `.yaml` file beside a missing `.yml` may be another handle's, until a load has taken it over. */
export function isOwnFormer(file: Definition, { file: former, path, successor }: Former): boolean {
  return former !== file.misnamed || successor.loadedFormer === path;
}
