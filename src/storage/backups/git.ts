import type { SpawnSyncReturns } from "node:child_process";
import { Fault } from "../../errors.js";
import { type Access, makeDirectories, makeFolderFor, syncDirectory } from "../directories.js";
import { collect, statsOf } from "../read.js";
import { removeTree } from "../remove.js";
import { inside, siblingOf } from "../siblings.js";
import { sleep, type Task, tolerate, work } from "../tasks/task.js";
import type { Backup, BackupStore, GitBackups } from "./store.js";

const { basename, dirname } = process.getBuiltinModule("node:path");

const BRANCH = "refs/heads/main";
/** The subject of each commit, so that one `git log` gives the whole list. */
const SUBJECT = /^([0-9a-f]+) Save (\d+) bytes at (\S+)$/gm;
const TRIES = 20;
/** Git for Windows knows this name too. */
const NOWHERE = "/dev/null";

/**
 * For `backups: gitBackups()`: commits each save to a bare repository of its own, `<file>.git`, and keeps
 * them all. It needs `git` on the path, but no identity, and ignores the user's Git settings.
 */
export function gitBackups(): GitBackups {
  const store = {
    kind: "git",
    list: (file) => list(repositoryOf(file)),
    contentOf: (file, { path }) =>
      function* (write) {
        const commit = path.slice(path.lastIndexOf("#") + 1);
        yield* write(yield* git(repositoryOf(file), ["cat-file", "blob", `${commit}:${entryName(file)}`]));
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

function* list(repository: string): Task<Backup[]> {
  if (!(yield* isInitialised(repository))) return [];
  // Unlike a branch's name, `--branches` is no error before the first commit.
  const log = String(yield* git(repository, ["log", "--branches", "--topo-order", "--format=%H %s"]));
  return Array.from(log.matchAll(SUBJECT), ([, id, size, time = ""]) => ({
    path: `${repository}#${id}`,
    size: Number(size),
    time: new Date(time),
  }));
}

/** `git init` makes this folder last. */
function* isInitialised(repository: string): Task<boolean> {
  return (yield* statsOf(inside(repository, "objects"))) !== undefined;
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
  const run = function* (args: string[], input?: Uint8Array | string): Task<string> {
    return String(yield* git(repository, args, { input, time, access })).trim();
  };
  const blob = yield* run(["hash-object", "-w", "--no-filters", "--stdin"], bytes);
  const tree = yield* run(["mktree", "-z"], `100644 blob ${blob}\t${name}\0`);
  let ours: string | undefined;
  yield* withRetries(function* () {
    const head = yield* run(["for-each-ref", "--format=%(objectname)", BRANCH]);
    if (head === ours) return;
    const subject = `Save ${bytes.length} bytes at ${time.toISOString()}`;
    ours = yield* run(["commit-tree", tree, ...(head ? ["-p", head] : []), "-m", subject]);
    // Git syncs its files, but not their names.
    for (const id of [blob, tree, ours])
      yield* tolerate(syncDirectory(inside(repository, `objects/${id.slice(0, 2)}`)), "ENOENT");
    yield* syncDirectory(inside(repository, "objects"));
    yield* breakStaleLock(inside(repository, `${BRANCH}.lock`));
    // This fails if another process has committed meanwhile.
    yield* run(["update-ref", BRANCH, ours, head]);
  });
  yield* tolerate(syncDirectory(dirname(inside(repository, BRANCH))));
}

/** Git holds this for a moment, and never clears one that a crash left. */
function* breakStaleLock(lock: string): Task<void> {
  const stats = yield* statsOf(lock);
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

interface Invocation {
  input?: Uint8Array | string | undefined;
  time?: Date;
  access?: Access;
}

type Finished = Pick<SpawnSyncReturns<Buffer>, "stdout" | "stderr"> & { error?: unknown; status?: number | null };

function* git(
  repository: string,
  args: string[],
  { input = "", time = new Date(), access }: Invocation = {},
): Task<Buffer> {
  const { execFile, spawnSync } = process.getBuiltinModule("node:child_process");
  const command = [`--git-dir=${repository}`, "-c", "core.fsync=all", "-c", `core.hooksPath=${NOWHERE}`, ...args];
  // What root commits must stay usable by the file's owner.
  const user = process.geteuid?.() === 0 && access?.uid ? { uid: access.uid, gid: access.gid } : {};
  const options = { ...user, env: environment(time), maxBuffer: Number.POSITIVE_INFINITY, windowsHide: true };
  const { error, status, stdout, stderr } = yield* work<Finished>(
    () => spawnSync("git", command, { ...options, input }),
    () =>
      new Promise((resolve) => {
        const child = execFile("git", command, { ...options, encoding: "buffer" }, (error, stdout, stderr) =>
          resolve({ error, stdout, stderr }),
        );
        // If git ends early, its exit status says why.
        child.stdin?.on("error", () => {}).end(input);
      }),
  );
  if (status === 0 || (!error && status === undefined)) return stdout;
  const reason =
    String(stderr ?? "")
      .trim()
      .split("\n")[0] || "it could not be run. Install Git, or use a folder of backups";
  if (args[0] === "cat-file" && /corrupt|is empty|inflate|bad file|unable to unpack/.test(reason)) {
    throw new Fault("CORRUPT", `its commit is damaged (${reason})`);
  }
  // A cause of ENOENT would pass for a missing backup.
  throw new Fault("IO", `git failed: ${reason}`, { cause: new Error(reason, { cause: error }) });
}

/** Inside a Git hook, the user's `GIT_*` variables would aim these commands at the user's own repository. */
function environment(time: Date): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^GIT_/i.test(name));
  const identity = { NAME: "disk-file", EMAIL: "", DATE: `@${Math.floor(time.getTime() / 1000)} +0000` };
  const roles = ["AUTHOR", "COMMITTER"].flatMap((role) =>
    Object.entries(identity).map(([part, value]) => [`GIT_${role}_${part}`, value]),
  );
  return {
    ...Object.fromEntries([...inherited, ...roles]),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CONFIG_GLOBAL: NOWHERE,
    LC_ALL: "C",
  };
}
