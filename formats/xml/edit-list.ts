/** Changes a list, and keeps its marks true. Moving its elements about is left to `rearrange`. */
import { XmlElement, type XmlNode } from "@rgrove/parse-xml";
import {
  type Change,
  childOf,
  type Insertion,
  isCollection,
  isSameTree,
  type ListChange,
  siblingFinder,
  type Tree,
} from "../../src/plugin/index.js";
import type { ElementEditor, Site } from "./editor.js";
import type { Guide } from "./guide.js";
import { type ItemList, rearrange } from "./items.js";
import { ENTRY, ITEM } from "./spelling.js";
import { type Field, keyOf, type Part } from "./structure.js";
import type { Tag } from "./write.js";

/** Edits a field's repeated elements. Returns what is left to rearrange, or `undefined` if they must be rewritten. */
export function editRepeated(
  editor: ElementEditor,
  holder: XmlElement,
  key: string,
  field: Field,
  site: Site,
  change: ListChange,
): ItemList[] | undefined {
  const { splicer, writer } = editor;
  const { parts, marks = [] } = field;
  if (!parts.every((part) => part instanceof XmlElement))
    return editMixed(editor, holder, parts, site, change) ? [] : undefined;
  const { length, 0: only } = change.value;
  // Alone and unmarked, a null item would be read as a null list.
  const isNullAlone = length === 1 && only === null;
  const needsMark = isNullAlone || site.guide.needsListMark(length);
  const [first] = parts;
  if (!first) {
    const guideAt = (index: number): Guide => site.guide.item(index);
    splicer.insertAfter(marks[0] as XmlNode, (lead) => writer.items(writer.tag(key), change.value, lead, guideAt));
  } else if (needsMark && marks.length === 0 && (isNullAlone || length !== parts.length)) {
    splicer.insertAbove(first, (lead) => writer.listMark(key, lead));
  }
  if (!needsMark && parts.length < Math.min(length, 2)) for (const mark of marks) splicer.remove(mark);
  return first ? [itemList(editor, parts, site, change)] : [];
}

/** A list that starts with an attribute has no place for another item, but those that it has can change. */
function editMixed(
  editor: ElementEditor,
  holder: XmlElement,
  parts: readonly Part[],
  site: Site,
  change: ListChange,
): boolean {
  const fits = ([index, { value }]: [number, Change]): boolean =>
    parts[index] instanceof XmlElement || (value !== null && value !== "" && !isCollection(value));
  if (change.removed.size + change.inserted.size > 0 || ![...change.changed].every(fits)) return false;
  for (const [index, inner] of change.changed)
    editor.part(holder, parts[index] as Part, siteAt(site, change, index), inner);
  return true;
}

/** Edits a list that is the whole content of an element. */
export function editNested(
  editor: ElementEditor,
  element: XmlElement,
  items: readonly XmlElement[],
  site: Site,
  change: ListChange,
): void {
  const { splicer, writer } = editor;
  const [first] = items;
  if (!first) {
    splicer.append(element, (lead) =>
      writer.items({ name: ITEM }, change.value, lead, (index) => site.guide.nested(index)),
    );
    return;
  }
  if (change.value.length === 0) splicer.insertAbove(first, (lead) => writer.listMark(ITEM, lead));
  rearrange(splicer, [itemList(editor, items, { ...site, guide: site.guide.among(items) }, change)], new Map());
}

function itemList(editor: ElementEditor, items: readonly XmlElement[], site: Site, change: ListChange): ItemList {
  const { writer } = editor;
  const first = items[0] as XmlElement;
  const tag: Tag = first.name === ENTRY ? writer.tag(keyOf(first)) : { name: first.name };
  const findSibling = siblingFinder(change.before);
  return {
    items,
    change,
    editInPlace: (index, inner) => editor.element(items[index] as XmlElement, siteAt(site, change, index), inner),
    render({ value, from, change: inner }: Insertion, lead: string): string {
      if (from !== undefined) return editor.copy(items[from] as XmlElement, siteAt(site, change, from), inner);
      const sibling = findSibling(value) ?? items.length - 1;
      const original = items[sibling] as XmlElement;
      if (isCollection(value) && isSameTree(change.before[sibling], value)) return editor.splicer.duplicate(original);
      return writer.element(tag, value, lead, site.guide.repeated(sibling).preferring(original)).slice(lead.length);
    },
  };
}

function siteAt({ schema, guide }: Site, { before }: ListChange, index: number): Site {
  return { schema: childOf(schema, index), before: before[index] as Tree, guide: guide.repeated(index) };
}
