import { scanLiteral } from "./literals.js";
import { Scanner } from "./scanner.js";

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
