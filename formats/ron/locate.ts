import type { Trail } from "../../src/plugin/index.js";
import { isGroup, type Node, parseDocument } from "./syntax.js";
import { onlyItem, withoutName } from "./wrappers.js";

/** The offset of the value at `trail`, or of the nearest one that holds it. */
export function locate(text: string, trail: Trail): number | undefined {
  const { root } = parseDocument(text, Number.POSITIVE_INFINITY);
  return root && nodeAt(root, trail).node.start;
}

export function nodeAt(root: Node, trail: Trail): { node: Node; isExact: boolean } {
  let node = root;
  for (const step of trail) {
    const child = childAt(node, step);
    if (!child) return { node, isExact: false };
    node = child;
  }
  return { node, isExact: true };
}

/** There is no type to go by, so brackets around a single group are taken for a wrapper. */
function childAt(node: Node, step: string | number): Node | undefined {
  if (!isGroup(node)) return undefined;
  const index = typeof step === "number" ? step : node.keys.findIndex((key) => textOf(key) === step);
  if (index < 0 && node.name?.name === step) return withoutName(node);
  const wrapped = onlyItem(node);
  return (wrapped && childAt(wrapped, step)) ?? node.items[index];
}

function textOf(key: Node): unknown {
  if (key.kind === "word") return key.name;
  return key.kind === "literal" ? key.value : undefined;
}
