import {
  type Context,
  childOf,
  claimItem,
  guidingSchema,
  type OutlineNode,
  type OutlineParts,
  type ParsedText,
  type Schema,
  type Span,
} from "../../src/plugin/index.js";
import { isList, itemsOf } from "./read.js";
import { type Group, isGroup, LIST_MARK, type Member } from "./scan.js";

export function outline({ text, syntax }: ParsedText<Group>, context: Context): OutlineParts {
  return { root: nodeOf(syntax, guidingSchema(context), context), comments: () => commentsOf(text) };
}

function nodeOf(member: Member, schema: Schema, context: Context): OutlineNode {
  if (!isGroup(member)) {
    return { offset: member.start, spans: () => [{ start: member.start, end: member.end - 1 }], children: () => [] };
  }
  return {
    offset: (member.sections.at(-1) ?? member).start,
    spans: () => member.sections.map(({ top, bottom }) => ({ start: top, end: bottom - 1 })),
    *children() {
      const members = isList(member, schema, context)
        ? itemsOf(member)
            .map(([, item]) => item)
            .entries()
        : member.members;
      for (const [key, inner] of members) yield [key, nodeOf(inner, childOf(schema, key), context)];
    },
  };
}

function commentsOf(text: string): Span[] {
  const comments: Span[] = [];
  for (const { 0: line, index } of text.matchAll(/(?<![^\n])[;#][^\n]*/g)) {
    claimItem(comments.length);
    if (line.trimEnd() !== LIST_MARK) comments.push({ start: index, end: index + line.length });
  }
  return comments;
}
