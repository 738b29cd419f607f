/** The one conversion from a file in one format to a file in another, for `moveTo`, `formerly` and an export. */

import type { Document } from "../../codec/document.js";
import type { Edited } from "../../codec/edit-text.js";
import { fieldName, type Trail, warn } from "../../errors.js";
import type { Task } from "../../storage/tasks/task.js";
import type { Definition } from "../definition.js";
import { openStored } from "../load/decode.js";
import { keepsText } from "../save/existing-file.js";
import { render, renderFloats } from "../save/render.js";
import { historyOf } from "../tracking/history.js";
import { baselineOf, baselinesOf, fileOf } from "../tracking/origin.js";
import { fitUnknownKeys, type Misfit } from "./fit.js";

/** The file that a value came from, and what the value has given up to fit the new format. */
export interface Source {
  readonly reader: Definition;
  readonly stored: Uint8Array | undefined;
  readonly misfits?: readonly Misfit[] | undefined;
}

export interface Converted extends Edited {
  /** What the old file has and the new one lacks, each as a phrase. */
  readonly losses: readonly string[];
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
  const { value: fitted, misfits } = fitUnknownKeys(file, value);
  const [{ reader, stored } = { reader: home, stored: undefined }] = baselinesOf(value);
  const isRepeat = baselineOf(value, historyOf(file, path))?.reader.plugin.name === file.plugin.name;
  return isRepeat && misfits.length === 0 ? { fitted } : { fitted, source: { reader, stored, misfits } };
}

export function* documentOf({ reader, stored }: Source): Task<Document | undefined> {
  return stored && (yield* openStored(reader, stored));
}

/** A new file with the value. */
export function* convert(to: Definition, value: unknown, source: Source): Task<Converted> {
  const [document, whole] = [yield* documentOf(source), to.codec.capture(value)];
  const snapshot = to.options.writes === "changes" ? to.codec.withoutDefaults(whole, { document }) : whole;
  const isEdit = editsTextOf(source, to);
  const edited = yield* render(to, snapshot, isEdit ? document : undefined);
  return yield* completeConversion(to, edited, { ...source, document, isEdit });
}

/** Whether the new file can be an edit of the source's text, which then loses nothing. */
function editsTextOf({ reader: { plugin, options } }: Source, to: Definition): boolean {
  const hasSameKeys = options.keys === to.options.keys && options.versionKey === to.options.versionKey;
  return plugin.name === to.plugin.name && hasSameKeys && keepsText(to);
}

/** Gives the new content the floats of the old, and finds what it still lacks. */
export function* completeConversion(
  to: Definition,
  edited: Edited,
  { reader, misfits = [], document, isEdit }: Source & { document: Document | undefined; isEdit: boolean },
): Task<Converted> {
  const losses = [
    ...named(
      "",
      misfits.filter(({ isLeftOut }) => isLeftOut).map(({ trail }) => trail),
    ),
    ...named(
      "the kind of value of ",
      misfits.filter(({ isLeftOut }) => !isLeftOut).map(({ trail }) => trail),
    ),
  ];
  if (!document || (isEdit && !edited.isLossy)) return { ...edited, losses };
  const { comments, marks, digits, unread } = reader.codec.beyondValue(document);
  const floats = to.codec.mayHaveUntyped ? reader.codec.floatsIn(document, "untyped") : new Set<string>();
  const { lost, ...written } = yield* renderFloats(to, edited, floats);
  if (comments) losses.push("its comments");
  losses.push(
    ...named("the tag or attributes of ", marks),
    ...named("the last digits of ", digits),
    ...named("the decimal point of ", lost),
    ...named("what the load passed over in ", unread),
  );
  return { ...written, losses };
}

const MOST_NAMED = 5;

function named(start: string, trails: readonly Trail[]): string[] {
  const names = trails.slice(0, MOST_NAMED).map((trail) => fieldName(trail) || "the value");
  const more = trails.length > MOST_NAMED ? ` and ${trails.length - MOST_NAMED} more` : "";
  return names.length > 0 ? [start + names.join(", ") + more] : [];
}

/** `kept` says where the old content is. */
export function warnOfLosses(path: string, losses: readonly string[] | undefined, kept: string): void {
  if (losses?.length)
    warn("REWRITTEN", `${path} lacks some of what it was converted from: ${losses.join("; ")}. ${kept}.`);
}
