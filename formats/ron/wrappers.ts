/** Finds a value inside the brackets that leave no trace in a tree: `Some(x)`, a newtype's and a variant's. */
import { ANY, isTuple, type Schema, unwrap } from "../../src/plugin/index.js";
import type { Word } from "./scanner.js";
import type { Extensions, Group, Node } from "./syntax.js";

/** A node, and the type that it is read as. */
export interface TypedNode {
  readonly node: Node;
  readonly schema: Schema;
  /** Under `unwrap_variant_newtypes`, a variant's brackets serve as this value's own. */
  readonly merged?: boolean;
}

/** The innermost node that stands for the same value. A wrapper that is missing or undeclared is forgiven. */
export function innermost(typed: TypedNode, extensions: Extensions): TypedNode {
  const inner = stepIn(typed, extensions);
  return inner ? innermost(inner, extensions) : typed;
}

/** The node just inside one wrapper, of the type or of the text. */
export function stepIn({ node, schema, merged = false }: TypedNode, extensions: Extensions): TypedNode | undefined {
  switch (schema.kind) {
    case "custom":
    case "standard":
      return { node, schema: schema.inner, merged };
    case "union":
      return { node, schema: schema.common, merged };
    case "option":
      if (isSome(node)) return contents(node, schema.inner, merged);
      return isNone(node) ? undefined : { node, schema: schema.inner, merged };
    case "newtype": {
      const isBare = merged || extensions.unwrapNewtypes || isSome(node);
      return { node: (isBare ? undefined : onlyItem(node)) ?? node, schema: schema.inner };
    }
    default: {
      if (isSome(node)) {
        return schema.kind === "variants" && schema.variants.has("Some") ? undefined : contents(node, schema, false);
      }
      const item = node.kind === "tuple" && !node.name && !isTuple(schema) ? onlyItem(node) : undefined;
      return item && { node: item, schema };
    }
  }
}

const NAMEABLE = new Set(["struct", "record", "map", "tuple", "array", "set", "unit"]);

/** The variant that a group names. Where the type expects a struct, the name is the struct's, and means nothing. */
export function variantName({ name }: Group, schema: Schema): string | undefined {
  return name && !NAMEABLE.has(schema.kind) ? name.name : undefined;
}

export function payloadOf(group: Group, name: string, schema: Schema, extensions: Extensions): TypedNode {
  const variant = schema.kind === "variants" ? schema.variants.get(name) : undefined;
  if (!variant) return contents(group, ANY, false);
  const { form, payload } = variant;
  // Rust's `Pair((u8, u8))` has brackets of its own, and looks like `Pair(u8, u8)` in every other format.
  const item = payload.kind === "tuple" && payload.items.length !== 1 ? onlyItem(group) : undefined;
  if (form !== "newtype") return { node: item?.kind === "tuple" ? item : withoutName(group), schema: payload };
  return contents(group, payload, extensions.unwrapVariantNewtypes ?? false);
}

/** What a named group holds: its one item, or else its brackets, which are then the value's own. */
function contents(group: Group, schema: Schema, merged: boolean): TypedNode {
  const item = merged && hasParentheses(schema) ? undefined : onlyItem(group);
  return item ? { node: item, schema, merged } : { node: withoutName(group), schema };
}

/** True for the types that are written `(...)`, newtypes aside. */
export function hasParentheses(type: Schema): boolean {
  const schema = unwrap(type, ["custom", "standard"]);
  if (schema.kind === "union") return hasParentheses(schema.common);
  return schema.kind === "struct" || schema.kind === "unit" || isTuple(schema);
}

export function onlyItem(node: Node): Node | undefined {
  return node.kind === "tuple" && node.items.length === 1 ? node.items[0] : undefined;
}

export function withoutName(group: Group): Group {
  return { ...group, start: group.open, name: undefined, borrowed: true };
}

export function isSome(node: Node): node is Group & { name: Word } {
  return (node.kind === "tuple" || node.kind === "struct") && node.name?.name === "Some" && !node.name.raw;
}

export function isNone(node: Node): boolean {
  return node.kind === "word" && node.name === "None" && !node.raw;
}
