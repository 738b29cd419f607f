/** From a value to the bytes that a new file would hold, in two steps: one at the call, and one at the write. */

import type { Change } from "../changes/change.js";
import { changeBetween, firstDifference } from "../changes/diff.js";
import { namesFor } from "../convert/trails.js";
import { Fault, tooLarge, unlessFaulty } from "../errors.js";
import type { Plugin, TextPlugin } from "../plugin/contract.js";
import { explainEncoding } from "../schema/checks.js";
import type { Tree } from "../schema/tree.js";
import { type Coding, resaved } from "./coding.js";
import { explainRange, parse, withinLimit } from "./document.js";

/** A value as it was when a save was called. A tree becomes bytes only if it is really written. */
export type Snapshot = { readonly tree: Tree } | { readonly payload: Uint8Array };

/** Writing long arrays out at once costs no more than copying them would. `take` must use up their pieces now. */
export function capture<Taken>(
  coding: Coding,
  value: unknown,
  take: (pieces: Iterable<Uint8Array>) => Taken,
): Snapshot | Taken {
  const { plugin, converter, direct, versions, context } = coding;
  let made: { tree: Tree; isBorrowed?: boolean };
  try {
    if (direct) return { payload: direct.encode(value) };
    const takesInstances = plugin.kind === "text" ? plugin.pieces : plugin.kind === "binary" && plugin.takesInstances;
    made = takesInstances ? converter.borrowTree(value) : { tree: converter.toTree(value) };
  } catch (error) {
    throw explainRange(explainEncoding(error, value));
  }
  const tree = versions.stamp(made.tree, context.versionKey);
  if (!made.isBorrowed) return { tree };
  return plugin.kind === "text" ? take(piecesOf(coding, plugin, tree)) : { payload: payloadOf(coding, tree) };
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
  const isSplit = plugin.kind === "text" && plugin.pieces && !plugin.envelopes && "tree" in snapshot;
  return isSplit ? piecesOf(coding, plugin, snapshot.tree) : [bytesOf(coding, snapshot)];
}

export function textOf({ context }: Coding, plugin: TextPlugin, tree: Tree): string {
  // A file of zero bytes must only ever mean a power cut.
  return plugin.stringify(tree, context) || (plugin.mayBeEmpty ? "" : "\n");
}

function* piecesOf({ context }: Coding, plugin: TextPlugin, tree: Tree): Iterable<Uint8Array> {
  let size = 0;
  try {
    for (const piece of plugin.pieces?.(tree, context) ?? []) {
      const bytes = Buffer.from(piece);
      size += bytes.length;
      if (size > context.maxBytes) throw tooLarge(context.maxBytes);
      yield bytes;
    }
  } catch (error) {
    throw explainRange(error);
  }
}

function payloadOf(coding: Coding, tree: Tree): Uint8Array {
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
