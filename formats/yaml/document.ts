import { Fault, lineEnd, lineStart } from "../../src/plugin/index.js";
import { compose } from "./compose.js";
import { type Document, nodesIn } from "./nodes.js";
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
  const whole = (): Document => parseWithSeparators(text, parse) ?? parse(text);
  return SPECIAL_SPACE.test(text) ? withoutSpecialIndents(text, whole) : whole();
}

/** Web pages and word processors indent with these, which to YAML are the first letters of a key. */
const SPECIAL_SPACE = /[\xA0\u1680\u2000-\u200A\u202F\u205F\u3000]/;
const SPECIAL_INDENT = new RegExp(`^ *${SPECIAL_SPACE.source}`, "gm");

/** Such a space may start a line only inside a scalar. */
function withoutSpecialIndents(text: string, parse: () => Document): Document {
  const indents = Array.from(text.matchAll(SPECIAL_INDENT), ({ 0: indent, index }) => index + indent.length - 1);
  const refuse = (offset: number | undefined): void => {
    const reason = "this line is indented with a no-break or other special space. Type plain ones";
    if (offset !== undefined) throw new Fault("PARSE", reason, { offset });
  };
  let document: Document;
  try {
    document = parse();
  } catch (error) {
    if (!(error instanceof Fault) || error.offset === undefined) throw error;
    // The parser may blame the line above.
    const [start, end] = [lineStart(text, error.offset), lineEnd(text, lineEnd(text, error.offset) + 1)];
    refuse(indents.find((offset) => offset >= start && offset < end));
    throw error;
  }
  const starts = new Set(document.root && indents.length > 0 ? nodesIn(document.root).map(({ start }) => start) : []);
  refuse(indents.find((offset) => starts.has(offset)));
  return document;
}
