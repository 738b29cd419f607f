/** What an element means. Reading, locating and editing must agree on this exactly. */
import { XmlElement, XmlProcessingInstruction } from "@rgrove/parse-xml";
import { claimItem, nameOf, type Schema, shapeOf, unionIn } from "../../src/plugin/index.js";
import { ENTRY, ITEM, isBlank, keyInListMark, LIST_MARK, NIL, OBJECT_MARK, TEXT } from "./spelling.js";
import { textOf, trimmedTextOf } from "./text.js";

/** An attribute, or with no `attribute` the text that an element has beside its fields. */
interface Inline {
  readonly attribute?: string;
  readonly value: string;
}

export type Part = XmlElement | Inline;

/** Everything that an element holds under one key. */
export interface Field {
  readonly parts: Part[];
  /** Its `<?list key?>` instructions. */
  marks?: XmlProcessingInstruction[];
}

export type Content =
  | { readonly form: "null" }
  | { readonly form: "text"; readonly text: string }
  | { readonly form: "list"; readonly items: readonly XmlElement[] }
  | { readonly form: "table"; readonly fields: ReadonlyMap<string, Field> };

/** What an element holds. The type settles only what the markup leaves open: the decoder reports a mismatch. */
export function contentOf(element: XmlElement, schema: Schema): Content {
  const text = textOf(element);
  const hasFields = element.children.some(isStructural);
  if (!hasFields) {
    if (isNil(element) && isBlank(text)) return { form: "null" };
    if (takesText(schema, text)) return { form: "text", text };
  }
  const fields = fieldsOf(element, text);
  const expected = expectedForm(schema);
  if (!hasFields && !isBlank(text) && fields.size === 1 && !declaresText(schema)) return { form: "text", text };
  if (expected === "table" || element.children.some(isObjectMark)) return { form: "table", fields };

  const children = element.children.filter((child) => child instanceof XmlElement);
  const isList =
    expected === "list"
      ? isBlank(text) && new Set(children.map(keyOf)).size <= 1
      : hasFields && fields.size === 1 && fields.get(ITEM)?.parts.length === children.length;
  if (isList) return { form: "list", items: children };
  return fields.size === 0 && shapeOf(schema).kind === "any" ? { form: "text", text } : { form: "table", fields };
}

/** True if the field's parts are the items of a list, and not its one value. */
export function isRepeated({ parts, marks }: Field, schema: Schema): boolean {
  if (parts.length !== 1 || marks) return true;
  const [part] = parts;
  return expectedForm(schema) === "list" && !(part instanceof XmlElement && isNil(part));
}

/** The form that the type calls for, if it calls for one. */
export function expectedForm(schema: Schema): Content["form"] | undefined {
  const shape = shapeOf(schema);
  switch (shape.kind) {
    case "any":
    case "variants":
      return undefined;
    case "array":
    case "set":
    case "tuple":
      return "list";
    case "struct":
    case "record":
      return "table";
    case "map":
      // With other keys it may be a list of pairs.
      return shape.key.kind === "string" || shape.key.kind === "enum" ? "table" : undefined;
    default:
      return "text";
  }
}

/** True if an element with these keys and no mark would be read as text or as a list. */
export function needsObjectMark(keys: readonly string[], schema: Schema): boolean {
  if (!keys.every((key) => key === ITEM || key === TEXT)) return false;
  return expectedForm(schema) !== "table" || (keys.length === 1 && keys[0] === TEXT && !declaresText(schema));
}

function declaresText(schema: Schema): boolean {
  const shape = shapeOf(schema);
  return shape.kind === "struct" && shape.fields.has(TEXT);
}

/** True if the type requires text beside its fields and has no other default, so that none is the empty text. */
export function impliesText(schema: Schema): boolean {
  const shape = shapeOf(schema);
  if (shape.kind !== "struct" || shape.fields.get(TEXT)?.kind !== "string") return false;
  return !unionIn(schema) && !shape.sample[nameOf(shape, TEXT)];
}

/** Such an element's attributes, as in `<width unit="px">8</width>`, stay in the file but are not its value. */
function takesText(schema: Schema, text: string): boolean {
  return expectedForm(schema) === "text" || (shapeOf(schema).kind === "variants" && !isBlank(text));
}

export function fieldsOf(element: XmlElement, text = textOf(element)): Map<string, Field> {
  const fields = new Map<string, Field>();
  const add = (key: string, part?: Part): Field => {
    const field = fields.get(key) ?? { parts: [] };
    claimItem(field.parts.length);
    fields.set(key, field);
    if (part) field.parts.push(part);
    return field;
  };
  for (const attribute in element.attributes) {
    if (holdsData(element, attribute)) add(attribute, { attribute, value: element.attributes[attribute] as string });
  }
  if (!isBlank(text)) add(TEXT, { value: trimmedTextOf(element, text) });
  for (const child of element.children) {
    if (child instanceof XmlElement) add(keyOf(child), child);
    else if (isListMark(child)) {
      const field = add(keyInListMark(child.content));
      field.marks ??= [];
      field.marks.push(child);
    }
  }
  return fields;
}

export function holdsData(element: XmlElement, attribute: string): boolean {
  return !/^(?:xmlns$|xmlns:|xml:|xsi:)/.test(attribute) && !(element.name === ENTRY && attribute === "key");
}

export function keyOf({ name, attributes }: XmlElement): string {
  return name === ENTRY ? (attributes.key ?? name) : name;
}

/** True for an element or one of our marks, as against text, comments and other programs' instructions. */
export function isStructural(node: unknown): boolean {
  return node instanceof XmlElement || isListMark(node) || isObjectMark(node);
}

export function isObjectMark(node: unknown): boolean {
  return node instanceof XmlProcessingInstruction && node.name === OBJECT_MARK;
}

function isListMark(node: unknown): node is XmlProcessingInstruction {
  return node instanceof XmlProcessingInstruction && node.name === LIST_MARK;
}

function isNil({ attributes }: XmlElement): boolean {
  return attributes[NIL] === "true" || attributes[NIL] === "1";
}
