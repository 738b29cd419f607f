/** The object behind `DiskFile`. It is where a `Fault` becomes a `DiskError`, with the caller's frame near. */
import { publicError, unlessFaulty } from "../errors.js";
import type { Claim } from "../storage/tasks/claim.js";
import { runInTurn, runInTurnNow } from "../storage/tasks/queue.js";
import type { Metadata, StreamOptions, WatchOptions } from "./api.js";
import { fromBytes, fromText, toBytes, toText } from "./convert.js";
import type { Definition } from "./definition.js";
import { OPERATIONS, type Operation, type Subject } from "./methods.js";
import { move } from "./move.js";
import type { FileOptions } from "./options.js";
import { clone, isDirty } from "./origin.js";
import { saveLater, saveNow } from "./save/queue.js";
import { loadEach } from "./stream/load-each.js";
import { saveEach } from "./stream/save-each.js";
import { watch } from "./watch.js";

type Plan = (subject: Subject, ...args: never[]) => Operation;

const handles = new WeakMap<Definition, Handle>();

export function handleOf(file: Definition): Handle {
  const handle = handles.get(file) ?? new Handle(file);
  handles.set(file, handle);
  return handle;
}

export class Handle {
  readonly #file: Definition;

  constructor(file: Definition) {
    this.#file = file;
  }

  path(): string {
    return attempt(this.#file, "find", () => this.#file.location.path());
  }
  basePath(): string {
    return attempt(this.#file, "find", () => this.#file.location.basePath());
  }
  subDirPath(): string {
    return attempt(this.#file, "find", () => this.#file.location.subDirPath());
  }
  projectPath(): string {
    return attempt(this.#file, "find", () => this.#file.location.projectPath());
  }

  with(options: Partial<FileOptions>): Handle {
    return handleOf(this.#file.with(options));
  }
  gzip(): Handle {
    return handleOf(this.#file.gzipTwin);
  }

  toBytes(value: unknown): Uint8Array {
    return attempt(this.#file, "encode a value for", () => toBytes(this.#file, value));
  }
  fromBytes(bytes: Uint8Array): unknown {
    return attempt(this.#file, "decode bytes as", () => fromBytes(this.#file, bytes));
  }
  toText(value: unknown): string {
    return attempt(this.#file, "encode a value for", () => toText(this.#file, value));
  }
  fromText(text: string): unknown {
    return attempt(this.#file, "decode text as", () => fromText(this.#file, text));
  }
  clone(value: unknown): unknown {
    return attempt(this.#file, "clone a value of", () => clone(this.#file, value));
  }
  isDirty(value: unknown): boolean {
    return attempt(this.#file, "compare a value with", () => isDirty(this.#file, value));
  }

  saveEach(items: Iterable<unknown> | AsyncIterable<unknown>, options?: StreamOptions): Promise<Metadata> {
    return attemptLater(this.#file, "save", (path) => saveEach(this.#file, path, items, options));
  }
  loadEach(options?: StreamOptions): AsyncGenerator<unknown, void, undefined> {
    return loadEach(this.#file, this.path(), options);
  }
  watch(listener: (value: unknown) => void, options?: WatchOptions): () => void {
    return attempt(this.#file, "watch", () => watch(this.#file, this.path(), listener, options));
  }

  static {
    const same = (file: Definition): Definition => file;
    const twin = (file: Definition): Definition => file.gzipTwin;
    const define = (name: string, now: Method, later: Method): void => {
      for (const [key, method] of [
        [name, later],
        [`${name}Sync`, now],
      ] as const) {
        const value = function (this: Handle, ...args: never[]): unknown {
          return method(this.#file, ...args);
        };
        Object.defineProperty(Handle.prototype, key, { value, writable: true, configurable: true });
      }
    };
    for (const [name, plan] of Object.entries({ ...OPERATIONS, moveTo })) define(name, ...performers(plan, same));
    define("loadGzip", ...performers(OPERATIONS.load, twin));
    define("save", ...savers(false, same));
    define("saveAtomic", ...savers(true, same));
    define("saveGzip", ...savers(false, twin));
    define("saveAtomicGzip", ...savers(true, twin));
  }
}

type Method = (file: Definition, ...args: never[]) => unknown;

function moveTo({ file, path }: Subject, options: Partial<FileOptions>): Operation {
  const moved = file.with(options);
  const movedPath = moved.location.path();
  function* task(): ReturnType<Operation["task"]> {
    yield* move(file, path, moved, movedPath);
    return handleOf(moved);
  }
  return { action: "move", intent: "modify", paths: [path, movedPath], task };
}

function performers(plan: Plan, choose: (file: Definition) => Definition): [now: Method, later: Method] {
  return [
    (given, ...args) => {
      const file = choose(given);
      const path = attempt(file, "find", () => file.location.path());
      const operation = attempt(file, "use", () => plan({ file, path }, ...args));
      return attempt(file, operation.action, () => runInTurnNow(claimOf(file, path, operation), operation.task));
    },
    async (given, ...args) => {
      const file = choose(given);
      const path = attempt(file, "find", () => file.location.path());
      const operation = attempt(file, "use", () => plan({ file, path }, ...args));
      return await attemptLater(file, operation.action, () =>
        runInTurn(claimOf(file, path, operation), operation.task),
      );
    },
  ];
}

function savers(durable: boolean, choose: (file: Definition) => Definition): [now: Method, later: Method] {
  return [
    (given, value: unknown) => {
      const file = choose(given);
      return attempt(file, "save", () => saveNow(file, file.location.path(), value, durable));
    },
    async (given, value: unknown) => {
      const file = choose(given);
      return await attemptLater(file, "save", (path) => saveLater(file, path, value, durable));
    },
  ];
}

function claimOf({ lockTimeout }: Definition, path: string, { intent, folder, paths = [path] }: Operation): Claim {
  return { paths, folder, intent, lockTimeout };
}

function attempt<Result>(file: Definition, action: string, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    throw publicError(
      error,
      action,
      unlessFaulty(() => file.location.path()),
    );
  }
}

async function attemptLater<Result>(
  file: Definition,
  action: string,
  run: (path: string) => Promise<Result>,
): Promise<Result> {
  let path: string | undefined;
  try {
    path = file.location.path();
    return await run(path);
  } catch (error) {
    throw publicError(error, action, path);
  }
}
