/** The bytes that a save writes. */

import type { Document } from "../../codec/document.js";
import type { Edited } from "../../codec/edit-text.js";
import type { Snapshot } from "../../codec/snapshot.js";
import { isDamage } from "../../errors.js";
import type { TextPlugin } from "../../plugin/contract.js";
import { gunzip } from "../../storage/gzip/gunzip.js";
import { gzipped } from "../../storage/gzip/gzip.js";
import { collect, contentOf, isSameRead } from "../../storage/read.js";
import { findTarget } from "../../storage/target.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored, peekStored, unlessUnreadable, withPath } from "../load/decode.js";
import type { Former } from "../load/formerly.js";
import type { Lineage } from "../tracking/base.js";
import { History } from "../tracking/history.js";
import { type Existing, readExisting, type Site } from "./existing-file.js";
import { type Merged, mergeChanges, mergeWhole } from "./merge.js";
import { type Captured, render } from "./render.js";

export interface Written extends Edited {
  /** The text is not just what we would write, though there is no document to show it. */
  readonly isUnusual?: boolean;
}

export interface Decision extends Written, Omit<Merged, "captured"> {
  /** The file holds this already. */
  readonly isUnchanged: boolean;
}

export function* decideContent(
  site: Site,
  old: Existing | undefined,
  captured: Captured,
  lineage: Lineage,
): Task<Decision> {
  const { file } = site;
  if (
    old?.state === "unfit" &&
    file.options.writes === "changes" &&
    file.options.invalidValues !== "default" &&
    !lineage.isReset
  ) {
    // The program's change may mend the wrong value. Only the result must fit.
    const forgiving = { ...site, file: file.with({ invalidValues: "default" }) };
    const decision = yield* decideContent(forgiving, old, captured, lineage);
    yield* peekStored(file, decision.bytes);
    return decision;
  }
  const layout = old && old.state !== "damaged" ? old.document : yield* fallbackDocument(site);
  const merged =
    file.options.writes === "changes"
      ? yield* mergeChanges(site, old, captured as Snapshot, lineage, layout)
      : yield* mergeWhole(site, old, captured, lineage);
  const edited: Written = old?.isUnopened
    ? yield* resave(file, old, merged.captured)
    : yield* render(file, merged.captured, layout);
  const { bytes, document, isLossy, isUnusual } = edited;
  const isUnchanged = old !== undefined && hasWantedMode(site) && (yield* holdsAlready(file, old, bytes));
  const { own, overwrites, keepsOthers } = merged;
  // A spread with more fields after it would cost V8 a tenth of a small save.
  return { bytes, document, isLossy, isUnusual, isUnchanged, own, overwrites, keepsOthers };
}

function* resave(file: Definition, { stored }: Existing, captured: Captured): Task<Written> {
  const { bytes: fresh } = yield* render(file, captured);
  const bytes = (file.plugin as TextPlugin).resave?.(stored, fresh);
  if (!bytes) return yield* render(file, captured, yield* openStored(file, stored));
  return { bytes, isUnusual: bytes !== fresh };
}

function* holdsAlready(file: Definition, { stored, state }: Existing, bytes: Uint8Array): Task<boolean> {
  if (isSameRead(stored, bytes)) return true;
  if (state === "damaged" || state === "unfit") return false;
  const { gzip, plugin, codec, maxBytes } = file;
  // gzip ends with the checksum and the size of what it holds. In an envelope, only the size can be equal.
  const trailer = plugin.envelopes ? -4 : -8;
  const mayBeSame = gzip
    ? isSameRead(stored.subarray(trailer), bytes.subarray(trailer))
    : plugin.envelopes && stored.length === bytes.length;
  if (!mayBeSame) return false;
  if (!gzip) return codec.holdSame(stored, bytes);
  const held = yield* unlessUnreadable(gunzip(stored, maxBytes));
  if (!held || !codec.holdSame(held, yield* gunzip(bytes, maxBytes))) return false;
  // A program that names a level or an engine may be saving only to compress the file that way.
  if (gzip.level === undefined && !gzip.engine) return true;
  return isSameRead(stored, yield* collect(gzipped(contentOf(held), gzip)));
}

function hasWantedMode({ file: { options }, target: { stats } }: Site): boolean {
  // Windows keeps only the owner's write bit.
  const bits = process.platform === "win32" ? 0o200 : 0o7777;
  return options.mode === undefined || (((stats?.mode ?? 0) ^ options.mode) & bits) === 0;
}

/** Where the file is missing or damaged, its comments live on in what a load took in its place. */
function* fallbackDocument({ file, path, target, formers: [former] }: Site): Task<Document | undefined> {
  const { backups, isPlainText } = file;
  if (!target.stats) return former && (yield* inspectFormer(file, former));
  if (!backups || !isPlainText) return undefined;
  for (const backup of (yield* tolerate(backups.list(path))) ?? []) {
    try {
      const document = yield* openStored(file, yield* collect(backups.contentOf(path, backup)));
      return document.version > file.versions.current ? undefined : document;
    } catch (error) {
      if (!isDamage(error)) return undefined;
    }
  }
  return undefined;
}

/** Refuses to succeed a former file that is not ours to replace. One in the same format hands its comments on. */
function* inspectFormer(file: Definition, former: Former): Task<Document | undefined> {
  const target = yield* withPath(former.path, findTarget(former.path));
  const old = yield* withPath(former.path, readExisting({ file: former.file, target, history: new History() }));
  return former.file.isPlainText && former.file.plugin.name === file.plugin.name ? old?.document : undefined;
}
