import type { Document } from "../../codec/document.js";
import type { Snapshot } from "../../codec/snapshot.js";
import { warn } from "../../errors.js";
import { type Content, contentOf } from "../../storage/read.js";
import { replace, replaceOrOverwrite } from "../../storage/replace.js";
import type { Turn } from "../../storage/tasks/queue.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { lastWrites, matcherOf } from "../history.js";
import { currentMetadata } from "../inspect.js";
import { retire } from "../load/formerly.js";
import { noteBaseline } from "../origin.js";
import { type Captured, fallbackDocument, render } from "./content.js";
import { findSite, looksBeforeSaving, readExisting, type Site } from "./existing-file.js";
import { backUp, keepExisting, warnOnFailure } from "./safety-copies.js";

export interface SaveRequest {
  readonly value: unknown;
  /** Present if the value was captured and validated at the call, before the save waited for its turn. */
  readonly captured?: Captured | undefined;
  readonly durable: boolean;
  /** Has the last word before the file is replaced. */
  readonly confirm?: (() => Task<void>) | undefined;
}

export function* save(file: Definition, path: string, request: SaveRequest, turn: Turn): Task<Metadata> {
  // Capture the value.
  const captured = request.captured ?? (yield* capture(file, request.value));
  if (turn.superseded) return yield* currentMetadata(path);

  // Look at the file.
  const site = yield* findSite(file, path);
  const old = yield* readExisting(file, site.target);

  // Decide the content.
  const layout = old && old.state !== "damaged" ? old.document : yield* fallbackDocument(site);
  const { bytes, document, isLossy } = yield* render(file, captured, layout);

  // Keep what would be lost.
  const backedUp = old && (yield* keepExisting(site, old, isLossy));

  // Replace.
  yield* replaceContent(site, bytes, request.durable || turn.overtakes, request.confirm);
  noteWrite(file, bytes, document);
  noteBaseline(request.value, path, { file, stored: bytes });
  return yield* finish(site, contentOf(bytes), { size: bytes.length, minimumKept: backedUp ? 2 : 1 });
}

export function* capture({ codec, options }: Definition, value: unknown): Task<Snapshot> {
  const snapshot = codec.capture(value);
  if (options.validate) yield* codec.validate(value);
  return snapshot;
}

export function* replaceContent(
  site: Site,
  bytes: Uint8Array,
  durable: boolean,
  confirm?: SaveRequest["confirm"],
): Task<void> {
  const { path, target, formers } = site;
  // A former file may only go once its successor is safe.
  if (durable || (formers.length > 0 && !target.stats)) {
    yield* replace(target, contentOf(bytes), true, confirm);
  } else if (!(yield* replaceOrOverwrite(target, bytes))) {
    warn("IN_PLACE", `${path} cannot be replaced by a rename, so it was written in place. A crash could tear it.`);
  }
}

export function noteWrite(file: Definition, written: Uint8Array, document?: Document): void {
  if (looksBeforeSaving(file)) lastWrites.set(file, { matches: matcherOf(written), document });
}

/** What follows a write: its backup, and the retirement of former files. */
export function* finish(
  site: Site,
  content: Content,
  { size, minimumKept }: { size: number; minimumKept: number },
): Task<Metadata> {
  const { file, path, formers } = site;
  if (file.backups && (yield* backUp(site, content, size))) {
    yield* warnOnFailure("BACKUP_FAILED", "prune the backups of", path, file.backups.prune(path, minimumKept));
  }
  if (formers.length > 0) yield* warnOnFailure("FORMER_KEPT", "rename aside", path, retire(formers));
  return { path, size };
}
