export type { Migration } from "./codec/versions.js";
export { DiskError, type DiskErrorCode } from "./errors.js";
export type {
  DiskFile,
  Metadata,
  Progress,
  SaveOptions,
  StreamOptions,
  UpdateOptions,
  WatchOptions,
} from "./file/api.js";
export type { FileClass, FileInstance } from "./file/class-api.js";
export { defineFile } from "./file/define-file.js";
export type { BackupOptions, FileOptions, Recovery } from "./file/options.js";
export { Dir } from "./location/dir.js";
export type { Format } from "./plugin/contract.js";
export { defineFormat } from "./plugin/define-format.js";
export { type Infer, type Type, type TypeLike, type Types, t } from "./schema/types.js";
export type { Backup, GitBackups } from "./storage/backups/store.js";
export type { GzipEngine } from "./storage/gzip/gzip.js";
export { flush, flushSync } from "./storage/tasks/flush.js";
export type { LoadOptions } from "./storage/tasks/progress.js";
