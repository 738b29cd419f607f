import {
  asFormat,
  checkFormatOptions,
  type Format,
  IN_MEMORY,
  type NoOptions,
  shapeOf,
  valueFault,
} from "../src/plugin/index.js";

/** Bytes as they are, with no extension. Its type is `t.bytes`, and it can be streamed. */
export function raw(options: NoOptions = {}): Format {
  checkFormatOptions("raw", options);
  return asFormat({
    kind: "binary",
    name: "raw bytes",
    extension: "",
    mayBeEmpty: true,
    unversioned: true,
    streams: "chunks",
    traits: { ...IN_MEMORY, lossless: false },
    decode: (bytes) => bytes,
    encode(tree, { schema }) {
      if (tree instanceof Uint8Array) return tree;
      const shape = shapeOf(schema);
      const item = shape.kind === "array" ? shapeOf(shape.item) : undefined;
      const isByteList = item?.kind === "integer" && item.bits === 8 && !item.signed;
      if (isByteList && Array.isArray(tree) && !tree.includes(null)) return Uint8Array.from(tree as number[]);
      throw valueFault("UNSUPPORTED", "is not bytes, which is all that raw() holds. Declare the file as t.bytes");
    },
  });
}
