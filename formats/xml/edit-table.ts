/** Changes, removes and adds the fields of an element. */
import { XmlElement } from "@rgrove/parse-xml";
import {
  type Change,
  changeBetween,
  childOf,
  isOrdered,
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
  if (editPairs(editor, element, fields, site, change.value)) return;
  const { splicer, writer } = editor;
  const { schema, before, guide } = site;
  const { value: table, changed, removed, added, moved } = change;
  const lists: ItemList[] = [];
  // Changed keys that have no place left in the text. Text that a type requires is read as empty where there is none.
  const displaced = [...changed.keys()].filter((key) => !fields.has(key));

  for (const [key, field] of fields) {
    const inner = changed.get(key);
    const isEmptiedText = key === TEXT && inner?.value === "" && guide.impliesText;
    if (isEmptiedText || (removed.has(key) && !movingElement(key))) remove(field);
    else if (inner && becomesAttribute(key, inner.value)) remove(field);
    else if (inner && !editField(key, field, inner)) rewrite(key, field, inner.value);
  }
  rearrange(splicer, lists, fields);
  const needsMark = settleMark();
  append(
    [...displaced, ...added].filter((key) => fields.has(key) || !addAttribute(key)),
    needsMark,
  );
  if (!needsMark && changed.size + added.length === 0) splicer.closeIfEmptied(element);

  /** False if the field's present form cannot hold the new value. */
  function editField(key: string, field: Field, inner: Change): boolean {
    const own = siteOf(key);
    let listChange: Change | undefined = inner;
    if (!isRepeated(field, own.schema)) {
      const { kind, value } = inner;
      if (kind !== "replace" || !Array.isArray(value)) return editor.part(element, field.parts[0] as Part, own, inner);
      // With no type, one element is no list until it gets a second.
      if (shapeOf(own.schema).kind !== "any" || value.length < 2 || own.before === null) return false;
      listChange = changeBetween(own.schema, [own.before], value);
    }
    const edited = listChange?.kind === "list" ? editRepeated(editor, element, key, field, own, listChange) : undefined;
    lists.push(...(edited ?? []));
    return edited !== undefined;
  }

  function rewrite(key: string, field: Field, value: Tree): void {
    const first = field.marks?.[0] ?? field.parts.find((part) => part instanceof XmlElement);
    if (first) splicer.insertBefore(first, (lead) => writer.field(key, value, lead, guide.field(key)));
    else displaced.push(key);
    remove(field);
  }

  function remove({ parts, marks = [] }: Field): void {
    for (const mark of marks) splicer.remove(mark);
    for (const part of parts) {
      if (part instanceof XmlElement) splicer.remove(part);
      else if (part.attribute) splicer.removeAttribute(element, part.attribute);
      else splicer.setText(element, "");
    }
  }

  /** True if a mark must be added: where the edit makes the markup ambiguous, not where a person left it so. */
  function settleMark(): boolean {
    const mark = element.children.find(isObjectMark);
    const hasNewKeys = added.length + removed.size > 0;
    const isAmbiguous = guide.needsObjectMark(Object.keys(table));
    if (mark && !isAmbiguous && hasNewKeys) splicer.remove(mark);
    return !mark && isAmbiguous && (hasNewKeys || shapeOf(schema).kind !== "struct");
  }

  /** A new key is an attribute if it is declared so, if siblings have it so, or if the element has only attributes. */
  function addAttribute(key: string, value = table[key] as Tree): boolean {
    // The order of a `Map` would change, since attributes are read first.
    const own = isOrdered(schema) ? guide.among([]) : guide.among([element]);
    const attribute = writer.attribute(element.name, key, value, guide, own.usualQuote);
    if (attribute) splicer.addAttribute(element, attribute);
    return Boolean(attribute);
  }

  /** Only an element can hold null. A declared attribute leaves it again when it gets a value. */
  function becomesAttribute(key: string, value: Tree): boolean {
    return siteOf(key).before === null && guide.declaresAttribute(key) && addAttribute(key, value);
  }

  function append(keys: readonly string[], needsMark: boolean): void {
    const text =
      keys.includes(TEXT) && !fields.has(TEXT) && isOwnText(TEXT, table[TEXT] as Tree)
        ? escapeOwnText(scalarText(table[TEXT] as Tree), writer.asciiOnly)
        : undefined;
    if (text && keys.length === 1 && !needsMark && element.children.length === 0) {
      splicer.setContent(element, text);
      return;
    }
    splicer.append(element, (lead) => {
      const fields = keys.map((key) => (text && key === TEXT ? lead + text : markupOf(key, lead)));
      return (needsMark ? writer.objectMark(lead) : "") + fields.join("");
    });
  }

  function markupOf(key: string, lead: string): string {
    const [own, moving] = [siteOf(key), movingElement(key)];
    if (!moving) return writer.field(key, table[key] as Tree, lead, own.guide);
    splicer.removeItem(moving);
    return lead + splicer.withComments(moving, editor.copy(moving, own, moved.get(key)));
  }

  /** A key of a `Map` that moves to the end takes its element along, if it has one and will still need only one. */
  function movingElement(key: string): XmlElement | undefined {
    const field = moved.has(key) && !Array.isArray(table[key]) ? fields.get(key) : undefined;
    const [part] = field && !isRepeated(field, childOf(schema, key)) ? field.parts : [];
    return part instanceof XmlElement ? part : undefined;
  }

  function siteOf(key: string): Site {
    return { schema: childOf(schema, key), before: (before as Table)[key] as Tree, guide: guide.field(key) };
  }
}
