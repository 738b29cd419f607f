/** The bytes that a save writes. */

import type { Roster, Rosters } from "../../changes/roster.js";
import type { Document } from "../../codec/document.js";
import type { Edited } from "../../codec/edit-text.js";
import type { WriteHints } from "../../codec/reconcile/policy.js";
import type { Snapshot } from "../../codec/snapshot.js";
import { isDamage } from "../../errors.js";
import type { TextPlugin } from "../../plugin/contract.js";
import { gunzip } from "../../storage/gzip/gunzip.js";
import { gzipped } from "../../storage/gzip/gzip.js";
import { collect, contentOf, isSameRead } from "../../storage/read.js";
import { findTarget } from "../../storage/target.js";
import { type Task, tolerate } from "../../storage/tasks/task.js";
import { type Converted, completeConversion, documentOf, type Source } from "../conversion/convert.js";
import type { Definition } from "../definition.js";
import { openStored, peekStored, unlessUnreadable, withPath } from "../load/decode.js";
import type { Former } from "../load/formerly.js";
import type { Base } from "../tracking/base.js";
import { valueAtBaseline } from "../tracking/origin.js";
import { type Existing, keepsText, readExisting, type Site, siteOf } from "./existing-file.js";
import { type Merged, mergeChanges, mergeWhole } from "./merge.js";
import { type Captured, render } from "./render.js";

export interface Written extends Edited {
  /** The text is not just what we would write, though there is no document to show it. */
  readonly isUnusual?: boolean;
}

export interface Decision extends Written, Omit<Merged, "captured" | "own"> {
  /** The file holds this already. */
  readonly isUnchanged: boolean;
  readonly losses: Converted["losses"] | undefined;
  /** The value in hand as a file of its own, if that is not what the file will hold. */
  readonly own?: { readonly decoded: unknown; readonly stored: Uint8Array } | undefined;
}

/** What a save is asked to write. */
export interface Wanted {
  readonly captured: Captured;
  readonly base: Base;
  readonly hints: WriteHints | undefined;
  /** Present if the save is a conversion. */
  readonly source: Source | undefined;
  readonly roster: Roster | undefined;
}

export function* decideContent(site: Site, old: Existing | undefined, wanted: Wanted): Task<Decision> {
  const { captured, base, hints, source } = wanted;
  const { file, writes } = site;
  if (
    old?.state === "invalid" &&
    writes === "changes" &&
    file.options.invalidValues !== "default" &&
    base.kind !== "reset"
  ) {
    const mending = mendInvalid(site, old, wanted);
    if (base.kind !== "assumed") return yield* mending;
    // A program may save its defaults to get rid of a file that does not load.
    const mended = base.baseline && (yield* unlessUnreadable(mending));
    return mended ?? (yield* decideContent(site, old, { ...wanted, base: { kind: "reset" } }));
  }
  const layout = old && old.state !== "unparsable" ? old.document : yield* fallbackDocument(site);
  const sourceDocument = source && (yield* documentOf(source));
  const merged =
    writes === "changes"
      ? yield* mergeChanges(site, old, captured as Snapshot, base, layout, sourceDocument)
      : yield* mergeWhole(site, old, captured, base);
  const rosters = wanted.roster && (yield* rostersFor(file, old, merged.base, wanted.roster));
  const rendered: Written = old?.isUnopened
    ? yield* resave(file, old, merged.captured)
    : yield* render(file, merged.captured, layout, hints, rosters);
  const isEdit = layout !== undefined && source?.reader.plugin.name === file.plugin.name && keepsText(file);
  const edited: Written & Partial<Converted> = source
    ? yield* completeConversion(file, rendered, { ...source, document: sourceDocument, isEdit })
    : rendered;
  const { bytes, document, isUnusual, losses } = edited;
  // A reset removes each line that holds a default, though the program has not asked to remove that key.
  const isLossy = edited.isLossy || (writes === "changes" && base.kind === "reset" && losesComments(layout, document));
  const isUnchanged = old !== undefined && hasWantedMode(site) && (yield* holdsAlready(file, old, bytes));
  const { overwrites, keepsOthers, looksLikeUndo } = merged;
  const own = merged.own && { decoded: merged.own.decoded, stored: (yield* render(file, captured)).bytes };
  // A spread with more fields after it would cost V8 a tenth of a small save.
  return {
    bytes,
    document,
    isLossy,
    isUnusual,
    isUnchanged,
    losses,
    base: merged.base,
    own,
    overwrites,
    keepsOthers,
    looksLikeUndo,
  };
}

/** The program's change may mend the file's wrong value. Only the result must fit. */
function* mendInvalid(site: Site, old: Existing, wanted: Wanted): Task<Decision> {
  const lenient = { ...site, file: site.file.with({ invalidValues: "default" }) };
  const decision = yield* decideContent(lenient, old, wanted);
  yield* peekStored(site.file, decision.bytes);
  return decision;
}

/** The base's roster describes the file's lists, but for those that have changed since. */
function* rostersFor(
  file: Definition,
  old: Existing | undefined,
  { baseline }: Base,
  after: Roster,
): Task<Rosters | undefined> {
  // A migration may have put the items in another order than the text has.
  if (!baseline?.roster || old?.document?.version !== file.versions.current) return undefined;
  if (baseline.isSaved && isSameRead(old.stored, baseline.stored)) return { before: baseline.roster, after };
  const base = yield* unlessUnreadable(valueAtBaseline(baseline));
  const current = yield* unlessUnreadable(file.codec.peek(old.document));
  return { before: file.codec.rosterOver(baseline.roster, base, current), after };
}

function losesComments(before: Document | undefined, after: Document | undefined): boolean {
  return Boolean(before?.text && after?.text && after.text.commentCount < before.text.commentCount);
}

function* resave(file: Definition, { stored }: Existing, captured: Captured): Task<Written> {
  const { bytes: fresh } = yield* render(file, captured);
  const bytes = (file.plugin as TextPlugin).resave?.(stored, fresh);
  if (!bytes) return yield* render(file, captured, yield* openStored(file, stored));
  return { bytes, isUnusual: bytes !== fresh };
}

function* holdsAlready(file: Definition, { stored, state }: Existing, bytes: Uint8Array): Task<boolean> {
  if (isSameRead(stored, bytes)) return true;
  if (state === "unparsable" || state === "invalid") return false;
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
  const old = yield* withPath(former.path, readExisting(siteOf(former.file, former.path, target)));
  return former.file.isPlainText && former.file.plugin.name === file.plugin.name ? old?.document : undefined;
}
