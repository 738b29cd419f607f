/** What a document says beyond its tree: which values are attributes, the attributes that are not data, and comments. */
import { XmlComment, XmlElement } from "@rgrove/parse-xml";
import { type Context, childOf, claimItem, type Form, type Schema, type Trail } from "../../src/plugin/index.js";
import { parseRoot } from "./document.js";
import { Layout } from "./layout.js";
import { partAt } from "./locate.js";
import { NIL } from "./spelling.js";
import { contentOf, holdsData, isRepeated, type Part } from "./structure.js";

/** With no attribute, every value is an element under its own key. The declaration's are not counted. */
export function hasForm(text: string): boolean {
  return text.includes("=", text.startsWith("<?xml") ? text.indexOf("?>") : 0);
}

export function formOf(text: string, { schema, maxDepth }: Context): Form | undefined {
  const root = parseRoot(text, { maxDepth });
  return root && formOfPart(root, schema);
}

function formOfPart(part: Part, schema: Schema): Form {
  claimItem();
  if (!(part instanceof XmlElement)) return { mark: part.attribute ? "attribute" : "text" };
  const content = contentOf(part, schema);
  const isKept = (name: string): boolean =>
    name !== NIL && name !== "xmlns:xsi" && (content.form === "text" || !holdsData(part, name));
  const mark = JSON.stringify([part.name, Object.entries(part.attributes).filter(([name]) => isKept(name))]);
  if (content.form === "list") return { mark, inner: formsOfItems(content.items, schema) };
  if (content.form !== "table") return { mark };
  const inner = new Map<string, Form>();
  for (const [key, field] of content.fields) {
    const child = childOf(schema, key);
    const isList = isRepeated(field, child);
    inner.set(
      key,
      isList ? { mark: "", inner: formsOfItems(field.parts, child) } : formOfPart(field.parts[0] as Part, child),
    );
  }
  return { mark, inner };
}

function formsOfItems(items: readonly Part[], schema: Schema): Form["inner"] {
  return new Map(items.map((item, index) => [index, formOfPart(item, childOf(schema, index))]));
}

/** A comment above the element does not count, since it outlives the element. */
export function commentsIn(text: string): (trail: Trail) => boolean {
  const root = parseRoot(text, { withLayout: true });
  if (!root) return () => false;
  const layout = new Layout(text, root);
  return (trail) => {
    const { part, isExact } = partAt(root, trail);
    if (!isExact || !(part instanceof XmlElement)) return false;
    return layout.blockOf(part).end > part.end || holdsComments(part);
  };
}

export function holdsComments({ children }: XmlElement): boolean {
  return children.some((child) => child instanceof XmlComment || (child instanceof XmlElement && holdsComments(child)));
}
