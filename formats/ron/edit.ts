/** Changes a text in place, so that its comments, names, extensions and spellings stay. */
import {
  align,
  applySplices,
  type Change,
  type Context,
  changeBetween,
  childOf,
  type ListChange,
  type ListSyntax,
  lineEnd,
  lineStart,
  type Schema,
  type Splice,
  spliceList,
  type TableChange,
  type Tree,
} from "../../src/plugin/index.js";
import { keyIdentity, read, readKeys, rootPlace, valueSchema } from "./read.js";
import { isName } from "./spell.js";
import { type Document, type Extensions, type Group, isGroup, type Node, parseDocument } from "./syntax.js";
import type { UnknownFields } from "./unknown-fields.js";
import { isTuple, type Place, payloadOf, stepIn, unwrap, variantName } from "./wrappers.js";
import { INDENT, Writer } from "./write.js";

export function edit(
  text: string,
  change: Change,
  { schema, maxDepth }: Context,
  unknownFields: UnknownFields,
): string {
  const document = parseDocument(text, maxDepth);
  const root = rootPlace(document, schema);
  const editor = new Editor(text, document, unknownFields);
  if (root && editor.apply(root, change, false)) return applySplices(text, editor.splices);

  const afresh = editor.writer.value(change.value, schema, "\n");
  if (document.root) return text.slice(0, document.root.start) + afresh + text.slice(document.root.end);
  return `${text}${text.endsWith("\n") ? "" : "\n"}${afresh}\n`;
}

/** Writes a new item, given what starts a line at its indentation. */
type Render = (newline: string) => string;

/** What happens to a group's items, by their old indexes. */
interface ItemChanges {
  readonly changed: [index: number, schema: Schema, change: Change][];
  readonly removed: ReadonlySet<number>;
  readonly inserted: ReadonlyMap<number, readonly Render[]>;
}

class Editor {
  readonly splices: Splice[] = [];
  readonly writer: Writer;
  private readonly text: string;
  private readonly extensions: Extensions;
  private readonly syntax: ListSyntax;
  private line = { start: 0, end: -1, newline: "\n" };

  constructor(text: string, { extensions, nestedMarks }: Document, unknownFields: UnknownFields) {
    // `spliceList` knows only comments that do not nest, so it is shown the inner marks as spaces.
    const blanks = nestedMarks.map((start) => ({ start, end: start + 2, text: "  " }));
    const indent = /[([{]\n([ \t]+)/.exec(text)?.[1] ?? INDENT;
    this.text = applySplices(text, blanks);
    this.extensions = extensions;
    this.syntax = { lineComment: "//", blockComment: ["/*", "*/"], indent };
    this.writer = new Writer({ extensions, indent, unknownFields });
  }

  /** False, with nothing done, if only rewriting the value's holder can make the change. */
  apply(place: Place, change: Change, inline: boolean): boolean {
    const { node, schema } = unwrap(place, this.extensions);
    return (isGroup(node) && this.editGroup(node, schema, change, inline)) || this.replace(place, change.value, inline);
  }

  private replace(place: Place, value: Tree, inline: boolean): boolean {
    if (isBorrowed(place.node)) return false;
    const inner = value === null ? undefined : stepIn(place, this.extensions);
    // A newtype that shows no brackets is left to the writer, which knows whether it needs them.
    const staysWrapped = inner && (place.schema.kind !== "newtype" || inner.node !== place.node);
    if (staysWrapped && this.replace(inner, value, inline)) return true;

    const { start, end } = place.node;
    const newline = inline ? "" : this.lineAt(start).newline;
    const text = this.writer.value(value, this.spellingFor(place, value), newline, place.merged);
    this.splices.push({ start, end, text });
    return true;
  }

  /** A variant or a char that the type knows only as a string stays one, since another program expects it. */
  private spellingFor({ node, schema }: Place, value: Tree): Schema {
    if (typeof value !== "string" || (schema.kind !== "any" && schema.kind !== "string")) return schema;
    if (this.text[node.start] === "'" && /^.$/su.test(value)) return { kind: "char" };
    const isVariant = node.kind === "word" && typeof read({ node, schema }, this.extensions) === "string";
    return isVariant && isName(value) ? { kind: "enum", names: [value] } : schema;
  }

  private editGroup(group: Group, schema: Schema, change: Change, inline: boolean): boolean {
    const name = variantName(group, schema);
    if (name !== undefined) {
      const inner = change.kind === "table" && change.added.length === 0 ? change.changed.get(name) : undefined;
      return inner !== undefined && this.apply(payloadOf(group, name, schema, this.extensions), inner, inline);
    }
    // Empty brackets show no style to follow.
    if (!group.name && group.end - group.open === 2) return false;
    const changes = this.itemChanges(group, schema, change);
    if (changes) this.editItems(group, changes);
    return changes !== undefined;
  }

  /** `undefined` if the group's brackets cannot hold the new value. */
  private itemChanges(group: Group, schema: Schema, change: Change): ItemChanges | undefined {
    if (change.kind === "table") return this.tableChanges(group, schema, change);
    if (change.kind === "list") return this.listChanges(group, schema, change);
    const { value } = change;
    return group.kind === "map" && value instanceof Map ? this.mapChanges(group, schema, value) : undefined;
  }

  private tableChanges(group: Group, schema: Schema, change: TableChange): ItemChanges | undefined {
    const hasFields = group.kind !== "map";
    // With no fields left, `()` would be a unit.
    const becomesUnit = schema.kind !== "struct" && Object.keys(change.value).length === 0;
    if (hasFields && (becomesUnit || !change.added.every(isName))) return undefined;

    const indexes = new Map(readKeys(group, schema, this.extensions).map((key, index) => [key, index]));
    const added = change.added.map((key): Render => {
      const item = change.value[key] as Tree;
      return (newline) => this.writer[hasFields ? "field" : "entry"](key, item, schema, newline);
    });
    return {
      changed: Array.from(change.changed, ([key, inner]) => [indexes.get(key) as number, childOf(schema, key), inner]),
      removed: new Set(Array.from(change.removed, (key) => indexes.get(key) as number)),
      inserted: new Map(added.length > 0 ? [[group.items.length, added]] : []),
    };
  }

  private listChanges(group: Group, schema: Schema, change: ListChange): ItemChanges | undefined {
    // Unless the type says tuple, `(a)` would be a newtype and `()` a unit.
    if (group.kind === "tuple" && !isTuple(schema) && change.value.length < 2) return undefined;
    const renderAll = (items: readonly { value: Tree }[], index: number): Render[] =>
      items.map(
        ({ value }, step) =>
          (newline) =>
            this.writer.value(value, childOf(schema, index + step), newline),
      );
    return {
      changed: Array.from(change.changed, ([index, inner]) => [index, childOf(schema, index), inner]),
      removed: change.removed,
      inserted: new Map(Array.from(change.inserted, ([index, items]) => [index, renderAll(items, index)])),
    };
  }

  /** A `Change` only says that a `Map` is another, so its entries are compared here. Their order is part of it. */
  private mapChanges(group: Group, schema: Schema, map: ReadonlyMap<Tree, Tree>): ItemChanges {
    const oldKeys = readKeys(group, schema, this.extensions);
    const kept = align(oldKeys.map(keyIdentity), Array.from(map.keys(), keyIdentity));
    const origins = new Map(kept.map(([before, after]) => [after, before]));
    const changed: ItemChanges["changed"] = [];
    const removed = new Set(oldKeys.keys());
    const inserted = new Map<number, Render[]>();
    let next = 0;
    for (const [position, [key, item]] of [...map].entries()) {
      const index = origins.get(position);
      if (index === undefined) {
        if (!inserted.has(next)) inserted.set(next, []);
        inserted.get(next)?.push((newline) => this.writer.entry(key, item, schema, newline));
        continue;
      }
      const place = { node: group.items[index] as Node, schema: valueSchema(schema, key) };
      const change = changeBetween(place.schema, read(place, this.extensions), item, () => undefined);
      if (change) changed.push([index, place.schema, change]);
      removed.delete(index);
      next = index + 1;
    }
    return { changed, removed, inserted };
  }

  private editItems({ open, end, keys, items }: Group, { changed, removed, inserted }: ItemChanges): void {
    const inline = this.lineAt(open).end >= end;
    for (const [index, schema, change] of changed) this.apply({ node: items[index] as Node, schema }, change, inline);
    if (removed.size + inserted.size === 0) return;

    const spans = items.map((item, index) => ({ start: (keys[index] ?? item).start, end: item.end }));
    const render = (item: Render, margin: string | undefined): string =>
      item(margin === undefined ? "" : `\n${margin}`);
    const list = { open, close: end - 1, items: spans };
    for (const splice of spliceList(this.text, list, { removed, inserted, render }, this.syntax)) {
      this.splices.push(splice);
    }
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
