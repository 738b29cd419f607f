import { parseXml, type XmlElement, XmlError } from "@rgrove/parse-xml";
import { Fault } from "../../src/plugin/index.js";
import { isBlank } from "./spelling.js";

/**
 * Gives the root element, or `undefined` for text that holds only comments. The parser reads no DTD and
 * expands no entity but XML's own five, so a document can neither fetch a file nor grow.
 */
export function parseRoot(text: string, { withLayout = false } = {}): XmlElement | undefined {
  try {
    const root = parseXml(text, { includeOffsets: withLayout, preserveComments: withLayout }).root as XmlElement;
    // In text with a character above U+FFFF, the parser gives the very end as Infinity.
    root.end = Math.min(root.end, text.length);
    return root;
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    if (holdsOnlyComments(text)) return undefined;
    throw syntaxFault(text, error);
  }
}

function holdsOnlyComments(text: string): boolean {
  const parts = text.split("-->");
  return isBlank(parts.pop() as string) && parts.every((part) => part.trimStart().startsWith("<!--"));
}

function syntaxFault(text: string, error: XmlError): Fault {
  const offset = offsetOfCodePoint(text, error.pos);
  // The parser's message goes on to quote the file.
  const problem = error.message.split(/: | for element | \(line /, 1)[0] as string;
  if (!problem.startsWith("Named entity")) {
    const reason = problem.replace(/^[A-Z](?=[a-z])/, (initial) => initial.toLowerCase());
    return new Fault("PARSE", `it is not well-formed XML: ${reason}`, { offset });
  }
  return text.includes("<!DOCTYPE")
    ? new Fault("UNSUPPORTED", "it uses an entity from a DTD, which is never expanded. Write the text out", { offset })
    : new Fault("PARSE", "it uses an entity that XML does not define. Write the character, or &amp; for &", { offset });
}

function offsetOfCodePoint(text: string, index: number): number {
  let offset = 0;
  for (let passed = 0; passed < index; passed++) offset += (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
  return offset;
}
