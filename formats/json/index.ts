import { BOOLEAN, checkFormatOptions, type Format, isWithin } from "../../src/plugin/index.js";
import { COMMA, Cursor } from "./cursor.js";
import { edit } from "./edit.js";
import { type Entry, outline, rootOf } from "./outline.js";
import { parse } from "./parse.js";
import { piecesOf } from "./pieces.js";
import { resave, undoesEdit } from "./resave.js";
import { offsetAt, slicesOf } from "./slicer.js";
import { withSchemaKey } from "./template.js";
import { JSON_TRAITS } from "./traits.js";
import { write } from "./write.js";

/** Options for {@link json}. */
export interface JsonOptions {
  /**
   * One level of indentation: up to 10 spaces, or a string such as `"\t"`. `0` writes one compact line.
   * Default: 2. A file that is laid out otherwise keeps its own layout.
   */
  indent?: number | string | undefined;
  /** Refuse comments and trailing commas when loading. Default: `false`. */
  strict?: boolean | undefined;
}

/**
 * JSON, in a `.json` file. Integers of any width stay exact. It reads comments and trailing commas, and
 * a save keeps them.
 */
export function json(options: JsonOptions = {}): Format {
  checkFormatOptions("json", options, {
    indent: [`0 to ${MAX_INDENT}, or a string of that many spaces or tabs`, isIndent],
    strict: BOOLEAN,
  });
  const { strict = false } = options;
  const indent = typeof options.indent === "string" ? options.indent : " ".repeat(options.indent ?? 2);
  return withSchemaKey<Entry>({
    kind: "text",
    name: "JSON",
    extension: "json",
    traits: JSON_TRAITS,
    parse: (text, { maxDepth }) => parse(text, { strict, maxDepth }),
    slices: slicesOf,
    offsetInBytes: (bytes, trail) => offsetAt(new Cursor(bytes, COMMA), trail),
    stringify: (tree) => `${write(tree, indent)}\n`,
    pieces: (tree) => piecesOf(tree, indent),
    syntaxOf: rootOf,
    outline,
    notes: /(?<!:)\/\/|\/\*/,
    resave,
    undoesEdit,
    edit: (source, changes) => edit(source, changes, indent),
  });
}

/** `JSON.stringify` would cut a longer one in silence. */
const MAX_INDENT = 10;

function isIndent(value: unknown): boolean {
  if (typeof value === "string") return /^[ \t]*$/.test(value) && value.length <= MAX_INDENT;
  return isWithin(0, MAX_INDENT)(value);
}
