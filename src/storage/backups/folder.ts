import { makeDirectories, makeFolderFor, syncDirectory } from "../directories.js";
import { contentAt, namesIn, statsOf } from "../read.js";
import { removeTree } from "../remove.js";
import { replace } from "../replace.js";
import { bounded, inside, shortHash, siblingOf } from "../siblings.js";
import { callOnce, type Task, tolerate } from "../tasks/task.js";
import type { Backup, BackupStore } from "./store.js";

const { basename, dirname, relative, resolve } = process.getBuiltinModule("node:path");

export interface FolderRules {
  readonly keep: number;
  readonly maxAge: number;
  /** Gives a path that is absolute, or relative to the file's folder. */
  directory(): string | undefined;
  /** With its dot. */
  readonly extension: string;
}

const STAMP = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(\d{3})Z-[0-9a-z]{6}$/;

/** Copies named `<file>.<time>-<random><extension>`. The time is in the name, as copying a folder resets a file's. */
export function backupFolder({ keep, maxAge, directory, extension }: FolderRules): BackupStore {
  function placeOf(file: string): { folder: string; prefix: string } {
    const given = directory();
    const folder = given === undefined ? siblingOf(file, ".backups") : resolve(dirname(file), given);
    // Files of one name in different folders may share a directory, and must not get each other's backups.
    const way = relative(folder, dirname(file)).replaceAll("\\", "/");
    const origin = way === "" || way === ".." ? "" : `${shortHash(way)}.`;
    return { folder, prefix: `${bounded(basename(file), 180)}.${origin}` };
  }

  function* list(file: string): Task<Backup[]> {
    const { folder, prefix } = placeOf(file);
    const backups: Backup[] = [];
    for (const name of ((yield* tolerate(namesIn(folder), "ENOTDIR")) ?? []).sort().reverse()) {
      const isOurs = name.startsWith(prefix) && name.endsWith(extension);
      const stamp = isOurs ? name.slice(prefix.length, name.length - extension.length) : "";
      const time = new Date(STAMP.test(stamp) ? stamp.replace(STAMP, "$1-$2-$3T$4:$5:$6.$7Z") : Number.NaN);
      const stats = Number.isNaN(time.getTime()) ? undefined : yield* statsOf(inside(folder, name));
      if (stats?.isFile()) backups.push({ path: inside(folder, name), size: stats.size, time });
    }
    return backups;
  }

  return {
    kind: "folder",
    list,
    contentOf: (_file, { path }) => contentAt(path),
    *add(file, content, access, time) {
      const { folder, prefix } = placeOf(file);
      if (!(yield* statsOf(folder))) {
        yield* makeDirectories(dirname(folder));
        yield* tolerate(makeFolderFor(folder, access), "EEXIST");
        yield* makeDirectories(folder);
      }
      // Two processes may save in the same millisecond.
      const random = Math.random().toString(36).slice(2, 8).padEnd(6, "0");
      const name = `${prefix}${time.toISOString().replace(/[-:.]/g, "")}-${random}${extension}`;
      yield* replace({ path: inside(folder, name), stats: undefined, access }, content, true);
    },
    *prune(file, minimumKept) {
      for (const [index, { path, time }] of (yield* list(file)).entries()) {
        if (index >= minimumKept && (index >= keep || Date.now() - time.getTime() > maxAge)) yield* removeTree(path);
      }
    },
    *removeAll(file) {
      const { folder } = placeOf(file);
      let size = 0;
      for (const { path } of yield* list(file)) size += yield* removeTree(path);
      yield* tolerate(syncDirectory(folder), "ENOENT", "ENOTDIR");
      if (directory() === undefined) yield* tolerate(callOnce("rmdir", folder));
      return { path: folder, size };
    },
  };
}
