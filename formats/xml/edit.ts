import { XmlElement, type XmlNode, XmlText } from "@rgrove/parse-xml";
import {
  ANY,
  type Change,
  type Context,
  changeBetween,
  childOf,
  type Edit,
  type Insertion,
  isCollection,
  type ListChange,
  type Schema,
  scalarText,
  shapeOf,
  siblingFinder,
  type Table,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { parseRoot } from "./document.js";
import { declaresLegacyEncoding } from "./encoding.js";
import { holdsComments } from "./form.js";
import { SiblingGuide } from "./guide.js";
import { type ItemList, rearrange } from "./items.js";
import { Layout, type Markup } from "./layout.js";
import { ENTRY, escapeAttribute, escapeOwnText, ITEM, isBlank, NIL, NIL_NAMESPACE, TEXT } from "./spelling.js";
import {
  type Content,
  contentOf,
  type Field,
  holdsData,
  isObjectMark,
  isRepeated,
  isStructural,
  keyOf,
  type Part,
} from "./structure.js";
import { DECLARATION, isOwnText, type Tag, Writer, writeRoot, writeXml } from "./write.js";

export function editXml(text: string, edit: Edit, { schema }: Context, rootName: string): string {
  const { before = null, after, change } = edit;
  const root = parseRoot(text, { withLayout: true });
  if (!root) return `${text.trimEnd()}\n${writeRoot(rootName, after)}`.trimStart();
  if (edit.mayBeBlank && root.name === rootName && isAddedToComments(text, root)) return text.slice(0, root.start);
  const layout = new Layout(text, root);
  const writer = new Writer(layout.indent, declaresLegacyEncoding(text));
  // A migration takes a file in exactly our layout at its word, so that one keeps every mark.
  const isOurLayout = text.startsWith(DECLARATION) && writeXml(root.name, before) === text;
  const guide = new SiblingGuide(text, isOurLayout ? ANY : schema, [root]);
  new Editor(layout, writer).element(root, { schema, before, guide }, change);
  if (writer.wroteNil && !("xmlns:xsi" in root.attributes)) layout.addAttribute(root, NIL_NAMESPACE);
  return layout.result();
}

/** True for a root such as a save puts below a file of only comments. */
function isAddedToComments(text: string, root: XmlElement): boolean {
  const isBare = Object.keys(root.attributes).every((name) => name === "xmlns:xsi") && !holdsComments(root);
  return isBare && /^\s*<!--/.test(text) && text.slice(root.end) === "\n" && !text.includes("<!DOCTYPE");
}

/** What is known of a value in the document. */
interface Site {
  readonly schema: Schema;
  readonly before: Tree;
  readonly guide: SiblingGuide;
}

/** A mark is added where the edit itself makes the markup ambiguous, not where a person left it so. */
class Editor {
  readonly #layout: Layout;
  readonly #writer: Writer;

  constructor(layout: Layout, writer: Writer) {
    this.#layout = layout;
    this.#writer = writer;
  }

  element(element: XmlElement, site: Site, change: Change): void {
    const content = contentOf(element, site.schema);
    if (change.kind === "table" && content.form === "table") this.#table(element, content.fields, site, change);
    else if (change.kind === "list" && content.form === "list") this.#nestedList(element, content.items, site, change);
    else this.#replace(element, content, site, change.value);
  }

  #table(element: XmlElement, fields: ReadonlyMap<string, Field>, site: Site, change: TableChange): void {
    const { guide } = site;
    // Text that a type requires is read as empty where the element has none.
    const appended = [...change.changed.keys()].filter((key) => !fields.has(key));
    const lists: ItemList[] = [];
    for (const [key, field] of fields) {
      const inner = change.changed.get(key);
      if (change.removed.has(key) && !this.#isMovable(field, change, key)) this.#removeField(element, field);
      const child = {
        schema: childOf(site.schema, key),
        before: (site.before as Table)[key] as Tree,
        guide: guide.field(key),
      };
      if (key === TEXT && inner?.value === "" && guide.impliesText) this.#removeField(element, field);
      else if (!inner || this.#editField(element, key, field, child, inner, lists)) continue;
      else {
        const first = field.marks?.[0] ?? field.parts.find((part) => part instanceof XmlElement);
        if (first) this.#layout.insertBefore(first, (lead) => this.#writer.field(key, inner.value, lead, child.guide));
        else appended.push(key);
        this.#removeField(element, field);
      }
    }
    rearrange(this.#layout, lists, fields);

    const mark = element.children.find(isObjectMark);
    const hasNewKeys = change.added.length + change.removed.size > 0;
    const isAmbiguous = guide.needsObjectMark(Object.keys(change.value));
    const needsMark = !mark && isAmbiguous && (hasNewKeys || shapeOf(site.schema).kind !== "struct");
    if (mark && !isAmbiguous && hasNewKeys) this.#layout.remove(mark);
    const children = [...appended, ...change.added].filter((key) => !this.#addInline(element, key, site, change));
    const markup: Markup = (lead) => {
      const added = children.map((key) => this.#addedField(key, fields.get(key), site, change, lead));
      return (needsMark ? this.#writer.objectMark(lead) : "") + added.join("");
    };
    const isFilled = needsMark || children.length > 0;
    if (isFilled) this.#layout.append(element, markup);
    else if (change.changed.size + change.added.length === 0) this.#layout.closeIfEmptied(element);
  }

  /** A key of a `Map` that moves to the end takes its one element along. */
  #isMovable({ parts, marks }: Field, change: TableChange, key: string): boolean {
    const inner = change.moved.get(key);
    return (
      change.moved.has(key) &&
      !marks &&
      parts.length === 1 &&
      parts[0] instanceof XmlElement &&
      !Array.isArray(inner?.value)
    );
  }

  #addedField(key: string, old: Field | undefined, site: Site, change: TableChange, lead: string): string {
    const guide = site.guide.field(key);
    if (!old || !this.#isMovable(old, change, key))
      return this.#writer.field(key, change.value[key] as Tree, lead, guide);
    const element = old.parts[0] as XmlElement;
    const child = { schema: childOf(site.schema, key), before: (site.before as Table)[key] as Tree, guide };
    const moved = this.#layout.withComments(element, this.#edited(element, child, change.moved.get(key)));
    this.#layout.removeItem(element);
    return lead + moved;
  }

  /** Adds a field as the element's own text, or as an attribute where its siblings have it so. */
  #addInline(element: XmlElement, key: string, { guide }: Site, change: TableChange): boolean {
    const value = change.value[key] as Tree;
    if (change.moved.has(key)) return false;
    if (
      isOwnText(key, value) &&
      element.children.length === 0 &&
      change.added.every((other) => other === key || guide.quoteFor(other))
    ) {
      this.#layout.setContent(element, escapeOwnText(scalarText(value), this.#writer.asciiOnly));
      return true;
    }
    const quote = key in element.attributes ? undefined : guide.quoteFor(key);
    const attribute = quote && this.#writer.attribute(key, value, quote);
    if (attribute) this.#layout.addAttribute(element, attribute);
    return Boolean(attribute);
  }

  /** False if the field's present form cannot hold the new value. */
  #editField(holder: XmlElement, key: string, field: Field, site: Site, change: Change, lists: ItemList[]): boolean {
    if (isRepeated(field, site.schema)) {
      return change.kind === "list" && this.#repeatedField(holder, key, field, site, change, lists);
    }
    const part = field.parts[0] as Part;
    if (change.kind !== "replace" || !Array.isArray(change.value)) return this.#editPart(holder, part, site, change);
    // With no type, one element is no list until it gets a second.
    if (shapeOf(site.schema).kind !== "any") return false;
    const grown = changeBetween(site.schema, [site.before], change.value, () => undefined);
    const isList = grown?.kind === "list" && change.value.length > 1 && site.before !== null;
    return isList && this.#repeatedField(holder, key, field, site, grown, lists);
  }

  #editPart(holder: XmlElement, part: Part, site: Site, change: Change): boolean {
    const { value } = change;
    if (part instanceof XmlElement) this.element(part, site, change);
    else if (value === null || isCollection(value)) return false;
    else if (part.attribute) {
      this.#layout.setAttribute(holder, part.attribute, escapeAttribute(scalarText(value), this.#writer.asciiOnly));
    } else if (isOwnText(TEXT, value)) {
      this.#layout.setText(holder, escapeOwnText(scalarText(value), this.#writer.asciiOnly));
    } else return false;
    return true;
  }

  #repeatedField(
    holder: XmlElement,
    key: string,
    field: Field,
    site: Site,
    change: ListChange,
    lists: ItemList[],
  ): boolean {
    const { parts, marks } = field;
    if (!parts.every((part) => part instanceof XmlElement)) return this.#editMixedList(holder, parts, site, change);
    const { length, 0: only } = change.value;
    const [first] = parts;
    if (first) {
      // Alone and unmarked, a null item would be read as a null list.
      const isAmbiguous =
        (length !== parts.length && site.guide.needsListMark(length)) || (length === 1 && only === null);
      if (!marks && isAmbiguous) this.#layout.insertAbove(first, (lead) => this.#writer.listMark(key, lead));
      lists.push(this.#items(parts, site.schema, change, (index) => site.guide.repeated(index)));
    } else {
      const tag = this.#writer.tag(key);
      const items: Markup = (lead) =>
        this.#writer.items(tag, change.value, lead, (index) => site.guide.repeated(index));
      this.#layout.insertAfter(marks?.[0] as XmlNode, items);
    }
    if (parts.length < length && !site.guide.needsListMark(length) && (length > 1 || only !== null)) {
      for (const mark of parts.length < 2 ? (marks ?? []) : []) this.#layout.remove(mark);
    }
    return true;
  }

  /** A list that starts with an attribute has no place for another item, but those that it has can change. */
  #editMixedList(holder: XmlElement, parts: readonly Part[], { schema, guide }: Site, change: ListChange): boolean {
    const fits = ([index, { value }]: [number, Change]): boolean =>
      parts[index] instanceof XmlElement || (value !== null && value !== "" && !isCollection(value));
    if (change.removed.size + change.inserted.size > 0 || ![...change.changed].every(fits)) return false;
    for (const [index, inner] of change.changed) {
      const site = {
        schema: childOf(schema, index),
        before: change.before[index] as Tree,
        guide: guide.repeated(index),
      };
      this.#editPart(holder, parts[index] as Part, site, inner);
    }
    return true;
  }

  #nestedList(element: XmlElement, items: readonly XmlElement[], { schema, guide }: Site, change: ListChange): void {
    const [first] = items;
    if (!first) {
      this.#layout.append(element, (lead) =>
        this.#writer.items({ name: ITEM }, change.value, lead, (index) => guide.nested(index)),
      );
      return;
    }
    if (change.value.length === 0) this.#layout.insertAbove(first, (lead) => this.#writer.listMark(ITEM, lead));
    const siblings = guide.among(items);
    rearrange(this.#layout, [this.#items(items, schema, change, (index) => siblings.repeated(index))], new Map());
  }

  #items(
    items: readonly XmlElement[],
    schema: Schema,
    change: ListChange,
    guideAt: (index: number) => SiblingGuide,
  ): ItemList {
    const first = items[0] as XmlElement;
    const tag: Tag = first.name === ENTRY ? this.#writer.tag(keyOf(first)) : { name: first.name };
    const siteAt = (index: number): Site => ({
      schema: childOf(schema, index),
      before: change.before[index] as Tree,
      guide: guideAt(index),
    });
    const findSibling = siblingFinder(change.before);
    const render = ({ value, from, change: inner }: Insertion, lead: string): string => {
      if (from !== undefined) return this.#edited(items[from] as XmlElement, siteAt(from), inner);
      const sibling = findSibling(value) ?? items.length - 1;
      return this.#writer.element(tag, value, lead, guideAt(sibling).preferring(items[sibling])).slice(lead.length);
    };
    const editInPlace = (index: number, inner: Change): void =>
      this.element(items[index] as XmlElement, siteAt(index), inner);
    return { items, change, render, editInPlace };
  }

  /** An element's text with a change made within it, to be put somewhere else. */
  #edited(element: XmlElement, site: Site, change: Change | undefined): string {
    return this.#layout.copy(element, () => change && this.element(element, site, change));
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
  #replace(element: XmlElement, old: Content, { schema, guide }: Site, value: Tree): void {
    const hasFields = old.form === "table" || isCollection(value) || (value !== null && shapeOf(schema).kind === "any");
    for (const name in element.attributes) {
      if (name === NIL || (hasFields && holdsData(element, name))) this.#layout.removeAttribute(element, name);
    }
    if (value === null) this.#layout.addAttribute(element, this.#writer.nil());

    const lead = this.#layout.leadOf(element);
    const { attributes, content } =
      value === null ? { attributes: "", content: "" } : this.#writer.parts(value, lead, guide);
    if (attributes) this.#layout.addAttribute(element, attributes);
    const commentLead = isCollection(value) && content.startsWith("\n") ? this.#writer.indented(lead) : "";
    const valueStart = element.children.find(isValue)?.start ?? element.end;
    let [before, after] = ["", ""];
    for (const child of element.children) {
      if (child instanceof XmlText || isStructural(child)) continue;
      if (child.start < valueStart || isCollection(value)) before += commentLead + this.#layout.source(child);
      else after += this.#layout.source(child);
    }
    this.#layout.setContent(element, before + content + after);
  }
}

function isValue(node: XmlNode): boolean {
  return node instanceof XmlText ? !isBlank(node.text) : isStructural(node);
}
