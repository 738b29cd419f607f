/** The writes that never replace a file. */

import type { Snapshot } from "../../codec/snapshot.js";
import { makeDirectories } from "../../storage/directories.js";
import { contentOf, statsOf } from "../../storage/read.js";
import { create } from "../../storage/replace.js";
import { findTarget } from "../../storage/target.js";
import type { Turn } from "../../storage/tasks/queue.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { currentMetadata } from "../inspect.js";
import type { Loaded } from "../load/decode.js";
import { findFormers } from "../load/formerly.js";
import { load, startFresh } from "../load/load.js";
import { historyOf } from "../tracking/history.js";
import { revisionOf } from "../tracking/revision.js";
import { findSite } from "./existing-file.js";
import { capture, render } from "./render.js";
import { finish } from "./write.js";

export function loadOrCreate(file: Definition, path: string): Task<unknown> {
  return load(file, path, createFromDefaults);
}

/** Gives `undefined` if the file has appeared meanwhile. */
function* createFromDefaults(file: Definition, path: string): Task<Loaded | undefined> {
  const { value } = yield* startFresh(file, path);
  const stored = yield* createNew(file, path, yield* capture(file, value));
  return stored && { value, reader: file, stored, isSaved: true };
}

/** Gives the bytes that it wrote, or `undefined` if the file or a former one exists. */
export function* createNew(file: Definition, path: string, snapshot: Snapshot): Task<Uint8Array | undefined> {
  const choices = file.options.writes === "changes" ? file.codec.withoutDefaults(snapshot) : undefined;
  const template = choices && file.isPlainText ? file.codec.asTemplate(choices) : undefined;
  const { bytes } = yield* render(file, template ?? choices ?? snapshot);
  const site = (yield* statsOf(path)) ? undefined : yield* findSite(file, path);
  if (!site || site.formers.length > 0 || !(yield* create(site.target, contentOf(bytes), file.lockTimeout)))
    return undefined;
  // The next save must edit a template, as it would a person's text.
  site.history.wrote({ ...revisionOf(bytes), writer: file, document: template && file.codec.open(bytes) });
  // A new file must not push out the backups of a file that was removed.
  yield* finish(site, contentOf(bytes), { size: bytes.length, minimumKept: Number.POSITIVE_INFINITY });
  return bytes;
}

export function* touch(file: Definition, path: string, turn: Turn): Task<Metadata> {
  // An empty file would hide a former one.
  if (!turn.superseded && (yield* findFormers(file, path)).length === 0) {
    const [target, nothing] = [yield* findTarget(path, { ...file.options, mode: file.modeWhenNew }), new Uint8Array()];
    if (yield* create(target, contentOf(nothing), file.lockTimeout)) historyOf(file, path).wrote(revisionOf(nothing));
  }
  return yield* currentMetadata(path);
}

export function* mkdir({ location, options }: Definition): Task<string> {
  const folder = location.basePath();
  yield* makeDirectories(folder, options.dirMode);
  return folder;
}
