import { type Context, lineEnd, type Trail } from "../../src/plugin/index.js";
import { scanLiteral } from "./literals.js";
import { nodeAt } from "./locate.js";
import { Scanner } from "./scanner.js";
import { parseDocument } from "./syntax.js";

/** A comment above the key does not count, since it outlives the key. */
export function commentsIn(text: string, { maxDepth }: Context): (trail: Trail) => boolean {
  const { root } = parseDocument(text, maxDepth);
  return (trail) => {
    const found = root && nodeAt(root, trail);
    if (!found?.isExact) return false;
    const { start, end } = found.node;
    const source = text.slice(start, end);
    const isBeside = /^[ \t,)]*\/[/*]/.test(text.slice(end, lineEnd(text, end)));
    return isBeside || withoutComments(source) !== source;
  };
}

/** The text of one value, laid out as it was but with no comments. */
export function withoutComments(source: string): string {
  if (!source.includes("/")) return source;
  const scanner = new Scanner(source);
  let bare = "";
  while (scanner.offset < source.length) {
    const gapStart = scanner.offset;
    const first = scanner.peek() ?? "";
    const start = scanner.offset;
    const gap = source.slice(gapStart, start);
    if (!gap.includes("/")) bare += gap;
    else bare += /\n[ \t]*(?=.*$)/.exec(gap)?.[0] ?? (/[,:]/.test(source[gapStart - 1] ?? "") ? " " : "");
    if ("()[]{},:".includes(first)) scanner.offset++;
    else if (scanLiteral(scanner, first) === undefined) scanner.word("a value");
    bare += source.slice(start, scanner.offset);
  }
  return bare;
}
