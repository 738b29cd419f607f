import { ANY, isCollection, scalarText, type Table, type Tree, under } from "../../src/plugin/index.js";
import type { Guide } from "./guide.js";
import {
  ENTRY,
  escapeAttribute,
  escapeOwnText,
  escapeText,
  ITEM,
  isBlank,
  isPlainName,
  listMark,
  NIL,
  NIL_NAMESPACE,
  OBJECT_MARK,
  TEXT,
} from "./spelling.js";
import { needsObjectMark } from "./structure.js";

/** With no `encoding`, it is true of UTF-8 and UTF-16 alike, whichever the file is saved in. */
export const DECLARATION = '<?xml version="1.0"?>';

export const DEFAULT_INDENT = "  ";

export function writeXml(root: string, tree: Tree, guide?: Guide): string {
  return `${DECLARATION}\n${writeRoot(root, tree, guide)}`;
}

export function writeRoot(root: string, tree: Tree, guide?: Guide): string {
  const writer = new Writer(DEFAULT_INDENT, false);
  const opening = `<${root}`;
  const rest = writer.element({ name: root }, tree, "\n", guide).slice(1 + opening.length);
  return `${opening}${writer.wroteNil ? NIL_NAMESPACE : ""}${rest}\n`;
}

export interface Tag {
  readonly name: string;
  readonly attributes?: string;
}

/**
 * With no guide, it writes markup that reads back the same with no type at hand, as in a migration. Each node is
 * preceded by `lead`: a line break and its indentation, or nothing to stay on one line.
 */
export class Writer {
  /** If so, the root must declare the namespace of `xsi:nil`. */
  wroteNil = false;
  readonly asciiOnly: boolean;
  readonly #indent: string;

  constructor(indent: string, asciiOnly: boolean) {
    this.#indent = indent;
    this.asciiOnly = asciiOnly;
  }

  field(key: string, value: Tree, lead: string, guide?: Guide): string {
    try {
      const name = guide?.name;
      const tag = name === undefined ? this.tag(key) : { name };
      if (!Array.isArray(value)) return this.element(tag, value, lead, guide);
      // Alone and unmarked, a null item would be read as a null list.
      const needsMark = value.length < 2 && (!guide || value[0] === null || guide.needsListMark(value.length));
      const items = this.items(tag, value, lead, guide && ((index) => guide.item(index)));
      return (needsMark ? this.listMark(key, lead) : "") + items;
    } catch (error) {
      throw under(key, error);
    }
  }

  element({ name, attributes: given = "" }: Tag, value: Tree, lead: string, guide?: Guide): string {
    const opening = `${lead}<${name}${given}${guide?.namespaces ?? ""}`;
    const emptyEnd = guide?.emptyEnd ?? "/>";
    if (value === null) return opening + this.nil() + emptyEnd;
    const { attributes, content } = this.parts(name, value, guide?.isOneLine ? "" : lead, guide);
    return content === "" ? opening + attributes + emptyEnd : `${opening}${attributes}>${content}</${name}>`;
  }

  /** What goes in and between the tags of an element that is preceded by `lead`. */
  parts(name: string, value: Tree, lead: string, guide?: Guide): { attributes: string; content: string } {
    if (!isCollection(value)) return { attributes: "", content: escapeText(scalarText(value), this.asciiOnly) };
    if (!Array.isArray(value)) return this.#table(name, value, lead, guide);
    const inner = this.indented(lead);
    const items = this.items(
      { name: guide?.nested(0).name ?? ITEM },
      value,
      inner,
      guide && ((index) => guide.nested(index)),
    );
    return { attributes: "", content: (items || this.listMark(ITEM, inner)) + lead };
  }

  #table(name: string, table: Table, outer: string, guide: Guide | undefined): { attributes: string; content: string } {
    const keys = Object.keys(table);
    const text = table[TEXT] as Tree;
    const hasText =
      guide !== undefined &&
      Object.hasOwn(table, TEXT) &&
      (isOwnText(TEXT, text) || (text === "" && guide.impliesText));
    // Beside text, white space would be part of the value.
    const lead = hasText || keys.length === 0 ? "" : outer;
    const inner = this.indented(lead);
    let attributes = "";
    let content = (guide ? guide.needsObjectMark(keys) : needsObjectMark(keys, ANY)) ? this.objectMark(inner) : "";
    for (const key of keys) {
      const value = table[key] as Tree;
      const attribute = guide && this.attribute(name, key, value, guide, guide.usualQuote);
      if (attribute) attributes += attribute;
      else if (hasText && key === TEXT) content += escapeOwnText(scalarText(value), this.asciiOnly);
      else content += this.field(key, value, inner, guide?.field(key));
    }
    return { attributes, content: content && content + lead };
  }

  /** A field of the element `holder` as an attribute, if the guide calls for one and one can hold it. */
  attribute(
    holder: string,
    key: string,
    value: Tree,
    guide: Guide,
    usualQuote: string | undefined,
  ): string | undefined {
    const newQuote = guide.declaresAttribute(key)
      ? (usualQuote ?? '"')
      : guide.field(key).name
        ? undefined
        : usualQuote;
    // A name that the document has already needs no check.
    const quote = guide.quoteFor(key) ?? (isPlainName(key, this.asciiOnly) && key !== "xmlns" ? newQuote : undefined);
    if (!quote || value === null || isCollection(value) || (holder === ENTRY && key === "key")) return undefined;
    return ` ${key}=${quote}${escapeAttribute(scalarText(value), this.asciiOnly)}${quote}`;
  }

  items(tag: Tag, items: readonly Tree[], lead: string, guideAt?: (index: number) => Guide): string {
    let markup = "";
    let index = 0;
    try {
      for (; index < items.length; index++) markup += this.element(tag, items[index] as Tree, lead, guideAt?.(index));
    } catch (error) {
      throw under(index, error);
    }
    return markup;
  }

  tag(key: string): Tag {
    if (isPlainName(key, this.asciiOnly)) return { name: key };
    return { name: ENTRY, attributes: ` key="${escapeAttribute(key, this.asciiOnly)}"` };
  }

  listMark(key: string, lead: string): string {
    return lead + listMark(key, this.asciiOnly);
  }

  objectMark(lead: string): string {
    return `${lead}<?${OBJECT_MARK}?>`;
  }

  nil(): string {
    this.wroteNil = true;
    return ` ${NIL}="true"`;
  }

  indented(lead: string): string {
    return lead && lead + this.#indent;
  }
}

/** True for a field that can stand as an element's own text. Blank text would be taken for none. */
export function isOwnText(key: string, value: Tree): boolean {
  return key === TEXT && value !== null && !isCollection(value) && !isBlank(scalarText(value));
}
