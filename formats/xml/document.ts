import type { ParserOptions, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { Parser } from "@rgrove/parse-xml/dist/lib/Parser.js";
import { claimEntry, claimHeap, claimItem, Fault, tooDeep } from "../../src/plugin/index.js";
import { noteEscapedSpace } from "./text.js";

/**
 * Gives the root element, or `undefined` for text that holds only comments. The parser reads no DTD and
 * expands no entity but XML's own five, so a document can neither fetch a file nor grow.
 */
export function parseRoot(
  text: string,
  { withOffsets = false, maxDepth = Number.POSITIVE_INFINITY } = {},
): XmlElement | undefined {
  if (holdsOnlyComments(text)) return undefined;
  // One character above U+FFFF makes the parser list the offset of every character, in an array that it grows.
  if (/[\uD800-\uDBFF]/.test(text)) {
    claimHeap(text.length * 20);
  }
  const options: Options = { includeOffsets: withOffsets, preserveComments: withOffsets, maxDepth, depth: 0, names: 0 };
  const root = new GuardedParser(text, options).document.root as XmlElement;
  // In such a text, it also gives the very end as Infinity.
  root.end = Math.min(root.end, text.length);
  return root;
}

function holdsOnlyComments(text: string): boolean {
  const opening = /[ \t\n\r]*(<!--|$)/y;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    if (!match[1]) return true;
    const end = text.indexOf("-->", opening.lastIndex);
    if (end < 0) break;
    opening.lastIndex = end + 3;
  }
  return false;
}

/** The parser does its work in its constructor, before a subclass has fields. So the counts are kept here. */
interface Options extends ParserOptions {
  readonly maxDepth: number;
  depth: number;
  /** How many names have been read since the last tag began. */
  names: number;
  inTag?: boolean;
}

interface Internals {
  readonly options: Options;
  readonly currentNode: XmlElement;
  readonly scanner: { readonly string: string; charIndexToByteIndex(): number };
}

const internalsOf = (parser: Parser): Internals => parser as unknown as Internals;

/** Stops at the depth limit, and before the heap is full. */
class GuardedParser extends Parser {
  override consumeElement(): boolean {
    const { options } = internalsOf(this);
    options.depth++;
    const isFound = super.consumeElement();
    options.depth--;
    return isFound;
  }

  override consumeAttributes(): Record<string, string> {
    const { options } = internalsOf(this);
    // The innermost element is a scalar, and no level of the value.
    if (options.depth > options.maxDepth + 1) throw tooDeep(options.maxDepth);
    options.names = 0;
    options.inTag = true;
    const attributes = super.consumeAttributes();
    options.inTag = false;
    return attributes;
  }

  override consumeName(): string {
    claimEntry(internalsOf(this).options.names++);
    return super.consumeName();
  }

  override consumeReference(): string | false {
    claimItem();
    return super.consumeReference();
  }

  /** Only the text of a reference is not normalised. */
  override addText(text: string, charIndex: number, normalize = true): boolean {
    super.addText(text, charIndex, normalize);
    if (!normalize && text.trim() === "") noteEscapedSpace(internalsOf(this).currentNode.children.at(-1) as XmlText);
    return true;
  }

  override validateChars(text: string): void {
    claimItem();
    // In an attribute each tab and line break is replaced, which takes memory for all of them at once.
    if (internalsOf(this).options.inTag && text.length > 1000) claimHeap(50 * countBreaks(text));
    super.validateChars(text);
  }

  /** The parser's own error quotes the file, and takes 32 bytes for each character of the line to do so. */
  override error(message: string): XmlError {
    const { scanner } = internalsOf(this);
    throw syntaxFault(scanner.string, message, Math.min(scanner.charIndexToByteIndex(), scanner.string.length));
  }
}

function countBreaks(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; index++) if (text.charCodeAt(index) < 0x20) count++;
  return count;
}

function syntaxFault(text: string, message: string, offset: number): Fault {
  const problem = message.split(/: | for element /, 1)[0] as string;
  if (!problem.startsWith("Named entity")) {
    const reason = problem.replace(/^[A-Z](?=[a-z])/, (initial) => initial.toLowerCase());
    return new Fault("PARSE", `it is not well-formed XML: ${reason}`, { offset });
  }
  return text.includes("<!DOCTYPE")
    ? new Fault("UNSUPPORTED", "it uses an entity from a DTD, which is never expanded. Write the text out", { offset })
    : new Fault("PARSE", "it uses an entity that XML does not define. Write the character, or &amp; for &", { offset });
}
