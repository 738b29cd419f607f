/** Changes a text in place, so that its comments, names, extensions and spellings stay. */
import {
  ABSENT,
  ANY,
  applySplices,
  type Change,
  type Context,
  changeBetween,
  childOf,
  type Edit,
  type Insertion,
  type ItemChanges,
  type ListSyntax,
  lineEnd,
  lineStart,
  type ParsedText,
  type Schema,
  type Span,
  type Splice,
  shapeOf,
  siblingFinder,
  spliceList,
  type Tree,
} from "../../src/plugin/index.js";
import { withoutComments } from "./comments.js";
import { itemChanges } from "./item-changes.js";
import { itemSchema, read, readKeys, typedRoot } from "./read.js";
import { isName, spellField } from "./spell.js";
import { type Document, type Extensions, type Group, isGroup, type Node } from "./syntax.js";
import { isFloat, typeShownBy, type UnknownFields } from "./unknown-fields.js";
import { innermost, payloadOf, stepIn, type TypedNode, variantName } from "./wrappers.js";
import { INDENT, Writer } from "./write.js";

export function edit(
  source: ParsedText<Document>,
  { change, mayBeBlank }: Edit,
  { schema }: Context,
  unknownFields: UnknownFields,
): string {
  const { text, syntax: document } = source;
  if (mayBeBlank && document.root && isBelowTemplate(source, document.root)) return text.slice(0, document.root.start);
  const root = typedRoot(document, schema);
  const editor = new RonEditor(text, document, unknownFields);
  if (root && editor.apply({ ...root, inline: false }, change)) return applySplices(text, editor.splices);

  const afresh = editor.writer.value(change.value, schema, "\n");
  if (document.root) return text.slice(0, document.root.start) + afresh + text.slice(document.root.end);
  return `${text}${text.endsWith("\n") ? "" : "\n"}${afresh}\n`;
}

/** True for a value such as a save puts below fields that are commented out. Elsewhere Rust needs its `()`. */
function isBelowTemplate({ text, outline }: ParsedText, { start }: Node): boolean {
  const above = text.slice(0, start);
  return outline.isValueBelowComments && /^[ \t]*\/\/[ \t]*\w+: /m.test(above) && !/^[ \t]*#!/m.test(above);
}

interface Site extends TypedNode {
  /** Its holder is on one line. */
  readonly inline: boolean;
  /** Where no type is declared, the one that the text shows. */
  readonly shown?: Schema | undefined;
}

class RonEditor {
  readonly splices: Splice[] = [];
  readonly writer: Writer;
  private readonly original: string;
  private readonly text: string;
  private readonly extensions: Extensions;
  private readonly unknownFields: UnknownFields;
  private readonly syntax: ListSyntax;
  private line = { start: 0, end: -1, newline: "\n" };

  constructor(text: string, { extensions, nestedMarks }: Document, unknownFields: UnknownFields) {
    // `spliceList` knows only comments that do not nest, so it is shown the inner marks as spaces.
    const blanks = nestedMarks.map((start) => ({ start, end: start + 2, text: "  " }));
    const indent = /[([{]\n([ \t]+)/.exec(text)?.[1] ?? INDENT;
    this.original = text;
    this.text = applySplices(text, blanks);
    this.extensions = extensions;
    this.unknownFields = unknownFields;
    this.syntax = { lineComment: "//", blockComment: ["/*", "*/"], indent };
    this.writer = new Writer({ extensions, indent, unknownFields });
  }

  /** False, with nothing done, if only rewriting the value's holder can make the change. */
  apply(given: Site, change: Change): boolean {
    const isUntyped = shapeOf(given.schema).kind === "any" && isGroup(given.node);
    const site =
      isUntyped && (given.shown ?? ANY).kind === "any"
        ? { ...given, shown: typeShownBy(given.node, this.text) }
        : given;
    const { node, schema } = innermost(site, this.extensions);
    const inner = { node, schema, inline: site.inline, shown: site.shown && shapeOf(site.shown) };
    return (isGroup(node) && this.editGroup(node, inner, change)) || this.replace(site, change.value);
  }

  private replace(site: Site, value: Tree): boolean {
    const { node, inline, shown } = site;
    if (isBorrowed(node)) return false;
    const inner = value === null || value === ABSENT ? undefined : stepIn(site, this.extensions);
    // A newtype that shows no brackets is left to the writer, which knows whether it needs them.
    if (inner && (site.schema.kind !== "newtype" || inner.node !== node)) {
      const within = inner.node !== node && shown && "inner" in shown ? shown.inner : shown;
      if (this.replace({ ...inner, inline, shown: within }, value)) return true;
    }
    const newline = inline ? "" : this.lineAt(node.start).newline;
    const spelling = this.spellingFor(site, value);
    const text = spelling ? this.writer.value(value, spelling, newline) : this.write(value, site, newline);
    this.splices.push({ start: node.start, end: node.end, text });
    return true;
  }

  private write(value: Tree, { schema, shown, merged }: Omit<Site, "node" | "inline">, newline: string): string {
    const asShown = shown && schema.kind === "any" ? this.writer.ifReadsBack(value, shown, newline) : undefined;
    return asShown ?? this.writer.value(value, schema, newline, merged);
  }

  /** A variant, a char or a float that the type does not know as one stays one, since another program expects it. */
  private spellingFor({ node, schema }: TypedNode, value: Tree): Schema | undefined {
    if (typeof value === "number" && (schema.kind === "any" || schema.kind === "number") && isFloat(node, this.text))
      return { kind: "float", bits: 64 };
    if (typeof value !== "string" || (schema.kind !== "any" && schema.kind !== "string")) return undefined;
    if (this.text[node.start] === "'" && /^.$/su.test(value)) return { kind: "char" };
    const isVariant = node.kind === "word" && typeof read({ node, schema }, this.extensions) === "string";
    return isVariant && isName(value) ? { kind: "enum", names: [value] } : undefined;
  }

  private editGroup(group: Group, site: Site, change: Change): boolean {
    const { schema, shown, inline } = site;
    const name = variantName(group, schema);
    if (name !== undefined) {
      const inner = change.kind === "table" && change.added.length === 0 ? change.changed.get(name) : undefined;
      const payload = {
        ...payloadOf(group, name, schema, this.extensions),
        inline,
        shown: shown && childOf(shown, name),
      };
      return inner !== undefined && this.apply(payload, inner);
    }
    // Empty brackets show no style to follow.
    if (!group.name && group.end - group.open === 2) return false;
    const keys = readKeys(group, schema, this.extensions);
    const changes = itemChanges(group, keys, schema, change);
    if (changes) this.editItems(group, keys, site, changes);
    return changes !== undefined;
  }

  private editItems(group: Group, keys: Tree[], site: Site, { changed, removed, inserted }: ItemChanges): void {
    const { open, end, items } = group;
    const inline = this.lineAt(open).end >= end;
    const siteAt = (index: number): Site => ({
      node: items[index] as Node,
      inline,
      ...this.typesUnder(site, keys[index], index),
    });
    for (const [index, change] of changed) this.apply(siteAt(index), change);
    if (removed.size + inserted.size === 0) return;

    const spans = items.map((item, index) => ({ start: (group.keys[index] ?? item).start, end: item.end }));
    const isKeyed = group.kind === "map" || group.kind === "struct" || site.schema.kind === "struct";
    const hasSiblings = group.kind === "list" || (group.kind === "map" && site.schema.kind !== "struct");
    const siblings =
      hasSiblings && inserted.size > 0 ? items.map((_, index) => read(siteAt(index), this.extensions)) : [];
    const findSibling = siblingFinder(siblings);
    const indexes = new Map([...inserted].flatMap(([index, list]) => list.map((item, step) => [item, index + step])));

    const render = (item: Insertion, margin: string | undefined): string => {
      const { key, value, from } = item;
      if (from !== undefined) return this.edited(siteAt(from), item.change, spans[from] as Span);
      const newline = margin === undefined ? "" : `\n${margin}`;
      const lead = key === undefined ? "" : `${this.writeKey(key, group, site, newline)}: `;
      const sibling = findSibling(value);
      if (sibling !== undefined) return lead + this.like(siteAt(sibling), siblings[sibling] as Tree, value);
      return lead + this.write(value, this.typesUnder(site, key, indexes.get(item) as number), newline);
    };
    const list = { open, close: end - 1, items: spans };
    for (const splice of spliceList(this.text, list, { removed, inserted, render, isKeyed }, this.syntax)) {
      this.splices.push(splice);
    }
  }

  private typesUnder({ schema, shown }: Site, key: Tree | undefined, index: number): Pick<Site, "schema" | "shown"> {
    const under = (holder: Schema): Schema => itemSchema(holder, key, index);
    const isUnknown = schema.kind === "struct" && typeof key === "string" && under(schema) === ANY;
    return { schema: under(schema), shown: isUnknown ? this.unknownFields.typeOf(schema, key) : shown && under(shown) };
  }

  private writeKey(key: Tree, group: Group, { schema, shown }: Site, newline: string): string {
    if (group.kind !== "map") return spellField(key as string);
    const keyType = (map: Schema | undefined): Schema | undefined => (map?.kind === "map" ? map.key : undefined);
    return this.write(key, { schema: keyType(schema) ?? ANY, shown: keyType(shown) }, newline);
  }

  /** A copy of a sibling's text, changed to hold `value`. It has that one's names, brackets and layout. */
  private like(sibling: Site, old: Tree, value: Tree): string {
    const change = changeBetween(sibling.schema, old, value);
    return withoutComments(this.edited(sibling, change, sibling.node));
  }

  /** The text of a span with a change made within it, to be put somewhere else. */
  private edited(site: Site, change: Change | undefined, span: Span): string {
    const earlier = this.splices.length;
    if (change) this.apply(site, change);
    return applySplices(this.original, this.splices.splice(earlier), span);
  }

  /** The last answer is kept, so that many changes in one long line do not each search all of it. */
  private lineAt(offset: number): { end: number; newline: string } {
    if (offset < this.line.start || offset > this.line.end) {
      const [start, end] = [lineStart(this.text, offset), lineEnd(this.text, offset)];
      this.line = { start, end, newline: `\n${/^[ \t]*/.exec(this.text.slice(start, end))?.[0]}` };
    }
    return this.line;
  }
}

function isBorrowed(node: Node): boolean {
  return isGroup(node) && node.borrowed === true;
}
