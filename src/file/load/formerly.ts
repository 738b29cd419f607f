/** The files that `formerly` names. */

import { renameAside } from "../../storage/backups/copies.js";
import { statsOf } from "../../storage/read.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { withPath } from "./decode.js";

export interface Former {
  readonly file: Definition;
  readonly path: string;
}

/** Those that exist, and are not this very file under another name. */
export function* findFormers(file: Definition, path: string): Task<Former[]> {
  const found: Former[] = [];
  const own = file.formers.length > 0 ? yield* statsOf(path) : undefined;
  for (const former of file.formers) {
    const formerPath = former.location.path();
    const stats = formerPath === path ? undefined : yield* withPath(formerPath, statsOf(formerPath));
    const isOwn = stats?.ino === own?.ino && stats?.dev === own?.dev;
    if (stats?.isFile() && !isOwn) found.push({ file: former, path: formerPath });
  }
  return found;
}

/** Renames them aside, so that they cannot come back when the file is removed. */
export function* retire(formers: readonly Former[]): Task<void> {
  for (const { path } of formers) yield* withPath(path, renameAside(path, "former"));
}
