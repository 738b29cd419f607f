import {
  asBuffer,
  type Context,
  checkFormatOptions,
  type Format,
  fitsInDigits,
  type NoOptions,
  type Tree,
} from "../../src/plugin/index.js";
import { withTemplate } from "../template/index.js";
import { edit } from "./edit.js";
import { disambiguate } from "./migration.js";
import { outline } from "./outline.js";
import { read, typedRoot } from "./read.js";
import { type Document, parseDocument } from "./syntax.js";
import { TEMPLATE } from "./template.js";
import { UnknownFields } from "./unknown-fields.js";
import { Writer } from "./write.js";

/**
 * RON (Rusty Object Notation), in a `.ron` file, as the Rust crate `ron` writes and reads it.
 * A save keeps the comments and layout of a file that a person has edited.
 */
export function ron(options: NoOptions = {}): Format {
  checkFormatOptions("ron", options);
  const unknownFields = new UnknownFields();
  return withTemplate<Document>(TEMPLATE, {
    kind: "text",
    name: "RON",
    extension: "ron",
    traits: {
      null: true,
      nonFinite: true,
      loneSurrogates: false,
      bytes: false,
      typedKeys: true,
      nestedOptions: true,
      date: () => false,
      integer: fitsInDigits,
    },
    parse: (text, context, source) => parse(text, source?.syntax ?? syntaxOf(text, context), context, unknownFields),
    stringify: (tree, { schema }) => new Writer({ unknownFields }).value(tree, schema, "\n"),
    syntaxOf,
    outline,
    notes: /(?<!:)\/\/|\/\*|\w(?<!\bSome) ?\(/,
    mayHaveMarks: () => true,
    edit: (source, request, context) => edit(source, request, context, unknownFields),
    tellsFloats: true,
    mend: escapeReturnChars,
  });
}

function syntaxOf(text: string, { maxDepth }: Context): Document {
  return parseDocument(text, maxDepth);
}

function parse(text: string, document: Document, context: Context, unknownFields: UnknownFields): Tree | undefined {
  const { extensions } = document;
  const hint = context.migrating ? context.currentSchema : undefined;
  const root = typedRoot(document, hint ?? context.schema);
  if (!root) return undefined;
  if (hint) return read({ node: disambiguate(root, extensions), schema: context.schema }, extensions);
  return read(root, { ...extensions, onUnknownField: (...field) => unknownFields.learn(...field, text) });
}

/** The crate writes the char U+000D bare between its quotes, where it would be taken for a line end. */
function escapeReturnChars(bytes: Uint8Array): Uint8Array {
  const buffer = asBuffer(bytes);
  if (!buffer.includes("'\r'")) return bytes;
  return Buffer.from(buffer.toString("latin1").replace(/(?<=^|[ (])'\r'(?=[,:)]|$)/g, "'\\r'"), "latin1");
}
