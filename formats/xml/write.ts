import { isCollection, scalarText, type Tree, under } from "../../src/plugin/index.js";
import {
  ENTRY,
  escapeAttribute,
  escapeText,
  ITEM,
  isPlainName,
  listMark,
  NIL,
  NIL_NAMESPACE,
  OBJECT_MARK,
  TEXT,
} from "./spelling.js";

/** With no `encoding`, it is true of UTF-8 and UTF-16 alike, whichever the file is saved in. */
const DECLARATION = '<?xml version="1.0"?>';

export const DEFAULT_INDENT = "  ";

export function writeXml(root: string, tree: Tree): string {
  return `${DECLARATION}\n${writeRoot(root, tree)}`;
}

export function writeRoot(root: string, tree: Tree): string {
  const writer = new Writer(DEFAULT_INDENT, false);
  const opening = `<${root}`;
  const rest = writer.element({ name: root }, tree, "\n").slice(1 + opening.length);
  return `${opening}${writer.wroteNil ? NIL_NAMESPACE : ""}${rest}\n`;
}

export interface Tag {
  readonly name: string;
  readonly attributes?: string;
}

/**
 * Writes markup that reads back the same with no type at hand, as in a migration. Each node is preceded
 * by `lead`: a line break and its indentation, or nothing to stay on one line.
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

  field(key: string, value: Tree, lead: string): string {
    try {
      const tag = this.tag(key);
      if (!Array.isArray(value)) return this.element(tag, value, lead);
      return (value.length < 2 ? this.listMark(key, lead) : "") + this.items(tag, value, lead);
    } catch (error) {
      throw under(key, error);
    }
  }

  element({ name, attributes = "" }: Tag, value: Tree, lead: string): string {
    if (value === null) return `${lead}<${name}${attributes}${this.nil()}/>`;
    const content = this.content(value, lead);
    return content === "" ? `${lead}<${name}${attributes}/>` : `${lead}<${name}${attributes}>${content}</${name}>`;
  }

  /** What goes between the tags of an element that is preceded by `lead`. */
  content(value: Tree, lead: string): string {
    if (!isCollection(value)) return escapeText(scalarText(value), this.asciiOnly);
    const inner = this.indented(lead);
    if (Array.isArray(value)) {
      return (value.length > 0 ? this.items({ name: ITEM }, value, inner) : this.listMark(ITEM, inner)) + lead;
    }
    const keys = Object.keys(value);
    if (keys.length === 0) return this.objectMark("");
    let markup = looksLikeNoTable(keys) ? this.objectMark(inner) : "";
    for (const key of keys) markup += this.field(key, value[key] as Tree, inner);
    return markup + lead;
  }

  items(tag: Tag, items: readonly Tree[], lead: string): string {
    let markup = "";
    let index = 0;
    try {
      for (; index < items.length; index++) markup += this.element(tag, items[index] as Tree, lead);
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

/** Unmarked and undeclared, an element with no other keys than these would be read as text or as a list. */
export function looksLikeNoTable(keys: readonly string[]): boolean {
  return keys.every((key) => key === ITEM || key === TEXT);
}
