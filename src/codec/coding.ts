import { unlessFaulty } from "../errors.js";
import type { Context } from "../plugin/context.js";
import type { DirectCodec, Plugin } from "../plugin/contract.js";
import type { Schema } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import type { Converter } from "./converter.js";
import type { Versions } from "./versions.js";

/** The parts of a `Codec`, which only this folder sees. */
export interface Coding {
  readonly plugin: Plugin;
  readonly context: Context;
  readonly versions: Versions;
  readonly converter: Converter;
  /** Present for a format that has no tree. */
  readonly direct: DirectCodec | undefined;
  readonly start: (() => unknown) | undefined;
  /** Gives a schema as this file stores it. */
  stored(schema: Schema): Schema;
}

/** What a document's tree would become by being loaded and saved, or `undefined` if it does not load. */
export function resaved({ converter, versions, context }: Coding, tree: Tree | undefined): Tree | undefined {
  return unlessFaulty(() => {
    const value = converter.toValue(versions.unstamp(tree, context.versionKey));
    return versions.stamp(converter.toTree(value), context.versionKey);
  });
}
