import { XmlElement, type XmlNode, XmlText } from "@rgrove/parse-xml";
import { applySplices, type Splice } from "../../src/plugin/index.js";
import { isBlank } from "./spelling.js";
import { isStructural, textOf } from "./structure.js";
import { type AttributePlace, type Tags, tagsOf } from "./tags.js";
import { DEFAULT_INDENT } from "./write.js";

/** Writes nodes, each preceded by `lead`: a line break and its indentation, or nothing to stay on one line. */
export type Markup = (lead: string) => string;

/** Adds and removes nodes in the layout of their neighbours. It knows where things are, not what they mean. */
export class Layout {
  /** One level of the document's indentation. */
  readonly indent: string;
  readonly #text: string;
  readonly #splices: Splice[] = [];
  readonly #tags = new Map<XmlElement, Tags>();
  readonly #mixed = new Map<XmlElement, boolean>();

  constructor(text: string, root: XmlElement) {
    this.#text = text;
    const first = root.children.find(isStructural);
    const lead = first ? this.leadOf(first) : "";
    this.indent = lead ? lead.slice(this.leadOf(root).length) : DEFAULT_INDENT;
  }

  result(): string {
    return applySplices(this.#text, this.#splices);
  }

  source({ start, end }: XmlNode): string {
    return this.#text.slice(start, end);
  }

  /** Empty unless the node starts its line, and the white space around it is no part of a value. */
  leadOf(node: XmlNode): string {
    if (node.parent instanceof XmlElement && this.#isMixed(node.parent)) return "";
    let start = node.start;
    while (this.#text[start - 1] === " " || this.#text[start - 1] === "\t") start--;
    return start === 0 || this.#text[start - 1] === "\n" ? `\n${this.#text.slice(start, node.start)}` : "";
  }

  insertBefore(node: XmlNode, markup: Markup): void {
    const lead = this.leadOf(node);
    this.#insert(node.start - lead.length, markup(lead));
  }

  /** A comment on the node's line stays with the node. */
  insertAfter(node: XmlNode, markup: Markup): void {
    const lead = this.leadOf(node);
    const comments = /(?:[ \t]*<!--(?:(?!--).)*-->)*[ \t]*(?=\n)/y;
    comments.lastIndex = node.end;
    this.#insert(lead && comments.test(this.#text) ? comments.lastIndex : node.end, markup(lead));
  }

  /** Adds to the end of an element's content, once for each element. */
  append(element: XmlElement, markup: Markup): void {
    const { children } = element;
    const sibling = children.findLast((child) => child instanceof XmlElement);
    const outer = sibling || this.#isMixed(element) ? "" : this.leadOf(element);
    const lead = sibling ? this.leadOf(sibling) : outer && outer + this.indent;
    const added = markup(lead);
    if (added === "") return;
    const { content } = this.#tagsOf(element);
    const last = children.at(-1);
    const endTagHasOwnLine = lead !== "" && last instanceof XmlText && last.text.includes("\n");
    if (endTagHasOwnLine) this.#insert(last.start, added);
    else if (content) this.#insert(content.end, added + outer);
    else this.setContent(element, added + outer);
  }

  remove(node: XmlNode): void {
    const lead = this.leadOf(node);
    let end = node.end;
    while (lead && (this.#text[end] === " " || this.#text[end] === "\t")) end++;
    const hasLineToItself = this.#text[end] === "\n";
    this.#replace(node.start - (hasLineToItself ? lead.length : 0), end, "");
  }

  setContent(element: XmlElement, markup: string): void {
    const { content, attributesEnd } = this.#tagsOf(element);
    if (content) this.#replace(content.start, content.end, markup);
    else if (markup !== "") this.#replace(attributesEnd, element.end, `>${markup}</${element.name}>`);
  }

  addAttribute(element: XmlElement, markup: string): void {
    this.#insert(this.#tagsOf(element).attributesEnd, markup);
  }

  setAttribute(element: XmlElement, name: string, escaped: string): void {
    const { valueStart, end } = this.#attribute(element, name);
    this.#replace(valueStart, end - 1, escaped);
  }

  removeAttribute(element: XmlElement, name: string): void {
    const { start, end } = this.#attribute(element, name);
    this.#replace(start, end, "");
  }

  /** Puts `escaped` in the place of an element's text, and leaves its other children. */
  setText(element: XmlElement, escaped: string): void {
    const runs = element.children.filter((child) => child instanceof XmlText && !isBlank(child.text));
    for (const [index, { start, end }] of runs.entries()) this.#replace(start, end, index === 0 ? escaped : "");
  }

  #insert(offset: number, text: string): void {
    this.#replace(offset, offset, text);
  }

  #replace(start: number, end: number, text: string): void {
    this.#splices.push({ start, end, text });
  }

  #attribute(element: XmlElement, name: string): AttributePlace {
    return this.#tagsOf(element).attributes.get(name) as AttributePlace;
  }

  #tagsOf(element: XmlElement): Tags {
    const tags = this.#tags.get(element) ?? tagsOf(this.#text, element);
    this.#tags.set(element, tags);
    return tags;
  }

  #isMixed(element: XmlElement): boolean {
    const isMixed = this.#mixed.get(element) ?? !isBlank(textOf(element));
    this.#mixed.set(element, isMixed);
    return isMixed;
  }
}
