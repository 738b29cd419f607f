/** What the parts of the decoder share. */
import { isExactly } from "../schema/checks.js";
import { isOpaque } from "../schema/copy.js";
import { mismatch } from "../schema/describe.js";
import type { Fields, Schema } from "../schema/schema.js";
import { isTable } from "../schema/tree.js";
import type { Target } from "./encode-any.js";

/**
 * Builds a value from a tree, sharing nothing with it. `inherited` is the default that the holder
 * made for this place; a struct fills it in, which is how defaults reach every depth.
 */
export type Decoder = (stored: unknown, depth: number, inherited?: unknown) => unknown;

export type DecoderOf = (schema: Schema) => Decoder;

/** Where a tree comes from, and how it is to be read. */
export interface Source extends Target {
  /** Told of what loads, but is probably a mistake. `message` follows the file's path. */
  readonly onDoubt?: ((code: string, message: string) => void) | undefined;
  /** The input is not a tree but a value of another type, as a typed migration returns it. */
  readonly live?: boolean;
  /** Nothing needs the tree afterwards, so its lists and plain tables become the value's. */
  readonly consumesTree?: boolean;
  /** A wrong value is passed over wherever a default can stand in for it. */
  readonly forgives?: boolean;
  /** A scalar must be of the kind that a save writes. */
  readonly exact?: boolean;
  /** Set while a union tries its members. */
  readonly trials?: Trials;
  /** Gives the decoder to use in place of the usual one, as for a tree in which some parts are values already. */
  intercept?(schema: Schema, usual: Decoder): Decoder;
}

export interface Trials {
  /** The exact decoders, and then the usual ones. */
  readonly passes: DecoderOf[];
  doubts: number;
}

export function tableIn({ traits, consumesTree }: Source, schema: Schema, stored: unknown): Fields {
  // A parser makes plain objects, and this spares each a call into the engine.
  if (consumesTree && (stored as Fields | null)?.constructor === Object) return stored as Fields;
  if (isTable(stored)) return stored;
  if (isExactly(Map, stored) && [...stored.keys()].every((key) => typeof key === "string"))
    return Object.fromEntries(stored);
  // A migration may hand over an instance, of this class or of an older one. A format's own type is not one.
  if (typeof stored === "object" && stored && !isOpaque(stored) && !traits.native?.(stored)) return stored as Fields;
  throw mismatch(schema, stored);
}
