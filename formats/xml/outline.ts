/** The marks tell which values are attributes, and hold an element's name and its attributes that are not data. */
import { XmlComment, type XmlDocument, XmlElement } from "@rgrove/parse-xml";
import {
  type Context,
  childOf,
  claimItem,
  guidingSchema,
  type OutlineChild,
  type OutlineNode,
  type OutlineParts,
  type ParsedText,
  type Schema,
  type Span,
} from "../../src/plugin/index.js";
import { NIL } from "./spelling.js";
import { type Content, contentOf, expectedForm, holdsData, isRepeated, type Part } from "./structure.js";
import { tagsOf } from "./tags.js";

/** With no attribute, every value is an element under its own key. The declaration's are not counted. */
export function mayHaveMarks(text: string): boolean {
  return text.includes("=", text.startsWith("<?xml") ? text.indexOf("?>") : 0);
}

export function outline({ text, syntax: root }: ParsedText<XmlElement | undefined>, context: Context): OutlineParts {
  return {
    root: root && nodeOf(root, guidingSchema(context), root),
    comments: () => (root ? commentsIn(root.parent as XmlDocument) : []),
    keysLeaveComments: true,
  };

  function nodeOf(part: Part, schema: Schema, holder: XmlElement): OutlineNode {
    claimItem();
    if (!(part instanceof XmlElement)) {
      const { attribute } = part;
      return {
        get offset() {
          return attribute ? tagsOf(text, holder).attributes.get(attribute)?.valueStart : holder.start;
        },
        spans: () => [],
        mark: attribute ? "attribute" : "text",
        children: () => [],
      };
    }
    const content = contentOf(part, schema);
    const isKept = (name: string): boolean =>
      name !== NIL && name !== "xmlns:xsi" && (content.form === "text" || !holdsData(part, name));
    const kept = Object.entries(part.attributes).filter(([name]) => isKept(name));
    return {
      offset: part.start,
      spans: () => [part],
      mark: JSON.stringify([part.name, kept]),
      isMeaningful: kept.some(([name]) => !/^(?:key$|xmlns|xml:space$|xsi:\w*schemaLocation$)/i.test(name)),
      children: () => childrenOf(content, schema, part),
    };
  }

  function childrenOf(content: Content, schema: Schema, holder: XmlElement): Iterable<OutlineChild> {
    if (content.form !== "table") return content.form === "list" ? itemsOf(content.items, schema, holder) : [];
    return Array.from(content.fields, ([key, field]): OutlineChild => {
      const [{ parts }, type] = [field, childOf(schema, key)];
      if (!isRepeated(field, type)) return [key, nodeOf(parts[0] as Part, type, holder)];
      // Where one value was expected and there are several, the second is the mistake.
      const blamed = parts[parts.length > 1 && expectedForm(type) !== "list" && type.kind !== "any" ? 1 : 0];
      const { offset } = blamed ? nodeOf(blamed, type, holder) : { offset: (field.marks?.[0] ?? holder).start };
      return [key, { offset, spans: () => [], mark: "", children: () => itemsOf(parts, type, holder) }];
    });
  }

  function* itemsOf(items: readonly Part[], schema: Schema, holder: XmlElement): Iterable<OutlineChild> {
    for (const [index, item] of items.entries()) yield [index, nodeOf(item, childOf(schema, index), holder)];
  }
}

function commentsIn({ children }: XmlDocument | XmlElement): Span[] {
  return children.flatMap((child): Span[] => {
    if (child instanceof XmlElement) return commentsIn(child);
    return child instanceof XmlComment ? [child] : [];
  });
}
