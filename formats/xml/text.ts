/** An element's own text. */
import { type XmlElement, XmlText } from "@rgrove/parse-xml";

/** Where a run of text has its first and its last white space that was written as a reference. */
const escapedSpaces = new WeakMap<XmlText, { first: number; last: number }>();

export function textOf(element: XmlElement): string {
  let text = "";
  for (const child of element.children) if (child instanceof XmlText) text += child.text;
  return text;
}

/** Beside fields, the white space at the ends of the text is layout, unless it is escaped. */
export function trimmedTextOf(element: XmlElement, text: string): string {
  let [start, end, passed] = [text.length - text.trimStart().length, text.trimEnd().length, 0];
  for (const child of element.children) {
    if (!(child instanceof XmlText)) continue;
    const escaped = escapedSpaces.get(child);
    if (escaped) [start, end] = [Math.min(start, passed + escaped.first), Math.max(end, passed + escaped.last + 1)];
    passed += child.text.length;
  }
  return text.slice(start, end);
}

/** Call it when a run has just been given such a character. */
export function noteEscapedSpace(run: XmlText): void {
  const last = run.text.length - 1;
  escapedSpaces.set(run, { first: escapedSpaces.get(run)?.first ?? last, last });
}
