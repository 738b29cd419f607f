import { Fault } from "../../src/plugin/index.js";

export const TAB = 0x09;
export const NEWLINE = 0x0a;
export const RETURN = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const SLASH = 0x2f;
export const BACKSLASH = 0x5c;

const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** A place in JSON text, and the steps over its spaces, comments and strings. */
export class Scanner {
  readonly text: string;
  /** Comments and trailing commas are errors. */
  readonly strict: boolean;
  offset: number;

  constructor(text: string, { strict = false, offset = 0 } = {}) {
    this.text = text;
    this.strict = strict;
    this.offset = offset;
  }

  /** Moves past spaces and comments, and returns the character there: `undefined` at the end of the text. */
  peek(): string | undefined {
    const { text } = this;
    while (this.offset < text.length) {
      const code = text.charCodeAt(this.offset);
      if (isSpace(code)) this.offset++;
      else if (code !== SLASH || !this.skipComment()) return text[this.offset];
    }
    return undefined;
  }

  /** Moves past `mark` if it comes next. */
  take(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.offset++;
    return true;
  }

  /** Moves past what the sticky `pattern` matches here, if it does. */
  skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    if (!pattern.test(this.text)) return false;
    this.offset = pattern.lastIndex;
    return true;
  }

  /** Reads the string whose opening quote is here. */
  string(): string {
    const start = this.offset;
    const hasEscapes = this.skipString();
    return hasEscapes ? JSON.parse(this.text.slice(start, this.offset)) : this.text.slice(start + 1, this.offset - 1);
  }

  /** Moves past the string whose opening quote is here, and tells whether it holds an escape. */
  skipString(): boolean {
    const { text } = this;
    let hasEscapes = false;
    for (let offset = this.offset + 1; offset < text.length; offset++) {
      const code = text.charCodeAt(offset);
      if (code === QUOTE) {
        this.offset = offset + 1;
        return hasEscapes;
      }
      if (code === NEWLINE) break;
      if (code < SPACE) throw this.fault("a string holds a control character. Write it as an escape, like \\t", offset);
      if (code !== BACKSLASH) continue;
      ESCAPE.lastIndex = offset;
      if (!ESCAPE.test(text)) throw this.unknownEscape(offset);
      offset = ESCAPE.lastIndex - 1;
      hasEscapes = true;
    }
    throw this.fault("a string is not closed on its line. Add the quote, or write the line break as \\n");
  }

  fault(reason: string, offset = this.offset): Fault {
    return new Fault("PARSE", reason, { offset });
  }

  private unknownEscape(offset: number): Fault {
    const isJson5 = this.text[offset + 1] === "\n" || this.text[offset + 1] === "'";
    const advice = isJson5 ? "It is JSON5, which is not read" : "Write a backslash as \\\\";
    return this.fault(`a string holds an unknown escape. ${advice}`, offset);
  }

  /** Moves past the comment whose slash is here, if it is one. A line comment leaves its line break. */
  skipComment(): boolean {
    const { text, offset } = this;
    const second = text[offset + 1];
    if (second !== "/" && second !== "*") return false;
    if (this.strict) throw this.fault("strict JSON has no comments. Remove this one");
    const closer = second === "/" ? "\n" : "*/";
    const end = text.indexOf(closer, offset + 2);
    if (end < 0 && second === "*") throw this.fault("a comment is not closed. End it with */");
    this.offset = end < 0 ? text.length : second === "/" ? end : end + closer.length;
    return true;
  }
}

export function isSpace(code: number): boolean {
  return code === SPACE || code === NEWLINE || code === TAB || code === RETURN;
}
