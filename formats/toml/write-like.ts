/** Writes a new item as its sibling is written: the same quotes, kinds of number and date, braces and dotted keys. */
import { childOf, isCollection, isTable, type Schema, type Table, type Tree } from "../../src/plugin/index.js";
import { writeKey, writeScalarLike } from "./scalars.js";
import { childAt, isValue, type Node, pairsOf } from "./syntax.js";
import { fitsSections, type Indents, isOrdered, writeInline, writePair, writeSections } from "./write.js";

/** A value in a text. Without a node, there is none to follow. */
export interface Model {
  readonly text: string;
  readonly node: Node | undefined;
}

export function writeInlineLike(model: Model, tree: Tree, schema: Schema): string {
  const { text, node } = model;
  if (!node || !isValue(node)) return writeInline(tree, schema);
  if (!isCollection(tree)) return writeScalarLike(text.slice(node.start, node.end), tree, schema);
  const write = (key: string | number, item: Tree): string =>
    writeInlineLike(within(model, key), item, childOf(schema, key));
  const items = Array.isArray(tree)
    ? tree.map((item, index) => write(index, item))
    : Object.entries(tree).map(([key, item]) => `${writeKey(key)} = ${write(key, item)}`);
  const [open, close] = Array.isArray(tree) ? ["[", "]"] : ["{", "}"];
  const showsStyle = text[node.start] === open && !/[\n\]}]/.test(text.charAt(node.start + 1));
  const padding = items.length > 0 && (showsStyle ? text[node.start + 1] === " " : open === "{") ? " " : "";
  return open + padding + items.join(", ") + padding + close;
}

export function writePairLike(model: Model, writtenKey: string, tree: Tree, schema: Schema, indent: string): string {
  const { text, node } = model;
  if (node?.kind === "table" && !node.section && isTable(tree) && Object.keys(tree).length > 0) {
    const pairs = Object.entries(tree).map(([key, item]) =>
      writePairLike(within(model, key), `${writtenKey}.${writeKey(key)}`, item, childOf(schema, key), indent),
    );
    return pairs.join("");
  }
  const isOneLine = node && isValue(node) && !text.slice(node.start, node.end).includes("\n");
  if (!isOneLine || (typeof tree === "string" && tree.includes("\n")))
    return writePair(writtenKey, tree, schema, indent);
  return `${indent}${writtenKey} = ${writeInlineLike(model, tree, schema)}\n`;
}

/** A value that `fitsSections`, under the header `path`. */
export function writeSectionsLike(model: Model, path: string, tree: Tree, schema: Schema, indents: Indents): string {
  if (!model.node) return writeSections(path, tree, schema, indents);
  if (!Array.isArray(tree)) return writeTable(model, path, tree as Table, schema, indents, false);
  const sibling = model.node.kind === "table list" ? within(model, 0) : model;
  return tree
    .map((item, index) => writeTable(sibling, path, item as Table, childOf(schema, index), indents, true))
    .join("\n");
}

function writeTable(
  model: Model,
  path: string,
  table: Table,
  schema: Schema,
  indents: Indents,
  isItem: boolean,
): string {
  const keys = Object.keys(table);
  const needsPair = keys.map((key) => {
    const sibling = childAt(model.node, key);
    return !fitsSections(table[key] as Tree) || (sibling !== undefined && pairsOf(sibling).length > 0);
  });
  const lastPair = isOrdered(schema) ? needsPair.lastIndexOf(true) : -1;
  let [pairs, sections] = ["", ""];
  for (const [index, key] of keys.entries()) {
    const [inner, name, item, type] = [within(model, key), writeKey(key), table[key] as Tree, childOf(schema, key)];
    if (needsPair[index] || index < lastPair) pairs += writePairLike(inner, name, item, type, indents.pair);
    else sections += `\n${writeSectionsLike(inner, `${path}.${name}`, item, type, indents)}`;
  }
  // Deeper headers imply a table that holds only tables.
  if (!isItem && pairs === "" && sections !== "") return sections.slice(1);
  return `${indents.header}${isItem ? `[[${path}]]` : `[${path}]`}\n${pairs}${sections}`;
}

/** An item past the end of the model's list follows its last. */
function within({ text, node }: Model, key: string | number): Model {
  const last = typeof key === "number" && node && "items" in node ? node.items.at(-1) : undefined;
  return { text, node: childAt(node, key) ?? last };
}
