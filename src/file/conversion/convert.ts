/** The one conversion from a file in one format to a file in another, for `moveTo`, `formerly` and an export. */

import type { Document } from "../../codec/document.js";
import type { Edited } from "../../codec/edit-text.js";
import { describeLosses, type Loss, lossesAt } from "../../codec/losses.js";
import { warn } from "../../errors.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored } from "../load/decode.js";
import { keepsText } from "../save/existing-file.js";
import { render, renderFloats } from "../save/render.js";
import { historyOf } from "../tracking/history.js";
import { baselineOf, baselinesOf, fileOf } from "../tracking/origin.js";
import { fitUnknownKeys } from "./fit.js";

/** The file that a value came from, and what the value has given up to fit the new format. */
export interface Source {
  readonly reader: Definition;
  readonly stored: Uint8Array | undefined;
  readonly losses?: readonly Loss[] | undefined;
}

export interface Converted extends Edited {
  /** What the old file has and the new one lacks. */
  readonly losses: readonly Loss[];
}

/** A value that was loaded in one format, on its way to a file in another. */
export interface Export {
  /** What the new format can hold of it. */
  readonly fitted: unknown;
  /** Absent if an earlier save of the value has converted all that there is. */
  readonly source?: Source;
}

export function exportOf(file: Definition, path: string, value: unknown): Export | undefined {
  const home = fileOf(value);
  if (!home || home.plugin.name === file.plugin.name) return undefined;
  const { value: fitted, losses } = fitUnknownKeys(file, value);
  const [{ reader, stored } = { reader: home, stored: undefined }] = baselinesOf(value);
  const isRepeat = baselineOf(value, historyOf(file, path))?.reader.plugin.name === file.plugin.name;
  return isRepeat && losses.length === 0 ? { fitted } : { fitted, source: { reader, stored, losses } };
}

export function* documentOf({ reader, stored }: Source): Task<Document | undefined> {
  return stored && (yield* openStored(reader, stored));
}

/** A new file with the value, which must fit it. */
export function* convert(to: Definition, value: unknown, source: Source): Task<Converted> {
  const [document, whole] = [yield* documentOf(source), to.codec.capture(value)];
  const snapshot = to.options.writes === "changes" ? to.codec.withoutDefaults(whole, { document }) : whole;
  // An edit of the source's text loses nothing.
  const isEdit = source.reader.plugin.name === to.plugin.name && hasSameKeys(source.reader, to) && keepsText(to);
  const edited = yield* render(to, snapshot, isEdit ? document : undefined);
  return yield* completeConversion(to, edited, { ...source, document, isEdit });
}

/** Two calls of `toml()` give two objects. Only a binary format's options and an envelope's change what it can read. */
export function storesAlike(from: Definition, to: Definition): boolean {
  const isSameText = from.isPlainText && to.isPlainText && from.plugin.name === to.plugin.name;
  const isSameFormat = isSameText || (from.plugin === to.plugin && Boolean(from.gzip) === Boolean(to.gzip));
  return isSameFormat && hasSameKeys(from, to);
}

function hasSameKeys({ options: one }: Definition, { options: other }: Definition): boolean {
  return one.keys === other.keys && one.versionKey === other.versionKey;
}

/** Gives the new content the floats of the old, and finds what it still lacks. */
export function* completeConversion(
  to: Definition,
  edited: Edited,
  { reader, losses = [], document, isEdit }: Source & { document: Document | undefined; isEdit: boolean },
): Task<Converted> {
  if (!document || (isEdit && !edited.isLossy)) return { ...edited, losses };
  const floats = to.codec.mayHaveUntyped ? reader.codec.floatsIn(document, "untyped") : new Set<string>();
  const { lost, ...written } = yield* renderFloats(to, edited, floats);
  return { ...written, losses: [...losses, ...reader.codec.lossesInLoad(document), ...lossesAt("float", lost)] };
}

/** `kept` says where the old content is. */
export function warnOfLosses(path: string, losses: readonly Loss[] | undefined, kept: string): void {
  if (losses?.length)
    warn("REWRITTEN", `${path} lacks some of what it was converted from: ${describeLosses(losses)}. ${kept}.`);
}
