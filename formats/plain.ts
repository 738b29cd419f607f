import {
  asFormat,
  checkFormatOptions,
  type Format,
  type NoOptions,
  type Tree,
  valueFault,
  writeNumber,
} from "../src/plugin/index.js";

/** One string, number or boolean as text and a newline, with no extension: a PID, a token, a version. */
export function plain(options: NoOptions = {}): Format {
  checkFormatOptions("plain", options);
  return asFormat({
    kind: "text",
    name: "plain text",
    extension: "",
    mayBeEmpty: true,
    unversioned: true,
    verbatim: true,
    traits: {
      null: false,
      nonFinite: true,
      loneSurrogates: false,
      bytes: false,
      typedKeys: false,
      untyped: true,
      date: () => false,
      integer: () => true,
    },
    parse: (text) => text.slice(0, text.endsWith("\r\n") ? -2 : text.endsWith("\n") ? -1 : undefined),
    stringify,
  });
}

function stringify(tree: Tree): string {
  if (typeof tree === "object")
    throw valueFault("UNSUPPORTED", "is not one scalar, which is all that plain text holds. Use json()");
  const text = typeof tree === "number" ? writeNumber(tree) : String(tree);
  // Reading takes one byte-order mark and one line end away, so a value's own get a spare.
  return (text.startsWith("\uFEFF") ? "\uFEFF" : "") + text + (text.endsWith("\r") ? "\r\n" : "\n");
}
