import { ANY, type Trail } from "../../src/plugin/index.js";
import { parseDocument } from "./document.js";
import { type Entry, isCollection, localTag, type Node, resolved } from "./nodes.js";
import { mergedEntries } from "./read.js";

export function locate(text: string, trail: Trail): number | undefined {
  const { root } = parseDocument(text, Number.POSITIVE_INFINITY);
  if (!root) return undefined;
  const { entry } = entryAt(root, trail);
  // A block starts on the line of its first child, which would put the blame on that.
  return isCollection(entry.value) && entry.value.style === "block" ? entry.start : entry.value.start;
}

/** The entry at `trail`, or else the nearest one that holds it. */
export function entryAt(root: Entry, trail: Trail): { entry: Entry; isExact: boolean } {
  let entry = root;
  let passedTag = false;
  for (let index = 0; index < trail.length; index++) {
    const step = trail[index] as string | number;
    const node = resolved(entry.value);
    passedTag = !passedTag && step === localTag(node);
    if (passedTag) continue;
    if (!isCollection(node)) return { entry, isExact: false };
    const isIndex = node.kind === "list" || typeof step === "number";
    const child: Entry | undefined = isIndex ? node.entries[Number(step)] : mergedEntries(node, ANY).get(step);
    if (!child) return { entry, isExact: false };
    // An index into a map is that of a pair, and the next step tells its key from its value.
    entry = isIndex && child.key && trail[++index] !== 1 ? { ...child, value: child.key as Node } : child;
  }
  return { entry, isExact: true };
}
