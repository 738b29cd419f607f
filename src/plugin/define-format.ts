import { Fault, invalidOptions } from "../errors.js";
import type { Traits, Tree } from "../schema/tree.js";
import { offsetAt } from "../text/offsets.js";
import { asFormat, type Format } from "./contract.js";

/** A text format of your own. */
export interface FormatDefinition {
  /** Its name in messages. */
  name: string;
  /** The file extension. The dot is optional. */
  extension: string;
  /** Gets the text with `\n` line ends, and returns plain data. If what it throws has a `line`, so has the error. */
  parse(text: string): unknown;
  /** Gets plain objects, arrays, strings, numbers, booleans and null, and returns the text. */
  stringify(data: unknown): string;
}

/** Only what JSON has. Declared dates, bytes and bigints arrive as text. */
const TRAITS: Traits = {
  null: true,
  nonFinite: true,
  loneSurrogates: false,
  bytes: false,
  typedKeys: false,
  date: () => false,
  integer: () => false,
};

/**
 * Makes a format from a parser and a writer. It gets types, defaults, encodings and errors as the built-in ones
 * do. Each save is parsed again, and refused if it would not come back as it is.
 */
export function defineFormat(definition: FormatDefinition): Format {
  const { name, extension, parse, stringify } = definition ?? {};
  if (
    typeof name !== "string" ||
    typeof extension !== "string" ||
    typeof parse !== "function" ||
    typeof stringify !== "function"
  ) {
    throw invalidOptions("defineFormat needs a name, an extension, and parse and stringify functions");
  }
  return asFormat({
    kind: "text",
    name,
    extension: extension.replace(/^\./, ""),
    traits: TRAITS,
    readBack: true,
    parse(text) {
      try {
        return definition.parse(text) as Tree | undefined;
      } catch (cause) {
        if (text.trim() === "") return undefined;
        const { line, column = 1 } = Object(cause);
        const offset = Number.isInteger(line) ? offsetAt(text, line, column) : undefined;
        // The parser's own message may quote the file.
        throw new Fault("PARSE", `it is not valid ${name}. The cause has the parser's reason`, { offset, cause });
      }
    },
    stringify(tree) {
      let text: unknown;
      try {
        text = definition.stringify(tree);
      } catch (cause) {
        throw new Fault("UNSUPPORTED", `${name} cannot hold this value. The cause has the writer's reason`, { cause });
      }
      if (typeof text !== "string") throw new Fault("INVALID_OPTIONS", `the stringify of ${name} must return a string`);
      return text;
    },
  });
}
