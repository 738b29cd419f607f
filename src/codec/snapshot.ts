/** From a value to the bytes that a new file would hold, in two steps: one at the call, and one at the write. */

import { LongTree } from "../binary/slices.js";
import type { Change } from "../changes/change.js";
import { changeBetween, firstDifference } from "../changes/diff.js";
import { namesFor } from "../convert/trails.js";
import { Fault, tooLarge, unlessFaulty } from "../errors.js";
import type { Plugin, TextPlugin } from "../plugin/contract.js";
import { explainEncoding } from "../schema/explain-encoding.js";
import type { Tree } from "../schema/tree.js";
import type { Task } from "../storage/tasks/task.js";
import { type Coding, resaved } from "./coding.js";
import { explainRange, parse, withinLimit } from "./document.js";

/** A value as it was when a save was called. A tree becomes bytes only if it is really written. */
export type Snapshot = { readonly tree: Tree } | { readonly payload: Uint8Array };

/** Writing a long value out at once costs no more than copying it would. `take` must use up its pieces now. */
export function capture<Taken>(
  coding: Coding,
  value: unknown,
  take: (pieces: Iterable<Uint8Array>) => Taken,
): Snapshot | Taken {
  try {
    const tree = longTreeOf(coding, value, "sharing");
    if (tree !== undefined) return tree instanceof LongTree ? take(piecesOf(coding, tree)) : { tree };
  } catch (error) {
    requireCopyMayHelp(error, value);
  }
  return copyOf(coding, value);
}

/** The same for a value that stays as it is, whose pieces `take` may ask for with pauses. */
export function* captureInSlices<Taken>(
  coding: Coding,
  value: unknown,
  take: (pieces: Iterable<Uint8Array>) => Task<Taken>,
): Task<Snapshot | Taken> {
  try {
    const tree = longTreeOf(coding, value, "copying");
    if (tree !== undefined) return tree instanceof LongTree ? yield* take(piecesOf(coding, tree)) : { tree };
  } catch (error) {
    requireCopyMayHelp(error, value);
  }
  return copyOf(coding, value);
}

/** The value's tree with its version, if the format takes a long one. */
function longTreeOf(coding: Coding, value: unknown, how: "copying" | "sharing"): Tree | LongTree | undefined {
  const { plugin, converter, versions, context } = coding;
  if (!("pieces" in plugin)) return undefined;
  const tree = converter.toLongTree(value, how);
  return tree instanceof LongTree
    ? versions.stampLong(tree, context.versionKey)
    : versions.stamp(tree, context.versionKey);
}

/** Only an encoding of the whole value says where it is wrong. */
function requireCopyMayHelp(error: unknown, value: unknown): void {
  if (!(error instanceof Fault) || error.code === "LIMIT") throw explainRange(explainEncoding(error, value));
}

function copyOf({ converter, direct, versions, context }: Coding, value: unknown): Snapshot {
  let tree: Tree;
  try {
    if (direct) return { payload: direct.encode(value) };
    tree = converter.toTree(value);
  } catch (error) {
    throw explainRange(explainEncoding(error, value));
  }
  return { tree: versions.stamp(tree, context.versionKey) };
}

export function treeOf({ plugin, context }: Coding, snapshot: Snapshot): Tree {
  return "tree" in snapshot ? snapshot.tree : (parse(plugin, snapshot.payload, context).tree as Tree);
}

export function bytesOf(coding: Coding, snapshot: Snapshot): Uint8Array {
  const { plugin, context, versions } = coding;
  const contents = { version: versions.current, schema: context.schema };
  try {
    const payload = "payload" in snapshot ? snapshot.payload : payloadOf(coding, snapshot.tree);
    const bytes = plugin.envelopes?.reduce((inner, envelope) => envelope.wrap(inner, contents), payload);
    return withinLimit(bytes ?? payload, context);
  } catch (error) {
    if (error instanceof Fault && error.trail) error.field = namesFor(context.schema, error.trail);
    throw explainRange(error);
  }
}

export function chunksOf(coding: Coding, snapshot: Snapshot): Iterable<Uint8Array> {
  const { plugin } = coding;
  const isSplit = "pieces" in plugin && !plugin.envelopes && "tree" in snapshot;
  return isSplit ? piecesOf(coding, snapshot.tree) : [bytesOf(coding, snapshot)];
}

export function textOf({ context }: Coding, plugin: TextPlugin, tree: Tree): string {
  // A file of zero bytes must only ever mean a power cut.
  return plugin.stringify(tree, context) || (plugin.mayBeEmpty ? "" : "\n");
}

function* piecesOf({ plugin, context }: Coding, tree: Tree | LongTree): Iterable<Uint8Array> {
  let size = 0;
  try {
    for (const piece of (plugin as TextPlugin).pieces?.(tree, context) ?? []) {
      const bytes = typeof piece === "string" ? Buffer.from(piece) : piece;
      size += bytes.length;
      if (size > context.maxBytes) throw tooLarge(context.maxBytes);
      yield bytes;
    }
  } catch (error) {
    throw explainRange(error);
  }
}

export function payloadOf(coding: Coding, tree: Tree): Uint8Array {
  const plugin = coding.plugin as Exclude<Plugin, { kind: "direct" }>;
  const payload =
    plugin.kind === "text" ? Buffer.from(textOf(coding, plugin, tree)) : plugin.encode(tree, coding.context);
  if (plugin.readBack) requireSame(coding, payload, tree);
  return payload;
}

function requireSame(coding: Coding, payload: Uint8Array, tree: Tree): void {
  const { plugin, context, converter } = coding;
  const changeFrom = (before: Tree): Change | undefined =>
    changeBetween(context.schema, before, tree, converter.normalise);
  const read = unlessFaulty(() => parse(plugin, payload, context).tree) ?? null;
  // A key that the format dropped is no loss if a load restores it.
  const change = changeFrom(read) && changeFrom(resaved(coding, read) ?? read);
  if (!change) return;
  const advice = "Declare another type for it, or use another format";
  throw new Fault("UNSUPPORTED", `would not come back as it is from ${plugin.name}. ${advice}`, {
    trail: firstDifference(change),
  });
}
