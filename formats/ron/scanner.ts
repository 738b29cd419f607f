import { claimItem, Fault, lineEnd, type Span } from "../../src/plugin/index.js";

/** An identifier. What it means depends on the type: `None` may be an option or a variant. */
export interface Word {
  readonly kind: "word";
  readonly start: number;
  readonly end: number;
  readonly name: string;
  /** Written with `r#`, so never a keyword. */
  readonly raw: boolean;
}

const RARE_SPACE = /[\v\f\u0085\u200E\u200F\u2028\u2029]/;
const IDENTIFIER = /r#[\p{XID_Continue}.+-]+|[\p{XID_Start}_]\p{XID_Continue}*/uy;

/** A place in RON text, and the steps that do not depend on what a value is. */
export class Scanner {
  readonly text: string;
  offset = 0;
  /** The offsets of the marks that open and close a comment inside another. */
  readonly nestedMarks: number[] = [];
  /** Those that it has passed over. */
  readonly comments: Span[] = [];

  constructor(text: string) {
    this.text = text;
  }

  /** Passes over spaces and comments, and returns the next character. At the end it is `undefined`. */
  peek(): string | undefined {
    const { text } = this;
    for (;;) {
      let { offset } = this;
      let code = text.charCodeAt(offset);
      while (code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d) code = text.charCodeAt(++offset);
      this.offset = offset;
      const next = text[offset];
      if (code > 0x20 && code < 0x80 && next !== "/") return next;
      if (text.startsWith("//", offset) || text.startsWith("/*", offset)) this.skipComment();
      else if (next !== undefined && RARE_SPACE.test(next)) this.offset++;
      else return next;
    }
  }

  /** Passes over `mark` if it comes next. */
  accept(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.offset++;
    return true;
  }

  expect(mark: string): void {
    if (!this.accept(mark)) throw this.expected(`"${mark}"`);
  }

  /** Passes over what a sticky pattern matches here, and returns it. */
  match(pattern: RegExp): string | undefined {
    const start = this.offset;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.offset = pattern.lastIndex;
    return this.text.slice(start, this.offset);
  }

  /** The next identifier. If there is none, the fault says that `wanted` was expected. */
  word(wanted: string): Word {
    this.peek();
    const start = this.offset;
    const spelling = this.match(IDENTIFIER);
    if (spelling === undefined) throw this.expected(wanted);
    const raw = spelling[1] === "#";
    return { kind: "word", start, end: this.offset, name: raw ? spelling.slice(2) : spelling, raw };
  }

  expected(wanted: string): Fault {
    const ended = this.offset >= this.text.length;
    return syntaxFault(ended ? `the text ends where ${wanted} was expected` : `expected ${wanted}`, this.offset);
  }

  private skipComment(): void {
    const start = this.offset;
    if (this.text[start + 1] === "*") this.skipBlockComment();
    else this.offset = lineEnd(this.text, start);
    claimItem(this.comments.length);
    this.comments.push({ start, end: this.offset });
  }

  private skipBlockComment(): void {
    const marks = /\/\*|\*\//g;
    marks.lastIndex = this.offset;
    let open = 0;
    do {
      const mark = marks.exec(this.text);
      if (!mark) throw syntaxFault('this comment never ends. Comments nest, so each "/*" needs a "*/"', this.offset);
      const opens = mark[0] === "/*";
      if (open > (opens ? 0 : 1)) this.nestedMarks.push(mark.index);
      open += opens ? 1 : -1;
    } while (open > 0);
    this.offset = marks.lastIndex;
  }
}

export function syntaxFault(reason: string, offset: number): Fault {
  return new Fault("PARSE", reason, { offset });
}
