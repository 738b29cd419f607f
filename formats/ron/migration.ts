/**
 * A migration reads with no type, but `A(x: 1)` may be a variant or a named struct, and `(1)` a newtype or
 * a tuple. Most of an old file has the shape of the current type, so that settles such cases.
 */
import { claimItem, isTuple } from "../../src/plugin/index.js";
import { itemSchema, readKeys } from "./read.js";
import { type Extensions, type Group, isGroup, type Node } from "./syntax.js";
import { innermost, payloadOf, type TypedNode, variantName } from "./wrappers.js";

/** A node that means, with no type, what `typed` means with its own. */
export function disambiguate(typed: TypedNode, extensions: Extensions): Node {
  claimItem();
  const { node, schema } = innermost(typed, extensions);
  if (!isGroup(node)) return node;
  const name = variantName(node, schema);
  if (name !== undefined) {
    const payload = disambiguate(payloadOf(node, name, schema, extensions), extensions);
    return { ...node, kind: "tuple", keys: [], items: [payload] };
  }

  const keys = readKeys(node, schema, extensions);
  const items = node.items.map((item, index) =>
    disambiguate({ node: item, schema: itemSchema(schema, keys[index], index) }, extensions),
  );
  const group: Group = { ...node, items };
  if (node.kind === "tuple" && isTuple(schema)) return { ...group, kind: "list", name: undefined };
  if (node.kind === "struct") return { ...group, name: undefined };
  const isEmptyStruct = node.kind === "tuple" && items.length === 0 && schema.kind === "struct";
  return isEmptyStruct ? { ...group, kind: "map", name: undefined } : group;
}
