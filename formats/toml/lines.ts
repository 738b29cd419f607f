import { applySplices, lineEnd, lineStart, type Splice } from "../../src/plugin/index.js";
import type { Section, Value } from "./outline.js";
import type { Indents } from "./write.js";

/** Comments right below a line and apart from the next, such as a setting that was switched off. */
const FOOTNOTES = /(?:[ \t]*#[^\n]*\n)+(?=[ \t]*\n|$)/y;
/** A comment about what follows it. `#!` and `#:schema` are about the file, and must stay at its top. */
const CAPTION = /^[ \t]*#(?![!:])/;
const BLANK = /^[ \t]*$/;

/** Gathers changes to the lines of a TOML text. It never removes a comment that has a line to itself. */
export class Lines {
  /** Always ends in `\n`, so that the last line is like any other. */
  readonly text: string;
  readonly #original: string;
  readonly #removed = new Set<Section>();
  // Where insertions meet they go in this order, so that none lands under a header that is not its own.
  readonly #splices: Splice[] = [];
  readonly #followingSections: Splice[] = [];
  readonly #leadingSections: Splice[] = [];

  constructor(text: string) {
    this.#original = text;
    this.text = text.endsWith("\n") ? text : `${text}\n`;
  }

  result(): string {
    const edited = applySplices(this.text, [...this.#splices, ...this.#followingSections, ...this.#leadingSections]);
    // The blank line that parts two sections has no place at the top.
    const trimmed = /^\n+[^\n]/.test(this.#original) ? edited : edited.replace(/^\n+/, "");
    // A file of no bytes would be taken for damage.
    return (this.#original.endsWith("\n") ? trimmed : trimmed.replace(/\n$/, "")) || "\n";
  }

  splice(start: number, end: number, text: string): void {
    this.#splices.push({ start, end, text });
  }

  /** Adds pairs below the pair or header that ends at `offset`. */
  addPairsBelow(offset: number, pairs: string): void {
    const start = this.#nextLine(offset);
    this.splice(start, start, pairs);
  }

  /** Adds pairs to a top level that has none. */
  addFirstPairs(firstHeader: Section | undefined, pairs: string): void {
    if (firstHeader) this.#splices.push(this.#above(firstHeader, pairs));
    else this.splice(this.text.length, this.text.length, pairs);
  }

  addSectionsAbove(next: Section, sections: string): void {
    this.#leadingSections.push(this.#above(next, sections));
  }

  addSectionsBelow(previous: Section, sections: string): void {
    const end = (previous.pairs.at(-1) ?? previous).end;
    let start = end === 0 ? this.text.length : this.#nextLine(end);
    FOOTNOTES.lastIndex = start;
    if (FOOTNOTES.test(this.text)) start = FOOTNOTES.lastIndex;
    this.#followingSections.push({ start, end: start, text: `\n${sections}` });
  }

  /** Puts sections where the header of a removed one stood. */
  addSectionsInstead(removed: Section, sections: string): void {
    const start = lineStart(this.text, removed.start);
    const blanks = this.text.slice(this.#climb(start, BLANK), start);
    this.#leadingSections.push({ start, end: start, text: blanks + sections });
  }

  removePair(pair: Value): void {
    this.splice(lineStart(this.text, pair.keyStart), this.#nextLine(pair.end), "");
  }

  removeSection(section: Section): void {
    this.#removed.add(section);
    for (const line of [{ keyStart: section.start, end: section.end }, ...section.pairs]) {
      this.splice(this.#climb(lineStart(this.text, line.keyStart), BLANK), this.#nextLine(line.end), "");
    }
  }

  /** The indentation of the line that starts with the key or header at `offset`. */
  indentAt(offset: number): string {
    return this.text.slice(lineStart(this.text, offset), offset);
  }

  indentsOf({ start, pairs }: Section): Indents {
    return { header: this.indentAt(start), pair: this.indentAt(pairs[0]?.keyStart ?? start) };
  }

  #above(next: Section, lines: string): Splice {
    // A line that starts with `#` may also be the last of a multi-line string.
    const floor = next.previousEnd === 0 ? 0 : this.#nextLine(next.previousEnd);
    const caption = Math.max(floor, this.#climb(lineStart(this.text, next.start), CAPTION));
    const start = this.#climb(caption, BLANK);
    return { start, end: start, text: start === 0 && !this.#removed.has(next) ? `${lines}\n` : `\n${lines}` };
  }

  /** The start of the run of lines that match `pattern` and end at the line start `offset`. */
  #climb(offset: number, pattern: RegExp): number {
    let start = offset;
    while (start > 0) {
      const previous = lineStart(this.text, start - 1);
      if (!pattern.test(this.text.slice(previous, start - 1))) break;
      start = previous;
    }
    return start;
  }

  #nextLine(offset: number): number {
    return lineEnd(this.text, offset) + 1;
  }
}
