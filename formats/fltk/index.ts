import { checkFormatOptions, type Format, type Rule } from "../../src/plugin/index.js";
import { type CommentStyle, withDocs } from "../template/docs.js";
import { editPrefs } from "./edit.js";
import { mendCuts } from "./mend.js";
import { outline } from "./outline.js";
import { readPrefs } from "./read.js";
import { type Group, scan } from "./scan.js";
import { writeHeader, writePrefs } from "./write.js";

/** Options for {@link fltk}. They fill the header of a new file; FLTK itself never reads them. */
export interface FltkOptions {
  /** Who makes the application, such as `"example.org"`. Default: `"unknown"`, as in FLTK. */
  vendor?: string | undefined;
  /** The application's name. Default: `"unknown"`, as in FLTK. */
  application?: string | undefined;
}

/**
 * The `.prefs` files of FLTK's `Fl_Preferences`: groups are nested objects, and text is converted by
 * the declared type. Comments and untouched entries survive a save.
 */
export function fltk(options: FltkOptions = {}): Format {
  checkFormatOptions("fltk", options, { vendor: HEADER_TEXT, application: HEADER_TEXT });
  const header = writeHeader(options.vendor ?? "unknown", options.application ?? "unknown");
  return withDocs<Group>(COMMENTS, {
    kind: "text",
    name: "FLTK",
    extension: "prefs",
    traits: {
      null: false,
      nonFinite: true,
      loneSurrogates: false,
      bytes: false,
      hex: true,
      typedKeys: false,
      date: () => false,
      integer: () => true,
      untyped: true,
    },
    mend: mendCuts,
    parse: readPrefs,
    stringify: (tree, { schema }) => header + writePrefs(tree, schema),
    syntaxOf: (text, { maxDepth }) => scan(text, maxDepth),
    outline,
    notes: /^[;#](?! (?:disk-file|FLTK|vendor|application)\b)/m,
    edit: (source, { change }, { schema }) => editPrefs(source, change, schema, header),
  });
}

/** FLTK skips three lines of at most 1,023 bytes, and would take whatever is left over for entries. */
const HEADER_TEXT: Rule = [
  "one line of text, of at most 250 characters",
  (text) => typeof text === "string" && /^\P{Cc}{0,250}$/u.test(text),
];

/** FLTK reads 1,023 bytes of a line, and would take the rest for an entry. */
const COMMENTS: CommentStyle = { comment: (line) => `; ${line.replace(/.{250}(?=.)/gu, "$&\n; ")}` };
