import { renameAside } from "../../storage/backups/copies.js";
import type { Task } from "../../storage/tasks/task.js";
import { encryptFormer, type FileAtPath } from "../conversion/encrypt-copies.js";
import type { Definition } from "../definition.js";
import { withPath } from "../load/decode.js";
import { type Former, isOwnFormer } from "../load/formerly.js";

/** Renames former files aside, so that they cannot come back when the file is removed. `to` takes their place. */
export function* retire(file: Definition, formers: readonly Former[], to: FileAtPath, isRemoval = false): Task<void> {
  const isLoaded = formers[0]?.successor.loadedFormer !== undefined;
  for (const former of formers) {
    if (!isOwnFormer(file, former) || !(isRemoval || isLoaded || file.mayRetire(former.file))) continue;
    yield* withPath(former.path, to.file.cipher ? encryptFormer(former, to) : renameAside(former.path, "former"));
    if (former.successor.loadedFormer === former.path) former.successor.loadedFormer = undefined;
  }
}
