/** A document's syntax, with the place of each part in the text. Reading and editing both work from this. */
import { lineEnd, lineStart, type Span } from "../../src/plugin/index.js";

export interface Document {
  /** Absent if the text holds only comments. */
  readonly root: Entry | undefined;
  /** In the order of the text. */
  readonly aliases: readonly Alias[];
  /** The same document with escapes for its bare line separators, if it has any that end a line. */
  readonly escaped?: string;
}

export type Node = Scalar | Collection | Alias;

/** Its span leaves out its tag and anchor, and the comment after it. */
export interface Scalar extends Span {
  readonly kind: "plain" | "single" | "double" | "literal" | "folded";
  readonly tag: Tag | undefined;
  /** With quotes, escapes and line folding undone. */
  readonly text: string;
}

export interface Collection extends Span {
  readonly kind: "map" | "list";
  readonly tag: Tag | undefined;
  /** A `pair` is the map with no braces in `[key: value]`. */
  readonly style: "block" | "flow" | "pair";
  readonly entries: readonly Entry[];
}

export interface Alias extends Span {
  readonly kind: "alias";
  readonly tag: undefined;
  readonly target: Scalar | Collection;
}

export interface Tag extends Span {
  /** In full: `!Circle`, or `tag:yaml.org,2002:str` for `!!str`. */
  readonly name: string;
}

/** The place of one value: a key with its value, an item with its dash, or the whole document. */
export interface Entry {
  readonly start: number;
  readonly key: Node | undefined;
  /** Where the colon or dash ends, with the value's tag and anchor. Absent for a key with no colon. */
  readonly lead: number | undefined;
  readonly value: Node;
}

/** A longer key needs a `?` before it. YAML draws the line at 1024, and parsers differ in how they count. */
export const LONGEST_KEY = 1000;

/** What stands where nothing is written, as in `key:`. */
export function emptyNode(offset: number, tag: Tag | undefined): Scalar {
  return { kind: "plain", start: offset, end: offset, tag, text: "" };
}

export function isEmpty(node: Node): boolean {
  return node.kind === "plain" && node.text === "";
}

export function isCollection(node: Node): node is Collection {
  return node.kind === "map" || node.kind === "list";
}

export function isBlockScalar(node: Node): node is Scalar & { kind: "literal" | "folded" } {
  return node.kind === "literal" || node.kind === "folded";
}

/** The node whose text ends that of `node`: a block's last value, at any depth. */
export function lastWithin(node: Node): Node {
  return isCollection(node) && node.style === "block" ? lastWithin((node.entries.at(-1) as Entry).value) : node;
}

/** A block scalar's first word, such as `|-`. */
export function headerOf(text: string, { start }: Scalar): string {
  return text.slice(start, start + 3).replace(/\s.*/s, "");
}

/** serde_yaml leaves a key `<<` unquoted, so with nothing that could be merged it is an ordinary one. */
export function isMerge({ key, value }: Entry): boolean {
  if (key?.kind !== "plain" || key.text !== "<<" || (key.tag && coreType(key) !== "merge")) return false;
  const isSource = (node: Node): boolean => node.kind === "alias" || node.kind === "map";
  return isSource(value) || isEmpty(value) || (value.kind === "list" && value.entries.some((it) => isSource(it.value)));
}

/** An entry's key and value, and every node within them, in the order of the text. */
export function nodesIn({ key, value }: Entry, nodes: Node[] = []): Node[] {
  for (const node of key ? [key, value] : [value]) {
    nodes.push(node);
    if (isCollection(node)) for (const entry of node.entries) nodesIn(entry, nodes);
  }
  return nodes;
}

export function resolved(node: Node): Scalar | Collection {
  return node.kind === "alias" ? node.target : node;
}

export function columnOf(text: string, offset: number): number {
  return offset - lineStart(text, offset);
}

/** The start of the line after an entry at `column`. Comments indented under the entry are part of it. */
export function endOfLines(text: string, { value }: Entry, column: number): number {
  const comment = /(?:[ \t]*\n)*([ \t]*)#[^\n]*\n?/y;
  let end = lineEnd(text, value.end) + 1;
  for (;;) {
    comment.lastIndex = end;
    if ((comment.exec(text)?.[1]?.length ?? 0) <= column) return end;
    end = comment.lastIndex;
  }
}

const CORE_PREFIX = "tag:yaml.org,2002:";

/** `"int"` for a node tagged `!!int`. A lone `!` makes a scalar a string. */
export function coreType({ tag }: Node): string | undefined {
  if (tag?.name === "!") return "str";
  return tag?.name.startsWith(CORE_PREFIX) ? tag.name.slice(CORE_PREFIX.length) : undefined;
}

/** `"Circle"` for a node tagged `!Circle`. */
export function localTag({ tag }: Node): string | undefined {
  if (!tag || tag.name === "!" || !tag.name.startsWith("!")) return undefined;
  try {
    return decodeURIComponent(tag.name.slice(1));
  } catch {
    return tag.name.slice(1);
  }
}
