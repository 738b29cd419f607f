import { asFormat, checkFormatOptions, type Format, type NoOptions } from "../../src/plugin/index.js";
import { isOwnType } from "./own-types.js";
import { readBson } from "./read.js";
import { writeBson } from "./write.js";

/**
 * BSON, in a `.bson` file: binary, with dates and bytes of its own, and readable by MongoDB's tools.
 * The value must be an object at the top. An `ObjectId` or a `Decimal128` passes through `t.any`.
 */
export function bson(options: NoOptions = {}): Format {
  checkFormatOptions("bson", options);
  return asFormat({
    kind: "binary",
    name: "BSON",
    extension: "bson",
    traits: {
      null: true,
      nonFinite: true,
      loneSurrogates: false,
      bytes: true,
      typedKeys: false,
      unshared: true,
      date: () => true,
      integer: (value) => BigInt.asIntN(64, value) === value,
      native: isOwnType,
    },
    decode: readBson,
    encode: writeBson,
  });
}
