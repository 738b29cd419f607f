/** The marks are what a Rust program sees in a document, and neither its tree nor our type shows. */
import {
  type Context,
  claimItem,
  guidingSchema,
  type OutlineChild,
  type OutlineNode,
  type OutlineParts,
  type ParsedText,
  type Schema,
} from "../../src/plugin/index.js";
import { itemSchema, readKeys, typedRoot } from "./read.js";
import { type Document, type Group, isGroup, type Node } from "./syntax.js";
import { isFloat } from "./unknown-fields.js";
import { innermost, payloadOf, type TypedNode, variantName } from "./wrappers.js";

export function outline({ text, syntax }: ParsedText<Document>, context: Context): OutlineParts {
  const { extensions } = syntax;
  const root = typedRoot(syntax, guidingSchema(context));
  return { root: root && nodeOf(root, syntax.root as Node, ""), comments: () => syntax.comments };

  /** A group's name and brackets mark what it holds, so that one which is emptied may change them. */
  function nodeOf(typed: TypedNode, { start }: Node, holderMark: string): OutlineNode {
    claimItem();
    const { node, schema } = innermost(typed, extensions);
    const isUntyped = typed.schema.kind === "any";
    return {
      offset: typed.node.start,
      spans: () => [{ start, end: typed.node.end }],
      mark: isUntyped ? holderMark + wrappersOf(typed.node, node) + scalarKind(node) : holderMark,
      children: () => (isGroup(node) ? childrenOf(node, schema, isUntyped) : []),
    };
  }

  function childrenOf(group: Group, schema: Schema, isUntyped: boolean): OutlineChild[] {
    const name = variantName(group, schema);
    // A program that gives a variant a second key has made a map of it.
    if (name !== undefined) return [[name, nodeOf(payloadOf(group, name, schema, extensions), group, " map ")]];
    const brackets = `${group.name?.name ?? ""} ${isUntyped ? group.kind : ""} `;
    const keys = readKeys(group, schema, extensions);
    return group.items.map((node, index) => {
      const key = keys[index];
      const typed = { node, schema: itemSchema(schema, key, index) };
      return [typeof key === "string" ? key : index, nodeOf(typed, group.keys[index] ?? node, brackets)];
    });
  }

  function wrappersOf(outer: Node, inner: Node): string {
    if (outer === inner || !isGroup(outer) || outer.items.length !== 1 || outer.kind !== "tuple") return "";
    return `${outer.name?.name ?? ""}(${wrappersOf(outer.items[0] as Node, inner)}`;
  }

  function scalarKind(node: Node): string {
    if (node.kind === "word") return "word";
    return node.kind !== "literal" ? "" : text[node.start] === "'" ? "char" : isFloat(node, text) ? "float" : "";
  }
}
