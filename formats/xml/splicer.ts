import { XmlComment, XmlElement, type XmlNode, XmlText } from "@rgrove/parse-xml";
import {
  applySplices,
  type Block,
  indentBefore,
  lineStart,
  type Span,
  type Splice,
  skip,
} from "../../src/plugin/index.js";
import { isBlank } from "./spelling.js";
import { isStructural } from "./structure.js";
import { type AttributeSpan, type Tags, tagsOf } from "./tags.js";
import { textOf } from "./text.js";
import { DEFAULT_INDENT } from "./write.js";

/** Writes nodes, each preceded by `lead`: a line break and its indentation, or nothing to stay on one line. */
type Markup = (lead: string) => string;

/** Adds and removes nodes in the layout of their neighbours. It knows where things are, not what they mean. */
export class Splicer {
  /** One level of the document's indentation. */
  readonly indent: string;
  readonly text: string;
  readonly #splices: Splice[] = [];
  readonly #tags = new Map<XmlElement, Tags>();
  readonly #indexes = new Map<XmlNode, number>();
  readonly #removed = new Set<XmlNode>();
  /** How the document closes an element that has no content. */
  #emptyEnd: string | undefined;
  readonly #mixed = new Map<XmlElement, boolean>();

  constructor(text: string, root: XmlElement) {
    this.text = text;
    const first = root.children.find(isStructural);
    const lead = first ? this.leadOf(first) : "";
    this.indent = lead ? lead.slice(this.leadOf(root).length) : DEFAULT_INDENT;
  }

  result(): string {
    return applySplices(this.text, this.#splices);
  }

  source({ start, end }: XmlNode): string {
    return this.text.slice(start, end);
  }

  add(splices: readonly Splice[]): void {
    for (const splice of splices) this.#splices.push(splice);
  }

  /** Gives a node's text with what `edit` does to it, and leaves the node itself as it is. */
  copy(node: XmlNode, edit: () => void): string {
    const earlier = this.#splices.length;
    edit();
    return applySplices(this.text, this.#splices.splice(earlier), node);
  }

  /** An element's text without what only the original may have: its comments, and any `xml:id`. */
  duplicate(original: XmlElement): string {
    const strip = (element: XmlElement): void => {
      if ("xml:id" in element.attributes) this.removeAttribute(element, "xml:id");
      for (const child of element.children) {
        if (child instanceof XmlElement) strip(child);
        else if (child instanceof XmlComment) this.#removeSpan(child, child);
      }
    };
    return this.copy(original, () => strip(original));
  }

  /** An element with the comments that are its own: those right above it, and those beside it. */
  blockOf(element: XmlElement): Block {
    const siblings = element.parent?.children ?? [];
    if (!this.#indexes.has(element)) for (const [index, node] of siblings.entries()) this.#indexes.set(node, index);
    const index = this.#indexes.get(element) as number;
    const isGap = (node: XmlNode | undefined, pattern: RegExp): boolean =>
      node instanceof XmlText && pattern.test(this.source(node));

    let top = element.start;
    for (let above = index - 2; this.leadOf(element) && isGap(siblings[above + 1], /^[ \t]*\n[ \t]*$/); above -= 2) {
      const comment = siblings[above];
      // Markup that a person has commented out is about no other element.
      if (!(comment instanceof XmlComment) || !this.leadOf(comment) || /<\w/.test(comment.content)) break;
      top = comment.start;
    }
    let { end } = element;
    for (let next = index + 1; !this.#isMixed(element.parent as XmlElement); next++) {
      const node = siblings[next];
      if (node instanceof XmlComment && !node.content.includes("\n")) end = node.end;
      else if (!isGap(node, /^[ \t]+$/)) break;
    }
    return { top, start: element.start, end };
  }

  /** The same as whole lines, if it has them to itself. */
  linesOf(element: XmlElement): Block | undefined {
    const { top, start, end } = this.blockOf(element);
    const nextLine = skip(/[ \t]*\n/y, this.text, end);
    if (!this.leadOf(element) || nextLine === end) return undefined;
    return { top: lineStart(this.text, top), start: lineStart(this.text, start), end: nextLine };
  }

  /** `markup`, among the comments of the element that it stands for. */
  withComments(element: XmlElement, markup: string): string {
    const { top, end } = this.blockOf(element);
    return this.text.slice(top, element.start) + markup + this.text.slice(element.end, end);
  }

  /** Empty unless the node starts its line, and the white space around it is no part of a value. */
  leadOf(node: XmlNode): string {
    if (node.parent instanceof XmlElement && this.#isMixed(node.parent)) return "";
    const indent = indentBefore(this.text, node.start);
    return indent === undefined ? "" : `\n${indent}`;
  }

  insertBefore(node: XmlNode, markup: Markup): void {
    const lead = this.leadOf(node);
    this.#insert(node.start - lead.length, markup(lead));
  }

  /** The comments above the element stay with it. */
  insertAbove(element: XmlElement, markup: Markup): void {
    const { top } = this.blockOf(element);
    const lead = this.leadOf(element);
    this.#insert(lead ? lineStart(this.text, top) - 1 : top, markup(lead));
  }

  /** A comment on the node's line stays with the node. */
  insertAfter(node: XmlNode, markup: Markup): void {
    const lead = this.leadOf(node);
    const end = node instanceof XmlElement ? this.blockOf(node).end : node.end;
    this.#insert(lead ? skip(/[ \t]*(?=\n)/y, this.text, end) : end, markup(lead));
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
    this.#removeSpan(node, node);
    this.#removed.add(node);
  }

  /** An item of a list takes its comments along. */
  removeItem(element: XmlElement, { top, end } = this.blockOf(element)): void {
    this.#removeSpan(element, { start: top, end });
    this.#removed.add(element);
  }

  #removeSpan(node: XmlNode, span: Span): void {
    const lead = this.leadOf(node);
    const end = lead ? skip(/[ \t]*/y, this.text, span.end) : span.end;
    const hasLinesToItself = lead !== "" && (this.text[end] === "\n" || this.text.startsWith("</", end));
    this.#replace(hasLinesToItself ? lineStart(this.text, span.start) - 1 : span.start, end, "");
  }

  /** An element that has lost all its children closes itself, as it did before it had any. */
  closeIfEmptied(element: XmlElement): void {
    const { content, attributesEnd } = this.#tagsOf(element);
    const isGone = (node: XmlNode): boolean =>
      this.#removed.has(node) || (node instanceof XmlText && isBlank(node.text));
    const isEmptied = element.children.some((node) => this.#removed.has(node)) && element.children.every(isGone);
    if (!content || !isEmptied) return;
    this.#emptyEnd ??= /["'] \/>/.test(this.text) ? " />" : "/>";
    this.#replace(attributesEnd, element.end, this.#emptyEnd);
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

  #attribute(element: XmlElement, name: string): AttributeSpan {
    return this.#tagsOf(element).attributes.get(name) as AttributeSpan;
  }

  #tagsOf(element: XmlElement): Tags {
    const tags = this.#tags.get(element) ?? tagsOf(this.text, element);
    this.#tags.set(element, tags);
    return tags;
  }

  #isMixed(element: XmlElement): boolean {
    const isMixed = this.#mixed.get(element) ?? !isBlank(textOf(element));
    this.#mixed.set(element, isMixed);
    return isMixed;
  }
}
