/** The quick parser's lower half: it moves through lines, and reads scalars. */
import { claimHeap } from "../../src/plugin/index.js";
import type { Scalar, Tag } from "./nodes.js";

/** Thrown to leave the text to the package. */
export const NEEDS_FULL_PARSER: unique symbol = Symbol("unusual");

const PLAIN_START = /(?!---|\.\.\.)(?:[^\s\-?:,[\]{}#&*!|>'"%@`]|-[^\s,:[\]{}])/y;
const BLOCK_HEADER = /[|>]-?\n/y;

const [TAB, NEWLINE, SPACE, QUOTE, HASH, DASH, COLON, BACKSLASH] = [9, 10, 32, 34, 35, 45, 58, 92];

/** What replacing takes for each match, until the new string is whole. */
const MATCH_BYTES = 50;

export class Cursor {
  protected readonly text: string;
  protected offset = 0;
  /** The indentation of the line that `skipBlankLines` stopped at, or -1 at the end of the text. */
  protected indent = 0;
  protected lineStart = 0;

  constructor(text: string) {
    this.text = text;
  }

  protected scalar(tag: Tag | undefined, inFlow: boolean): Scalar {
    const { text, offset: start } = this;
    if (text[start] === '"') return this.doubleQuoted(tag);
    if (text[start] === "'") return this.singleQuoted(tag);
    PLAIN_START.lastIndex = start;
    if (!PLAIN_START.test(text)) throw NEEDS_FULL_PARSER;
    let end = start + 1;
    for (let next = end; next < text.length; next++) {
      const code = text.charCodeAt(next);
      if (code === TAB) throw NEEDS_FULL_PARSER;
      if (code === NEWLINE || (code === HASH && next > end) || (code === COLON && this.isBlank(next + 1))) break;
      if (inFlow && ",:[]{}".includes(text[next] as string)) break;
      if (code !== SPACE) end = next + 1;
    }
    this.offset = end;
    return { kind: "plain", start, end, tag, text: text.slice(start, end) };
  }

  private singleQuoted(tag: Tag | undefined): Scalar {
    const { text, offset: start } = this;
    let [end, quotes] = [text.indexOf("'", start + 1) + 1, 0];
    for (; end > 0 && text[end] === "'"; quotes++) end = text.indexOf("'", end + 1) + 1;
    claimHeap(quotes * MATCH_BYTES);
    const content = text.slice(start + 1, end - 1);
    if (end === 0 || content.includes("\n")) throw NEEDS_FULL_PARSER;
    this.offset = end;
    return { kind: "single", start, end, tag, text: content.replaceAll("''", "'") };
  }

  /** Whatever is a string in JSON is the same string in YAML. */
  private doubleQuoted(tag: Tag | undefined): Scalar {
    const { text, offset: start } = this;
    let last = start + 1;
    while (last < text.length && text.charCodeAt(last) !== QUOTE) last += text.charCodeAt(last) === BACKSLASH ? 2 : 1;
    this.offset = last + 1;
    try {
      return { kind: "double", start, end: this.offset, tag, text: JSON.parse(text.slice(start, this.offset)) };
    } catch {
      throw NEEDS_FULL_PARSER;
    }
  }

  protected blockScalar(column: number, tag: Tag | undefined): Scalar {
    const { text, offset: start } = this;
    const lastBreak = this.take(BLOCK_HEADER).includes("-") ? "" : "\n";
    const bodyStart = this.offset;
    let [margin, end, lineCount] = [0, 0, 0];
    while (this.offset < text.length) {
      const lineStart = this.offset;
      lineCount++;
      const first = this.skipSpaces();
      const indent = this.offset - lineStart;
      if (first === "\n" && indent === 0) {
        this.offset++;
        continue;
      }
      margin ||= indent;
      if (this.isBlank(this.offset) || margin <= Math.max(column, 0) || (first === "\t" && indent < margin))
        throw NEEDS_FULL_PARSER;
      if (indent < margin) break;
      end = text.indexOf("\n", this.offset);
      if (end < 0) throw NEEDS_FULL_PARSER;
      this.offset = end + 1;
    }
    if (end === 0) throw NEEDS_FULL_PARSER;
    this.offset = end + 1;
    this.skipBlankLines();
    claimHeap(lineCount * MATCH_BYTES * (text[start] === "|" ? 1 : 2));
    const lines = text.slice(bodyStart - 1, end).replaceAll(`\n${" ".repeat(margin)}`, "\n");
    if (text[start] === "|") return { kind: "literal", start, end, tag, text: lines.slice(1) + lastBreak };
    // A line that is indented further is not folded.
    if (/\n[ \t]/.test(lines)) throw NEEDS_FULL_PARSER;
    const folded = lines.slice(1).replace(/(?<=[^\n])\n(\n*)/g, (_, blankLines) => blankLines || " ");
    return { kind: "folded", start, end, tag, text: folded + lastBreak };
  }

  protected take(pattern: RegExp): string {
    pattern.lastIndex = this.offset;
    const [match] = pattern.exec(this.text) ?? [];
    if (match === undefined) throw NEEDS_FULL_PARSER;
    this.offset += match.length;
    return match;
  }

  /** Passes the rest of this line, which may hold only a comment. */
  protected nextLine(): void {
    this.skipSpaces();
    if (!this.atLineEnd()) throw NEEDS_FULL_PARSER;
    this.skipBlankLines();
  }

  protected skipBlankLines(): void {
    for (;;) {
      this.lineStart = this.offset;
      const first = this.skipSpaces();
      if (first !== "\n" && first !== "#") {
        this.indent = first === undefined ? -1 : this.offset - this.lineStart;
        return;
      }
      this.offset = this.text.indexOf("\n", this.offset) + 1 || this.text.length;
    }
  }

  /** Returns the character that it stops at. */
  protected skipSpaces(): string | undefined {
    while (this.text.charCodeAt(this.offset) === SPACE) this.offset++;
    return this.text[this.offset];
  }

  protected atLineEnd(): boolean {
    if (this.text.charCodeAt(this.offset) === HASH) return this.isBlank(this.offset - 1);
    return this.isBlank(this.offset);
  }

  protected atDash(): boolean {
    return this.text.charCodeAt(this.offset) === DASH && this.isBlank(this.offset + 1);
  }

  protected isBlank(offset: number): boolean {
    const code = this.text.charCodeAt(offset);
    return code === SPACE || code === NEWLINE || offset >= this.text.length;
  }
}
