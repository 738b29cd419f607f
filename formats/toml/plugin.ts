import type { TextPlugin } from "../../src/plugin/index.js";
import { withTemplate } from "../template/index.js";
import { hasFourDigitYear, TomlDate } from "./dates.js";
import { editDocument } from "./edit.js";
import { outline } from "./outline.js";
import { readDocument } from "./read.js";
import { type Syntax, syntaxOf } from "./syntax.js";
import { TEMPLATE } from "./template.js";

/** All of a TOML format but its layout, in which alone `toml()` and `iarnaToml()` differ. */
export function tomlPlugin(stringify: TextPlugin["stringify"]): TextPlugin {
  return withTemplate<Syntax>(TEMPLATE, {
    kind: "text",
    name: "TOML",
    extension: "toml",
    traits: {
      null: false,
      nonFinite: true,
      loneSurrogates: false,
      bytes: false,
      typedKeys: false,
      unshared: true,
      date: hasFourDigitYear,
      integer: (value) => BigInt.asIntN(64, value) === value,
      native: (value) => value instanceof TomlDate,
    },
    parse: readDocument,
    stringify,
    syntaxOf,
    outline,
    notes: /(?<!["'])#/,
    edit: editDocument,
    tellsFloats: true,
  });
}
