/** Each method that has a `Sync` twin, written once. Saves are apart, in `save-queue.ts`. */
import { Fault, unlessFaulty } from "../errors.js";
import type { Backup } from "../storage/backups/store.js";
import { makeDirectories } from "../storage/directories.js";
import { contentOf, readFile } from "../storage/read.js";
import { treeSize } from "../storage/remove.js";
import { create } from "../storage/replace.js";
import { findTarget } from "../storage/target.js";
import type { Claim } from "../storage/tasks/claim.js";
import type { Turn } from "../storage/tasks/queue.js";
import type { Task } from "../storage/tasks/task.js";
import type { Metadata } from "./api.js";
import { decodeContent } from "./convert.js";
import type { Definition } from "./definition.js";
import { exists, fileVersion, list, readBytes, readText, size } from "./inspect.js";
import { findFormers } from "./load/formerly.js";
import { type Loaded, load, loadOrDefault, withPath } from "./load/load.js";
import { adopt } from "./origin.js";
import { removeFile, removeFolder, removeLeftovers, requireSubdirs } from "./remove.js";
import { currentMetadata } from "./save/queue.js";
import { loadOrCreate, restore, update } from "./save/update.js";

const { resolve } = process.getBuiltinModule("node:path");

export interface Operation {
  /** For errors: "Cannot <action> <path>". */
  readonly action: string;
  readonly intent: Claim["intent"];
  /** The folder that it works on, if not just on the file. */
  readonly folder?: string;
  /** The files that it works on, if not just its own. */
  readonly paths?: readonly string[];
  task(turn: Turn): Task<unknown>;
}

/** The file, and its path at the time of the call. */
export interface Subject {
  readonly file: Definition;
  readonly path: string;
}

const reading = (action: string, task: Task<unknown>, folder?: string): Operation => ({
  action,
  intent: "read",
  folder,
  task: () => task,
});

function loading({ file, path }: Subject, read: typeof load): Operation {
  // A former place may need a variable that is not set, which matters only if the file is missing.
  const formers = file.formers.flatMap(({ location }) => unlessFaulty(() => location.path()) ?? []);
  return { ...reading("load", adopting(file, read(file, path))), paths: [path, ...formers] };
}

function removing({ file, path }: Subject, folder: string): Operation {
  return {
    action: "remove",
    intent: "replace",
    folder,
    task: () => withPath(folder, removeFolder(file, path, folder)),
  };
}

export const OPERATIONS = {
  exists: ({ path }) => reading("look for", exists(path)),
  size: ({ file, path }) => reading("measure", size(file, path)),
  subDirSize: ({ file }) => measuring(file.location.subDirPath()),
  projectSize: ({ file }) => measuring(file.location.projectPath()),
  fileVersion: ({ file, path }) => reading("read the version of", fileVersion(file, path)),
  list: ({ file, path }, glob?: string) =>
    reading("list the files beside", list(file, path, glob), file.location.basePath()),
  readBytes: ({ file, path }, start?: number, end?: number) => reading("read", readBytes(file, path, start, end)),
  readText: ({ file, path }) => reading("read", readText(file, path)),

  load: (subject) => loading(subject, load),
  loadOrDefault: (subject) => loading(subject, loadOrDefault),
  // It never replaces anything, so it need not wait as a write does.
  loadOrCreate: (subject) => loading(subject, loadOrCreate),
  shared: ({ file, path }) => reading("load", shared(file, path)),
  loadFrom({ file }, given: string) {
    if (typeof given !== "string" || given.includes("\0")) throw new Fault("INVALID_OPTIONS", "loadFrom needs a path");
    const other = resolve(given);
    return { ...reading("load", adopting(file, withPath(other, loadFrom(file, other)))), paths: [other] };
  },

  update({ file, path }, change: (value: unknown) => unknown) {
    if (typeof change !== "function") throw new Fault("INVALID_OPTIONS", "update needs a function");
    return { action: "update", intent: "modify", task: (turn) => adopting(file, update(file, path, change, turn)) };
  },
  touch: ({ file, path }) => ({ action: "touch", intent: "modify", task: (turn) => touch(file, path, turn) }),
  mkdir: ({ file }) => reading("make the folder of", mkdir(file.location.basePath())),

  rm: ({ file, path }) => ({
    action: "remove",
    intent: "replace",
    task: (turn) => removeFile(file, path, false, turn),
  }),
  rmAtomic: ({ file, path }) => ({
    action: "remove",
    intent: "replace",
    task: (turn) => removeFile(file, path, true, turn),
  }),
  rmTmp: ({ file, path }) => reading("remove the leftovers of", removeLeftovers(file, path)),
  rmBase(subject) {
    requireSubdirs(subject.file);
    return removing(subject, subject.file.location.basePath());
  },
  rmSub(subject) {
    requireSubdirs(subject.file);
    return removing(subject, subject.file.location.subDirPath());
  },
  rmProject: (subject) => removing(subject, subject.file.location.projectPath()),

  backups: ({ file, path }) => reading("list the backups of", listBackups(file, path)),
  restore: ({ file, path }, backup: Backup) => ({
    action: "restore",
    intent: "replace",
    task: (turn) => restore(file, path, backup, turn),
  }),
  rmBackups: ({ file, path }) => ({
    action: "remove the backups of",
    intent: "modify",
    task: () => removeBackups(file, path),
  }),
} satisfies Record<string, (subject: Subject, ...args: never[]) => Operation>;

function measuring(folder: string): Operation {
  return reading("measure", withPath(folder, treeSize(folder)), folder);
}

function* adopting(file: Definition, task: Task<Loaded>): Task<unknown> {
  return adopt(file, yield* task);
}

const sharedValues = new WeakMap<object, Map<string, unknown>>();

function* shared(file: Definition, path: string): Task<unknown> {
  const byPath = sharedValues.get(file.type) ?? new Map<string, unknown>();
  sharedValues.set(file.type, byPath);
  if (byPath.has(path)) return byPath.get(path);
  const value = yield* adopting(file, loadOrDefault(file, path));
  // A sync call may have overtaken this one while it waited for a migration.
  if (!byPath.has(path)) byPath.set(path, value);
  return byPath.get(path);
}

function* loadFrom(file: Definition, path: string): Task<Loaded> {
  const bytes = yield* readFile(path, file.maxStoredBytes);
  if (!bytes) throw new Fault("NOT_FOUND", "it does not exist");
  return { value: yield* decodeContent(file, bytes, path) };
}

function* touch(file: Definition, path: string, turn: Turn): Task<Metadata> {
  // An empty file would hide a former one.
  if (!turn.superseded && (yield* findFormers(file, path)).length === 0) {
    yield* create(yield* findTarget(path, file.options.mode), contentOf(new Uint8Array()), file.lockTimeout);
  }
  return yield* currentMetadata(path);
}

function* mkdir(folder: string): Task<string> {
  yield* makeDirectories(folder);
  return folder;
}

function* listBackups({ backups }: Definition, path: string): Task<Backup[]> {
  return backups ? yield* backups.list(path) : [];
}

function* removeBackups({ backups }: Definition, path: string): Task<Metadata> {
  return backups ? yield* backups.removeAll(path) : { path, size: 0 };
}
