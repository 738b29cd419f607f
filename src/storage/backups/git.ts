import { Fault } from "../../errors.js";
import { type Access, makeDirectories, makeFolderFor, syncDirectory } from "../directories.js";
import { collect, readFile, statsOf } from "../read.js";
import { removeTree } from "../remove.js";
import { inside, siblingOf } from "../siblings.js";
import { sleep, type Task, tolerate, work } from "../tasks/task.js";
import { commitsIn, fileIn, isInitialised } from "./read-git.js";
import { askGit, git, type Invocation } from "./run-git.js";
import type { BackupStore, GitBackups } from "./store.js";

const { basename } = process.getBuiltinModule("node:path");

const BRANCH = "refs/heads/main";
/** Where Git keeps a branch and its lock: in files, or in a reftable. */
const BRANCH_FOLDERS = ["refs/heads", "reftable"];
const BRANCH_LOCKS = [`${BRANCH}.lock`, "reftable/tables.list.lock"];
const TRIES = 20;

/**
 * For `backups: gitBackups()`: commits each save to a bare repository of its own, `<file>.git`, and keeps
 * them all. It needs `git` on the path, but no identity, and ignores the user's Git settings.
 */
export function gitBackups(): GitBackups {
  const store = {
    kind: "git",
    *list(file) {
      const repository = repositoryOf(file);
      return (yield* commitsIn(repository)).map(({ id, size, time }) => ({ path: `${repository}#${id}`, size, time }));
    },
    contentOf: (file, { path }) =>
      function* (write) {
        yield* write(yield* fileIn(repositoryOf(file), path.slice(path.lastIndexOf("#") + 1)));
      },
    *add(file, content, access, time) {
      const repository = repositoryOf(file);
      yield* initialise(repository, access);
      yield* commit(repository, entryName(file), yield* collect(content), time, access);
    },
    *prune() {},
    *removeAll(file) {
      return { path: repositoryOf(file), size: yield* removeTree(repositoryOf(file)) };
    },
  } satisfies BackupStore;
  return store;
}

function repositoryOf(file: string): string {
  return siblingOf(file, ".git");
}

/** Git gives a meaning to a few names that start so, and refuses `.git` itself. */
function entryName(file: string): string {
  return basename(file).replace(/^\.git/i, "_git");
}

function* initialise(repository: string, access: Access): Task<void> {
  // The folder's own mode keeps all that is in it as private as the file.
  yield* tolerate(makeFolderFor(repository, access), "EEXIST");
  yield* withRetries(function* () {
    if (yield* isInitialised(repository)) return;
    yield* git(repository, ["-c", "init.defaultBranch=main", "init", "--quiet", "--bare", "--template="], { access });
    yield* makeDirectories(repository);
    yield* syncDirectory(repository);
  });
}

/** Each command gives the same result when it is repeated, as a `Sync` method that takes over may do. */
function* commit(repository: string, name: string, bytes: Buffer, time: Date, access: Access): Task<void> {
  const as = { time, access };
  const blob = yield* writeObject(repository, ["hash-object", "-w", "--no-filters", "--stdin"], {
    ...as,
    input: bytes,
  });
  const tree = yield* writeObject(repository, ["mktree", "-z"], { ...as, input: `100644 blob ${blob}\t${name}\0` });
  const subject = `Save ${bytes.length} bytes at ${time.toISOString()}`;
  let ours: string | undefined;
  yield* withRetries(function* () {
    const { head, parent } = yield* findHead(repository);
    if (head === ours) return;
    ours = yield* writeObject(repository, ["commit-tree", tree, ...(parent ? ["-p", parent] : []), "-m", subject], as);
    yield* syncDirectory(inside(repository, "objects"));
    for (const lock of BRANCH_LOCKS) yield* breakStaleLock(inside(repository, lock));
    // This fails if another process has committed meanwhile.
    yield* git(repository, ["update-ref", BRANCH, ours, head], as);
  });
  for (const folder of BRANCH_FOLDERS) yield* tolerate(syncDirectory(inside(repository, folder)));
}

/** Gives its ID. Git does not write an object that it has already, even if what it has is damaged. */
function* writeObject(repository: string, args: string[], invocation: Invocation): Task<string> {
  const id = String(yield* git(repository, args, invocation)).trim();
  const folder = inside(repository, `objects/${id.slice(0, 2)}`);
  const path = inside(folder, id.slice(2));
  // It has no file of its own once `git gc` has packed it.
  const stored = yield* readFile(path, Number.MAX_SAFE_INTEGER);
  if (stored && !(yield* inflates(stored))) {
    yield* removeTree(path);
    yield* git(repository, args, invocation);
  }
  // Git syncs its files, but not their names.
  if (stored) yield* syncDirectory(folder);
  return id;
}

function* inflates(bytes: Buffer): Task<boolean> {
  const { inflate, inflateSync } = process.getBuiltinModule("node:zlib");
  try {
    yield* work<unknown>(
      () => inflateSync(bytes),
      () => new Promise((resolve, reject) => inflate(bytes, (error) => (error ? reject(error) : resolve(undefined)))),
    );
    return true;
  } catch {
    return false;
  }
}

/** What the branch names, and what the next commit follows: that, or the newest one that is whole. */
function* findHead(repository: string): Task<{ head: string; parent: string | undefined }> {
  // Asking for the subject makes Git read the commit.
  const branch = yield* askGit(repository, ["for-each-ref", "--format=%(objectname) %(subject)", BRANCH]);
  const isBroken = branch.complaints.includes("broken ref");
  const [head = ""] = String(branch.output).split(" ");
  if (!branch.isDamaged && !isBroken) return { head, parent: head };

  const [rescued] = isBroken ? yield* commitsIn(repository) : [];
  // Git neither reads nor replaces the file of a branch that names nothing.
  if (isBroken) yield* removeTree(inside(repository, BRANCH));
  const named = String(yield* git(repository, ["for-each-ref", "--format=%(objectname)", BRANCH])).trim();
  return { head: named, parent: (rescued ?? (yield* commitsIn(repository))[0])?.id };
}

/** Git holds this for a moment, and never clears one that a crash left. */
function* breakStaleLock(lock: string): Task<void> {
  const stats = yield* tolerate(statsOf(lock), "ENOTDIR");
  if (stats && Date.now() - stats.mtimeMs > 10_000) yield* removeTree(lock);
}

function* withRetries(attempt: () => Task<void>): Task<void> {
  for (let tries = 1; ; tries++) {
    try {
      return yield* attempt();
    } catch (error) {
      const isRace = error instanceof Fault && /lock|exists/i.test(error.message);
      if (!isRace || tries === TRIES) throw error;
    }
    yield* sleep(Math.random() * 10 * tries);
  }
}
