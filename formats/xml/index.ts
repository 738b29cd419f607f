import type { XmlElement } from "@rgrove/parse-xml";
import { checkFormatOptions, type Format } from "../../src/plugin/index.js";
import { type CommentStyle, withDocs } from "../template/docs.js";
import { parseRoot } from "./document.js";
import { editXml } from "./edit.js";
import { transcodeLegacy } from "./encoding.js";
import { guideToNewFile } from "./guide.js";
import { mayHaveMarks, outline } from "./outline.js";
import { readXml } from "./read.js";
import { isPlainName } from "./spelling.js";
import { writeXml } from "./write.js";

/** Options for {@link xml}. */
export interface XmlOptions {
  /** The name of the root element in a new file. Any name is read, and kept. Default: `"data"`. */
  root?: string | undefined;
}

/**
 * XML 1.0, in `.xml` files: an element per field, and repeated elements for a list. Attributes are
 * read as fields, and text is converted by the declared type. Comments and layout survive a save.
 */
export function xml(options: XmlOptions = {}): Format {
  const isRoot = (name: unknown): boolean => typeof name === "string" && isPlainName(name);
  checkFormatOptions("xml", options, { root: ['an element name with no prefix, such as "settings"', isRoot] });
  const { root = "data" } = options;
  return withDocs<XmlElement | undefined>(COMMENTS, {
    kind: "text",
    name: "XML",
    extension: "xml",
    traits: {
      null: true,
      nonFinite: true,
      loneSurrogates: false,
      bytes: false,
      typedKeys: false,
      date: () => false,
      integer: () => true,
      untyped: true,
    },
    mend: transcodeLegacy,
    parse: readXml,
    stringify: (tree, { schema }) => writeXml(root, tree, guideToNewFile(schema)),
    syntaxOf: (text, { maxDepth }) => parseRoot(text, { withOffsets: true, maxDepth }),
    outline,
    notes: /<!--|(?<!<\?xml version|encoding)=["']/,
    mayHaveMarks,
    edit: (source, edit, context) => editXml(source, edit, context, root),
  });
}

/** Two hyphens would end the comment. */
const COMMENTS: CommentStyle = { comment: (line) => `<!-- ${line.replace(/-(?=-)/g, "- ")} -->`, lineStart: /^ *</ };
