import { Fault } from "../../src/plugin/index.js";
import { compose } from "./compose.js";
import type { Document } from "./nodes.js";
import { scan } from "./scan.js";
import { parseWithSeparators } from "./separators.js";

/**
 * YAML forbids these, but the package would keep them as text: the NULs of a power cut, say, or the byte-order
 * mark that joining two files leaves in front of a key.
 */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
const FORBIDDEN = /[\0-\x08\x0B\x0C\x0E-\x1F]|(?<![^\n])\uFEFF/;

/** Parses the syntax. The `yaml` package defines it, and `scan` is a shortcut for the usual layout. */
export function parseDocument(text: string, maxDepth: number): Document {
  const offset = text.search(FORBIDDEN);
  if (offset >= 0) {
    const reason = "it has a control character or a stray byte-order mark. Remove it, or escape it in double quotes";
    throw new Fault("PARSE", reason, { offset });
  }
  const parse = (source: string): Document => scan(source, maxDepth) ?? compose(source, maxDepth);
  return parseWithSeparators(text, parse) ?? parse(text);
}
