import { invalidOptions } from "../errors.js";
import { checkOptions, type Rule } from "../rules.js";

/** What a format with no options takes, so that one given by mistake is refused and not ignored. */
export type NoOptions = Record<string, never>;

/** Refuses an unknown or mistyped option. `format` is the name of the function that took them. */
export function checkFormatOptions(format: string, options: unknown, rules: Readonly<Record<string, Rule>> = {}): void {
  const names = Object.keys(rules).join(", ");
  // Not `!(typeof options === "object" && options !== null)`, which webpack 5.114's minifier gets wrong.
  const isNoObject = typeof options !== "object" || options === null || Array.isArray(options);
  if (isNoObject || (names === "" && Object.keys(options).length > 0)) {
    throw invalidOptions(`${format}() takes ${names === "" ? "no options" : `{ ${names} }`}`);
  }
  checkOptions(options, rules, `${format}()'s `);
}
