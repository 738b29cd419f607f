/** How keys, text and the marks of our own are spelt in XML. */
import { valueFault } from "../../src/plugin/index.js";

/** The name of a list's items where no field lends its own: at the top, and in another list. */
export const ITEM = "item";
/** `<_entry key="a b">` stands for an element whose name XML would not allow. */
export const ENTRY = "_entry";
/** The key of an element's text when it has fields too, as in quick-xml. */
export const TEXT = "$text";

/**
 * Elements alone cannot show an empty list, a list of one or an empty object. Processing instructions
 * say it, because other readers and schema validators pass over them: `<?list tags?>`, `<?object?>`.
 */
export const LIST_MARK = "list";
export const OBJECT_MARK = "object";

export const NIL = "xsi:nil";
export const NIL_NAMESPACE = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

const ASCII_NAME = /^[A-Za-z_][\w.-]*$/;
// Letters only, and none above U+FFFF: fewer than XML allows, since many parsers know only its older rules.
const NAME = /^[\p{L}_][\p{L}\d_.-]*$/u;
const LETTER_OUTSIDE_NAMES = /[\xAA\xB5\xBA\u{10000}-\u{10FFFF}]/u;

/** A colon would need a namespace, so a name that has one is not plain. */
export function isPlainName(key: string, asciiOnly = false): boolean {
  return ASCII_NAME.test(key) || (!asciiOnly && NAME.test(key) && !LETTER_OUTSIDE_NAMES.test(key));
}

// White space at either end is escaped for the readers that trim it.
const TEXT_ESCAPES = /[&<>\r\x7F-\x9F\u2028]|^[ \t\n]|[ \t\n]$/g;
const ATTRIBUTE_ESCAPES = /[&<>"'\t\n\r\x7F-\x9F\u2028]/g;
const NOT_XML = /[^\t\n\r -\uFFFD]/;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" };

export function escapeText(text: string, asciiOnly: boolean): string {
  return escapeMatches(text, TEXT_ESCAPES, asciiOnly);
}

/** The text beside an element's fields, which a load trims of any white space that is not escaped. */
export function escapeOwnText(text: string, asciiOnly: boolean): string {
  return escapeText(text, asciiOnly).replace(/^\s|\s$/g, reference);
}

export function escapeAttribute(text: string, asciiOnly: boolean): string {
  return escapeMatches(text, ATTRIBUTE_ESCAPES, asciiOnly);
}

function escapeMatches(text: string, pattern: RegExp, asciiOnly: boolean): string {
  if (NOT_XML.test(text)) {
    const loss = "has a control character, U+FFFE or U+FFFF, which XML 1.0 cannot hold";
    throw valueFault("UNSUPPORTED", `${loss}. Remove it, store the text as t.bytes, or use another format`);
  }
  const escaped = text.replace(pattern, reference);
  return asciiOnly ? escaped.replace(/\P{ASCII}/gu, reference) : escaped;
}

function reference(character: string): string {
  return ENTITIES[character] ?? `&#${character.codePointAt(0)};`;
}

/** References mean nothing in a processing instruction, so an awkward key is percent-encoded. */
export function listMark(key: string, asciiOnly: boolean): string {
  return `<?${LIST_MARK} ${isPlainName(key, asciiOnly) ? key : encodeURIComponent(key)}?>`;
}

export function keyInListMark(content: string): string {
  try {
    return decodeURIComponent(content.trim());
  } catch {
    return content.trim();
  }
}

/** By XML's measure: `trim` would also take a no-break space for nothing. */
export function isBlank(text: string): boolean {
  return !/[^ \t\n\r]/.test(text);
}
