import { lineEnd, type Trail } from "../../src/plugin/index.js";
import { Lines } from "./lines.js";
import { type InlineTable, nodeAt, outline } from "./outline.js";

/** Tells whether the table at a trail has comments of its own. Those beside its keys are the keys'. */
export function commentsIn(text: string): (trail: Trail) => boolean {
  const [lines, root] = [new Lines(text), outline(text)];
  return (trail) => {
    const node = nodeAt(root, trail);
    if (node.kind === "inline table") return hasComments(text, node);
    return node.kind === "table" && node.section !== undefined && lines.hasComments(node.section);
  };
}

function hasComments(text: string, { start, end, pairs }: InlineTable): boolean {
  const gapAfter = (index: number): string => text.slice(pairs[index]?.end ?? start, pairs[index + 1]?.keyStart ?? end);
  const isBeside = /^[ \t,]*#/.test(text.slice(end, lineEnd(text, end)));
  return isBeside || gapAfter(-1).includes("#") || pairs.some((_, index) => /\n\s*#/.test(gapAfter(index)));
}
