import { makeDirectories, makeFolderFor, syncDirectory } from "../directories.js";
import { contentAt, namesIn, statsOf } from "../read.js";
import { removeIfEmpty, removeTree } from "../remove.js";
import { replace } from "../replace.js";
import { bounded, inside, shortHash, siblingOf } from "../siblings.js";
import { foldCase, ignoresCase } from "../spellings.js";
import { type Task, tolerate } from "../tasks/task.js";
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

const MAX_NAME_BYTES = 180;
const STAMPED = /^(.*\.)(\d{8}T\d{9})Z-[0-9a-z]{6}$/s;
const STAMP = /(....)(..)(..)T(..)(..)(..)(...)/;

/** Copies named `<file>.<time>-<random><extension>`. The time is in the name, as copying a folder resets a file's. */
export function backupFolder({ keep, maxAge, directory, extension }: FolderRules): BackupStore {
  function folderOf(file: string): string {
    const given = directory();
    return given === undefined ? siblingOf(file, ".backups") : resolve(dirname(file), given);
  }

  function* list(file: string): Task<Backup[]> {
    const folder = folderOf(file);
    const names = (yield* tolerate(namesIn(folder), "ENOTDIR")) ?? [];
    const spell = names.length > 0 ? yield* spellingFor(file) : asItIs;
    // Earlier releases hashed the path as it was spelt.
    const prefixes = [prefixOf(file, folder, asItIs), prefixOf(file, folder, spell)].map(spell);
    const backups: Backup[] = [];
    for (const name of names) {
      const [, prefix = "", stamp = ""] = name.endsWith(extension)
        ? (STAMPED.exec(name.slice(0, name.length - extension.length)) ?? [])
        : [];
      if (!prefixes.includes(spell(prefix))) continue;
      const time = new Date(stamp.replace(STAMP, "$1-$2-$3T$4:$5:$6.$7Z"));
      const stats = Number.isNaN(time.getTime()) ? undefined : yield* statsOf(inside(folder, name));
      if (stats?.isFile()) backups.push({ path: inside(folder, name), size: stats.size, time });
    }
    return backups.sort(
      (first, second) => second.time.getTime() - first.time.getTime() || (first.path < second.path ? 1 : -1),
    );
  }

  return {
    kind: "folder",
    list,
    contentOf: (_file, { path }) => contentAt(path),
    *add(file, content, access, time) {
      const folder = folderOf(file);
      const prefix = prefixOf(file, folder, yield* spellingFor(file));
      if (!(yield* statsOf(folder))) {
        yield* makeDirectories(dirname(folder), access.dirMode);
        if (access.dirMode === undefined) yield* tolerate(makeFolderFor(folder, access), "EEXIST");
        yield* makeDirectories(folder, access.dirMode);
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
      const folder = folderOf(file);
      let size = 0;
      for (const { path } of yield* list(file)) size += yield* removeTree(path);
      yield* tolerate(syncDirectory(folder), "ENOENT", "ENOTDIR");
      if (directory() === undefined) yield* removeIfEmpty(folder);
      return { path: folder, size };
    },
  };
}

type Spelling = (name: string) => string;

const asItIs: Spelling = (name) => name;

/** Where case is ignored, all spellings of a name have one history. */
function* spellingFor(file: string): Task<Spelling> {
  return (yield* ignoresCase(file)) ? foldCase : asItIs;
}

/** `spell` is applied to what gets hashed, as hashes cannot be compared without case. */
function prefixOf(file: string, folder: string, spell: Spelling): string {
  const name = basename(file);
  // Files of one name in different folders may share a directory, and must not get each other's backups.
  const way = relative(folder, dirname(file)).replaceAll("\\", "/");
  const origin = way === "" || way === ".." ? "" : `${shortHash(spell(way))}.`;
  return `${Buffer.byteLength(name) > MAX_NAME_BYTES ? bounded(spell(name), MAX_NAME_BYTES) : name}.${origin}`;
}
