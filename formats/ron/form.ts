/** What a Rust program sees in a document, and neither its tree nor our type shows. */
import { type Context, childOf, claimItem, type Form } from "../../src/plugin/index.js";
import { readKeys, rootPlace, valueSchema } from "./read.js";
import { isGroup, type Node, parseDocument } from "./syntax.js";
import { isFloat } from "./unknown-fields.js";
import { innermost, type Place, payloadOf, variantName } from "./wrappers.js";

export function formOf(text: string, { schema: rootSchema, maxDepth }: Context): Form | undefined {
  const document = parseDocument(text, maxDepth);
  const { extensions } = document;
  const root = rootPlace(document, rootSchema);
  return root && visit(root, "");

  /** A group's name and brackets mark what it holds, so that one which is emptied may change them. */
  function visit(place: Place, holder: string): Form {
    claimItem();
    const { node, schema } = innermost(place, extensions);
    const isUntyped = place.schema.kind === "any";
    const mark = isUntyped ? holder + wrappersOf(place.node, node) + scalarKind(node) : holder;
    if (!isGroup(node)) return { mark };
    const name = variantName(node, schema);
    // A program that gives a variant a second key has made a map of it.
    if (name !== undefined) {
      return { mark, inner: new Map([[name, visit(payloadOf(node, name, schema, extensions), " map ")]]) };
    }
    const brackets = `${node.name?.name ?? ""} ${isUntyped ? node.kind : ""} `;
    const keys = readKeys(node, schema, extensions);
    const isTable = schema.kind !== "map" && keys.every((key) => typeof key === "string");
    const inner = node.items.map((item, index): [string | number, Form] => {
      const key = keys[index];
      const child = { node: item, schema: key === undefined ? childOf(schema, index) : valueSchema(schema, key) };
      return [isTable && typeof key === "string" ? key : index, visit(child, brackets)];
    });
    return { mark, inner: new Map(inner) };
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
