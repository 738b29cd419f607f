/** From a value to the bytes that a new file would hold, in two steps: one at the call, and one at the write. */

import { changeBetween, firstDifference } from "../changes/diff.js";
import { fingerprint } from "../changes/fingerprint.js";
import { Fault, tooLarge, unlessFaulty } from "../errors.js";
import { asBuffer } from "../model/spellings.js";
import type { Tree } from "../model/tree.js";
import type { Plugin, TextPlugin } from "../plugin/contract.js";
import { type GzipOptions, gzipAtOnce } from "../storage/gzip/gzip.js";
import type { Content } from "../storage/read.js";
import type { Codec } from "./codec.js";
import { explainRange, parse, wrap } from "./document.js";

/** A value as it was when a save was called. A tree becomes bytes only if it is really written. */
export type Snapshot = { readonly tree: Tree } | { readonly payload: Uint8Array };

/** A snapshot, or the content of a `.gz` file that is already being compressed. */
export type Captured = Snapshot | { readonly packed: Content };

export function capture(codec: Codec, value: unknown): Snapshot {
  return captureWith(codec, value, (pieces) => ({ payload: Buffer.concat([...pieces]) }));
}

/** `capture` for an async save, where the thread pool can compress long arrays while they are written out. */
export function captureAndPack(codec: Codec, value: unknown, gzip: GzipOptions | undefined): Captured {
  if (!gzip || codec.plugin.envelopes) return capture(codec, value);
  return captureWith(codec, value, (pieces) => ({ packed: gzipAtOnce(pieces, gzip) }));
}

/** Writing long arrays out at once costs no more than copying them would. `take` must use up their pieces now. */
function captureWith<Taken>(
  codec: Codec,
  value: unknown,
  take: (pieces: Iterable<Uint8Array>) => Taken,
): Snapshot | Taken {
  const { plugin } = codec;
  if (plugin.kind !== "text" || !plugin.pieces) return codec.encode(value);
  const { tree, isBorrowed } = codec.encodeBorrowing(value);
  return isBorrowed ? take(piecesOf(codec, plugin, tree)) : { tree };
}

export function bytesOf(codec: Codec, snapshot: Snapshot): Uint8Array {
  try {
    const payload = "payload" in snapshot ? snapshot.payload : payloadOf(codec, snapshot.tree);
    return codec.withinLimit(wrap(codec.plugin, payload, { version: codec.version, schema: codec.schema }));
  } catch (error) {
    throw explainRange(error);
  }
}

/** The same bytes, in parts where the format can make them so. */
export function partsOf(codec: Codec, snapshot: Snapshot): Content {
  const { plugin } = codec;
  return function* (write) {
    const isSplit = plugin.kind === "text" && plugin.pieces && !plugin.envelopes && "tree" in snapshot;
    for (const part of isSplit ? piecesOf(codec, plugin, snapshot.tree) : [bytesOf(codec, snapshot)])
      yield* write(part);
  };
}

export function textOf({ context }: Codec, plugin: TextPlugin, tree: Tree): string {
  // A file of zero bytes must only ever mean a power cut.
  return plugin.stringify(tree, context) || (plugin.mayBeEmpty ? "" : "\n");
}

/** Text that is equal for values that would be stored alike. */
export function fingerprintOf(codec: Codec, value: unknown): string {
  const snapshot = codec.encode(value);
  return "tree" in snapshot ? fingerprint(snapshot.tree) : asBuffer(snapshot.payload).toString("latin1");
}

function* piecesOf({ context }: Codec, plugin: TextPlugin, tree: Tree): Iterable<Uint8Array> {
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

function payloadOf(codec: Codec, tree: Tree): Uint8Array {
  const plugin = codec.plugin as Exclude<Plugin, { kind: "direct" }>;
  const payload =
    plugin.kind === "text" ? Buffer.from(textOf(codec, plugin, tree)) : plugin.encode(tree, codec.context);
  if (plugin.readBack) requireSame(codec, payload, tree);
  return payload;
}

function requireSame(codec: Codec, payload: Uint8Array, tree: Tree): void {
  const { plugin, schema, context, normalise } = codec;
  const read = unlessFaulty(() => parse(plugin, payload, context).tree) ?? null;
  // A key that the format dropped is no loss if a load restores it.
  const change =
    changeBetween(schema, read, tree, normalise) && changeBetween(schema, codec.resaved(read) ?? read, tree, normalise);
  if (!change) return;
  const advice = "Declare another type for it, or use another format";
  throw new Fault("UNSUPPORTED", `would not come back as it is from ${plugin.name}. ${advice}`, {
    trail: firstDifference(change),
  });
}
