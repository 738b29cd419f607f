/** The marks are tags. */
import {
  type Context,
  childOf,
  claimItem,
  guidingSchema,
  lineEnd,
  type OutlineChild,
  type OutlineNode,
  type OutlineParts,
  type ParsedText,
  type Schema,
  type Span,
} from "../../src/plugin/index.js";
import { hasCompoundKeys } from "./keys.js";
import {
  type Collection,
  columnOf,
  type Document,
  type Entry,
  endOfLines,
  isBlockScalar,
  isCollection,
  isEmpty,
  localTag,
  type Node,
  nodesIn,
  resolved,
} from "./nodes.js";
import { mergedEntries, variantOf } from "./read.js";

/** The value itself shows what these say. */
const CORE_TAG = /^!$|(?:^!!|:)(?:str|int|float|bool|null|map|seq)$/;

export function outline({ text, syntax: { root } }: ParsedText<Document>, context: Context): OutlineParts {
  const schema = guidingSchema(context);
  return {
    root: root && { ...nodeOf(root, schema, false), body: { start: 0, end: text.length } },
    comments: () => commentsOf(text, root),
  };

  function nodeOf(entry: Entry, schema: Schema, inFlow: boolean): OutlineNode {
    claimItem();
    const { start, value } = entry;
    const content = resolved(value);
    const variant = variantOf(content, schema, context);
    const isBlock = isCollection(value) && value.style === "block";
    // The comments that are indented below a key are those of what it holds, or may come to hold.
    const hasLinesBelow = !inFlow && (isBlock || content.kind === "map" || isEmpty(value));
    const node: OutlineNode = {
      // A block starts on the line of its first child, which would put the blame on that.
      offset: isBlock ? start : value.start,
      spans: () => [{ start, end: hasLinesBelow ? endOfLines(text, entry, columnOf(text, start)) - 1 : value.end }],
      mark: "",
      get isFloat() {
        return (
          !isCollection(content) && (/float$/.test(content.tag?.name ?? "") || /^[-+]?\d*[.e]/i.test(content.text))
        );
      },
      children: () =>
        isCollection(content) ? childrenOf(content, variant === undefined ? schema : childOf(schema, variant)) : [],
    };
    if (variant !== undefined) return { ...node, children: () => [[variant, node]] };
    if (!content.tag) return node;
    const [mark, isOwnMark] = [content.tag.name, localTag(content) !== undefined];
    return { ...node, mark, isOwnMark, isMeaningful: isOwnMark || (schema.kind === "any" && !CORE_TAG.test(mark)) };
  }

  function childrenOf(holder: Collection, schema: Schema): OutlineChild[] {
    const inFlow = holder.style !== "block";
    const child = ([key, entry]: [string | number, Entry], type = schema): OutlineChild => [
      key,
      nodeOf(entry, childOf(type, key), inFlow),
    ];
    if (holder.kind === "list") return Array.from(holder.entries.entries(), (item) => child(item));
    if (!hasCompoundKeys(holder, schema)) return Array.from(mergedEntries(holder, schema), (pair) => child(pair));
    // The tree holds such a map as a list of pairs.
    return holder.entries.map((entry, index) => {
      const [key, pair] = [{ ...entry, value: entry.key as Node }, childOf(schema, 0)];
      const { offset, spans } = nodeOf(key, pair, inFlow);
      return [index, { offset, spans, mark: "", children: () => [child([0, key], pair), child([1, entry], pair)] }];
    });
  }
}

/** A `#` starts a comment wherever it follows white space, except within a scalar. */
function commentsOf(text: string, root: Entry | undefined): Span[] {
  const scalars = root && text.includes("#") ? nodesIn(root).filter((node) => !isCollection(node)) : [];
  const comments: Span[] = [];
  const hash = /(?<![^ \t\n])#/g;
  let next = 0;
  for (let found = hash.exec(text); found; found = hash.exec(text)) {
    const start = found.index;
    while ((scalars[next]?.end ?? text.length) <= start) next++;
    const scalar = scalars[next];
    // A block scalar may have a comment beside its header.
    const isText = scalar && start > (isBlockScalar(scalar) ? lineEnd(text, scalar.start) : scalar.start);
    hash.lastIndex = isText ? scalar.end : lineEnd(text, start);
    claimItem(comments.length);
    if (!isText) comments.push({ start, end: hash.lastIndex });
  }
  return comments;
}
