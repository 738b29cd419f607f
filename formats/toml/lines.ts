import {
  applySplices,
  type Block,
  type BlockEdit,
  commentedOut,
  type Insertion,
  lineEnd,
  lineStart,
  type Span,
  type Splice,
  spliceAndJoin,
  spliceBlocks,
  startOfLinesAbove,
  withLeadingComments,
} from "../../src/plugin/index.js";
import { endOf, type Section, type Value } from "./syntax.js";
import type { Indents } from "./write.js";

/** Blank lines, and then a run of comments. */
const PARAGRAPH = /((?:[ \t]*\n)*)((?:[ \t]*#[^\n]*\n)+)([ \t]*\n|$)?/y;
/** A comment about what follows it. `#!` and `#:schema` are about the file, and must stay at its top. */
const LEADING_COMMENT = /^[ \t]*#(?![!:])/;
const BLANK = /^[ \t]*$/;

/** Gathers changes to the lines of a TOML text. */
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
    const edited = applySplices(this.text, this.#allSplices());
    // The blank line that parts two sections has no place at the top.
    const trimmed = /^\n+[^\n]/.test(this.#original) ? edited : edited.replace(/^\n+/, "");
    // A file of no bytes would be taken for damage.
    return (this.#original.endsWith("\n") ? trimmed : trimmed.replace(/\n$/, "")) || "\n";
  }

  splice(start: number, end: number, text: string): void {
    this.#splices.push({ start, end, text });
  }

  /** The text of something that moves, once `edit` has changed it. Its old place is left as it is. */
  movedText(parts: readonly Span[], edit: (lines: Lines) => void): string {
    const own = new Lines(this.text);
    edit(own);
    return spliceAndJoin(this.text, own.#allSplices(), parts);
  }

  spliceSections(blocks: readonly Block[], edit: BlockEdit<Insertion>): void {
    for (const splice of spliceBlocks(this.text, blocks, edit)) this.#followingSections.push(splice);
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
    const start = endOf(previous) === 0 ? this.text.length : this.#pastTrailingComments(previous);
    this.#followingSections.push({ start, end: start, text: `\n${sections}` });
  }

  /** Puts sections where the header of a removed one stood. */
  addSectionsInstead(removed: Section, sections: string): void {
    const start = lineStart(this.text, removed.start);
    const blanks = this.text.slice(this.aboveBlanks(start), start);
    this.#leadingSections.push({ start, end: start, text: blanks + sections });
  }

  removePair(pair: Value): void {
    this.splice(lineStart(this.text, pair.keyStart), this.#nextLine(pair.end), "");
  }

  removeSection(section: Section): void {
    this.#removed.add(section);
    for (const line of [{ keyStart: section.start, end: section.end }, ...section.pairs]) {
      this.splice(this.aboveBlanks(lineStart(this.text, line.keyStart)), this.#nextLine(line.end), "");
    }
  }

  /** Removes sections with all their comments, and the blank lines above. */
  removeRun({ top, end }: Block): void {
    this.splice(this.aboveBlanks(top), end, "");
  }

  aboveBlanks(offset: number): number {
    return startOfLinesAbove(this.text, offset, BLANK);
  }

  /** The lines of each pair of a section. */
  pairBlocks({ end, pairs }: Section): Map<Value, Block> {
    const spans = pairs.map((pair) => ({ start: lineStart(this.text, pair.keyStart), end: this.#nextLine(pair.end) }));
    const blocks = withLeadingComments(this.text, spans, end && this.#nextLine(end), LEADING_COMMENT);
    return new Map(pairs.map((pair, index) => [pair, blocks[index] as Block]));
  }

  /** For each of some siblings, the runs of its sections. It has several if other sections lie among its own. */
  sectionBlocks(siblings: readonly (readonly Section[])[]): Block[][] {
    const runs = siblings.map((sections) => {
      const spans: (Span & { floor: number })[] = [];
      for (const [index, section] of sections.entries()) {
        const previous = sections[index - 1];
        const run = previous && endOf(previous) === section.previousEnd ? spans.pop() : undefined;
        const floor = run?.floor ?? (section.previousEnd && this.#pastTrailingCommentsAt(section.previousEnd));
        spans.push({
          floor,
          start: run?.start ?? lineStart(this.text, section.start),
          end: this.#pastTrailingComments(section),
        });
      }
      return spans;
    });
    const blocks = withLeadingComments(this.text, runs.flat(), 0, LEADING_COMMENT).values();
    return runs.map((spans) => spans.map(() => blocks.next().value as Block));
  }

  /** A section with the comments above and below it. */
  spanOf(section: Section): Span {
    const { top, start, end } = this.sectionBlocks([[section]]).flat()[0] as Block;
    // The comments that head the file may be about its first section too.
    return {
      start: section.previousEnd === 0 ? startOfLinesAbove(this.text, start, LEADING_COMMENT) : top,
      end: end - 1,
    };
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
    const floor = next.previousEnd && this.#pastTrailingCommentsAt(next.previousEnd);
    const commentStart = Math.max(
      floor,
      startOfLinesAbove(this.text, lineStart(this.text, next.start), LEADING_COMMENT),
    );
    const start = this.aboveBlanks(commentStart);
    return { start, end: start, text: start === 0 && !this.#removed.has(next) ? `${lines}\n` : `\n${lines}` };
  }

  #pastTrailingComments(section: Section): number {
    return this.#pastTrailingCommentsAt(endOf(section));
  }

  /** The offset past a section's own last comments: those right below it and apart from the next, or commented-out keys. */
  #pastTrailingCommentsAt(offset: number): number {
    let end = this.#nextLine(offset);
    for (let isFirst = true; ; isFirst = false) {
      PARAGRAPH.lastIndex = end;
      const [, blanks = "", comments = "", gap] = PARAGRAPH.exec(this.text) ?? [];
      const pairs = upToLastPair(comments);
      const own = gap !== undefined && (pairs || (isFirst && blanks === "")) ? comments : pairs;
      if (!own) return end;
      end += blanks.length + own.length;
    }
  }

  #allSplices(): Splice[] {
    return [...this.#splices, ...this.#followingSections, ...this.#leadingSections];
  }

  #nextLine(offset: number): number {
    return lineEnd(this.text, offset) + 1;
  }
}

/** Comments up to the last that holds a pair. A header among them would make the pairs another table's. */
function upToLastPair(comments: string): string {
  const lines = comments.split(/(?<=\n)/);
  const kinds = lines.map(commentedOut);
  const lastPair = kinds.lastIndexOf("pair", kinds.indexOf("header"));
  return lines.slice(0, lastPair + 1).join("");
}
