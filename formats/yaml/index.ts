import { checkFormatOptions, type Format, fitsInDigits, type NoOptions } from "../../src/plugin/index.js";
import { withTemplate } from "../template/index.js";
import { parseDocument } from "./document.js";
import { doubts } from "./doubts.js";
import { edit } from "./edit/index.js";
import type { Document } from "./nodes.js";
import { outline } from "./outline.js";
import { parse } from "./read.js";
import { TEMPLATE } from "./template.js";
import { stringify } from "./write.js";

/**
 * YAML 1.2, in a `.yml` file laid out as Rust's `serde_yaml` does it. It reads anchors and merge keys,
 * and a save keeps the comments, quoting and indentation of a file that a person has edited.
 */
export function yaml(options: NoOptions = {}): Format {
  checkFormatOptions("yaml", options);
  return withTemplate<Document>(TEMPLATE, {
    kind: "text",
    name: "YAML",
    extension: "yml",
    traits: {
      null: true,
      nonFinite: true,
      loneSurrogates: false,
      bytes: false,
      typedKeys: false,
      variantTags: true,
      bareGroups: true,
      date: () => false,
      integer: fitsInDigits,
    },
    parse,
    stringify,
    syntaxOf: (text, { maxDepth }) => parseDocument(text, maxDepth),
    outline,
    notes: /(?<![^\s,[{])[#!]/,
    doubts,
    edit,
    tellsFloats: true,
    mayHaveMarks: (text) => text.includes("!"),
  });
}
