/**
 * A quick parser for the layout that we, serde_yaml and most people write. The package needs some fifty
 * bytes of memory for each byte of text, which large files cannot afford. This one judges nothing: at anything
 * unusual or wrong it gives up, and otherwise it gives exactly the nodes that `compose` would.
 */
import { claimItem, tooDeep } from "../../src/plugin/index.js";
import { Cursor, NEEDS_FULL_PARSER } from "./cursor.js";
import {
  type Alias,
  type Collection,
  type Document,
  type Entry,
  emptyNode,
  LONGEST_KEY,
  type Node,
  type Scalar,
  type Tag,
} from "./nodes.js";

export function scan(text: string, maxDepth: number): Document | undefined {
  try {
    return new Scanner(text, maxDepth).document();
  } catch (error) {
    if (error === NEEDS_FULL_PARSER) return undefined;
    throw error;
  }
}

const NAME = /[!&*][\w.-]+(?=[ \n]|$)/y;

class Scanner extends Cursor {
  private readonly maxDepth: number;
  private readonly anchors = new Map<string, Scalar | Collection | undefined>();
  private readonly aliases: Alias[] = [];
  private depth = 0;

  constructor(text: string, maxDepth: number) {
    super(text);
    this.maxDepth = maxDepth;
  }

  document(): Document {
    this.skipBlankLines();
    if (this.indent < 0) return { root: undefined, aliases: [] };
    const start = this.offset;
    if (this.indent === 0 && this.text.startsWith("---\n", start)) this.offset += 3;
    const root = this.entry(start, undefined, -1);
    if (this.indent >= 0) throw NEEDS_FULL_PARSER;
    return { root, aliases: this.aliases };
  }

  /** Reads on from just after a colon or a dash, and stops at the next line's content. */
  private entry(start: number, key: Scalar | undefined, column: number): Entry {
    const indicatorEnd = this.offset;
    let lead = indicatorEnd;
    let tag: Tag | undefined;
    let anchor: string | undefined;
    for (let next = this.skipSpaces(); (next === "!" && !tag) || (next === "&" && !anchor); next = this.skipSpaces()) {
      const name = this.take(NAME);
      lead = this.offset;
      if (next === "!") tag = { name, start: lead - name.length, end: lead };
      else anchor = name.slice(1);
    }
    if (anchor) this.anchors.set(anchor, undefined);

    let value: Node;
    if (this.atLineEnd()) {
      this.nextLine();
      const isNested = this.indent > column || (key !== undefined && this.indent === column && this.atDash());
      value = isNested ? this.block(this.indent, tag, undefined) : emptyNode(lead, tag);
    } else {
      value = this.sameLine(column, tag, key === undefined && lead === indicatorEnd);
    }
    if (value.kind === "alias") {
      if (lead !== indicatorEnd) throw NEEDS_FULL_PARSER;
    } else if (anchor && !this.anchors.get(anchor)) this.anchors.set(anchor, value);
    return { start, key, lead, value };
  }

  /** `mayBeBlock` after a bare dash, as in `- - item` and `- key: value`. */
  private sameLine(column: number, tag: Tag | undefined, mayBeBlock: boolean): Node {
    const ownColumn = this.offset - this.lineStart;
    if (mayBeBlock && this.atDash()) return this.block(ownColumn, undefined, undefined);
    const first = this.text[this.offset];
    if (first === "|" || first === ">") return this.blockScalar(column, tag);
    let node: Node;
    if (first === "*") node = this.alias();
    else if (first === "[" || first === "{") node = this.flow(tag);
    else {
      node = this.scalar(tag, false);
      if (mayBeBlock && this.text[this.offset] === ":") return this.block(ownColumn, undefined, node);
    }
    this.nextLine();
    return node;
  }

  private block(column: number, tag: Tag | undefined, firstKey: Scalar | undefined): Collection {
    if (++this.depth > this.maxDepth) throw tooDeep(this.maxDepth);
    const start = firstKey?.start ?? this.offset;
    const isList = !firstKey && this.atDash();
    const entries: Entry[] = [];
    let entry: Entry;
    do {
      if (isList) entry = this.entry(this.offset++, undefined, column);
      else entry = this.pair(entries.length === 0 && firstKey ? firstKey : this.scalar(undefined, false), column);
      claimItem(entries.length);
      entries.push(entry);
    } while (this.indent === column && (!isList || this.atDash()));
    if (this.indent > column) throw NEEDS_FULL_PARSER;
    this.depth--;
    // A grown array has room to spare, which its copy does not.
    return {
      kind: isList ? "list" : "map",
      start,
      end: entry.value.end,
      tag,
      style: "block",
      entries: entries.slice(),
    };
  }

  private pair(key: Scalar, column: number): Entry {
    const isKey = this.text[this.offset] === ":" && this.isBlank(++this.offset);
    if (!isKey || key.end - key.start > LONGEST_KEY) throw NEEDS_FULL_PARSER;
    return this.entry(key.start, key, column);
  }

  /** Brackets that close on the line where they open. */
  private flow(tag: Tag | undefined): Collection {
    if (++this.depth > this.maxDepth) throw tooDeep(this.maxDepth);
    const start = this.offset++;
    const [kind, close] = this.text[start] === "[" ? (["list", "]"] as const) : (["map", "}"] as const);
    const entries: Entry[] = [];
    while (this.skipSpaces() !== close) {
      claimItem(entries.length);
      entries.push(this.flowEntry(kind === "map"));
      const next = this.skipSpaces();
      if (next === ",") this.offset++;
      else if (next !== close) throw NEEDS_FULL_PARSER;
    }
    this.depth--;
    return { kind, start, end: ++this.offset, tag, style: "flow", entries: entries.slice() };
  }

  private flowEntry(hasKey: boolean): Entry {
    const start = this.offset;
    const key = hasKey ? this.scalar(undefined, true) : undefined;
    if (key) this.take(key.kind === "plain" ? /:(?= )/y : /:/y);
    const lead = this.offset;
    const first = this.skipSpaces();
    const value = first === "[" || first === "{" ? this.flow(undefined) : this.scalar(undefined, true);
    return { start, key, lead, value };
  }

  private alias(): Alias {
    const start = this.offset;
    const target = this.anchors.get(this.take(NAME).slice(1));
    if (!target) throw NEEDS_FULL_PARSER;
    const alias: Alias = { kind: "alias", start, end: this.offset, tag: undefined, target };
    this.aliases.push(alias);
    return alias;
  }
}
