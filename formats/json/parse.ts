import { callsForWhole, LONG_BYTES, RUN_BYTES, type Tree, treeOf } from "../../src/plugin/index.js";
import { isFaithful, parseNatively } from "./native.js";
import { parseExactly, type Rules } from "./parser.js";
import { slicesOf } from "./slicer.js";

/** Parses by the quickest way that is exact. Gives `undefined` if the text holds only spaces and comments. */
export function parse(text: string, rules: Rules): Tree | undefined {
  const tree = text.length < LONG_BYTES ? parseShort(text, rules) : parseLong(text, rules);
  return tree === undefined ? parseExactly(text, rules) : tree;
}

function parseShort(text: string, { maxDepth, depth = 0 }: Rules): Tree | undefined {
  const tree = parseNatively(text);
  return tree !== undefined && isFaithful(tree, text, maxDepth - depth) ? tree : undefined;
}

/** `JSON.parse` cannot be stopped at a depth or before the heap is full, so it gets no long text whole. */
function parseLong(text: string, rules: Rules): Tree | undefined {
  // The slicer would take this for a byte-order mark, but that has been removed.
  if (text.charCodeAt(0) === 0xfeff) return undefined;
  try {
    return treeOf(slicesOf(Buffer.from(text), rules, { runBytes: RUN_BYTES }, rules.depth));
  } catch (error) {
    if (callsForWhole(error)) return undefined;
    throw error;
  }
}
