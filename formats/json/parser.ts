/** Our own parser, for what `JSON.parse` refuses or would misread, and for saying where a mistake lies. */

import {
  claimEntry,
  claimItem,
  Fault,
  integerFrom,
  repeatedKey,
  setKey,
  type Table,
  type Tree,
  tooDeep,
  under,
} from "../../src/plugin/index.js";
import { Scanner } from "./scanner.js";

export interface Rules {
  readonly strict: boolean;
  readonly maxDepth: number;
  /** How many collections already lie around the text's value. */
  readonly depth?: number;
}

/** Gives `undefined` if the text holds only spaces and comments. */
export function parseExactly(text: string, rules: Rules): Tree | undefined {
  return new Parser(text, rules).document(rules.depth ?? 0);
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;

/** Keys and values as only JSON5 spells them: in single quotes, bare, or as numbers that JavaScript allows. */
const JSON5_KEY = /'|[A-Za-z$_\x80-\uffff][\w$\x80-\uffff]{0,200}[ \t]{0,200}:/y;
const JSON5_VALUE = /'|[+-]?(?:0[xX][\da-fA-F]|\.\d|\d{1,200}\.(?![\d.])|Infinity\b|NaN\b)|\+\d/y;

class Parser extends Scanner {
  private readonly maxDepth: number;

  constructor(text: string, { strict, maxDepth }: Rules) {
    super(text, { strict });
    this.maxDepth = maxDepth;
  }

  document(depth: number): Tree | undefined {
    if (this.peek() === undefined) return undefined;
    const tree = this.value(depth);
    if (this.peek() !== undefined) throw this.fault("more text follows the value. Remove it, or check the brackets");
    return tree;
  }

  private value(depth: number): Tree {
    switch (this.peek()) {
      case '"':
        return this.string();
      case "{":
        return this.table(this.enter(depth));
      case "[":
        return this.list(this.enter(depth));
      case "t":
        return this.word("true", true);
      case "f":
        return this.word("false", false);
      case "n":
        return this.word("null", null);
      default:
        return this.number();
    }
  }

  private table(depth: number): Table {
    const table: Table = {};
    if (this.take("}")) return table;
    let size = 0;
    do {
      claimEntry(size++);
      if (this.peek() !== '"') throw this.expected("a key in double quotes", JSON5_KEY);
      const { offset } = this;
      const key = this.string();
      if (Object.hasOwn(table, key)) throw under(key, Object.assign(repeatedKey(), { offset }));
      if (!this.take(":")) throw this.expected("a colon after the key");
      setKey(table, key, this.item(key, depth));
    } while (this.continues("}"));
    return table;
  }

  private list(depth: number): Tree[] {
    const list: Tree[] = [];
    if (this.take("]")) return list;
    do {
      claimItem(list.length);
      list.push(this.item(list.length, depth));
    } while (this.continues("]"));
    return list;
  }

  private item(key: string | number, depth: number): Tree {
    try {
      return this.value(depth);
    } catch (error) {
      throw under(key, error);
    }
  }

  /** Moves past an opening bracket, and returns the depth of its items. */
  private enter(depth: number): number {
    if (depth >= this.maxDepth) throw Object.assign(tooDeep(this.maxDepth), { offset: this.offset });
    this.offset++;
    return depth + 1;
  }

  /** Moves past what follows an item, and tells whether another comes. */
  private continues(closer: string): boolean {
    if (this.take(closer)) return false;
    const comma = this.offset;
    if (!this.take(",")) throw this.expected(`a comma or ${closer}`);
    if (!this.take(closer)) return true;
    if (this.strict) throw this.fault("strict JSON has no comma after the last item. Remove it", comma);
    return false;
  }

  private word(spelling: string, value: Tree): Tree {
    if (!this.text.startsWith(spelling, this.offset)) throw this.expectedValue();
    this.offset += spelling.length;
    return value;
  }

  private number(): number | bigint {
    const { text, offset } = this;
    if (!this.skip(NUMBER)) throw this.expectedValue();
    const literal = text.slice(offset, this.offset);
    const value = Number(literal);
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    if (/[.eE]/.test(literal)) {
      if (Number.isFinite(value)) return value;
      throw new Fault("UNSUPPORTED", "is too large for a number. Write a smaller one", { trail: [], offset });
    }
    return integerFrom(literal, offset);
  }

  private expectedValue(): Fault {
    return this.expected(
      "a value: text in double quotes, a decimal number, true, false, null, a list or an object",
      JSON5_VALUE,
    );
  }

  private expected(what: string, json5?: RegExp): Fault {
    const { offset } = this;
    if (offset >= this.text.length) return this.fault(`the JSON stops short, and may have been cut. Expected ${what}`);
    const hint = json5 && this.skip(json5) ? ". What stands here is JSON5, which is not read" : "";
    return this.fault(`expected ${what}${hint}`, offset);
  }
}
