/** What a new file says to people: each field's `doc`, and where its JSON Schema is. */
import {
  applySplices,
  childOf,
  childrenOf,
  declaresAny,
  lineStart,
  ParsedText,
  type Schema,
  type Splice,
  shapeOf,
  type TextPlugin,
  type Trail,
  type Tree,
} from "../../src/plugin/index.js";

export interface CommentStyle {
  /** Makes a comment of one line of text. */
  comment(line: string): string;
  /** What a line must start with for a comment above it to be no part of a value. Default: anything. */
  readonly lineStart?: RegExp;
  /** The first line of a file that names its JSON Schema. */
  schemaLine?(url: string): string;
}

/** Finding the fields parses the text, so a file far too large for a person gets no docs. */
const LONGEST_DOCUMENTED = 2 ** 22;

/** The same format, whose new files have those comments. */
export function withDocs<Syntax>(style: CommentStyle, plugin: TextPlugin<Syntax>): TextPlugin {
  return {
    ...plugin,
    stringify(tree, context) {
      const text = plugin.stringify(tree, context);
      const docs =
        text.length <= LONGEST_DOCUMENTED && declaresAny(context.schema, "doc")
          ? [...docsIn(context.schema, tree, [])]
          : [];
      const source = new ParsedText(plugin, text, context);
      const splices = docs.map(({ trail, doc }): Splice => {
        const start = lineStart(text, source.outline.locate(trail) ?? 0);
        const line = text.slice(start, start + 1000);
        const [indent = ""] = /^ */.exec(line) ?? [];
        return { start, end: start, text: style.lineStart?.test(line) === false ? "" : docLines(doc, indent, style) };
      });
      return headerOf(context.schemaUrl, style) + (splices.length > 0 ? applySplices(text, splices) : text);
    },
  };
}

export function headerOf(schemaUrl: string | undefined, { schemaLine }: CommentStyle): string {
  return schemaUrl !== undefined && schemaLine ? `${schemaLine(schemaUrl.toWellFormed())}\n\n` : "";
}

/** Whatever some parser takes for the end of a line ends one here, and what some parser refuses becomes a space. */
export function docLines(doc: string | undefined, indent: string, style: CommentStyle): string {
  const lines = doc?.trim()
    ? doc
        .toWellFormed()
        .trim()
        .split(/\r\n|[\n\r\u0085\u2028\u2029]/)
    : [];
  const spell = (line: string): string => style.comment(line.replace(/[\p{Cc}\uFEFF\uFFFE\uFFFF]/gu, " ")).trimEnd();
  return lines.map((line) => `${indent}${spell(line)}\n`).join("");
}

/** In a list or a dictionary, only the first item has its docs. */
function* docsIn(schema: Schema, tree: Tree, trail: Trail): Iterable<{ trail: Trail; doc: string }> {
  const shape = shapeOf(schema);
  if (!declaresAny(shape, "doc")) return;
  for (const [key, item] of childrenOf(tree)) {
    const doc = shape.kind === "struct" && shape.attributes?.get(key as string)?.doc;
    if (doc) yield { trail: [...trail, key], doc };
    yield* docsIn(childOf(shape, key), item, [...trail, key]);
    if (shape.kind !== "struct" && shape.kind !== "tuple") return;
  }
}
