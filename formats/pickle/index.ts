import { asFormat, checkFormatOptions, type Format, type NoOptions } from "../../src/plugin/index.js";
import { checkExpansion } from "./expansion.js";
import { unpickle } from "./machine.js";
import { readValue } from "./read.js";
import { writePickle } from "./write.js";

/**
 * Python's pickle, in a `.pickle` file that CPython and the Rust crate `serde-pickle` both read.
 * Writes protocol 3, and reads plain data in protocols 0 to 5. It never runs or imports anything.
 */
export function pickle(options: NoOptions = {}): Format {
  checkFormatOptions("pickle", options);
  return asFormat({
    kind: "binary",
    name: "pickle",
    extension: "pickle",
    traits: {
      null: true,
      nonFinite: true,
      // Python would read them, but serde-pickle would refuse the whole file.
      loneSurrogates: false,
      bytes: true,
      typedKeys: true,
      date: () => false,
      integer: () => true,
      positional: "read",
    },
    decode(bytes, context) {
      const value = unpickle(bytes, context);
      checkExpansion(value, context);
      return readValue(value, context.schema, 0, context);
    },
    encode: (tree, { schema, maxBytes }) => writePickle(tree, schema, maxBytes),
  });
}
