import { XmlElement, type XmlNode, XmlText } from "@rgrove/parse-xml";
import {
  ANY,
  type Change,
  type Context,
  type Edit,
  isCollection,
  type ParsedText,
  scalarText,
  shapeOf,
  type Tree,
} from "../../src/plugin/index.js";
import { editNested } from "./edit-list.js";
import { editTable } from "./edit-table.js";
import type { ElementEditor, Site } from "./editor.js";
import { declaresLegacyEncoding } from "./encoding.js";
import { Guide, guideToNewFile } from "./guide.js";
import { escapeAttribute, escapeOwnText, isBlank, NIL, NIL_NAMESPACE, TEXT } from "./spelling.js";
import { Splicer } from "./splicer.js";
import { type Content, contentOf, holdsData, isStructural, type Part } from "./structure.js";
import { DECLARATION, isOwnText, Writer, writeRoot, writeXml } from "./write.js";

export function editXml(
  source: ParsedText<XmlElement | undefined>,
  edit: Edit,
  { schema }: Context,
  rootName: string,
): string {
  const { before = null, after, change } = edit;
  const { text, syntax: root } = source;
  if (!root) return `${text.trimEnd()}\n${writeRoot(rootName, after, guideToNewFile(schema))}`.trimStart();
  if (edit.mayBeBlank && root.name === rootName && isAddedToComments(source, root)) return text.slice(0, root.start);
  const splicer = new Splicer(text, root);
  const writer = new Writer(splicer.indent, declaresLegacyEncoding(text));
  // A migration takes a file in exactly our layout at its word, so that one keeps every mark.
  const isOurLayout = text.startsWith(DECLARATION) && !guideToNewFile(schema) && writeXml(root.name, before) === text;
  const guide = new Guide(text, isOurLayout ? ANY : schema, [root]);
  new ValueEditor(splicer, writer).element(root, { schema, before, guide }, change);
  if (writer.wroteNil && !("xmlns:xsi" in root.attributes)) splicer.addAttribute(root, NIL_NAMESPACE);
  return splicer.result();
}

/** True for a root such as a save puts below a file of only comments. */
function isAddedToComments({ text, outline }: ParsedText, root: XmlElement): boolean {
  const isBare = Object.keys(root.attributes).every((name) => name === "xmlns:xsi");
  return isBare && outline.isValueBelowComments && /^\s*<!--/.test(text) && !text.includes("<!DOCTYPE");
}

class ValueEditor implements ElementEditor {
  readonly splicer: Splicer;
  readonly writer: Writer;

  constructor(splicer: Splicer, writer: Writer) {
    this.splicer = splicer;
    this.writer = writer;
  }

  element(element: XmlElement, site: Site, change: Change): void {
    const content = contentOf(element, site.schema);
    if (change.kind === "table" && content.form === "table") editTable(this, element, content.fields, site, change);
    else if (change.kind === "list" && content.form === "list") editNested(this, element, content.items, site, change);
    else this.#replace(element, content, site, change.value);
  }

  part(holder: XmlElement, part: Part, site: Site, change: Change): boolean {
    const { value } = change;
    const { asciiOnly } = this.writer;
    if (part instanceof XmlElement) this.element(part, site, change);
    else if (value === null || isCollection(value)) return false;
    else if (part.attribute)
      this.splicer.setAttribute(holder, part.attribute, escapeAttribute(scalarText(value), asciiOnly));
    else if (isOwnText(TEXT, value)) this.splicer.setText(holder, escapeOwnText(scalarText(value), asciiOnly));
    else return false;
    return true;
  }

  copy(element: XmlElement, site: Site, change: Change | undefined): string {
    return this.splicer.copy(element, () => change && this.element(element, site, change));
  }

  /** Gives an element another value. It keeps its name, its comments, and the attributes that are not data. */
  #replace(element: XmlElement, old: Content, { schema, guide }: Site, value: Tree): void {
    const hasFields = old.form === "table" || isCollection(value) || (value !== null && shapeOf(schema).kind === "any");
    for (const name in element.attributes) {
      if (name === NIL || (hasFields && holdsData(element, name))) this.splicer.removeAttribute(element, name);
    }
    if (value === null) this.splicer.addAttribute(element, this.writer.nil());

    const lead = this.splicer.leadOf(element);
    const { attributes, content } =
      value === null ? { attributes: "", content: "" } : this.writer.parts(element.name, value, lead, guide);
    if (attributes) this.splicer.addAttribute(element, attributes);
    const commentLead = isCollection(value) && content.startsWith("\n") ? this.writer.indented(lead) : "";
    const valueStart = element.children.find(isValue)?.start ?? element.end;
    let [before, after] = ["", ""];
    for (const child of element.children) {
      if (child instanceof XmlText || isStructural(child)) continue;
      if (child.start < valueStart || isCollection(value)) before += commentLead + this.splicer.source(child);
      else after += this.splicer.source(child);
    }
    this.splicer.setContent(element, before + content + after);
  }
}

function isValue(node: XmlNode): boolean {
  return node instanceof XmlText ? !isBlank(node.text) : isStructural(node);
}
