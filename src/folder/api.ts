import type { DiskError } from "../errors.js";
import type { DiskFile, Metadata, UpdateOptions } from "../file/api.js";
import type { ByPath, FileOptions, Placed } from "../file/options.js";

/** The options of `defineFile`, but for `name`. A `path` is the folder's. */
export type FolderOptions<T = unknown> = Placed<FileOptions<T>, Pick<FileOptions, "project"> | ByPath>;

/** Values of one type by key, each in a file of its own. A key is any text. */
export interface Folder<T> {
  /** The key's value, or `undefined` if it has none. */
  get(key: string): Promise<T | undefined>;
  /** The key's value, or `undefined` if it has none. */
  getSync(key: string): T | undefined;
  /** Whether the key has a file. */
  has(key: string): Promise<boolean>;
  /** Whether the key has a file. */
  hasSync(key: string): boolean;
  /** Every key, in natural order. */
  keys(): Promise<string[]>;
  /** Every key, in natural order. */
  keysSync(): string[];
  /** Saves the value durably. From then on, its own `save` goes to this key. */
  set(key: string, value: T): Promise<Metadata>;
  /** Saves the value durably. From then on, its own `save` goes to this key. */
  setSync(key: string, value: T): Metadata;
  /** Like `set`, but a key that has a value gives `EXISTS`, even if another process has only just set it. */
  create(key: string, value: T): Promise<Metadata>;
  /** Like `set`, but a key that has a value gives `EXISTS`, even if another process has only just set it. */
  createSync(key: string, value: T): Metadata;
  /** Locks the key, lets `change` alter its value or the defaults, and saves that durably. */
  update(this: { getSync(key: string): object | undefined }, key: string, change: (value: T) => unknown): Promise<T>;
  /** The same for a primitive, or with `replace`, where `change` returns the new value. */
  update(key: string, change: (value: T) => T | Promise<T>, options?: UpdateOptions): Promise<T>;
  /** Locks the key, lets `change` alter its value or the defaults, and saves that durably. */
  updateSync(this: { getSync(key: string): object | undefined }, key: string, change: (value: T) => unknown): T;
  /** The same for a primitive, or with `replace`, where `change` returns the new value. */
  updateSync(key: string, change: (value: T) => T, options?: UpdateOptions): T;
  /** Removes the key's file durably, if it has one. Its backups stay. */
  delete(key: string): Promise<Metadata>;
  /** Removes the key's file durably, if it has one. Its backups stay. */
  deleteSync(key: string): Metadata;
  /** Every key with its value, read a few at a time. A file that does not load throws, or goes to `onError`. */
  entries(options?: {
    onError?: ((error: DiskError, key: string) => void) | undefined;
  }): AsyncIterableIterator<[string, T]>;
  /** The key's handle, with every method of a file. */
  file(key: string): DiskFile<T>;
  /** Tells the listener of the keys that were set, changed or removed, by anyone. Returns the function that stops it. */
  watch(listener: (keys: string[]) => void): () => void;
}
