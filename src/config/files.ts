/** Reads one file as a layer. */

import { patchesBetween } from "../changes/patch.js";
import { type Document, explain } from "../codec/document.js";
import { withKeysOf } from "../convert/trails.js";
import { Fault, isWrongValue, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { type Loaded, openStored, unlessUnreadable } from "../file/load/decode.js";
import { load, startFresh, type WhenMissing } from "../file/load/load.js";
import { baseOf, noteLoad } from "../file/tracking/base.js";
import { historyOf } from "../file/tracking/history.js";
import type { Baseline } from "../file/tracking/origin.js";
import type { Layer } from "../layers/layer.js";
import { lenient, partialFile, storedDefaults } from "../layers/partial.js";
import type { Tree } from "../schema/tree.js";
import { readFile } from "../storage/read.js";
import { runNow, type Task } from "../storage/tasks/task.js";
import {
  dropMigrationDefaults,
  isAsWrittenAt,
  isOlderText,
  locateUnmigrated,
  type Run,
  withNotedSteps,
} from "./older.js";

interface FileReading {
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
  const partial = isLenient ? lenient(strict) : strict;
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
  const all = [...patchesBetween(codec.schema, storedDefaults(file), tree)];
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
    if (document && isOlderText(file, document)) locateUnmigrated(file, document, error);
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
      (isOlderText(reader, document) && isAsWrittenAt(reader, document, tree, fault.trail ?? []));
    if (isAsWritten) explain(withKeysOf(reader.codec.storedSchema, document.tree, fault), document.text);
  };
}

export function lineIn({ locate }: Layer, trail: readonly string[]): number | undefined {
  const place = new Fault("TYPE", "", { trail });
  locate?.(place);
  return place.position?.line;
}
