import type { WatchOptions } from "../file/api.js";
import type { FileOptions } from "../file/options.js";
import type { GroupAt, InputAt, KeyOf, ValueAt, Widened } from "./keys.js";

/** The options of `openPreferences`: those of `defineFile`, and four more. */
export interface PreferencesOptions<Defaults = unknown, Types = unknown>
  extends Omit<FileOptions, "name" | "default" | "writes"> {
  /** The file's name, without the extension. Default: `"preferences"`, in `Dir.Preference`. */
  name?: string | undefined;
  /** What a key reads as until it is set. They give the keys their types, and are never written to the file. */
  defaults?: Defaults | undefined;
  /** Types that the defaults cannot give: `{ recent: t.array(t.string), "window.width": t.u16 }`. */
  types?: Types | undefined;
  /** Holds the store until `close`. Anyone else who opens it, or writes through a store, gets `LOCKED`. */
  exclusive?: boolean | undefined;
  /** Keeps the values in memory, and never touches the disk. */
  memory?: boolean | undefined;
}

/** The options of `onChange`. */
type ChangeOptions = Pick<WatchOptions, "onError">;

/** A store of keys and values, or one group in it. Reads are synchronous; each write has a `Sync` twin. */
export interface Preferences<Values = Record<string, unknown>> {
  /** A copy of the key's value, or of its default. */
  get<const Key extends KeyOf<Values>>(key: Key): ValueAt<Values, Key>;
  /** A copy of the key's value, or of its default, or else `fallback`. */
  get<const Key extends KeyOf<Values>, Fallback>(
    key: Key,
    fallback: Fallback,
  ): unknown extends ValueAt<Values, Key> ? Widened<Fallback> : Exclude<ValueAt<Values, Key>, undefined> | Fallback;
  /** Whether the key has a value or a default. */
  has(key: KeyOf<Values>): boolean;
  /** The names at this level that are not groups. */
  keys(): string[];
  /** The names of the groups at this level. */
  groups(): string[];
  /** A view of one group, with the same methods. */
  group<const Key extends KeyOf<Values>>(key: Key): Preferences<GroupAt<Values, Key>>;
  /** A copy of all values, with their defaults. */
  toObject(): Values;
  /** The file's absolute path. */
  path(): string;
  /** The path of a folder beside the file and named after it, for larger data. It is not created. */
  userDataPath(): string;

  /** Sets one key in the file as it is now, durably. `get` sees it at once, and no longer if it fails. */
  set<const Key extends KeyOf<Values>>(key: Key, value: InputAt<Values, Key>): Promise<void>;
  /** Sets one key in the file as it is now, durably. `get` sees it at once, and no longer if it fails. */
  setSync<const Key extends KeyOf<Values>>(key: Key, value: InputAt<Values, Key>): void;
  /** Returns the key to its default. */
  delete(key: KeyOf<Values>): Promise<void>;
  /** Returns the key to its default. */
  deleteSync(key: KeyOf<Values>): void;
  /** Returns every key in this group to its default. */
  clear(): Promise<void>;
  /** Returns every key in this group to its default. */
  clearSync(): void;
  /** Stores all that `fill` writes, or nothing. If what `fill` read has changed meanwhile, it runs again. */
  batch(fill: (preferences: Preferences<Values>) => unknown): Promise<void>;
  /** Stores all that `fill` writes, or nothing. If what `fill` read has changed meanwhile, it runs again. */
  batchSync(fill: (preferences: Preferences<Values>) => unknown): void;
  /** Stores the bound objects' changes, and finishes the writes that are under way. */
  flush(): Promise<void>;
  /** Stores the bound objects' changes, and finishes the writes that are under way. */
  flushSync(): void;
  /** Flushes, stops the listeners, and lets go of an exclusive store. */
  close(): Promise<void>;
  /** Flushes, stops the listeners, and lets go of an exclusive store. */
  closeSync(): void;
  /** `closeSync`, for `using`. */
  [Symbol.dispose](): void;
  /** `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;

  /** Calls `listener` after each stored change in this group, whoever made it. Returns a function that stops it. */
  onChange(listener: (values: Values, old: Values) => void, options?: ChangeOptions): () => void;
  /** Calls `listener` after each stored change to the key, whoever made it. Returns a function that stops it. */
  onChange<const Key extends KeyOf<Values>>(
    key: Key,
    listener: (value: ValueAt<Values, Key>, old: ValueAt<Values, Key>) => void,
    options?: ChangeOptions,
  ): () => void;
  /**
   * Sets the object's fields from the group at `key`, and stores those that have changed at `flush`, at `close`
   * and when the returned function is called. The object is held weakly.
   */
  bind<Target extends object>(
    key: string | readonly string[],
    object: Target,
    fields: readonly (keyof Target & string)[],
  ): () => void;
}
