import { XmlElement, type XmlNode, XmlText } from "@rgrove/parse-xml";
import {
  type Change,
  childOf,
  type Edit,
  isCollection,
  type ListChange,
  type Schema,
  scalarText,
  shapeOf,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { parseRoot } from "./document.js";
import { declaresLegacyEncoding } from "./encoding.js";
import { Layout, type Markup } from "./layout.js";
import { ENTRY, escapeAttribute, escapeText, ITEM, isBlank, NIL, NIL_NAMESPACE } from "./spelling.js";
import {
  type Content,
  contentOf,
  expectedForm,
  type Field,
  holdsData,
  isObjectMark,
  isRepeated,
  isStructural,
  keyOf,
  type Part,
} from "./structure.js";
import { looksLikeNoTable, type Tag, Writer, writeRoot } from "./write.js";

export function editXml(text: string, { after, change }: Edit, schema: Schema, rootName: string): string {
  const root = parseRoot(text, { withLayout: true });
  if (!root) return `${text.trimEnd()}\n${writeRoot(rootName, after)}`.trimStart();
  const layout = new Layout(text, root);
  const writer = new Writer(layout.indent, declaresLegacyEncoding(text));
  new Editor(layout, writer).element(root, schema, change);
  if (writer.wroteNil && !("xmlns:xsi" in root.attributes)) layout.addAttribute(root, NIL_NAMESPACE);
  return layout.result();
}

/** A mark is added where the edit itself makes the markup ambiguous, not where a person left it so. */
class Editor {
  readonly #layout: Layout;
  readonly #writer: Writer;

  constructor(layout: Layout, writer: Writer) {
    this.#layout = layout;
    this.#writer = writer;
  }

  element(element: XmlElement, schema: Schema, change: Change): void {
    const content = contentOf(element, schema);
    if (change.kind === "table" && content.form === "table") this.#table(element, content.fields, schema, change);
    else if (change.kind === "list" && content.form === "list")
      this.#nestedList(element, content.items, schema, change);
    else this.#replace(element, content, schema, change.value);
  }

  #table(element: XmlElement, fields: ReadonlyMap<string, Field>, schema: Schema, change: TableChange): void {
    const appended: string[] = [];
    for (const [key, field] of fields) {
      const inner = change.changed.get(key);
      if (change.removed.has(key)) this.#removeField(element, field);
      if (!inner || this.#editField(element, key, field, childOf(schema, key), inner)) continue;
      const first = field.marks?.[0] ?? field.parts.find((part) => part instanceof XmlElement);
      if (first) this.#layout.insertBefore(first, (lead) => this.#writer.field(key, inner.value, lead));
      else appended.push(key);
      this.#removeField(element, field);
    }
    const mark = element.children.find(isObjectMark);
    const isAmbiguous = looksLikeNoTable(Object.keys(change.value));
    const hasNewKeys = change.added.length + change.removed.size > 0;
    const needsMark = !mark && isAmbiguous && (hasNewKeys || expectedForm(schema) !== "table");
    if (mark && !isAmbiguous && hasNewKeys) this.#layout.remove(mark);
    this.#layout.append(element, (lead) => {
      const added = [...appended, ...change.added].map((key) =>
        this.#writer.field(key, change.value[key] as Tree, lead),
      );
      return (needsMark ? this.#writer.objectMark(lead) : "") + added.join("");
    });
  }

  /** False if the field's present form cannot hold the new value. */
  #editField(holder: XmlElement, key: string, field: Field, schema: Schema, change: Change): boolean {
    if (isRepeated(field, schema)) return change.kind === "list" && this.#repeatedField(key, field, schema, change);
    const part = field.parts[0] as Part;
    const { value } = change;
    if (part instanceof XmlElement) {
      if (change.kind === "replace" && Array.isArray(value)) return false;
      this.element(part, schema, change);
      return true;
    }
    if (value === null || isCollection(value)) return false;
    const [text, { asciiOnly }] = [scalarText(value), this.#writer];
    if (part.attribute) this.#layout.setAttribute(holder, part.attribute, escapeAttribute(text, asciiOnly));
    else if (text !== "" && text === text.trim()) this.#layout.setText(holder, escapeText(text, asciiOnly));
    else return false;
    return true;
  }

  #repeatedField(key: string, { parts, marks }: Field, schema: Schema, change: ListChange): boolean {
    if (!parts.every((part) => part instanceof XmlElement)) return false;
    const { length, 0: only } = change.value;
    const [first] = parts;
    if (first) {
      // Alone and unmarked, a null item would be read as a null list.
      const needsMark = !marks && length < 2 && (length !== parts.length || only === null);
      if (needsMark) this.#layout.insertBefore(first, (lead) => this.#writer.listMark(key, lead));
      this.#items(parts, schema, change);
    } else {
      const items: Markup = (lead) => this.#writer.items(this.#writer.tag(key), change.value, lead);
      this.#layout.insertAfter(marks?.[0] as XmlNode, items);
    }
    if (parts.length < 2 && length >= 2) for (const mark of marks ?? []) this.#layout.remove(mark);
    return true;
  }

  #nestedList(element: XmlElement, items: readonly XmlElement[], schema: Schema, change: ListChange): void {
    if (items.length === 0) {
      this.#layout.append(element, (lead) => this.#writer.items({ name: ITEM }, change.value, lead));
      return;
    }
    if (change.value.length === 0) {
      this.#layout.insertBefore(items[0] as XmlElement, (lead) => this.#writer.listMark(ITEM, lead));
    }
    this.#items(items, schema, change);
  }

  #items(items: readonly XmlElement[], schema: Schema, change: ListChange): void {
    const first = items[0] as XmlElement;
    const tag: Tag = first.name === ENTRY ? this.#writer.tag(keyOf(first)) : { name: first.name };
    for (const [index, insertions] of change.inserted) {
      const values = insertions.map(({ value }) => value);
      const markup: Markup = (lead) => this.#writer.items(tag, values, lead);
      // Going after the previous item keeps the next one beside the comment above it.
      if (index > 0) this.#layout.insertAfter(items[index - 1] as XmlElement, markup);
      else this.#layout.insertBefore(first, markup);
    }
    for (const index of change.removed) this.#layout.remove(items[index] as XmlElement);
    for (const [index, inner] of change.changed)
      this.element(items[index] as XmlElement, childOf(schema, index), inner);
  }

  #removeField(holder: XmlElement, { parts, marks = [] }: Field): void {
    for (const mark of marks) this.#layout.remove(mark);
    for (const part of parts) {
      if (part instanceof XmlElement) this.#layout.remove(part);
      else if (part.attribute) this.#layout.removeAttribute(holder, part.attribute);
      else this.#layout.setText(holder, "");
    }
  }

  /** Gives an element another value. It keeps its name, its comments, and the attributes that are not data. */
  #replace(element: XmlElement, old: Content, schema: Schema, value: Tree): void {
    const hasFields = old.form === "table" || isCollection(value) || (value !== null && shapeOf(schema).kind === "any");
    for (const name in element.attributes) {
      if (name === NIL || (hasFields && holdsData(element, name))) this.#layout.removeAttribute(element, name);
    }
    if (value === null) this.#layout.addAttribute(element, this.#writer.nil());

    const lead = this.#layout.leadOf(element);
    const commentLead = isCollection(value) ? this.#writer.indented(lead) : "";
    const valueStart = element.children.find(isValue)?.start ?? element.end;
    let [before, after] = ["", ""];
    for (const child of element.children) {
      if (child instanceof XmlText || isStructural(child)) continue;
      if (child.start < valueStart || isCollection(value)) before += commentLead + this.#layout.source(child);
      else after += this.#layout.source(child);
    }
    this.#layout.setContent(element, before + (value === null ? "" : this.#writer.content(value, lead)) + after);
  }
}

function isValue(node: XmlNode): boolean {
  return node instanceof XmlText ? !isBlank(node.text) : isStructural(node);
}
