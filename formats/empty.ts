import {
  asFormat,
  checkFormatOptions,
  Fault,
  type Format,
  IN_MEMORY,
  isTable,
  type NoOptions,
} from "../src/plugin/index.js";

/** A file of zero bytes whose existence is the message. Its type is `t.unit`, or a class with no saved fields. */
export function empty(options: NoOptions = {}): Format {
  checkFormatOptions("empty", options);
  return asFormat({
    kind: "binary",
    name: "an empty file",
    extension: "",
    mayBeEmpty: true,
    unversioned: true,
    traits: IN_MEMORY,
    decode: () => undefined,
    encode(tree, { schema }) {
      const trail = isTable(tree) ? Object.keys(tree).slice(0, 1) : [];
      const { kind } = schema.kind === "newtype" ? schema.inner : schema;
      if (trail.length === 0 && (kind === "unit" || kind === "struct")) return new Uint8Array();
      const advice = "Use t.unit or a class with no fields, or call touch()";
      throw new Fault("UNSUPPORTED", `would be lost, as an empty file holds nothing. ${advice}`, { trail });
    },
  });
}
