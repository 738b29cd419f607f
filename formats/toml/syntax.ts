/** Where everything stands in a TOML text. It checks nothing: the text must have been parsed already. */
import { claimEntry, claimItem, type Span } from "../../src/plugin/index.js";
import { Scanner } from "./scanner.js";

export type Node = Value | OpenTable | TableList;

/** What follows an `=`, or stands in an array. */
export type Value = Scalar | InlineList | InlineTable;

interface Located {
  /** Where its pair starts. In an array, the same as `start`. */
  readonly keyStart: number;
  readonly start: number;
  readonly end: number;
}

export interface Scalar extends Located {
  readonly kind: "scalar";
}

export interface InlineList extends Located {
  readonly kind: "inline list";
  readonly items: Value[];
}

export interface InlineTable extends Located {
  readonly kind: "inline table";
  readonly children: Map<string, Node>;
  readonly pairs: Value[];
}

/** A table without braces. It has no section if only dotted keys or deeper headers imply it. */
export interface OpenTable {
  readonly kind: "table";
  readonly start: number;
  readonly children: Map<string, Node>;
  section?: Section;
}

/** The tables that `[[name]]` headers make. */
export interface TableList {
  readonly kind: "table list";
  readonly start: number;
  readonly items: OpenTable[];
}

/** A header, and the pairs up to the next. The top level's header is empty. */
export interface Section {
  readonly start: number;
  readonly end: number;
  /** Where the pair or header before this one ends. Only comments and blanks lie between. */
  readonly previousEnd: number;
  /** Where the next header starts, or else the end of the text. */
  nextStart: number;
  readonly pairs: Value[];
}

export interface Syntax {
  readonly root: OpenTable;
  readonly comments: readonly Span[];
}

export function syntaxOf(text: string): Syntax {
  return new SyntaxScanner(text).document();
}

export function childAt(node: Node, key: string | number): Node | undefined {
  if (node.kind === "scalar") return undefined;
  return "children" in node ? node.children.get(String(key)) : node.items[Number(key)];
}

export function isValue(node: Node): node is Value {
  return node.kind !== "table" && node.kind !== "table list";
}

/** The pairs that write `node` among those of an outer table, in the order of the text. */
export function pairsOf(node: Node): Value[] {
  if (isValue(node)) return [node];
  if (node.kind === "table list" || node.section) return [];
  return [...node.children.values()].flatMap(pairsOf).sort(byStart);
}

/** The sections of `node` and of all within it, in the order of the text. */
export function sectionsOf(node: Node): Section[] {
  if (isValue(node)) return [];
  if (node.kind === "table list") return node.items.flatMap(sectionsOf);
  const inner = [...node.children.values()].flatMap(sectionsOf);
  return (node.section ? [node.section, ...inner] : inner).sort(byStart);
}

/** Where the header or the last pair ends. */
export function endOf(section: Section): number {
  return (section.pairs.at(-1) ?? section).end;
}

function byStart(first: { start: number }, second: { start: number }): number {
  return first.start - second.start;
}

class SyntaxScanner extends Scanner {
  readonly #comments: Span[] = [];

  document(): Syntax {
    let section: Section = { start: 0, end: 0, previousEnd: 0, nextStart: this.text.length, pairs: [] };
    const root: OpenTable = { kind: "table", start: 0, children: new Map(), section };
    let table = root;
    for (let previousEnd = 0; this.#peek() !== undefined; previousEnd = this.offset) {
      const start = this.offset;
      if (this.text[start] === "[") {
        table = this.#header(root);
        section.nextStart = start;
        section = { start, end: this.offset, previousEnd, nextStart: this.text.length, pairs: [] };
        table.section = section;
      } else {
        section.pairs.push(this.#pair(table.children));
      }
    }
    return { root, comments: this.#comments };
  }

  override peekPastComment(): number {
    this.peekInLine();
    const start = this.offset;
    const code = super.peekPastComment();
    if (this.offset > start) {
      claimItem(this.#comments.length);
      this.#comments.push({ start, end: this.offset });
    }
    return code;
  }

  #header(root: OpenTable): OpenTable {
    claimItem();
    const start = this.offset;
    const brackets = this.text[start + 1] === "[" ? 2 : 1;
    this.offset += brackets;
    const [siblings, key] = this.#path(root.children, start);
    this.offset += brackets;
    if (brackets === 1) return enter(siblings, key, start);

    const table: OpenTable = { kind: "table", start, children: new Map() };
    const list = siblings.get(key);
    if (list?.kind === "table list") list.items.push(table);
    else siblings.set(key, { kind: "table list", start, items: [table] });
    return table;
  }

  #pair(children: Map<string, Node>): Value {
    const keyStart = this.offset;
    const [siblings, key] = this.#path(children, keyStart);
    this.offset++;
    this.#peek();
    const value = this.#value(keyStart);
    siblings.set(key, value);
    return value;
  }

  /** Follows a dotted key to its last part, and gives that with the children among which it belongs. */
  #path(children: Map<string, Node>, start: number): [Map<string, Node>, string] {
    let siblings = children;
    let key = this.key();
    claimEntry(siblings.size);
    while (this.#peek() === ".") {
      this.offset++;
      siblings = enter(siblings, key, start).children;
      key = this.key();
      claimEntry(siblings.size);
    }
    return [siblings, key];
  }

  #value(keyStart: number): Value {
    claimItem();
    const start = this.offset;
    const first = this.text[start];
    if (first === "[") {
      const items = this.#delimited("]", () => this.#value(this.offset));
      return { kind: "inline list", keyStart, start, end: this.offset, items };
    }
    if (first === "{") {
      const children = new Map<string, Node>();
      const pairs = this.#delimited("}", () => this.#pair(children));
      return { kind: "inline table", keyStart, start, end: this.offset, children, pairs };
    }
    if (first === '"' || first === "'") this.string();
    else this.word();
    return { kind: "scalar", keyStart, start, end: this.offset };
  }

  #delimited(close: string, readItem: () => Value): Value[] {
    const items: Value[] = [];
    this.offset++;
    for (let next = this.#peek(); next !== close && next !== undefined; next = this.#peek()) {
      if (next === ",") this.offset++;
      else {
        claimItem(items.length);
        items.push(readItem());
      }
    }
    this.offset++;
    return items;
  }

  #peek(): string | undefined {
    this.peek();
    return this.text[this.offset];
  }
}

/** The table that `key` names, made if this is its first mention. Of a list of tables, the latest. */
function enter(siblings: Map<string, Node>, key: string, start: number): OpenTable {
  const known = siblings.get(key);
  if (known?.kind === "table") return known;
  if (known?.kind === "table list") return known.items.at(-1) as OpenTable;
  const table: OpenTable = { kind: "table", start, children: new Map() };
  siblings.set(key, table);
  return table;
}
