/** Changes, removes and adds the fields of an element. */
import { XmlElement } from "@rgrove/parse-xml";
import {
  type Change,
  changeBetween,
  childOf,
  scalarText,
  shapeOf,
  type Table,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { editRepeated } from "./edit-list.js";
import type { ElementEditor, Site } from "./editor.js";
import { type ItemList, rearrange } from "./items.js";
import { editPairs } from "./property-list.js";
import { escapeOwnText, TEXT } from "./spelling.js";
import { type Field, isObjectMark, isRepeated, type Part } from "./structure.js";
import { isOwnText } from "./write.js";

export function editTable(
  editor: ElementEditor,
  element: XmlElement,
  fields: ReadonlyMap<string, Field>,
  site: Site,
  change: TableChange,
): void {
  if (!editPairs(editor, element, fields, site, change.value))
    new TableEditor(editor, element, fields, site, change).edit();
}

class TableEditor {
  readonly #editor: ElementEditor;
  readonly #element: XmlElement;
  readonly #fields: ReadonlyMap<string, Field>;
  readonly #site: Site;
  readonly #change: TableChange;
  readonly #lists: ItemList[] = [];
  /** Changed keys that have no place left in the text. */
  readonly #displaced: string[];

  constructor(
    editor: ElementEditor,
    element: XmlElement,
    fields: ReadonlyMap<string, Field>,
    site: Site,
    change: TableChange,
  ) {
    this.#editor = editor;
    this.#element = element;
    this.#fields = fields;
    this.#site = site;
    this.#change = change;
    // Text that a type requires is read as empty where the element has none.
    this.#displaced = [...change.changed.keys()].filter((key) => !fields.has(key));
  }

  edit(): void {
    const { splicer } = this.#editor;
    const { changed, removed, added } = this.#change;
    for (const [key, field] of this.#fields) {
      const inner = changed.get(key);
      const isEmptiedText = key === TEXT && inner?.value === "" && this.#site.guide.impliesText;
      if (isEmptiedText || (removed.has(key) && !this.#movingElement(key))) this.#remove(field);
      else if (inner && this.#becomesAttribute(key, inner.value)) this.#remove(field);
      else if (inner && !this.#editField(key, field, inner)) this.#rewrite(key, field, inner.value);
    }
    rearrange(splicer, this.#lists, this.#fields);
    const needsMark = this.#settleMark();
    this.#append(
      [...this.#displaced, ...added].filter((key) => this.#fields.has(key) || !this.#addAttribute(key)),
      needsMark,
    );
    if (!needsMark && changed.size + added.length === 0) splicer.closeIfEmptied(this.#element);
  }

  /** False if the field's present form cannot hold the new value. */
  #editField(key: string, field: Field, change: Change): boolean {
    const site = this.#siteOf(key);
    let listChange: Change | undefined = change;
    if (!isRepeated(field, site.schema)) {
      const { kind, value } = change;
      if (kind !== "replace" || !Array.isArray(value))
        return this.#editor.part(this.#element, field.parts[0] as Part, site, change);
      // With no type, one element is no list until it gets a second.
      if (shapeOf(site.schema).kind !== "any" || value.length < 2 || site.before === null) return false;
      listChange = changeBetween(site.schema, [site.before], value);
    }
    const lists =
      listChange?.kind === "list" ? editRepeated(this.#editor, this.#element, key, field, site, listChange) : undefined;
    this.#lists.push(...(lists ?? []));
    return lists !== undefined;
  }

  #rewrite(key: string, field: Field, value: Tree): void {
    const { splicer, writer } = this.#editor;
    const first = field.marks?.[0] ?? field.parts.find((part) => part instanceof XmlElement);
    if (first) splicer.insertBefore(first, (lead) => writer.field(key, value, lead, this.#site.guide.field(key)));
    else this.#displaced.push(key);
    this.#remove(field);
  }

  #remove({ parts, marks = [] }: Field): void {
    const { splicer } = this.#editor;
    for (const mark of marks) splicer.remove(mark);
    for (const part of parts) {
      if (part instanceof XmlElement) splicer.remove(part);
      else if (part.attribute) splicer.removeAttribute(this.#element, part.attribute);
      else splicer.setText(this.#element, "");
    }
  }

  /** True if a mark must be added: where the edit makes the markup ambiguous, not where a person left it so. */
  #settleMark(): boolean {
    const { value, added, removed } = this.#change;
    const mark = this.#element.children.find(isObjectMark);
    const hasNewKeys = added.length + removed.size > 0;
    const isAmbiguous = this.#site.guide.needsObjectMark(Object.keys(value));
    if (mark && !isAmbiguous && hasNewKeys) this.#editor.splicer.remove(mark);
    return !mark && isAmbiguous && (hasNewKeys || shapeOf(this.#site.schema).kind !== "struct");
  }

  /** A new key is an attribute if it is declared so, if siblings have it so, or if the element has only attributes. */
  #addAttribute(key: string, value = this.#change.value[key] as Tree): boolean {
    const [{ splicer, writer }, { guide, schema }] = [this.#editor, this.#site];
    // The order of a `Map` would change, since attributes are read first.
    const own = shapeOf(schema).kind === "map" ? guide.among([]) : guide.among([this.#element]);
    const attribute = writer.attribute(this.#element.name, key, value, guide, own.usualQuote);
    if (attribute) splicer.addAttribute(this.#element, attribute);
    return Boolean(attribute);
  }

  /** Only an element can hold null. A declared attribute leaves it again when it gets a value. */
  #becomesAttribute(key: string, value: Tree): boolean {
    return (
      this.#siteOf(key).before === null && this.#site.guide.declaresAttribute(key) && this.#addAttribute(key, value)
    );
  }

  #append(keys: readonly string[], needsMark: boolean): void {
    const { splicer, writer } = this.#editor;
    const { value } = this.#change;
    const text =
      keys.includes(TEXT) && !this.#fields.has(TEXT) && isOwnText(TEXT, value[TEXT] as Tree)
        ? escapeOwnText(scalarText(value[TEXT] as Tree), writer.asciiOnly)
        : undefined;
    if (text && keys.length === 1 && !needsMark && this.#element.children.length === 0) {
      splicer.setContent(this.#element, text);
      return;
    }
    splicer.append(this.#element, (lead) => {
      const fields = keys.map((key) => (text && key === TEXT ? lead + text : this.#markupOf(key, lead)));
      return (needsMark ? writer.objectMark(lead) : "") + fields.join("");
    });
  }

  #markupOf(key: string, lead: string): string {
    const { splicer, writer } = this.#editor;
    const [site, moving] = [this.#siteOf(key), this.#movingElement(key)];
    if (!moving) return writer.field(key, this.#change.value[key] as Tree, lead, site.guide);
    splicer.removeItem(moving);
    return lead + splicer.withComments(moving, this.#editor.copy(moving, site, this.#change.moved.get(key)));
  }

  /** A key of a `Map` that moves to the end takes its element along, if it has one and will still need only one. */
  #movingElement(key: string): XmlElement | undefined {
    const { moved, value } = this.#change;
    const field = moved.has(key) && !Array.isArray(value[key]) ? this.#fields.get(key) : undefined;
    const [part] = field && !isRepeated(field, childOf(this.#site.schema, key)) ? field.parts : [];
    return part instanceof XmlElement ? part : undefined;
  }

  #siteOf(key: string): Site {
    const { schema, before, guide } = this.#site;
    return { schema: childOf(schema, key), before: (before as Table)[key] as Tree, guide: guide.field(key) };
  }
}
