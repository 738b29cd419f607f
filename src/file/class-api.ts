import type { LoadOptions } from "../storage/tasks/progress.js";
import type {
  DiskFile,
  FileMethods,
  ItemOf,
  Metadata,
  SaveOptions,
  StreamOptions,
  UpdateOptions,
  WatchOptions,
} from "./api.js";
import type { FileOptions } from "./options.js";

type OptionsFor<T> = SaveOptions<NoInfer<T>> | undefined;

/** What every instance of a file's class has. It saves to the file that loaded it, or else to its class's. */
export interface FileInstance {
  /** Saves this instance as it is now. A reader sees the old file or the new, never a part. */
  save(options: OptionsFor<this>): Promise<Metadata>;
  /** Saves this instance as it is now. A reader sees the old file or the new, never a part. */
  save(): Promise<Metadata>;
  /** Saves this instance as it is now. A reader sees the old file or the new, never a part. */
  saveSync(options: OptionsFor<this>): Metadata;
  /** Saves this instance as it is now. A reader sees the old file or the new, never a part. */
  saveSync(): Metadata;
  /** Saves this instance so that it survives a power cut. */
  saveAtomic(options: OptionsFor<this>): Promise<Metadata>;
  /** Saves this instance so that it survives a power cut. */
  saveAtomic(): Promise<Metadata>;
  /** Saves this instance so that it survives a power cut. */
  saveAtomicSync(options: OptionsFor<this>): Metadata;
  /** Saves this instance so that it survives a power cut. */
  saveAtomicSync(): Metadata;
  /** Like `save`, to the `.gz` twin. */
  saveGzip(options: OptionsFor<this>): Promise<Metadata>;
  /** Like `save`, to the `.gz` twin. */
  saveGzip(): Promise<Metadata>;
  /** Like `save`, to the `.gz` twin. */
  saveGzipSync(options: OptionsFor<this>): Metadata;
  /** Like `save`, to the `.gz` twin. */
  saveGzipSync(): Metadata;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzip(options: OptionsFor<this>): Promise<Metadata>;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzip(): Promise<Metadata>;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzipSync(options: OptionsFor<this>): Metadata;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzipSync(): Metadata;
}

/** What `defineFile(options)` returns: a base class with the methods of `DiskFile` as statics. */
export interface FileClass extends FileMethods {
  new (): FileInstance;

  /** Reads the value. It throws `NOT_FOUND` if there is no file. */
  load<T>(this: new () => T, options: LoadOptions | undefined): Promise<T>;
  /** Reads the value. It throws `NOT_FOUND` if there is no file. */
  load<T>(this: new () => T): Promise<T>;
  /** Reads the value. It throws `NOT_FOUND` if there is no file. */
  loadSync<T>(this: new () => T): T;
  /** Reads the value, or gives the defaults if there is no file. It writes nothing. */
  loadOrDefault<T>(this: new () => T, options: LoadOptions | undefined): Promise<T>;
  /** Reads the value, or gives the defaults if there is no file. It writes nothing. */
  loadOrDefault<T>(this: new () => T): Promise<T>;
  /** Reads the value, or gives the defaults if there is no file. It writes nothing. */
  loadOrDefaultSync<T>(this: new () => T): T;
  /** Reads the value, or creates the file from the defaults if there is none. */
  loadOrCreate<T>(this: new () => T, options: LoadOptions | undefined): Promise<T>;
  /** Reads the value, or creates the file from the defaults if there is none. */
  loadOrCreate<T>(this: new () => T): Promise<T>;
  /** Reads the value, or creates the file from the defaults if there is none. */
  loadOrCreateSync<T>(this: new () => T): T;
  /** Reads the value from the `.gz` twin. */
  loadGzip<T>(this: new () => T, options: LoadOptions | undefined): Promise<T>;
  /** Reads the value from the `.gz` twin. */
  loadGzip<T>(this: new () => T): Promise<T>;
  /** Reads the value from the `.gz` twin. */
  loadGzipSync<T>(this: new () => T): T;
  /** Reads a value of this type and format from any path. */
  loadFrom<T>(this: new () => T, path: string, options: LoadOptions | undefined): Promise<T>;
  /** Reads a value of this type and format from any path. */
  loadFrom<T>(this: new () => T, path: string): Promise<T>;
  /** Reads a value of this type and format from any path. */
  loadFromSync<T>(this: new () => T, path: string): T;
  /** Like `loadOrDefault`, but every call in this process gives the same instance. */
  shared<T>(this: new () => T): Promise<T>;
  /** Like `loadOrDefault`, but every call in this process gives the same instance. */
  sharedSync<T>(this: new () => T): T;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  save<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Promise<Metadata>;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  save<T>(this: new () => T, value: NoInfer<T>): Promise<Metadata>;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  saveSync<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Metadata;
  /** Saves the value as it is now. A reader sees the old file or the new, never a part. */
  saveSync<T>(this: new () => T, value: NoInfer<T>): Metadata;
  /** Saves the value so that it survives a power cut. */
  saveAtomic<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Promise<Metadata>;
  /** Saves the value so that it survives a power cut. */
  saveAtomic<T>(this: new () => T, value: NoInfer<T>): Promise<Metadata>;
  /** Saves the value so that it survives a power cut. */
  saveAtomicSync<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Metadata;
  /** Saves the value so that it survives a power cut. */
  saveAtomicSync<T>(this: new () => T, value: NoInfer<T>): Metadata;
  /** Like `save`, to the `.gz` twin. */
  saveGzip<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Promise<Metadata>;
  /** Like `save`, to the `.gz` twin. */
  saveGzip<T>(this: new () => T, value: NoInfer<T>): Promise<Metadata>;
  /** Like `save`, to the `.gz` twin. */
  saveGzipSync<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Metadata;
  /** Like `save`, to the `.gz` twin. */
  saveGzipSync<T>(this: new () => T, value: NoInfer<T>): Metadata;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzip<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Promise<Metadata>;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzip<T>(this: new () => T, value: NoInfer<T>): Promise<Metadata>;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzipSync<T>(this: new () => T, value: NoInfer<T>, options: OptionsFor<T>): Metadata;
  /** Like `saveAtomic`, to the `.gz` twin. */
  saveAtomicGzipSync<T>(this: new () => T, value: NoInfer<T>): Metadata;
  /** Locks the file against other processes, reads it, and saves durably. With `replace`, `change` returns the new value. */
  update<T>(
    this: new () => T,
    change: (value: T) => NoInfer<T> | Promise<NoInfer<T>>,
    options: UpdateOptions,
  ): Promise<T>;
  /** Locks the file against other processes, reads it, lets `change` alter the value, and saves it durably. */
  update<T>(this: new () => T, change: (value: T) => unknown): Promise<T>;
  /** Locks the file against other processes, reads it, and saves durably. With `replace`, `change` returns the new value. */
  updateSync<T>(this: new () => T, change: (value: T) => NoInfer<T>, options: UpdateOptions): T;
  /** Locks the file against other processes, reads it, lets `change` alter the value, and saves it durably. */
  updateSync<T>(this: new () => T, change: (value: T) => unknown): T;
  /** Moves the file and its backups to another name, place or format, and gives the new handle. */
  moveTo<T>(this: new () => T, options: Partial<FileOptions<NoInfer<T>>>): Promise<DiskFile<T>>;
  /** Moves the file and its backups to another name, place or format, and gives the new handle. */
  moveToSync<T>(this: new () => T, options: Partial<FileOptions<NoInfer<T>>>): DiskFile<T>;

  /** The same type in another format, name or place. */
  with<T>(this: new () => T, options: Partial<FileOptions<NoInfer<T>>>): DiskFile<T>;
  /** The `.gz` twin of this file, with every method. */
  gzip<T>(this: new () => T): DiskFile<T>;
  /** The bytes that a new file would hold, before gzip. */
  toBytes<T>(this: new () => T, value: NoInfer<T>): Uint8Array;
  /** The value that a file with these bytes would load as. */
  fromBytes<T>(this: new () => T, bytes: Uint8Array): T;
  /** The text that a new file would hold. It needs a text format. */
  toText<T>(this: new () => T, value: NoInfer<T>): string;
  /** The value that a file with this text would load as. */
  fromText<T>(this: new () => T, text: string): T;
  /** A deep copy of what would be saved, with its classes. */
  clone<T>(this: new () => T, value: NoInfer<T>): T;
  /** Whether the value differs from what this file last loaded or saved for it. */
  isDirty<T>(this: new () => T, value: NoInfer<T>): boolean;
  /** Saves items as they come, durably, without holding them all. It needs `jsonl()` or `raw()`. */
  saveEach<T>(
    this: new () => T,
    items: Iterable<ItemOf<T>> | AsyncIterable<ItemOf<T>>,
    options?: StreamOptions,
  ): Promise<Metadata>;
  /** Reads items one by one, without holding them all. It needs `jsonl()` or `raw()`. */
  loadEach<T>(this: new () => T, options?: StreamOptions): AsyncGenerator<ItemOf<T>, void, undefined>;
  /** Calls `listener` with the new value after each change to the file. Returns a function that stops it. */
  watch<T>(this: new () => T, listener: (value: T) => void, options?: WatchOptions): () => void;
}
