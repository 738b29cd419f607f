/** The places inside an element's tags, which the parser does not give. The text is known to be well-formed. */
import type { XmlElement } from "@rgrove/parse-xml";

export interface AttributeSpan {
  /** Includes the white space before the name. */
  readonly start: number;
  /** The value lies between here and the closing quote, which is just before `end`. */
  readonly valueStart: number;
  readonly end: number;
}

export interface Tags {
  readonly attributes: ReadonlyMap<string, AttributeSpan>;
  /** Where another attribute would go. */
  readonly attributesEnd: number;
  /** What lies between the tags. `<a/>` has no such place. */
  readonly content: { readonly start: number; readonly end: number } | undefined;
}

export function tagsOf(text: string, element: XmlElement): Tags {
  const pattern = /[ \t\n]+([^ \t\n=/>]+)[ \t\n]*=[ \t\n]*("[^"]*"|'[^']*')/y;
  const attributes = new Map<string, AttributeSpan>();
  let end = element.start + 1 + element.name.length;
  pattern.lastIndex = end;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [, name = "", quoted = ""] = match;
    end = pattern.lastIndex;
    attributes.set(name, { start: match.index, valueStart: end - quoted.length + 1, end });
  }
  const start = text.indexOf(">", end) + 1;
  const content = start === element.end ? undefined : { start, end: text.lastIndexOf("</", element.end - 1) };
  return { attributes, attributesEnd: end, content };
}
