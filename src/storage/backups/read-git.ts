/** Reads a repository of backups. Damage to one commit costs that backup and no other. */
import { Fault } from "../../errors.js";
import { statsOf } from "../read.js";
import { inside } from "../siblings.js";
import type { Task } from "../tasks/task.js";
import { askGit, git } from "./run-git.js";

export interface Commit {
  readonly id: string;
  readonly size: number;
  readonly time: Date;
}

/** A commit in `git log`. Its subject has all that a list of backups needs. */
const LOGGED = /^([0-9a-f]+) Save (\d+) bytes at (\S+)$/gm;
/** A whole commit in `git cat-file --batch`. */
const DUMPED = /^([0-9a-f]+) commit \d+\n(?:.+\n)+\nSave (\d+) bytes at (\S+)\n\n/gm;

/** Newest first. */
export function* commitsIn(repository: string): Task<Commit[]> {
  if (!(yield* isInitialised(repository))) return [];
  // Unlike a branch's name, `--branches` is no error before the first commit.
  const log = yield* askGit(repository, ["log", "--branches", "--topo-order", "--format=%H %s"]);
  return log.isDamaged ? yield* salvage(repository) : parse(log.output, LOGGED);
}

/** `git init` makes this folder last. */
export function* isInitialised(repository: string): Task<boolean> {
  return (yield* statsOf(inside(repository, "objects"))) !== undefined;
}

/** A commit holds one file, under the name as it was spelt then. */
export function* fileIn(repository: string, commit: string): Task<Buffer> {
  const tree = yield* askGit(repository, ["ls-tree", commit]);
  const blob = tree.isDamaged ? undefined : /^\d+ blob (\w+)/.exec(String(tree.output))?.[1];
  const file = blob ? yield* askGit(repository, ["cat-file", "blob", blob]) : tree;
  if (blob && !file.isDamaged) return file.output;
  throw new Fault("CORRUPT", `its commit is damaged (${file.complaints.split("\n")[0] || "it holds no file"})`);
}

/** A damaged commit cuts the chain to its parents, so this looks through all objects for them. */
function* salvage(repository: string): Task<Commit[]> {
  const objects = yield* git(repository, ["cat-file", "--batch-all-objects", "--batch-check"]);
  let unread = Array.from(String(objects).matchAll(/^(\w+) commit /gm), ([, id]) => id);
  // A save that lost a race has two commits.
  const found = new Map<string, Commit>();
  while (unread.length > 0) {
    const { output, isDamaged } = yield* askGit(repository, ["cat-file", "--batch"], `${unread.join("\n")}\n`);
    const commits = parse(output, DUMPED);
    for (const commit of commits) found.set(`${commit.time.getTime()} ${commit.size}`, commit);
    // Git stops at the first that it cannot read.
    unread = isDamaged ? unread.slice(unread.indexOf(commits.at(-1)?.id) + 2) : [];
  }
  return [...found.values()].sort((first, second) => second.time.getTime() - first.time.getTime());
}

function parse(output: Buffer, pattern: RegExp): Commit[] {
  return Array.from(String(output).matchAll(pattern), ([, id = "", size, time = ""]) => ({
    id,
    size: Number(size),
    time: new Date(time),
  }));
}
