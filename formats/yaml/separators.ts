/**
 * To libyaml, and so to Rust and Python, U+2028 and U+2029 end a line. It writes them bare in single quotes and
 * in literal blocks, and indents what follows. YAML 1.2 would take that indentation for text.
 */
import { applySplices, claimHeap, Fault, lineEnd, type Splice } from "../../src/plugin/index.js";
import { type Document, headerOf, nodesIn, type Scalar } from "./nodes.js";
import { doubleQuoted } from "./scalars.js";

const SEPARATOR = /[\u2028\u2029]/g;

type Parse = (text: string) => Document;

/** The document as libyaml reads it, if the text has separators and each lies where libyaml writes one. */
export function parseWithSeparators(text: string, parse: Parse): Document | undefined {
  const total = countIn(text);
  if (total === 0 || / [\u2028\u2029]/.test(text)) return undefined;
  // Each replacement lists its matches first.
  claimHeap(total * 100);
  const lined = text.replace(SEPARATOR, "\n");
  const document = unlessInvalid(() => parse(lined));
  if (!document?.root) return undefined;

  const escapes: Splice[] = [];
  let explained = 0;
  for (const node of nodesIn(document.root)) {
    if (node.kind !== "single" && node.kind !== "literal") continue;
    const [start, end] = node.kind === "single" ? [node.start, node.end] : bodyOf(lined, node);
    const source = text.slice(start, end);
    const count = countIn(source);
    if (count === 0) continue;
    if (node.kind === "single" && /\n|[\u2028\u2029](?![\u2028\u2029']| {2})/.test(source)) return undefined;
    explained += count;
    Object.assign(node, { text: node.kind === "single" ? quotedText(source) : blockText(source, node) });
    const rest = node.kind === "single" ? "" : text.slice(node.start + headerOf(lined, node).length, start);
    escapes.push({ start: node.start, end, text: doubleQuoted(node.text) + rest });
  }
  return explained === total ? { ...document, escaped: applySplices(text, escapes) } : undefined;
}

function unlessInvalid(parse: () => Document): Document | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Fault && error.code !== "LIMIT") return undefined;
    throw error;
  }
}

function countIn(text: string): number {
  let count = 0;
  for (const _ of text.matchAll(SEPARATOR)) count++;
  return count;
}

/** The lines below a block's header, each with the break that ends it. */
function bodyOf(lined: string, node: Scalar): [start: number, end: number] {
  return [lineEnd(lined, node.start) + 1, lineEnd(lined, node.end) + 1];
}

function quotedText(source: string): string {
  return source
    .slice(1, -1)
    .replace(/(?<=[\u2028\u2029]) +/g, "")
    .replaceAll("''", "'");
}

/** A literal block keeps its breaks in order, so each one that was read as `\n` can be put back. */
function blockText(source: string, { text }: Scalar): string {
  const breaks = source.matchAll(/[\n\u2028\u2029]/g);
  return text.replaceAll("\n", () => breaks.next().value?.[0] ?? "\n");
}
