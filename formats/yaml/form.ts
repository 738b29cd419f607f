/** What a document says beyond its tree: tags and comments. */
import {
  applySplices,
  type Context,
  childOf,
  claimItem,
  type Form,
  type Schema,
  type Trail,
} from "../../src/plugin/index.js";
import { parseDocument } from "./document.js";
import { hasCompoundKeys } from "./keys.js";
import { entryAt } from "./locate.js";
import { columnOf, type Entry, isBlockScalar, isCollection, localTag, type Node, nodesIn, resolved } from "./nodes.js";
import { mergedEntries, variantOf } from "./read.js";
import { endOfLines } from "./source.js";

export function formOf(text: string, context: Context): Form | undefined {
  const { root } = parseDocument(text, context.maxDepth);
  return root && visit(root.value, context.schema);

  function visit(node: Node, schema: Schema): Form {
    claimItem();
    const content = resolved(node);
    const variant = variantOf(content, schema, context);
    if (variant === undefined) {
      return { mark: content.tag?.name ?? "", isOwn: localTag(content) !== undefined, inner: innerOf(content, schema) };
    }
    return { mark: "", inner: new Map([[variant, { mark: "", inner: innerOf(content, childOf(schema, variant)) }]]) };
  }

  function innerOf(node: Node, schema: Schema): Form["inner"] {
    if (!isCollection(node)) return undefined;
    if (node.kind === "list") {
      return new Map(node.entries.map(({ value }, index) => [index, visit(value, childOf(schema, index))]));
    }
    if (hasCompoundKeys(node, schema)) {
      const pairOf = ({ key, value }: Entry): Form["inner"] =>
        new Map([key as Node, value].map((part, index) => [index, visit(part, childOf(childOf(schema, 0), index))]));
      return new Map(node.entries.map((entry, index) => [index, { mark: "", inner: pairOf(entry) }]));
    }
    const entries = mergedEntries(node, schema);
    return new Map(Array.from(entries, ([key, { value }]) => [key, visit(value, childOf(schema, key))]));
  }
}

/** A comment above the key does not count, since it outlives the key. */
export function commentsIn(text: string, { maxDepth }: Context): (trail: Trail) => boolean {
  const { root } = parseDocument(text, maxDepth);
  return (trail) => {
    const found = root && entryAt(root, trail);
    if (!found?.isExact) return false;
    const { entry } = found;
    const scalars = nodesIn(entry).filter((node) => !isCollection(node) && !isBlockScalar(node));
    const span = { start: entry.start, end: endOfLines(text, entry, columnOf(text, entry.start)) };
    const blanks = scalars.map(({ start, end }) => ({ start, end, text: "" }));
    return applySplices(text, blanks, span).includes("#");
  };
}
