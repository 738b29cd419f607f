import type { OutlineNode, OutlineParts, ParsedText, Span } from "../../src/plugin/index.js";
import { Lines } from "./lines.js";
import { isValue, type Node, type Syntax } from "./syntax.js";

export function outline({ text, syntax }: ParsedText<Syntax>): OutlineParts {
  const lines = new Lines(text);
  return { root: nodeOf(syntax.root), comments: () => syntax.comments };

  function nodeOf(node: Node): OutlineNode {
    const section = node.kind === "table" ? node.section : undefined;
    return {
      offset: node.start,
      spans: (): Span[] =>
        isValue(node) ? [{ start: node.keyStart, end: node.end }] : section ? [lines.spanOf(section)] : [],
      body: section && { start: section.end, end: section.nextStart },
      *children() {
        if (node.kind === "scalar") return;
        for (const [key, child] of "children" in node ? node.children : node.items.entries())
          yield [key, nodeOf(child)];
      },
    };
  }
}
