import type { LongTree, Pace, Slices, Steps } from "../binary/slices.js";
import { invalidOptions, type Trail } from "../errors.js";
import type { Schema } from "../schema/schema.js";
import type { Traits, Tree } from "../schema/tree.js";
import type { Context } from "./context.js";
import type { EditableFormat, ParsedText } from "./editing.js";

/** A file format, as `json()` or `defineFormat()` returns it. */
export interface Format {
  /** Its name in messages. */
  readonly name: string;
  /** The file extension, without the dot. Empty for none. */
  readonly extension: string;
  /** How the format is driven. Only disk-file itself reads this. */
  readonly kind: "text" | "binary" | "direct";
}

/** What stands behind a `Format`. Plugins do no I/O, and report bad input by throwing a `Fault`. */
export type Plugin = TextPlugin | BinaryPlugin | DirectPlugin;

interface PluginBase extends Format {
  /** Wrappers around the bytes, innermost first. */
  readonly envelopes?: readonly Envelope[];
  /** A file of zero bytes is a value. In other formats it is what a power cut leaves. */
  readonly mayBeEmpty?: boolean;
  /** Present if `saveEach` and `loadEach` work: an item is one line of text, or one chunk of bytes. */
  readonly streams?: "lines" | "chunks";
}

interface TreePlugin extends PluginBase {
  readonly traits: Traits;
  /** The writer may lose data in silence, so each save is parsed again and compared. */
  readonly readBack?: boolean;
  /** There is no place for a version key, even when the value is an object. */
  readonly unversioned?: boolean;
  /** A long document, in runs. After any fault it is read whole: only that asks for `doubts`. */
  slices?(bytes: Uint8Array, context: Context, pace: Pace): Slices;
  /** What `stringify` or `encode` gives, a part at a time, so that gzip can start on the first. */
  pieces?(tree: Tree | LongTree, context: Context): Iterable<string | Uint8Array>;
}

/** Gets its text decoded, with no byte-order mark and with `\n` for every line end. */
export interface TextPlugin<Syntax = unknown> extends TreePlugin, EditableFormat<Syntax> {
  readonly kind: "text";
  /**
   * Gives `undefined` for a document with no value in it. A fault's `offset` becomes its line and column. A format that
   * reads by way of its syntax takes that from `source`, if there is one, so that it serves an edit too.
   */
  parse(text: string, context: Context, source?: ParsedText<Syntax>): Tree | undefined;
  stringify(tree: Tree, context: Context): string;
  /** A new file that says what `tree` does, and shows every other default in a comment. Not every type has one. */
  template?(tree: Tree, context: Context): string | undefined;
  /** What parses, but is probably not what a person meant. It is asked once for each load, and must be quick. */
  doubts?(source: ParsedText<Syntax>, context: Context): Iterable<Doubt>;
  /**
   * A quick way to `edit`'s result for a large file, given its bytes and those of a new file with the new value. It
   * gives `undefined` if the old file may hold something of a person's.
   */
  resave?(old: Uint8Array, fresh: Uint8Array): Uint8Array | undefined;
  /** As quickly: true if someone has only changed values in `before`, and `fresh` takes each back. In doubt, false. */
  undoesEdit?(before: Uint8Array, edited: Uint8Array, fresh: Uint8Array): boolean;
  /** For a text that is too long to be anything but `slices`: the offset of the value at `trail`, or of its holder. */
  offsetInBytes?(bytes: Uint8Array, trail: Trail): number;
  /** Repairs, before they are decoded, bytes that the format's own writers leave as invalid text. */
  mend?(bytes: Uint8Array): Uint8Array;
  /** Line ends and NUL characters are data, and stay as they are. */
  readonly verbatim?: boolean;
}

export interface Doubt {
  readonly offset: number;
  /** What is read there and what to write instead, with no value quoted and no full stop. */
  readonly message: string;
}

export interface BinaryPlugin extends TreePlugin {
  readonly kind: "binary";
  /** The tree may share memory with `bytes`: the model copies what it keeps. */
  decode(bytes: Uint8Array, context: Context): Tree | undefined;
  encode(tree: Tree, context: Context): Uint8Array;
}

/** Follows the type from value to bytes with no tree in between, and so does its own checking. */
export interface DirectPlugin extends PluginBase {
  readonly kind: "direct";
  compile(context: Context): DirectCodec;
}

export interface DirectCodec {
  /** Neither result shares memory with the argument. */
  encode(value: unknown): Uint8Array;
  /** `start` is a new starting value to fill in, which gives skipped fields their defaults. */
  decode(bytes: Uint8Array, start?: unknown): unknown;
  /** The same for a long document, with a pause after each run. After any fault, `decode` is asked. */
  decodeInSteps?(bytes: Uint8Array, start: unknown, pace: Pace): Steps<unknown>;
}

/** A header, a checksum or a cipher around a format's bytes. */
export interface Envelope {
  /** It stores the data's version. */
  readonly versioned: boolean;
  /** Nobody can read what is inside without a key. */
  readonly conceals?: boolean;
  /** Whether these bytes have such an envelope in them, with any key and even if it is damaged. */
  isIn?(bytes: Uint8Array): boolean;
  /** The version that the user gave it, if it was given one. */
  readonly version?: number;
  wrap(payload: Uint8Array, contents: { version: number; schema: Schema }): Uint8Array;
  unwrap(bytes: Uint8Array): Unwrapped;
}

export interface Unwrapped {
  payload: Uint8Array;
  version?: number;
  /** Throws if the payload was written for another type than the one that is about to read it. */
  checkType?(schema: Schema): void;
}

/** Hides a plugin's workings from the public types. */
export function asFormat(plugin: Plugin): Format {
  return plugin;
}

export function requireFormat(format: unknown): Plugin {
  const kind = (format as Partial<Format> | null | undefined)?.kind;
  if (kind === "text" || kind === "binary" || kind === "direct") return format as Plugin;
  if (typeof format === "function") throw invalidOptions(`format is a function. Call it: ${format.name}()`);
  throw invalidOptions('format must be a format, such as json() from "disk-file/json"');
}

/** The same format inside one more envelope, which adds to its extension. */
export function enveloped(plugin: Plugin, extension: string, envelope: Envelope): Format {
  const envelopes = [...(plugin.envelopes ?? []), envelope];
  return asFormat({
    ...plugin,
    envelopes,
    extension: plugin.extension ? `${plugin.extension}.${extension}` : extension,
  });
}

/** True if the order and types of fields, not their names, say what the bytes mean. */
export function lacksFieldNames(plugin: Plugin): boolean {
  return plugin.kind === "direct" || plugin.traits.positional === "write";
}
