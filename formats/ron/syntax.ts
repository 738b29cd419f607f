/** Parses RON into nodes that know their place in the text. What they mean depends on the type: see read.ts. */
import { claimItem, type Span, tooDeep } from "../../src/plugin/index.js";
import { type LiteralValue, scanLiteral } from "./literals.js";
import { Scanner, syntaxFault, type Word } from "./scanner.js";

export type Node = Literal | Word | Group;

export interface Literal {
  readonly kind: "literal";
  readonly start: number;
  readonly end: number;
  readonly value: LiteralValue;
}

/** `[a]`, `{k: a}`, `(a)` or `(k: a)`. The last two may follow a name, and `()` is a tuple. */
export interface Group {
  readonly kind: "list" | "map" | "tuple" | "struct";
  readonly start: number;
  readonly end: number;
  readonly name: Word | undefined;
  /** The offset of the opening bracket. */
  readonly open: number;
  /** One for each item of a map or a struct. */
  readonly keys: readonly Node[];
  readonly items: readonly Node[];
  /** These are the brackets of a name that is left out, so no other sort of value can take their place. */
  readonly borrowed?: true;
}

/** The extensions that change what brackets mean. `implicit_some` is not here, as a bare value is always taken. */
export interface Extensions {
  readonly unwrapNewtypes?: boolean;
  readonly unwrapVariantNewtypes?: boolean;
}

export interface Document {
  readonly extensions: Extensions;
  readonly root: Node | undefined;
  readonly nestedMarks: readonly number[];
  readonly comments: readonly Span[];
}

const EXTENSIONS = ["implicit_some", "unwrap_newtypes", "unwrap_variant_newtypes", "explicit_struct_names"];

/**
 * `Some(x)` and a newtype are not levels of the value, and only the type tells them from a tuple. So here
 * a tuple counts for a fraction of a level, and twice the limit is allowed. That bounds the recursion, and
 * the decoder makes the exact count.
 */
const TUPLE_DEPTH = 1 / 16;

const NO_KEYS: readonly Node[] = [];

export function isGroup(node: Node): node is Group {
  return node.kind !== "literal" && node.kind !== "word";
}

export function parseDocument(text: string, maxDepth: number): Document {
  return new Parser(text, maxDepth).document();
}

class Parser extends Scanner {
  private readonly maxDepth: number;

  constructor(text: string, maxDepth: number) {
    super(text);
    this.maxDepth = maxDepth;
  }

  document(): Document {
    const enabled = new Set<string>();
    while (this.accept("#")) this.attribute(enabled);
    const root = this.peek() === undefined ? undefined : this.value(0);
    if (this.peek() !== undefined) {
      throw syntaxFault("the text goes on after its value ends. Fields go inside one pair of brackets", this.offset);
    }
    const extensions = {
      unwrapNewtypes: enabled.has("unwrap_newtypes"),
      unwrapVariantNewtypes: enabled.has("unwrap_variant_newtypes"),
    };
    return { root, extensions, nestedMarks: this.nestedMarks, comments: this.comments };
  }

  private attribute(enabled: Set<string>): void {
    this.expect("!");
    this.expect("[");
    const { name, start } = this.word("enable");
    if (name === "enable") {
      this.expect("(");
      do enabled.add(this.extension());
      while (this.continues(")"));
    } else if (name === "type" || name === "schema") {
      // Hints for editors, which say nothing of the value.
      this.expect("=");
      this.value(0);
    } else {
      throw syntaxFault("expected enable", start);
    }
    this.expect("]");
  }

  private extension(): string {
    const { name, start } = this.word("the name of an extension");
    if (EXTENSIONS.includes(name)) return name;
    throw syntaxFault(`expected one of the extensions ${EXTENSIONS.join(", ")}`, start);
  }

  private value(depth: number): Node {
    if (depth > this.maxDepth * 2) throw tooDeep(this.maxDepth);
    const first = this.peek() ?? "";
    const start = this.offset;
    if (first === "(") return this.parentheses(undefined, depth);
    if (first === "[") return this.list(depth + 1);
    if (first === "{") return this.map(depth + 1);
    const value = scanLiteral(this, first);
    if (value !== undefined) return { kind: "literal", start, end: this.offset, value };
    const word = this.word("a value");
    return this.peek() === "(" ? this.parentheses(word, depth) : word;
  }

  private list(depth: number): Group {
    const open = this.offset++;
    const items: Node[] = [];
    for (let more = !this.accept("]"); more; more = this.continues("]", items.length)) items.push(this.value(depth));
    return this.group("list", undefined, open, NO_KEYS, items);
  }

  private map(depth: number): Group {
    const open = this.offset++;
    const keys: Node[] = [];
    const items: Node[] = [];
    for (let more = !this.accept("}"); more; more = this.continues("}", items.length)) {
      keys.push(this.value(depth));
      this.expect(":");
      items.push(this.value(depth));
    }
    return this.group("map", undefined, open, keys, items);
  }

  private parentheses(name: Word | undefined, depth: number): Group {
    const open = this.offset++;
    if (this.accept(")")) return this.group("tuple", name, open, NO_KEYS, []);
    const first = this.value(depth + TUPLE_DEPTH);
    if (!this.accept(":")) {
      const items = [first];
      while (this.continues(")", items.length)) items.push(this.value(depth + TUPLE_DEPTH));
      return this.group("tuple", name, open, NO_KEYS, items);
    }
    if (first.kind !== "word") throw syntaxFault("expected a field name, with no quotes", first.start);
    const keys = [first];
    const items = [this.value(depth + 1)];
    while (this.continues(")", items.length)) {
      keys.push(this.word('a field name or ")"'));
      this.expect(":");
      items.push(this.value(depth + 1));
    }
    return this.group("struct", name, open, keys, items);
  }

  /** Passes over what follows the last of `count` items, and tells whether another comes. */
  private continues(closing: string, count = 0): boolean {
    claimItem(count);
    const separated = this.accept(",");
    if (this.accept(closing)) return false;
    if (!separated) throw this.expected(`"," or "${closing}"`);
    return true;
  }

  private group(
    kind: Group["kind"],
    name: Word | undefined,
    open: number,
    keys: readonly Node[],
    items: Node[],
  ): Group {
    const start = name?.start ?? open;
    // An array that has grown keeps room to spare, which a copy does not. A large document has millions.
    return {
      kind,
      start,
      end: this.offset,
      name,
      open,
      keys: keys === NO_KEYS ? keys : keys.slice(),
      items: items.slice(),
    };
  }
}
