/** Between a file's bytes and its tree: envelopes, text encodings and the format's parser. */

import { callsForWhole, LONGEST_TEXT, RUN_BYTES, treeOf } from "../binary/slices.js";
import type { Roster } from "../changes/roster.js";
import { chargeTo, HeapAccount } from "../convert/heap.js";
import { corrupt, Fault, type Trail, tooLarge, unlessFaulty } from "../errors.js";
import type { Context } from "../plugin/context.js";
import type { Plugin, TextPlugin, Unwrapped } from "../plugin/contract.js";
import type { Schema } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import type { Coding } from "./coding.js";
import { SourceText } from "./source-text.js";

/** A file's content, opened as far as it can be without making a value of it. */
export interface Document {
  readonly payload: Uint8Array;
  readonly text: SourceText | undefined;
  /** In the place of a text that no string can hold: the offset in `payload` of the value at a trail. */
  readonly offsetOf?: ((trail: Trail) => number) | undefined;
  /** It is `undefined` for an empty document, and for a format that has no tree. */
  readonly tree: Tree | undefined;
  readonly version: number;
  checkType(schema: Schema): void;
  /** For a text that an edit made: the one that the person left. */
  original?: Document;
  /** For such an original: which objects its lists stood for. */
  roster?: Roster | undefined;
  /** What `peekValue` has made of it. Two codecs may read one document, as a lenient one does after a strict one. */
  decoded?: { readonly by: Coding; readonly value: unknown; tree?: Tree | undefined };
}

export function openDocument({ plugin, context, versions }: Coding, bytes: Uint8Array): Document {
  const { payload, version, checkType } = openEnvelopes(plugin, withinLimit(bytes, context));
  // What a newer program wrote need not parse, and must not pass for damage.
  if (version !== undefined && version > versions.current)
    return { payload, version, checkType, text: undefined, tree: undefined };
  const { text, offsetOf, tree } = parse(plugin, payload, context);
  const stated = context.versionKey === undefined ? undefined : versions.statedIn(tree, context.versionKey);
  return {
    payload,
    checkType,
    text,
    offsetOf,
    tree,
    version: version ?? stated ?? (tree === undefined ? versions.current : 1),
  };
}

/** The value of a document of the current version, for the program. It may use the document's tree up. */
export function takeValue(coding: Coding, document: Document, path: () => string): unknown {
  return decode(coding, document, (tree) => coding.converter.toValueWithWarnings(tree, "consumable", path));
}

/** The same value to compare with, which nobody may change. It is made once. */
export function peekValue(coding: Coding, document: Document): unknown {
  if (document.decoded?.by !== coding)
    document.decoded = { by: coding, value: decode(coding, document, (tree) => coding.converter.toValue(tree)) };
  return document.decoded.value;
}

/** What the document's tree would become by being loaded and saved, or `undefined` if it does not load. It is made once. */
export function loadedTreeOf(coding: Coding, document: Document): Tree | undefined {
  const { converter, versions, context } = coding;
  return unlessFaulty(() => {
    const value = peekValue(coding, document);
    const decoded = document.decoded as NonNullable<Document["decoded"]>;
    decoded.tree ??= versions.stamp(converter.toLenientTree(value), context.versionKey);
    return decoded.tree;
  });
}

function decode(coding: Coding, document: Document, toValue: (tree: Tree | undefined) => unknown): unknown {
  const { context, versions, direct } = coding;
  document.checkType(context.schema);
  try {
    if (direct) return direct.decode(document.payload, coding.start?.());
    return toValue(versions.unstamp(document.tree, context.versionKey));
  } catch (error) {
    throw explain(error, document.text);
  }
}

export function withinLimit(bytes: Uint8Array, { maxBytes }: Context): Uint8Array {
  if (bytes.length > maxBytes) throw tooLarge(maxBytes);
  return bytes;
}

export function openEnvelopes(plugin: Plugin, bytes: Uint8Array): Required<Pick<Unwrapped, "checkType">> & Unwrapped {
  const layers: Unwrapped[] = [];
  for (const envelope of plugin.envelopes?.toReversed() ?? [])
    layers.push(envelope.unwrap(layers.at(-1)?.payload ?? bytes));
  return {
    payload: layers.at(-1)?.payload ?? bytes,
    version: layers.findLast(({ version }) => version !== undefined)?.version,
    checkType(schema) {
      for (const layer of layers) layer.checkType?.(schema);
    },
  };
}

export function parse(
  plugin: Plugin,
  payload: Uint8Array,
  context: Context,
): Pick<Document, "text" | "offsetOf" | "tree"> {
  let text: SourceText | undefined;
  chargeTo(new HeapAccount(context.maxBytes));
  try {
    if (plugin.kind === "direct") return { text, tree: undefined };
    if (plugin.kind === "binary") {
      if (payload.length === 0 && !plugin.mayBeEmpty) throw emptyFile();
      return { text, tree: plugin.decode(payload, context) };
    }
    const tree = payload.length > LONGEST_TEXT ? treeInSlices(plugin, payload, context) : undefined;
    if (tree) return { text, tree, offsetOf: (trail) => plugin.offsetInBytes?.(payload, trail) ?? 0 };
    text = new SourceText(plugin, payload, context);
    return { text, tree: text.parse() };
  } catch (error) {
    throw explain(error, text);
  }
}

function treeInSlices(plugin: TextPlugin, payload: Uint8Array, context: Context): Tree | undefined {
  try {
    return plugin.slices && treeOf(plugin.slices(payload, context, { runBytes: RUN_BYTES }));
  } catch (error) {
    if (callsForWhole(error)) return undefined;
    throw error;
  }
}

export function emptyFile(): Fault {
  return corrupt("it is empty, as a power cut or touch leaves a file");
}

/** Gives an error from reading a document its line. */
export function explain(error: unknown, text: SourceText | undefined): unknown {
  if (!(error instanceof Fault)) return explainRange(error);
  text?.locate(error);
  return error;
}

/** With limits set high, the engine's own come first. */
export function explainRange(error: unknown): unknown {
  const isTooLong = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_STRING_TOO_LONG";
  if (!isTooLong && !(error instanceof RangeError)) return error;
  return new Fault("LIMIT", "it is too large or too deeply nested for JavaScript to hold", { cause: error });
}
