import type { Schema } from "../schema/schema.js";
import { type Tree, WholeFloat } from "../schema/tree.js";

/** What a format is told of the file at hand. */
export interface Context {
  /** The type of the document. It is `ANY` with `migrating` set while an older version is read. */
  readonly schema: Schema;
  /** The tree is for a migration, so it must keep what only the old type could have explained. */
  readonly migrating?: boolean;
  /** The type that an older version is on its way to: a hint for text that has two meanings with no type. */
  readonly currentSchema?: Schema;
  /** The top-level key that may hold the file's version, whatever the schema says of it. */
  readonly versionKey?: string | undefined;
  /** A binary format's reader must give each float through `floatIn`, which then marks the whole ones. */
  readonly marksFloats?: boolean;
  /** The most collections that may lie one inside another. */
  readonly maxDepth: number;
  readonly maxBytes: number;
  /** The JSON Schema that a new file names for editors. */
  readonly schemaUrl?: string | undefined;
  /** What a tree would become by being loaded and saved, or `undefined` if it does not load. No tree gives the defaults. */
  resaved?(tree: Tree | undefined): Tree | undefined;
}

export function floatIn({ marksFloats }: Context, value: number): number {
  return marksFloats && Number.isSafeInteger(value) ? (new WholeFloat(value) as unknown as number) : value;
}

/** The type that settles what a text leaves open. While an older version is read, the current type is the best guess. */
export function guidingSchema({ schema, migrating, currentSchema }: Context): Schema {
  return (migrating && currentSchema) || schema;
}
