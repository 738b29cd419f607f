/** The layers that are files: the system's, the user's and a project's. */

import { patchesBetween } from "../changes/patch.js";
import { type Document, explain } from "../codec/document.js";
import { withKeysOf } from "../convert/trails.js";
import { Fault, invalidOptions, isWrongValue, unlessFaulty, warn } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { type Loaded, openStored, unlessUnreadable } from "../file/load/decode.js";
import { load, startFresh, type WhenMissing } from "../file/load/load.js";
import { baseOf, noteLoad } from "../file/tracking/base.js";
import { historyOf } from "../file/tracking/history.js";
import type { Baseline } from "../file/tracking/origin.js";
import type { Layer } from "../layers/layer.js";
import { forgiving, partialFile } from "../layers/partial.js";
import { Dir } from "../location/dir.js";
import { linuxName, sharedConfigRoots } from "../location/layouts.js";
import { lacksFieldNames } from "../plugin/contract.js";
import type { Tree } from "../schema/tree.js";
import { readFile, statsOf } from "../storage/read.js";
import { runNow, type Task, tolerate } from "../storage/tasks/task.js";
import { dropMigrationDefaults, isOlderText, locateSurvivors, type Run, survives, withNotedSteps } from "./older.js";
import type { Layers } from "./options.js";

const { dirname, join } = process.getBuiltinModule("node:path");

/** Only the user's own file has backups and former places. */
const READ_ONLY = { backups: undefined, formerly: undefined };

/** The system's files, the weakest first. One that the program did not ask for by its place `isOptional`. */
export function systemFiles(
  file: Definition,
  { system, variables }: Layers,
): { from: Definition; isOptional?: true }[] {
  const past = { ...READ_ONLY, formerly: file.formerlyAnywhere };
  if (system !== true) return [system || []].flat().map((path) => ({ from: file.with({ ...past, path }) }));
  const { path, project, root } = file.options;
  if (project === undefined) throw invalidOptions("system: true needs the file's project and name. Give it a path");
  // A given path decides whether the user's file is gzipped, and says nothing of the system's.
  const unzipped = path !== undefined && { gzip: false, formerly: [{ gzip: true }, ...(past.formerly ?? [])] };
  const shared = { ...past, dir: Dir.SharedConfig, ...unzipped };
  const isMoved = root !== undefined || process.env.DISK_FILE_ROOT;
  const roots = isMoved ? [] : sharedConfigRoots(variables?.XDG_CONFIG_DIRS);
  const optional = roots.map((each) => file.with({ ...shared, root: each, project: linuxName(project) }));
  return [...optional.map((from) => ({ from, isOptional: true as const })), { from: file.with(shared) }];
}

export function fileAt(file: Definition, path: string): Definition {
  return file.with({ ...READ_ONLY, path });
}

/** Where a project's file may be, the nearest first. */
export function pathsUpFrom(folder: string, names: readonly string[]): string[] {
  const above = dirname(folder) === folder ? [] : pathsUpFrom(dirname(folder), names);
  return [...names.map((name) => join(folder, name)), ...above];
}

export function* firstOwnFile(paths: readonly string[]): Task<string | undefined> {
  for (const path of paths) if (yield* isOwnFile(path)) return path;
  return undefined;
}

/** Anyone can leave a file, or a link, in a shared folder such as /tmp. */
function* isOwnFile(path: string): Task<boolean> {
  const stats = yield* tolerate(statsOf(path), "EACCES", "EPERM", "ENOTDIR", "ELOOP");
  const user = process.geteuid?.();
  if (!stats?.isFile()) return false;
  const owners = [stats.uid, (yield* statsOf(path, "lstat"))?.uid ?? stats.uid];
  if (user === undefined || owners.every((owner) => owner === user || owner === 0)) return true;
  warn("FOREIGN_FILE", `${path} belongs to another user, and is not read.`);
  return false;
}

export interface FileReading {
  /** Absent if there is no file. */
  readonly layer: Layer | undefined;
  /** What a later save of the layer needs, to tell what others have changed since. */
  readonly baseline: Baseline;
}

/** It is an ordinary load, with migrations, aliases, former files, backups and warnings, unless `isLenient`. */
export function* readLayer(
  file: Definition,
  kind: Layer["layer"],
  path: string,
  isLenient = false,
  lastGood?: Baseline,
): Task<FileReading> {
  const runs = new Map<number, Run>();
  // The user's file means what it does to any load.
  const strict = kind === "file" ? partialFile(file) : withNotedSteps(partialFile(file), runs);
  const partial = isLenient ? forgiving(strict) : strict;
  function* whenMissing(): Task<Loaded> {
    // Only to hear of a file that has gzip's other name.
    yield* startFresh(partial, path);
    return { value: {}, reader: partial, stored: undefined, isSaved: false };
  }
  const value = yield* isLenient
    ? loadQuietly(partial, path, whenMissing)
    : loadWithLines(partial, path, whenMissing, lastGood);
  const baseline = baseOf(partial, path, value).baseline as Baseline;
  const { reader, stored } = baseline;
  if (!stored) return { layer: undefined, baseline };

  const { codec } = partial;
  const tree = codec.toTree(value);
  // A file that must hold every field cannot show which were chosen, but by their differing from the defaults.
  const unchosen = lacksFieldNames(file.plugin) ? unlessFaulty(() => codec.toTree(codec.startingValue())) : undefined;
  const all = [...patchesBetween(codec.schema, unchosen, tree)];
  const document = runs.size > 0 && (yield* openStored(reader, stored));
  const patches = document && isOlderText(reader, document) ? dropMigrationDefaults(reader, document, runs, all) : all;
  const name = reader === partial ? path : reader.location.path();
  return { layer: { layer: kind, name, tree, patches, locate: locator(baseline, tree) }, baseline };
}

function* loadWithLines(file: Definition, path: string, whenMissing: WhenMissing, lastGood?: Baseline): Task<unknown> {
  try {
    return yield* load(file, path, whenMissing, lastGood);
  } catch (error) {
    if (!isWrongValue(error) || error.position || error.path) throw error;
    const stored = yield* readFile(path, file.maxStoredBytes);
    const document = stored && (yield* unlessUnreadable(openStored(file, stored)));
    if (document && isOlderText(file, document)) locateSurvivors(file, document, error);
    throw error;
  }
}

/** A load with no warning of wrong values, for a caller that reports them itself or is about to mend one. */
export function* loadQuietly(file: Definition, path: string, whenMissing: WhenMissing = startFresh): Task<unknown> {
  const stored = yield* readFile(path, file.maxStoredBytes);
  const document = stored && (yield* unlessUnreadable(openStored(file, stored)));
  const value = document && (yield* unlessUnreadable(file.codec.peek(document)));
  if (!document || value === undefined) return yield* load(file, path, whenMissing);
  const [history, isSaved] = [historyOf(file, path), document.version === file.versions.current];
  const revision = history.saw(stored);
  if (isSaved) revision.reader = file;
  return noteLoad(file, value, { reader: file, stored, isSaved, history, editsSeen: history.edits.count });
}

/** A backup is another text, and a migration may have moved or changed the value, so those have no lines. */
function locator({ reader, stored, isSaved }: Baseline, tree: Tree): (fault: Fault) => void {
  let document: Document | undefined;
  return (fault) => {
    document ??= unlessFaulty(() => runNow(openStored(reader, stored as Uint8Array)));
    if (!document || (!isSaved && reader.backups)) return;
    const isAsWritten =
      document.version === reader.versions.current ||
      (isOlderText(reader, document) && survives(reader, document, tree, fault.trail ?? []));
    if (isAsWritten) explain(withKeysOf(reader.codec.storedSchema, document.tree, fault), document.text);
  };
}

export function lineIn({ locate }: Layer, trail: readonly string[]): number | undefined {
  const place = new Fault("TYPE", "", { trail });
  locate?.(place);
  return place.position?.line;
}
