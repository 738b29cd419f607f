/** Our own parser, since a library's cannot be stopped at a depth, at a long number or before the heap is full. */
import {
  type Context,
  claimEntry,
  claimItem,
  Fault,
  getKey,
  setKey,
  type Table,
  type Tree,
  tooDeep,
  under,
  underAll,
} from "../../src/plugin/index.js";
import { readWord } from "./read-word.js";
import { APOSTROPHE, KEY_ADVICE, NEWLINE, QUOTE, Scanner } from "./scanner.js";

const COMMA = 0x2c;
const DOT = 0x2e;
const EQUALS = 0x3d;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

export function readDocument(text: string, { maxDepth }: Context): Table {
  if (text.startsWith("\uFEFF")) {
    throw new Fault("PARSE", "it starts with two byte-order marks. Save it as UTF-8", { offset: 0 });
  }
  return new Parser(text, maxDepth).document();
}

/** What made a table or a list: its own header, a deeper one, a dotted key, or `[[name]]` headers. */
type DefinedBy = "header" | "deeper header" | "dotted key" | "item headers";

class Parser extends Scanner {
  readonly #maxDepth: number;
  readonly #root: Table = {};
  /** What follows an `=` is not here, since nothing may be added to it. */
  readonly #definitions = new Map<Tree, DefinedBy>();
  /** The trail of the table that the last header opened. */
  #trail: (string | number)[] = [];

  constructor(text: string, maxDepth: number) {
    super(text);
    this.#maxDepth = maxDepth;
  }

  document(): Table {
    let [table, size] = [this.#root, 0];
    for (let code = this.peek(); !Number.isNaN(code); code = this.peek()) {
      if (code === OPEN_BRACKET) {
        table = this.#header();
        size = 0;
      } else {
        claimEntry(size++);
        try {
          this.#pair(table, this.#trail.length + 1);
        } catch (error) {
          throw underAll(this.#trail, error);
        }
      }
      if (this.peekPastComment() !== NEWLINE && this.offset < this.text.length) {
        throw this.fault("more text follows on the line", "Text needs quotes, and a comment starts with #");
      }
    }
    return this.#root;
  }

  #header(): Table {
    const isItem = this.text.charCodeAt(++this.offset) === OPEN_BRACKET;
    if (isItem) this.offset++;
    const start = this.offset;
    this.#trail = [];
    let [holder, key] = [this.#root, this.key()];
    while (this.take(DOT)) {
      holder = this.#enter(holder, key, "deeper header", start);
      key = this.key();
    }
    if (!this.take(CLOSE_BRACKET) || (isItem && this.text.charCodeAt(this.offset++) !== CLOSE_BRACKET)) {
      throw this.fault("expected the end of the header", "A name with spaces or signs needs quotes");
    }
    return this.#enter(holder, key, isItem ? "item headers" : "header", start);
  }

  /** Follows one part of a header. */
  #enter(holder: Table, key: string, definedBy: DefinedBy, start: number): Table {
    const found = getKey(holder, key) ?? this.#add(holder, key, definedBy);
    const earlier = this.#definitions.get(found);
    if (definedBy === "header" && earlier === "deeper header") this.#definitions.set(found, definedBy);
    else if (definedBy === "deeper header" ? !earlier : definedBy === "header" || earlier !== definedBy)
      throw alreadyDefined(start);
    this.#trail.push(key);
    if (Array.isArray(found)) {
      claimItem(found.length);
      if (definedBy === "item headers") found.push({});
      this.#trail.push(found.length - 1);
    }
    this.#requireDepth(this.#trail.length + 1);
    return (Array.isArray(found) ? found.at(-1) : found) as Table;
  }

  /** A table is only implied until `#enter` gives it its header. */
  #add(holder: Table, key: string, definedBy: DefinedBy): Tree {
    claimEntry(this.#definitions.size);
    const made = definedBy === "item headers" ? [] : {};
    this.#definitions.set(made, definedBy === "header" ? "deeper header" : definedBy);
    setKey(holder, key, made);
    return made;
  }

  /** `depth` is that of `table`, and 1 for the top level. */
  #pair(table: Table, depth: number, start = this.offset): void {
    const key = this.key();
    try {
      if (this.take(DOT)) {
        this.#requireDepth(depth + 1);
        const inner = getKey(table, key) ?? this.#add(table, key, "dotted key");
        const earlier = this.#definitions.get(inner);
        if (earlier === "deeper header") this.#definitions.set(inner, "dotted key");
        else if (earlier !== "dotted key") throw alreadyDefined(start);
        this.#pair(inner as Table, depth + 1, start);
      } else {
        if (!this.take(EQUALS)) throw this.fault("expected = after the key", KEY_ADVICE);
        if (Object.hasOwn(table, key)) throw alreadyDefined(start);
        setKey(table, key, this.#value(this.peekInLine(), depth));
      }
    } catch (error) {
      throw under(key, error);
    }
  }

  #value(code: number, depth: number): Tree {
    if (code === QUOTE || code === APOSTROPHE) return this.string();
    if (code !== OPEN_BRACKET && code !== OPEN_BRACE) return readWord(this);
    this.#requireDepth(depth + 1);
    this.offset++;
    return code === OPEN_BRACKET ? this.#list(depth + 1) : this.#inlineTable(depth + 1);
  }

  #list(depth: number): Tree[] {
    const list: Tree[] = [];
    for (let code = this.peek(); code !== CLOSE_BRACKET; code = this.#pastComma(CLOSE_BRACKET)) {
      claimItem(list.length);
      try {
        list.push(this.#value(code, depth));
      } catch (error) {
        throw under(list.length, error);
      }
    }
    this.offset++;
    return list;
  }

  #inlineTable(depth: number): Table {
    const table: Table = {};
    for (let [code, size] = [this.peek(), 0]; code !== CLOSE_BRACE; code = this.#pastComma(CLOSE_BRACE)) {
      claimEntry(size++);
      this.#pair(table, depth);
    }
    this.offset++;
    return table;
  }

  /** Gives the code of the next item's first character, or the closer. */
  #pastComma(closer: number): number {
    if (this.peek() === closer) return closer;
    if (!this.take(COMMA)) throw this.fault(`expected a comma or ${String.fromCharCode(closer)}`);
    return this.peek();
  }

  #requireDepth(depth: number): void {
    if (depth > this.#maxDepth) throw Object.assign(tooDeep(this.#maxDepth), { offset: this.offset });
  }
}

function alreadyDefined(offset: number): Fault {
  return new Fault("PARSE", "this key or table is already defined. Remove or rename one of the two", { offset });
}
