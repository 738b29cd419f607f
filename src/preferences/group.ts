/** The object behind `Preferences`: a store, seen from one group down. */

import { Fault, invalidOptions, publicError } from "../errors.js";
import type { WatchOptions } from "../file/api.js";
import type { Definition } from "../file/definition.js";
import { DEFINITION } from "../file/handle.js";
import { splitKey } from "../layers/keys.js";
import { checkOptions, FUNCTION } from "../rules.js";
import { deepCopy } from "../schema/copy.js";
import { childOf, type Fields } from "../schema/schema.js";
import { collectBatch, submitInOrder } from "./batch.js";
import { Binding } from "./bindings.js";
import { hasKeys } from "./change.js";
import { isGroup, type Path, type TypedValue } from "./entry.js";
import type { OpenStore } from "./open-store.js";
import type { Write } from "./store.js";

const { dirname, join } = process.getBuiltinModule("node:path");

type Key = string | Path;
type Listener = (value: unknown, old: unknown) => void;

/** A program may ask for keys without end, such as one for each request. */
const MOST_KNOWN_KEYS = 10_000;

export class Group {
  readonly #open: OpenStore;
  readonly #prefix: Path;
  /** Tells this group's dotted keys from another's. */
  readonly #label: string;

  constructor(open: OpenStore, prefix: Path) {
    this.#open = open;
    this.#prefix = prefix;
    this.#label = prefix.length > 0 ? `\0${JSON.stringify(prefix)}` : "";
  }

  get(key: Key, fallback?: unknown): unknown {
    const { value, schema } = this.#lookUp(key);
    return value === undefined ? fallback : deepCopy(value, schema);
  }
  has(key: Key): boolean {
    return this.#lookUp(key).value !== undefined;
  }
  keys(): string[] {
    return this.#names(false);
  }
  groups(): string[] {
    return this.#names(true);
  }
  group(key: Key): Group {
    return new Group(this.#open, this.#pathTo(key));
  }
  toObject(): unknown {
    const { value, schema } = this.#open.store.view().read(this.#prefix);
    return isGroup(value) ? deepCopy(value, schema) : {};
  }
  path(): string {
    return this.#open.path;
  }
  userDataPath(): string {
    const { location } = this.#open.store.file;
    return join(dirname(this.path()), location.suffix === "" ? `${location.name}.data` : location.name);
  }

  /** For `disk-file/config`, which takes a whole store as it takes a file. */
  [DEFINITION](): Definition {
    if (this.#prefix.length > 0) throw invalidOptions("this needs the store itself, and not one of its groups");
    return this.#open.store.withDefaults();
  }

  set(key: Key, value: unknown): Promise<void> {
    return this.#open.submit(() => this.#setting(key, value));
  }
  setSync(key: Key, value: unknown): void {
    this.#open.submitNow(() => this.#setting(key, value));
  }
  delete(key: Key): Promise<void> {
    return this.#open.submit(() => deleting(this.#pathTo(key)));
  }
  deleteSync(key: Key): void {
    this.#open.submitNow(() => deleting(this.#pathTo(key)));
  }
  clear(): Promise<void> {
    return this.#open.submit(() => deleting(this.#prefix));
  }
  clearSync(): void {
    this.#open.submitNow(() => deleting(this.#prefix));
  }
  batch(fill: (group: Group) => unknown): Promise<void> {
    const [open, run] = [this.#open, (): unknown => requireFunction(fill)(this)];
    return Object(fill)[Symbol.toStringTag] === "AsyncFunction"
      ? submitInOrder(open.store, run, (prepare) => open.submit(prepare))
      : open.submit(() => collectBatch(open.store, run, true));
  }
  batchSync(fill: (group: Group) => unknown): void {
    this.#open.submitNow(() => collectBatch(this.#open.store, () => requireFunction(fill)(this), false) as Write);
  }
  flush(): Promise<void> {
    return this.#open.flush();
  }
  flushSync(): void {
    this.#open.flushNow();
  }

  close(): Promise<void> {
    return this.#open.close();
  }
  closeSync(): void {
    try {
      this.flushSync();
    } finally {
      this.#open.end();
    }
  }
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
  [Symbol.dispose](): void {
    this.closeSync();
  }

  onChange(...args: unknown[]): () => void {
    const all = typeof args[0] === "function" ? [undefined, ...args] : args;
    const [key, call, options = {}] = all as [Key | undefined, Listener, WatchOptions?];
    checkOptions(options, { onError: FUNCTION });
    const path = key === undefined ? this.#prefix : this.#pathTo(key);
    return this.#open.attempt("watch", () => this.#open.subscribe(path, requireFunction(call), options.onError));
  }

  bind(key: Key, object: Fields, fields: readonly string[]): () => void {
    return unbinder(
      this.#open,
      this.#open.attempt("bind", () => this.#bound(key, object, fields)),
    );
  }

  #bound(key: Key, object: Fields, fields: readonly string[]): Binding {
    if (Object(object) !== object || !Array.isArray(fields) || fields.includes("__proto__")) {
      throw new Fault("INVALID_OPTIONS", "bind needs a key, an object and a list of its fields");
    }
    const binding = new Binding(this.#open.store, this.#pathTo(key), object, fields);
    this.#open.bindings.add(binding);
    return binding;
  }

  #lookUp(key: Key): TypedValue {
    const view = this.#open.store.view();
    if (typeof key !== "string") return view.read(this.#pathTo(key));
    const known = view.known.get(this.#label + key);
    if (known) return known;
    const reading = view.read(this.#pathTo(key));
    if (view.known.size < MOST_KNOWN_KEYS) view.known.set(this.#label + key, reading);
    return reading;
  }

  #names(ofGroups: boolean): string[] {
    const { value, schema } = this.#open.store.view().read(this.#prefix);
    const members = Object.entries(isGroup(value) && hasKeys(schema) ? value : {});
    const isListed = ([name, member]: [string, unknown]): boolean =>
      member !== undefined && (isGroup(member) && hasKeys(childOf(schema, name))) === ofGroups;
    return members.filter(isListed).map(([name]) => name);
  }

  #setting(key: Key, value: unknown): Write {
    return { changes: [this.#open.store.changeTo(this.#pathTo(key), value)] };
  }

  #pathTo(key: Key): Path {
    const parts: unknown = typeof key === "string" ? splitKey(key) : key;
    const isPart = (part: unknown): boolean => typeof part === "string" && (part !== "" || typeof key !== "string");
    if (Array.isArray(parts) && parts.length > 0 && parts.every(isPart)) return [...this.#prefix, ...parts];
    const reason = 'a key is a dotted string such as "window.width", or an array of literal parts';
    throw publicError(new Fault("INVALID_OPTIONS", reason), "use", this.path());
  }
}

function deleting(path: Path): Write {
  return { changes: [{ path, value: undefined }] };
}

/** Apart from `bind`, whose closures would keep the bound object alive. */
function unbinder(open: OpenStore, binding: Binding): () => void {
  return () => {
    if (open.bindings.has(binding)) open.submitNow(() => binding.write());
    open.bindings.delete(binding);
  };
}

function requireFunction<Call>(call: Call | undefined): Call {
  if (typeof call === "function") return call;
  throw new Fault("INVALID_OPTIONS", "a function is needed here");
}
