/** The public face of a file. `handle.ts` and `class-form.ts` stand behind it. */

import type { DiskError } from "../errors.js";
import type { Backup } from "../storage/backups/store.js";
import type { LoadOptions } from "../storage/tasks/progress.js";
import type { FileOptions } from "./options.js";

/** What a save or a removal did. */
export interface Metadata {
  /** The file or folder. */
  path: string;
  /** The bytes written or removed. */
  size: number;
}

/** How far `saveEach` or `loadEach` has come. */
export interface Progress {
  /** The items so far. */
  items: number;
  /** Their bytes, before gzip. */
  bytes: number;
}

/** The options of `saveEach` and `loadEach`. */
export interface StreamOptions {
  /** Aborts with the signal's reason. An aborted save leaves the old file. */
  signal?: AbortSignal | undefined;
  /** Called now and then, and after the last item. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** The options of a save. Each save also has a signature without them, so that it can be passed to `forEach` or `subscribe`. */
export interface SaveOptions<T = unknown> extends LoadOptions {
  /** The value that this one is a change to. Only the differences are written, into the file as it is now. */
  base?: T | undefined;
  /** Writes even if the file holds this already, so that its time is new. */
  force?: boolean | undefined;
  /** With `false`, you promise not to change the value until an async save settles. It is then read in slices. */
  snapshot?: boolean | undefined;
}

/** The options of `watch`. */
export interface WatchOptions {
  /** Stops the watching. */
  signal?: AbortSignal | undefined;
  /** Called when the changed file does not load, or is gone. Default: a process warning. */
  onError?: ((error: DiskError) => void) | undefined;
  /** Does not report this process's own saves. */
  ignoreOwn?: boolean | undefined;
}

/** The options of `update`. */
export interface UpdateOptions {
  /** What the function returns is the new value. */
  replace?: boolean | undefined;
}

/** What a stream of `T` is made of: an array's items, or chunks of bytes. */
export type ItemOf<T> = T extends Uint8Array
  ? Uint8Array
  : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? Item
    : never;

/** The methods that do not depend on the file's type. */
export interface FileMethods {
  /** The file's absolute path. */
  path(): string;
  /** The folder that holds the file. */
  basePath(): string;
  /** The first of `subdirs`, or the project's folder if there are none. */
  subDirPath(): string;
  /** The project's folder. */
  projectPath(): string;

  /** Whether the file exists. */
  exists(): Promise<boolean>;
  /** Whether the file exists. */
  existsSync(): boolean;
  /** The file's size on disk, in bytes. */
  size(): Promise<number>;
  /** The file's size on disk, in bytes. */
  sizeSync(): number;
  /** The bytes of all files in and below `subDirPath()`. */
  subDirSize(): Promise<number>;
  /** The bytes of all files in and below `subDirPath()`. */
  subDirSizeSync(): number;
  /** The bytes of all files in and below `projectPath()`. */
  projectSize(): Promise<number>;
  /** The bytes of all files in and below `projectPath()`. */
  projectSizeSync(): number;
  /** The version that the file was saved with. A file that states none has version 1. */
  fileVersion(): Promise<number>;
  /** The version that the file was saved with. A file that states none has version 1. */
  fileVersionSync(): number;
  /** The `name`s of the files of this format, or a former one, in this folder, in natural order. */
  list(glob?: string): Promise<string[]>;
  /** The `name`s of the files of this format, or a former one, in this folder, in natural order. */
  listSync(glob?: string): string[];
  /** The file's bytes from `start` up to `end`, after gunzip if this is the `.gz` file. */
  readBytes(start?: number, end?: number): Promise<Uint8Array>;
  /** The file's bytes from `start` up to `end`, after gunzip if this is the `.gz` file. */
  readBytesSync(start?: number, end?: number): Uint8Array;
  /** The file's text, in whatever Unicode encoding it was saved. */
  readText(): Promise<string>;
  /** The file's text, in whatever Unicode encoding it was saved. */
  readTextSync(): string;
  /** Creates an empty file, unless there is a file already. */
  touch(): Promise<Metadata>;
  /** Creates an empty file, unless there is a file already. */
  touchSync(): Metadata;
  /** Creates `basePath()`, and returns it. Saves do this by themselves. */
  mkdir(): Promise<string>;
  /** Creates `basePath()`, and returns it. Saves do this by themselves. */
  mkdirSync(): string;
  /** Removes the file, but not its backups. If it is missing, the size is 0. */
  rm(): Promise<Metadata>;
  /** Removes the file, but not its backups. If it is missing, the size is 0. */
  rmSync(): Metadata;
  /** Removes the file so that a power cut cannot bring it back. */
  rmAtomic(): Promise<Metadata>;
  /** Removes the file so that a power cut cannot bring it back. */
  rmAtomicSync(): Metadata;
  /** Removes the temporary files and locks that dead writers of this file left. */
  rmTmp(): Promise<Metadata>;
  /** Removes the temporary files and locks that dead writers of this file left. */
  rmTmpSync(): Metadata;
  /** Removes `basePath()` with all in it. It refuses if there are no `subdirs`. */
  rmBase(): Promise<Metadata>;
  /** Removes `basePath()` with all in it. It refuses if there are no `subdirs`. */
  rmBaseSync(): Metadata;
  /** Removes `subDirPath()` with all in it. It refuses if there are no `subdirs`. */
  rmSub(): Promise<Metadata>;
  /** Removes `subDirPath()` with all in it. It refuses if there are no `subdirs`. */
  rmSubSync(): Metadata;
  /** Removes `projectPath()` with all in it. It follows no link. */
  rmProject(): Promise<Metadata>;
  /** Removes `projectPath()` with all in it. It follows no link. */
  rmProjectSync(): Metadata;
  /** The file's backups, newest first. */
  backups(): Promise<Backup[]>;
  /** The file's backups, newest first. */
  backupsSync(): Backup[];
  /** Saves one of `backups()` as the file, durably. */
  restore(backup: Backup): Promise<Metadata>;
  /** Saves one of `backups()` as the file, durably. */
  restoreSync(backup: Backup): Metadata;
  /** Removes all of the file's backups. */
  rmBackups(): Promise<Metadata>;
  /** Removes all of the file's backups. */
  rmBackupsSync(): Metadata;
}

/** A file that holds one `T`. Each method that touches the disk returns a promise, and has a `Sync` twin. */
export interface DiskFile<T> extends FileMethods {
  /** Reads the value. It throws `NOT_FOUND` if there is no file. */
  load(options: LoadOptions | undefined): Promise<T>;
  /** Reads the value. It throws `NOT_FOUND` if there is no file. */
  load(): Promise<T>;
  /** Reads the value. It throws `NOT_FOUND` if there is no file. */
  loadSync(): T;
  /** Reads the value, or gives the defaults if there is no file. It writes nothing. */
  loadOrDefault(options: LoadOptions | undefined): Promise<T>;
  /** Reads the value, or gives the defaults if there is no file. It writes nothing. */
  loadOrDefault(): Promise<T>;
  /** Reads the value, or gives the defaults if there is no file. It writes nothing. */
  loadOrDefaultSync(): T;
  /** Reads the value, or creates the file from the defaults if there is none. */
  loadOrCreate(options: LoadOptions | undefined): Promise<T>;
  /** Reads the value, or creates the file from the defaults if there is none. */
  loadOrCreate(): Promise<T>;
  /** Reads the value, or creates the file from the defaults if there is none. */
  loadOrCreateSync(): T;
  /** Reads the value from the `.gz` twin. */
  loadGzip(options: LoadOptions | undefined): Promise<T>;
  /** Reads the value from the `.gz` twin. */
  loadGzip(): Promise<T>;
  /** Reads the value from the `.gz` twin. */
  loadGzipSync(): T;
  /** Reads a value of this type and format from any path. */
  loadFrom(path: string, options: LoadOptions | undefined): Promise<T>;
  /** Reads a value of this type and format from any path. */
  loadFrom(path: string): Promise<T>;
  /** Reads a value of this type and format from any path. */
  loadFromSync(path: string): T;
  /** Like `loadOrDefault`, but every call in this process gives the same instance. */
  shared(): Promise<T>;
  /** Like `loadOrDefault`, but every call in this process gives the same instance. */
  sharedSync(): T;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  save(value: T, options: SaveOptions<T> | undefined): Promise<Metadata>;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  save(value: T): Promise<Metadata>;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  saveSync(value: T, options: SaveOptions<T> | undefined): Metadata;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  saveSync(value: T): Metadata;
  /** Saves the value so that it survives a power cut. */
  saveAtomic(value: T, options: SaveOptions<T> | undefined): Promise<Metadata>;
  /** Saves the value so that it survives a power cut. */
  saveAtomic(value: T): Promise<Metadata>;
  /** Saves the value so that it survives a power cut. */
  saveAtomicSync(value: T, options: SaveOptions<T> | undefined): Metadata;
  /** Saves the value so that it survives a power cut. */
  saveAtomicSync(value: T): Metadata;
  /** Like `save`, to the `.gz` twin. */
  saveGzip(value: T, options: SaveOptions<T> | undefined): Promise<Metadata>;
  /** Like `save`, to the `.gz` twin. */
  saveGzip(value: T): Promise<Metadata>;
  /** Like `save`, to the `.gz` twin. */
  saveGzipSync(value: T, options: SaveOptions<T> | undefined): Metadata;
  /** Like `save`, to the `.gz` twin. */
  saveGzipSync(value: T): Metadata;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzip(value: T, options: SaveOptions<T> | undefined): Promise<Metadata>;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzip(value: T): Promise<Metadata>;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzipSync(value: T, options: SaveOptions<T> | undefined): Metadata;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzipSync(value: T): Metadata;
  /** Locks the file against other processes, reads it, lets `change` alter the value, and saves it durably. */
  update(this: { loadSync(): object }, change: (value: T) => unknown): Promise<T>;
  /** Locks the file against other processes, reads it, and saves durably. For a primitive, or with `replace`, `change` returns the new value. */
  update(change: (value: T) => T | Promise<T>, options?: UpdateOptions): Promise<T>;
  /** Locks the file against other processes, reads it, lets `change` alter the value, and saves it durably. */
  updateSync(this: { loadSync(): object }, change: (value: T) => unknown): T;
  /** Locks the file against other processes, reads it, and saves durably. For a primitive, or with `replace`, `change` returns the new value. */
  updateSync(change: (value: T) => T, options?: UpdateOptions): T;
  /** Moves the file and its backups to another name, place or format, and gives the new handle. */
  moveTo(options: Partial<FileOptions<T>>): Promise<DiskFile<T>>;
  /** Moves the file and its backups to another name, place or format, and gives the new handle. */
  moveToSync(options: Partial<FileOptions<T>>): DiskFile<T>;

  /** The same type in another format, name or place. */
  with(options: Partial<FileOptions<T>>): DiskFile<T>;
  /** The `.gz` twin of this file, with every method. */
  gzip(): DiskFile<T>;
  /** The bytes that a new file would hold, before gzip. */
  toBytes(value: T): Uint8Array;
  /** The value that a file with these bytes would load as. */
  fromBytes(bytes: Uint8Array): T;
  /** The text that a new file would hold. It needs a text format. */
  toText(value: T): string;
  /** The value that a file with this text would load as. */
  fromText(text: string): T;
  /** A deep copy of what would be saved, with its classes. */
  clone(value: T): T;
  /** Whether the value differs from what this file last loaded or saved for it. */
  isDirty(value: T): boolean;
  /** Saves items as they come, durably, without holding them all. It needs `jsonl()` or `raw()`. */
  saveEach(items: Iterable<ItemOf<T>> | AsyncIterable<ItemOf<T>>, options?: StreamOptions): Promise<Metadata>;
  /** Adds items to the end of a `jsonl()` file: durably, under the lock, and as quickly for a long file as for a short one. */
  append(...items: ItemOf<T>[]): Promise<Metadata>;
  /** Adds items to the end of a `jsonl()` file: durably, under the lock, and as quickly for a long file as for a short one. */
  appendSync(...items: ItemOf<T>[]): Metadata;
  /** Reads items one by one, without holding them all. It needs `jsonl()` or `raw()`. */
  loadEach(options?: StreamOptions): AsyncGenerator<ItemOf<T>, void, undefined>;
  /** Calls `listener` with the new value after each change to the file. Returns a function that stops it. */
  watch(listener: (value: T) => void, options?: WatchOptions): () => void;
}
