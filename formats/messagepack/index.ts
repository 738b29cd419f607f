/**
 * `@msgpack/msgpack` gives the timestamp codec and `ExtData`. The rest is ours, because its writer cannot mix `f32`
 * with `f64`, or whole floats with integers, and its reader garbles invalid UTF-8, drops a leading U+FEFF and the
 * first of two equal keys, turns keys into strings and refuses `__proto__`.
 */

import { asFormat, BOOLEAN, checkFormatOptions, type Format } from "../../src/plugin/index.js";
import { isExtension } from "./extensions.js";
import { readMessagePack } from "./read.js";
import { slicesOf } from "./slicer.js";
import { piecesOf, writeMessagePack } from "./write.js";

/** Options for {@link messagepack}. */
export interface MessagePackOptions {
  /**
   * Writes each struct as an array of its fields, as the Rust crate does. The file is smaller, but the order of the
   * fields then gives their meaning, and there is no place for unknown keys. Default: `false`, a map with names.
   */
  compact?: boolean | undefined;
}

/** MessagePack, in a `.messagepack` file: small, binary and read by most languages. It reads structs in either form. */
export function messagepack(options: MessagePackOptions = {}): Format {
  checkFormatOptions("messagepack", options, { compact: BOOLEAN });
  return asFormat({
    kind: "binary",
    name: "MessagePack",
    extension: "messagepack",
    traits: {
      null: true,
      nonFinite: true,
      loneSurrogates: false,
      bytes: true,
      typedKeys: true,
      unshared: true,
      date: () => true,
      integer: (value) => value >= -(2n ** 63n) && value < 2n ** 64n,
      native: isExtension,
      positional: options.compact ? "write" : "read",
      float32: true,
      wideIntegersAsBytes: true,
    },
    decode: readMessagePack,
    slices: slicesOf,
    encode: (tree, context) => writeMessagePack(tree, context, options.compact === true),
    pieces: (tree, context) => piecesOf(tree, context, options.compact === true),
  });
}
