import { asFormat, checkFormatOptions, type Format, type NoOptions } from "../../src/plugin/index.js";
import { tomlPlugin } from "./plugin.js";
import { writeDocument } from "./write.js";

/**
 * TOML, in a `.toml` file. Reads TOML 1.0 and 1.1, writes 1.0, and keeps a person's comments and layout.
 * The value must be an object, and may hold `null` only in a field whose default is `null`.
 */
export function toml(options: NoOptions = {}): Format {
  checkFormatOptions("toml", options);
  return asFormat(tomlPlugin(writeDocument));
}
