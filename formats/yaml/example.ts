/** Shows the writer how a value in the file is written, so that a new one can look the same. */
import {
  type Context,
  childOf,
  fingerprint,
  isSameTree,
  isTable,
  type Schema,
  shapeOf,
  siblingFinder,
  type Tree,
} from "../../src/plugin/index.js";
import { hasCompoundKeys } from "./keys.js";
import { type Collection, type Entry, isCollection, isEmpty, type Node, resolved, type Scalar } from "./nodes.js";
import { mergedEntries, read, variantOf } from "./read.js";
import { doubleQuoted, fitsPlain, readPlain, singleQuoted, spellNumber, spellString } from "./scalars.js";

/** A value in the file that a new one is to look like. Each answer is `undefined` where it shows no way. */
export class Example {
  private readonly text: string;
  private readonly node: Scalar | Collection;
  private readonly schema: Schema;
  private readonly context: Context;
  private readonly variant: string | undefined;
  private entries: Map<string, Entry> | undefined;
  private findSibling: ((item: Tree) => number | undefined) | undefined;
  private readonly children = new Map<Node, Example>();

  constructor(text: string, node: Node, schema: Schema, context: Context) {
    this.text = text;
    this.node = resolved(node);
    this.variant = variantOf(this.node, schema, context);
    this.schema = this.variant === undefined ? schema : childOf(schema, this.variant);
    this.context = context;
  }

  payload(variant: string): Example | undefined {
    return this.variant === undefined ? this.inner(variant, null) : this.variant === variant ? this : undefined;
  }

  inner(key: string | number, value: Tree): Example | undefined {
    const { node, schema } = this;
    if (!isCollection(node)) return undefined;
    if (node.kind === "list") {
      if (typeof key === "string") return undefined;
      return shapeOf(schema).kind === "tuple" ? this.child(node.entries[key], key) : this.sibling(node, value);
    }
    if (typeof key === "number" || hasCompoundKeys(node, schema)) return undefined;
    this.entries ??= mergedEntries(node, schema);
    const entry = this.entries.get(key);
    if (entry) return this.child(entry, key);
    // The fields of an object have nothing in common, and a map with no type may be an object.
    const { kind } = shapeOf(schema);
    if (kind !== "record" && kind !== "map" && kind !== "any") return undefined;
    if (shapeOf(childOf(schema, key)).kind === "any" && !isTable(value)) return undefined;
    const keys = [...this.entries.values()];
    return this.sibling({ ...node, entries: keys }, value);
  }

  /** A tag says something of one value, so only an equal one gets it. */
  tagFor(value: Tree): string | undefined {
    const { tag } = this.node;
    return tag && this.variant === undefined && this.holds(value) ? this.text.slice(tag.start, tag.end) : undefined;
  }

  /** The space inside the brackets, if the collection is to have brackets. */
  paddingFor(value: Tree): string | undefined {
    const { node, text } = this;
    if (!isCollection(node) || node.style !== "flow" || node.entries.length === 0) return undefined;
    if ((node.kind === "list") !== Array.isArray(value)) return undefined;
    return text[node.start + 1] === " " ? " " : "";
  }

  /** True if this list of pairs is to be a map with compound keys, as Rust needs it. */
  writesPairsAsMap(value: Tree): boolean {
    const { node, schema } = this;
    const isMap = shapeOf(schema).kind === "map";
    return node.kind === "map" && (isMap || hasCompoundKeys(node, schema)) && arePairs(value, isMap);
  }

  spell(value: Tree, inFlow: boolean): string | undefined {
    const { node } = this;
    if (isCollection(node) || isEmpty(node)) return undefined;
    const source = this.text.slice(node.start, node.end);
    const fits = node.kind === "plain" ? fitsPlain(source, inFlow) : node.kind === "single" || node.kind === "double";
    if (fits && !source.includes("\n") && this.holds(value)) return source;
    if (typeof value === "number") return staysFloat(node, this.schema) ? spellNumber(value, true) : undefined;
    if (typeof value !== "string" || value.includes("\n")) return undefined;
    // Quotes that the example could not do without say nothing of the writer's taste.
    const needsQuotes = (text: string): boolean => spellString(text, inFlow) !== text;
    if (needsQuotes(node.text) && !needsQuotes(value)) return undefined;
    return node.kind === "double" ? doubleQuoted(value) : node.kind === "single" ? singleQuoted(value) : undefined;
  }

  private holds(value: Tree): boolean {
    const node = this.variant === undefined ? this.node : { ...this.node, tag: undefined };
    return isSameTree(read(node, this.schema, this.context), value);
  }

  private sibling({ entries }: Collection, value: Tree): Example | undefined {
    const key = this.node.kind === "list" ? 0 : "";
    const schema = childOf(this.schema, key);
    this.findSibling ??= siblingFinder(entries.map((entry) => read(entry.value, schema, this.context)));
    return this.child(entries[this.findSibling(value) ?? -1], key);
  }

  private child(entry: Entry | undefined, key: string | number): Example | undefined {
    if (!entry) return undefined;
    const { value } = entry;
    const known = this.children.get(value) ?? new Example(this.text, value, childOf(this.schema, key), this.context);
    this.children.set(value, known);
    return known;
  }
}

/** True for a number with a point or an exponent, where no type says which sort another reader expects. */
export function staysFloat(node: Node, schema: Schema): boolean {
  if (node.kind !== "plain" || !["any", "number"].includes(shapeOf(schema).kind)) return false;
  return /^[^x]*[.e]/i.test(node.text) && typeof readPlain(node.text) === "number";
}

/** True if a map can hold this list, and would be read as it again. With no type, that takes a compound key. */
export function arePairs(value: Tree, isDeclared: boolean): value is [Tree, Tree][] {
  if (!Array.isArray(value) || !value.every((pair) => Array.isArray(pair) && pair.length === 2)) return false;
  const keys = (value as Tree[][]).map(([key]) => key as Tree);
  if (keys.length === 0 || new Set(keys.map(fingerprint)).size < keys.length) return false;
  return isDeclared || keys.some((key) => typeof key === "object" && key !== null);
}
