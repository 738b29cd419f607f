import type { TextPlugin } from "../../src/plugin/index.js";
import { commentsIn } from "./comments.js";
import { hasFourDigitYear, TomlDate } from "./dates.js";
import { editDocument } from "./edit.js";
import { locate } from "./outline.js";
import { readDocument } from "./read.js";
import { withComments } from "./template.js";

/** All of a TOML format but its layout, in which alone `toml()` and `iarnaToml()` differ. */
export function tomlPlugin(stringify: TextPlugin["stringify"]): TextPlugin {
  return withComments({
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
    locate,
    edit: editDocument,
    commentsIn,
    tellsFloats: true,
  });
}
