import type { Migrations } from "../codec/versions.js";
import type { DiskError, Unchecked } from "../errors.js";
import { checkDirectory, type LocationOptions } from "../location/location.js";
import { checkName } from "../location/names.js";
import { type Format, requireFormat } from "../plugin/contract.js";
import { BOOLEAN, CHECKED_IN_USE, checkOptions, DURATION, FUNCTION, isWithin, POSITIVE, type Rule } from "../rules.js";
import type { StandardSchema } from "../schema/standard-schema.js";
import { isTable } from "../schema/tree.js";
import type { Backup, GitBackups } from "../storage/backups/store.js";
import type { GzipOptions } from "../storage/gzip/gzip.js";

/** Where a file is, and how it is stored. `T` is the type of its value. */
export interface FileOptions<T = unknown> extends LocationOptions {
  /** The format, called: `toml()` from `disk-file/toml`, for instance. */
  format: Format;
  /** Other formats that a `path` or a layer of a configuration may have. Its extension chooses. */
  formats?: readonly Format[] | undefined;
  /** Makes this the `.gz` file, or with `{ suffix: false }` a gzip file under its own name. */
  gzip?: boolean | GzipOptions | undefined;
  /** Permission bits, such as `0o600`, for the file and all that is written beside it. Default: the file's own. */
  mode?: number | undefined;
  /** Permission bits, such as `0o700`, for the folders that a save creates. Default: the umask's. */
  dirMode?: number | undefined;
  /** Gives the starting value, where the type is not a class. */
  default?: (() => T) | undefined;
  /** How the file spells the keys of fixed fields, at every depth: serde's `rename_all`. Default: as the program does. */
  keys?: "snake_case" | "kebab-case" | undefined;
  /** What to do with a value that does not fit its type. `"default"` reads it as its default, with a warning. */
  invalidValues?: "reject" | "default" | undefined;
  /** What to do with keys that the type does not have. Default: `"keep"`, which writes them back. */
  unknownKeys?: "keep" | "reject" | undefined;
  /** What to do with a property that is `undefined` in untyped data. `"omit"` leaves it out, as `JSON.stringify` does. */
  undefinedValues?: "reject" | "omit" | undefined;
  /**
   * What a save writes. `"changes"`: only what the program changed, merged into the file as it is now. `"whole"`: the
   * whole value. Default: the whole value, but with a copy and a warning if that undoes someone else's edit.
   */
  writes?: "changes" | "whole" | undefined;
  /** The URL of a JSON Schema. A new JSON, TOML or YAML file names it, so that editors can complete and check the file. */
  schemaUrl?: string | undefined;
  /** A Standard Schema (Zod, Valibot, ArkType), checked after a load and before a save. Its output is not used. */
  validate?: StandardSchema | undefined;
  /** The step up to each version: `{ 2: (old) => next }`. The highest key is the current version. */
  migrations?: Migrations | undefined;
  /** The key under which the version is stored. Default: `"_version"`. */
  versionKey?: string | undefined;
  /** Where to look when the file is missing, as changes to these options: `[{ format: json() }]`. */
  formerly?: readonly Partial<Omit<FileOptions<T>, "formerly">>[] | undefined;
  /** Copies every save, and recovers a damaged file from the newest copy: how many to keep, rules, or `gitBackups()`. */
  backups?: number | BackupOptions | GitBackups | undefined;
  /** Called when a load returns a backup in place of a damaged file. Default: a process warning. */
  onRecover?: ((recovery: Recovery) => void) | undefined;
  /** Bounds on what is loaded. A save refuses what a load would. */
  limits?: Limits | undefined;
  /** How long to wait for one holder of the lock, in milliseconds. Default: 10,000. */
  lockTimeout?: number | undefined;
}

/**
 * Options that need no `project` and no `name` if they have a `path`. An editor shows no documentation for a property
 * that two members of a union each declare, so the union holds only what differs.
 */
export type Placed<Options, Place = Pick<LocationOptions, "project" | "name"> | ByPath> = Place &
  Omit<Options, "project" | "name" | "path">;

export interface ByPath {
  /** A path, in place of `project` and the other options of a place. A leading `~` is expanded. */
  path: string;
}

/** Both members list each key, so that a program can read it from `Parameters<typeof defineFile>`. */
export type ReadablePlace<Keys extends keyof LocationOptions> =
  Pick<LocationOptions, Keys | "path"> | (ByPath & { [Key in Keys]?: Unchecked });

/** Rules for a folder of backups. The newest is always kept. */
export interface BackupOptions {
  /** How many to keep. Default: 3, or all that are young enough if `maxAge` is given. */
  keep?: number | undefined;
  /** How long to keep one, in milliseconds. */
  maxAge?: number | undefined;
  /** Where to keep them: absolute, or relative to the file's folder. Default: `<file>.backups`. */
  directory?: string | undefined;
  /** The backups' extension. Default: `"bak"`. */
  extension?: string | undefined;
}

/** What `onRecover` is told. */
export interface Recovery {
  /** What is wrong with the file. */
  error: DiskError;
  /** The backup that was loaded in its place. */
  backup: Backup;
}

/** Bounds that keep a damaged or hostile file from using up memory. */
export interface Limits {
  /** The most bytes, after decompression. Default: 256 MiB. */
  maxBytes?: number | undefined;
  /** The most collections, one inside another. Default: 256. */
  maxDepth?: number | undefined;
}

const RULES: Readonly<Record<keyof FileOptions, Rule>> = {
  project: CHECKED_IN_USE,
  name: CHECKED_IN_USE,
  dir: CHECKED_IN_USE,
  subdirs: CHECKED_IN_USE,
  author: CHECKED_IN_USE,
  root: CHECKED_IN_USE,
  extension: CHECKED_IN_USE,
  path: CHECKED_IN_USE,
  format: CHECKED_IN_USE,
  formats: ["a list of formats, such as [json(), yaml()]", Array.isArray],
  gzip: ["true, false or { level, engine, suffix }", (value) => typeof value === "boolean" || isTable(value)],
  // 600 and 644 in decimal are modes that their owner cannot read.
  mode: [
    "octal bits that let the owner read, such as 0o600",
    (value) => isWithin(0, 0o7777)(value) && ((value as number) & 0o400) !== 0,
  ],
  dirMode: [
    "octal bits that give the owner all rights, such as 0o700",
    (value) => isWithin(0, 0o7777)(value) && ((value as number) & 0o700) === 0o700,
  ],
  default: ["a function that returns the starting value", FUNCTION[1]],
  keys: ['"snake_case" or "kebab-case"', (value) => value === "snake_case" || value === "kebab-case"],
  invalidValues: ['"reject" or "default"', (value) => value === "reject" || value === "default"],
  unknownKeys: ['"keep" or "reject"', (value) => value === "keep" || value === "reject"],
  undefinedValues: ['"reject" or "omit"', (value) => value === "reject" || value === "omit"],
  writes: ['"changes" or "whole"', (value) => value === "changes" || value === "whole"],
  schemaUrl: ["a URL or a path, on one line", (value) => typeof value === "string" && /^\P{Cc}+$/u.test(value)],
  validate: ["a Standard Schema", (value) => typeof (value as StandardSchema)?.["~standard"]?.validate === "function"],
  migrations: ["an object such as { 2: (old) => next }", isTable],
  versionKey: ["a key", (value) => typeof value === "string" && value !== "" && value !== "__proto__"],
  formerly: ['a list such as [{ name: "config" }]', (value) => Array.isArray(value) && value.every(isTable)],
  backups: [
    "a count, { keep, maxAge } or gitBackups()",
    (value) => isWithin(0, Number.MAX_VALUE)(value) || isTable(value),
  ],
  onRecover: FUNCTION,
  limits: ["{ maxBytes, maxDepth }", isTable],
  lockTimeout: DURATION,
};

export function isGitBackups(option: BackupOptions | GitBackups): option is GitBackups {
  return (option as GitBackups).kind === "git";
}

export function checkFileOptions(options: FileOptions): void {
  checkOptions(options, RULES);
  const { format, gzip, limits, backups } = options;
  for (const each of [format, ...(options.formats ?? [])]) requireFormat(each);
  if (limits) checkOptions(limits, { maxBytes: POSITIVE, maxDepth: POSITIVE }, "limits.");
  if (typeof gzip === "object") {
    const isEngine = (engine: unknown): boolean =>
      typeof (engine as GzipOptions["engine"])?.deflateBlock === "function";
    checkOptions(
      gzip,
      { level: ["from 0 to 9", isWithin(0, 9)], engine: ["an engine, called: pako()", isEngine], suffix: BOOLEAN },
      "gzip.",
    );
  }
  if (typeof backups === "object" && !isGitBackups(backups)) {
    const rules = { keep: POSITIVE, maxAge: DURATION, directory: CHECKED_IN_USE, extension: CHECKED_IN_USE };
    checkOptions(backups, rules, "backups.");
    if (backups.directory !== undefined) checkDirectory("backups.directory", backups.directory);
    if (backups.extension !== undefined) checkName("backups.extension", backups.extension);
  }
}
