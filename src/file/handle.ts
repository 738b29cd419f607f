/** The object behind `DiskFile`: a definition, and a table of methods that the compiler checks against that interface. */

import { Fault, unlessFaulty } from "../errors.js";
import { BOOLEAN, checkOptions } from "../rules.js";
import type { Backup } from "../storage/backups/store.js";
import { monitored } from "../storage/tasks/progress.js";
import type { Task } from "../storage/tasks/task.js";
import type { DiskFile, Metadata, UpdateOptions } from "./api.js";
import { listBackups, removeBackups, restore } from "./backups.js";
import { fromBytes, fromText, loadFrom, toBytes, toText } from "./convert.js";
import type { Definition } from "./definition.js";
import { exists, fileVersion, list, readBytes, readText, sizeOf, treeSize } from "./inspect.js";
import { withPath } from "./load/decode.js";
import { load, loadOrDefault, loadShared } from "./load/load.js";
import { move } from "./move.js";
import {
  type AtPath,
  anywhere,
  later,
  type Method,
  named,
  now,
  type Operation,
  type Twins,
  twins,
} from "./operation.js";
import type { FileOptions } from "./options.js";
import { removeFile, removeFolder, removeLeftovers, requireProject, requireSubdirs } from "./remove.js";
import { loadOrCreate, mkdir, touch } from "./save/create.js";
import { loadOptionsIn } from "./save/options.js";
import { saveLater, saveNow } from "./save/queue.js";
import { underLock, update } from "./save/update.js";
import { appendLater, appendNow } from "./stream/append.js";
import { loadEach } from "./stream/load-each.js";
import { saveEach } from "./stream/save-each.js";
import { clone, isDirty } from "./tracking/base.js";
import { watch } from "./watch.js";

const { resolve } = process.getBuiltinModule("node:path");

/** `unknown` is no list, so it would have no items. */
type Api = Omit<DiskFile<unknown>, OfItems> & Pick<DiskFile<unknown[]>, OfItems>;
type OfItems = "loadEach" | "saveEach" | "append" | "appendSync";

const loading = twins("load", "load", loader(load));
const saving = saves("save", { durable: false });
const savingDurably = saves("saveAtomic", { durable: true });

const METHODS: { [Name in keyof Api]: Method<Parameters<Api[Name]>, ReturnType<Api[Name]>> } = {
  path: anywhere("find", ({ location }) => location.path()),
  basePath: anywhere("find", ({ location }) => location.basePath()),
  subDirPath: anywhere("find", ({ location }) => location.subDirPath()),
  projectPath: anywhere("find", ({ location }) => location.projectPath()),
  with: (file, options) => handleOf(file.with(options)),
  gzip: (file) => handleOf(file.gzipTwin),

  toBytes: anywhere("encode a value for", toBytes),
  fromBytes: anywhere("decode bytes as", fromBytes),
  toText: anywhere("encode a value for", toText),
  fromText: anywhere("decode text as", fromText),
  clone: anywhere("clone a value of", clone),
  isDirty: anywhere("compare a value with", isDirty),

  ...twins("exists", "look for", (_file, path) => reading(exists(path))),
  ...twins("size", "measure", (file, path) => reading(sizeOf(file, path))),
  ...twins("subDirSize", "measure", ({ location }) => measuring(location.subDirPath())),
  ...twins("projectSize", "measure", ({ location }) => measuring(location.projectPath())),
  ...twins("fileVersion", "read the version of", (file, path) => reading(fileVersion(file, path))),
  ...twins("list", "list the files beside", (file, path, glob?: string) => ({
    ...reading(list(file, path, glob)),
    folder: file.location.basePath(),
  })),
  ...twins("readBytes", "read", (file, path, start?: number, end?: number) =>
    reading(readBytes(file, path, start, end)),
  ),
  ...twins("readText", "read", (file, path) => reading(readText(file, path))),

  ...loading,
  ...onGzipTwin("loadGzip", loading.load, loading.loadSync),
  ...twins("loadOrDefault", "load", loader(loadOrDefault)),
  // It never replaces anything, so it need not wait as a write does.
  ...twins("loadOrCreate", "load", loader(loadOrCreate)),
  ...twins("shared", "load", (file, path) => reading(loadShared(file, path))),
  ...twins("loadFrom", "load", (file, _path, given: string, options?: unknown) => {
    if (typeof given !== "string" || given.includes("\0")) throw new Fault("INVALID_OPTIONS", "loadFrom needs a path");
    const other = resolve(given);
    return { ...reading(withPath(other, monitored(loadFrom(file, other), loadOptionsIn(options)))), paths: [other] };
  }),
  loadEach: now("load", loadEach),
  watch: now("watch", watch),

  ...saving,
  ...savingDurably,
  ...onGzipTwin("saveGzip", saving.save, saving.saveSync),
  ...onGzipTwin("saveAtomicGzip", savingDurably.saveAtomic, savingDurably.saveAtomicSync),
  saveEach: later("save", saveEach),
  append: later("append to", appendLater),
  appendSync: now("append to", appendNow),
  ...twins("update", "update", (file, path, change: (value: unknown) => unknown, options: UpdateOptions = {}) => {
    if (typeof change !== "function") throw new Fault("INVALID_OPTIONS", "update needs a function");
    checkOptions(options, { replace: BOOLEAN });
    const request = { change, replace: options.replace };
    return {
      intent: "modify",
      task: (turn) => underLock(file, path, (lock) => update(file, path, request, lock, turn)),
    };
  }),
  ...twins("touch", "touch", (file, path) => ({ intent: "modify", task: (turn) => touch(file, path, turn) })),
  ...twins("mkdir", "make the folder of", (file) => reading(mkdir(file))),
  ...twins("moveTo", "move", moving),

  ...twins("rm", "remove", remover({ durable: false })),
  ...twins("rmAtomic", "remove", remover({ durable: true })),
  ...twins("rmTmp", "remove the leftovers of", (file, path) => reading(removeLeftovers(file, path))),
  ...twins("rmBase", "remove", (file, path) => removing(file, path, requireSubdirs(file).basePath())),
  ...twins("rmSub", "remove", (file, path) => removing(file, path, requireSubdirs(file).subDirPath())),
  ...twins("rmProject", "remove", (file, path) => removing(file, path, requireProject(file).projectPath())),

  ...twins("backups", "list the backups of", (file, path) => reading(listBackups(file, path))),
  ...twins("restore", "restore", (file, path, backup: Backup) => ({
    intent: "replace",
    task: (turn) => restore(file, path, backup, turn),
  })),
  ...twins("rmBackups", "remove the backups of", (file, path) => ({
    intent: "modify",
    task: () => removeBackups(file, path),
  })),
};

/** The method that gives the definition of a class or a handle, for the functions that take either. */
export const DEFINITION = Symbol("definition");

/** Gives `target` the methods that `isWanted` names. `argumentsOf` finds their file in what they are called on. */
export function addMethods(
  target: object,
  argumentsOf: (self: object, given: unknown[]) => [Definition, ...unknown[]],
  isWanted: (name: string) => boolean = () => true,
): void {
  for (const [name, method] of [...Object.entries(METHODS), [DEFINITION, (file: Definition) => file] as const]) {
    const value = function (this: object, ...given: unknown[]): unknown {
      return (method as Method<unknown[], unknown>)(...argumentsOf(this, given));
    };
    if (isWanted(String(name))) Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

class Handle {
  readonly #file: Definition;

  constructor(file: Definition) {
    this.#file = file;
  }

  static {
    addMethods(Handle.prototype, (self, given) => [(self as Handle).#file, ...given]);
  }
}

export function handleOf(file: Definition): DiskFile<unknown> {
  file.handle ??= new Handle(file);
  return file.handle as DiskFile<unknown>;
}

function reading<Result>(task: Task<Result>): Operation<Result> {
  return { intent: "read", task: () => task };
}

function measuring(folder: string): Operation<number> {
  return { ...reading(withPath(folder, treeSize(folder))), folder };
}

export function loader(read: AtPath<[], Task<unknown>>): AtPath<[unknown?], Operation<unknown>> {
  return (file, path, options) => {
    // A former place may need a variable that is not set, which matters only if the file is missing.
    const formers = file.formers.flatMap(({ location }) => unlessFaulty(() => location.path()) ?? []);
    return { ...reading(monitored(read(file, path), loadOptionsIn(options))), paths: [path, ...formers] };
  };
}

function saves<Name extends string>(
  name: Name,
  { durable }: { durable: boolean },
): Twins<Name, [unknown, unknown?], Metadata> {
  return named(
    name,
    later("save", (file, path, value: unknown, options?: unknown) =>
      saveLater(file, path, { value, durable, options }),
    ),
    now("save", (file, path, value: unknown, options?: unknown) => saveNow(file, path, { value, durable, options })),
  );
}

function onGzipTwin<Name extends string, Args extends unknown[], Result>(
  name: Name,
  method: Method<Args, Promise<Result>>,
  twin: Method<Args, Result>,
): Twins<Name, Args, Result> {
  return named(
    name,
    async (file, ...args: Args) => await method(file.gzipTwin, ...args),
    (file, ...args: Args) => twin(file.gzipTwin, ...args),
  );
}

function moving(file: Definition, path: string, options: Partial<FileOptions>): Operation<DiskFile<unknown>> {
  const moved = file.with(options);
  const movedPath = moved.location.path();
  function* task(): Task<DiskFile<unknown>> {
    yield* move(file, path, moved, movedPath);
    return handleOf(moved);
  }
  return { intent: "modify", paths: [path, movedPath], task };
}

function remover(safety: { durable: boolean }): AtPath<[], Operation<Metadata>> {
  return (file, path) => ({ intent: "replace", task: (turn) => removeFile(file, path, safety, turn) });
}

function removing(file: Definition, path: string, folder: string): Operation<Metadata> {
  return { intent: "replace", folder, task: () => withPath(folder, removeFolder(file, path, folder)) };
}
