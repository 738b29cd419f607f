import { XmlElement } from "@rgrove/parse-xml";
import {
  ANY,
  type Context,
  childOf,
  claimItem,
  type ParsedText,
  type Schema,
  setKey,
  shapeOf,
  type Table,
  type Tree,
  tooDeep,
} from "../../src/plugin/index.js";
import { parseRoot } from "./document.js";
import { isBlank, TEXT } from "./spelling.js";
import { contentOf, expectedForm, impliesText, isRepeated, type Part } from "./structure.js";
import { writeXml } from "./write.js";

export function readXml(text: string, context: Context, source?: ParsedText<XmlElement | undefined>): Tree | undefined {
  const root = source ? source.syntax : parseRoot(text, { maxDepth: context.maxDepth });
  if (!root) return undefined;
  const tree = readRoot(root, context.schema, context);
  if (!context.migrating || !context.currentSchema) return tree;
  // We mark a list of one and an empty object, but a person does not. Only then is the current type the best guess.
  return writeXml(root.name, tree) === text ? tree : readRoot(root, context.currentSchema, context);
}

function readRoot(root: XmlElement, rootSchema: Schema, { maxDepth, versionKey, migrating }: Context): Tree {
  return readPart(root, rootSchema, 0);

  function readPart(part: Part, declared: Schema, depth: number): Tree {
    // What is a scalar now may have had attributes that a migration wants.
    const schema = migrating && expectedForm(declared) === "text" ? ANY : declared;
    if (!(part instanceof XmlElement)) return readText(part.value, schema);
    claimItem();
    if (depth > maxDepth) throw tooDeep(maxDepth);
    const content = contentOf(part, schema);
    if (content.form === "null") return null;
    if (content.form === "text") return readText(content.text, schema);
    if (content.form === "list") return readItems(content.items, schema, depth + 1);
    const table: Table = {};
    for (const [key, field] of content.fields) {
      const child = childOf(schema, key);
      // In a record of lists, the version must not become a list of one.
      const value = isRepeated(field, depth === 0 && key === versionKey ? ANY : child)
        ? readItems(field.parts, child, depth + 1)
        : readPart(field.parts[0] as Part, child, depth + 1);
      setKey(table, key, value);
    }
    if (impliesText(schema)) table[TEXT] ??= "";
    return table;
  }

  function readItems(items: readonly Part[], schema: Schema, depth: number): Tree[] {
    return items.map((item, index) => readPart(item, childOf(schema, index), depth));
  }
}

/** The decoder converts numbers, booleans and dates. It expects a unit as null, and a name without padding. */
function readText(text: string, schema: Schema): Tree {
  const shape = shapeOf(schema);
  if (shape.kind === "unit") return isBlank(text) ? null : text;
  if (shape.kind === "enum") return shape.names.includes(text) ? text : text.trim();
  if (shape.kind === "variants") return shape.variants.has(text) ? text : text.trim();
  return text;
}
