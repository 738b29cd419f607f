/** Runs Git on a repository of ours, apart from the user's settings, repositories and working directory. */
import type { SpawnSyncReturns } from "node:child_process";
import { Fault } from "../../errors.js";
import type { Access } from "../directories.js";
import { statsOf } from "../read.js";
import { type Task, tolerate, work } from "../tasks/task.js";

const { isAbsolute, join, parse } = process.getBuiltinModule("node:path");

/** Git for Windows knows this name too. */
const NOWHERE = "/dev/null";
/** What Git says when the system fails it. Whenever else it gives up reading, it has met damage. */
const NO_DAMAGE = /unable to open|denied|Input\/output|Too many|memory|dubious|not a git repository|unknown repo/i;

export interface Invocation {
  input?: Uint8Array | string | undefined;
  time?: Date;
  access?: Access;
}

export interface Answer {
  readonly output: Buffer;
  /** Its errors and warnings. */
  readonly complaints: string;
  readonly isDamaged: boolean;
}

type Finished = Pick<SpawnSyncReturns<Buffer>, "stdout" | "stderr" | "status"> & { error?: unknown };

/** Gives the command's output. */
export function* git(repository: string, args: string[], invocation: Invocation = {}): Task<Buffer> {
  const finished = yield* run(repository, args, invocation);
  if (finished.status !== 0) throw failure(finished);
  return finished.stdout;
}

/** For a command that only reads, and may meet damage. */
export function* askGit(repository: string, args: string[], input?: string): Task<Answer> {
  const finished = yield* run(repository, args, { input });
  const complaints = String(finished.stderr ?? "").trim();
  const isDamaged = finished.status === 128 && !NO_DAMAGE.test(complaints);
  if (finished.status !== 0 && !isDamaged) throw failure(finished);
  return { output: finished.stdout, complaints, isDamaged };
}

function failure({ stderr, error }: Finished): Fault {
  const [complaint] = String(stderr ?? "")
    .trim()
    .split("\n");
  const reason = complaint || "it could not be run. Install Git, or use a folder of backups";
  // A cause of ENOENT would pass for a missing backup.
  return new Fault("IO", `git failed: ${reason}`, { cause: new Error(reason, { cause: error }) });
}

function* run(
  repository: string,
  args: string[],
  { input = "", time = new Date(), access }: Invocation,
): Task<Finished> {
  const { execFile, spawnSync } = process.getBuiltinModule("node:child_process");
  const program = process.platform === "win32" ? yield* findOnWindowsPath() : "git";
  if (!program) throw failure({ status: null, stdout: Buffer.alloc(0), stderr: Buffer.alloc(0) });
  const command = [`--git-dir=${repository}`, "-c", "core.fsync=all", "-c", `core.hooksPath=${NOWHERE}`, ...args];
  // What root commits must stay usable by the file's owner.
  const user = process.geteuid?.() === 0 && access?.uid ? { uid: access.uid, gid: access.gid } : {};
  // Git does not start in a working directory that has been removed.
  const cwd = parse(repository).root;
  const options = { ...user, cwd, env: environment(time), maxBuffer: Number.POSITIVE_INFINITY, windowsHide: true };
  return yield* work<Finished>(
    () => spawnSync(program, command, { ...options, input }),
    () =>
      new Promise((resolve) => {
        const child = execFile(program, command, { ...options, encoding: "buffer" }, (error, stdout, stderr) =>
          resolve({ error, stdout, stderr, status: error ? child.exitCode : 0 }),
        );
        // If git ends early, its exit status says why.
        child.stdin?.on("error", () => {}).end(input);
      }),
  );
}

/** Given a bare name, Windows runs a `git.exe` from the working directory first. */
function* findOnWindowsPath(): Task<string | undefined> {
  // A worker thread's copy of the environment tells cases apart.
  const [, path = ""] = Object.entries(process.env).find(([name]) => name.toUpperCase() === "PATH") ?? [];
  for (const folder of path.replaceAll('"', "").split(";").filter(isAbsolute)) {
    if ((yield* tolerate(statsOf(join(folder, "git.exe"))))?.isFile()) return join(folder, "git.exe");
  }
  return undefined;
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
    // Every Git can read a repository whose branches are files, whatever the default of the one that made it.
    GIT_DEFAULT_REF_FORMAT: "files",
    LC_ALL: "C",
  };
}
