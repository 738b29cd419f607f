import { claimItem, Fault } from "../../src/plugin/index.js";

const TAB = 0x09;
export const NEWLINE = 0x0a;
const SPACE = 0x20;
export const QUOTE = 0x22;
const HASH = 0x23;
export const APOSTROPHE = 0x27;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;

const ESCAPES: Record<string, string> = {
  b: "\b",
  t: "\t",
  n: "\n",
  f: "\f",
  r: "\r",
  e: "\x1b",
  '"': '"',
  "\\": "\\",
};
const CODE_POINT = /x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}/y;
/** After a backslash, in a string of several lines. */
const CONTINUATION = /[ \t]*\n[ \t\n]*/y;
/** A space belongs to a value only between a date and its time. */
const DAY_BEFORE_TIME = /\d{4}-\d\d-\d\d \d/y;

export const KEY_ADVICE = "A line is key = value, and a comment starts with #";

/** A place in TOML text, and the steps over its spaces, comments, keys and strings. */
export class Scanner {
  readonly text: string;
  offset = 0;

  constructor(text: string) {
    this.text = text;
  }

  /** Moves past the spaces in a line, and gives the code of the character there: `NaN` at the end of the text. */
  peekInLine(): number {
    let code = this.text.charCodeAt(this.offset);
    while (code === SPACE || code === TAB) code = this.text.charCodeAt(++this.offset);
    return code;
  }

  /** Moves past comments and line ends too. */
  peek(): number {
    let code = this.peekPastComment();
    for (; code === NEWLINE; code = this.peekPastComment()) this.offset++;
    return code;
  }

  peekPastComment(): number {
    let code = this.peekInLine();
    if (code !== HASH) return code;
    while (code >= SPACE ? code !== DELETE : code === TAB) code = this.text.charCodeAt(++this.offset);
    if (code !== NEWLINE && this.offset < this.text.length) throw this.fault("a comment holds a control character");
    return code;
  }

  /** Moves past the character if it comes next in the line. */
  take(code: number): boolean {
    if (this.peekInLine() !== code) return false;
    this.offset++;
    return true;
  }

  /** Reads one part of a dotted key. */
  key(): string {
    let code = this.peekInLine();
    if (code === QUOTE || code === APOSTROPHE) return this.string(false);
    const { text, offset: start } = this;
    let end = start;
    while (isBare(code)) code = text.charCodeAt(++end);
    if (end === start) throw this.fault("expected a key", KEY_ADVICE);
    this.offset = end;
    return text.slice(start, end);
  }

  /** Reads the text of a number, a date or a word. */
  word(): string {
    const { text, offset: start } = this;
    let end = start;
    for (let code = text.charCodeAt(end); ; code = text.charCodeAt(++end)) {
      if (isBare(code) || code === 0x2e || code === 0x2b || code === 0x3a) continue;
      DAY_BEFORE_TIME.lastIndex = start;
      if (code !== SPACE || end - start !== "0000-00-00".length || !DAY_BEFORE_TIME.test(text)) break;
    }
    this.offset = end;
    return text.slice(start, end);
  }

  /** Reads the string whose opening quote is here. */
  string(mayTakeLines = true): string {
    const { text, offset: open } = this;
    const quote = text.charCodeAt(open);
    const isLong = mayTakeLines && this.#isFence(open, quote);
    let start = open + (!isLong ? 1 : text.charCodeAt(open + 3) === NEWLINE ? 4 : 3);
    let value = "";
    for (let end = start; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === quote && (!isLong || this.#isFence(end, quote))) {
        // A string of several lines may end in two quotes of its own.
        for (let own = 0; isLong && own < 2 && text.charCodeAt(end + 3) === quote; own++) end++;
        this.offset = end + (isLong ? 3 : 1);
        return value + text.slice(start, end);
      }
      if (code === BACKSLASH && quote === QUOTE) {
        this.offset = end;
        value += text.slice(start, end) + this.#escape(isLong);
        start = this.offset;
        end = start - 1;
      } else if (code < SPACE ? code !== TAB && !(isLong && code === NEWLINE) : code === DELETE) {
        if (code === NEWLINE) break;
        throw this.fault("a string holds a control character", "Write it as an escape, in double quotes", end);
      }
    }
    throw this.fault("a string is not closed", "Add the quote", open);
  }

  fault(problem: string, advice?: string, offset = this.offset): Fault {
    const reason = `it is not valid TOML here (${problem})${advice ? `. ${advice}` : ""}`;
    return new Fault("PARSE", lookalikeAdvice(this.text.charAt(offset)) ?? reason, { offset });
  }

  #isFence(offset: number, quote: number): boolean {
    return this.text.charCodeAt(offset + 1) === quote && this.text.charCodeAt(offset + 2) === quote;
  }

  #escape(isLong: boolean): string {
    claimItem();
    const { text, offset } = this;
    const simple = ESCAPES[text.charAt(offset + 1)];
    if (simple) {
      this.offset += 2;
      return simple;
    }
    CONTINUATION.lastIndex = CODE_POINT.lastIndex = offset + 1;
    if (isLong && CONTINUATION.test(text)) {
      this.offset = CONTINUATION.lastIndex;
      return "";
    }
    const point = Number.parseInt(CODE_POINT.exec(text)?.[0].slice(1) ?? "", 16);
    if (!(point < 0xd800 || (point > 0xdfff && point <= 0x10ffff))) {
      throw this.fault("an unknown escape", "Double each backslash, or put the text in single quotes");
    }
    this.offset = CODE_POINT.lastIndex;
    return String.fromCodePoint(point);
  }
}

/** A letter, a digit, `_` or `-`. */
function isBare(code: number): boolean {
  const lower = code | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || (code >= 0x30 && code <= 0x39) || code === 0x5f || code === 0x2d;
}

/** Web pages and word processors leave these, and they look like the characters that TOML wants. */
function lookalikeAdvice(character: string): string | undefined {
  if (/(?! )[\p{Zs}\u200B]/u.test(character)) return "this is a no-break or other special space. Type a plain one";
  return /[\u2018-\u201F]/.test(character) ? "this is a curly quote. Type a straight one" : undefined;
}
