/** The text under edit: what its lines look like, and the splices gathered so far. */
import type { Context, Schema, Splice } from "../../../src/plugin/index.js";
import { Example } from "../example.js";
import { type Collection, columnOf, type Entry, isCollection, type Node } from "../nodes.js";
import { type BlockStyle, SERDE_STYLE } from "../write.js";

/** An entry, with what its surroundings allow. */
export interface EntrySite {
  readonly entry: Entry;
  readonly schema: Schema;
  /** The column of the entry, or `ROOT`. It means nothing within brackets. */
  readonly column: number;
  readonly inFlow: boolean;
  /** The value's tag names a variant, and the schema is that of its payload. */
  readonly isPayload?: boolean;
  /** Nothing at all would be read as the empty collection that is to be here. */
  readonly mayBeBlank?: boolean | undefined;
}

export class Source {
  /** It always ends with a line break. */
  readonly text: string;
  readonly splices: Splice[] = [];
  readonly style: BlockStyle;
  private readonly context: Context;

  constructor(text: string, root: Node, isEnded: boolean, context: Context) {
    this.context = context;
    this.text = text;
    const [mapIndent, listIndent] = [this.indentOf("map", root), this.indentOf("list", root)];
    this.style = {
      mapIndent: mapIndent ?? (listIndent || SERDE_STYLE.mapIndent),
      listIndent: listIndent ?? mapIndent ?? SERDE_STYLE.mapIndent,
      // A block scalar would swallow a line of stray spaces, and needs a line break to end it.
      blockScalars: isEnded && !/^[ \t]+$/m.test(text),
    };
  }

  splice(start: number, end: number, text: string): void {
    this.splices.push({ start, end, text });
  }

  exampleOf(node: Node, schema: Schema): Example {
    return new Example(this.text, node, schema, this.context);
  }

  siteIn(holder: Collection, entry: Entry, schema: Schema): EntrySite {
    const inFlow = holder.style !== "block";
    return { entry, schema, inFlow, column: inFlow ? 0 : this.columnOf(holder.start) };
  }

  /** A compound key as a value of its own. With no `?` it must stay on its line, as within brackets. */
  siteOfKey({ entry, ...site }: EntrySite): EntrySite {
    const value = entry.key as Node;
    const marks = /\?(?=\s)(?:\s+[!&]\S*)*/y;
    marks.lastIndex = entry.start;
    const isExplicit = marks.test(this.text);
    const lead = isExplicit ? Math.min(marks.lastIndex, value.start) : value.start;
    return {
      ...site,
      entry: { start: entry.start, key: undefined, lead, value },
      inFlow: site.inFlow || !isExplicit,
    };
  }

  columnOf(offset: number): number {
    return columnOf(this.text, offset);
  }

  /** The file's layout, for new lines of an entry at `column` that go before the line at `offset`. */
  styleBefore(offset: number, column: number): BlockStyle {
    const next = /\n*([ \t]*)/y;
    next.lastIndex = offset;
    const [, indent = ""] = next.exec(this.text) ?? [];
    // A block scalar would swallow an indented comment after it.
    const isSafe = indent.length <= Math.max(column, 0) && !indent.includes("\t");
    return isSafe ? this.style : { ...this.style, blockScalars: false };
  }

  /** How far the first block of this kind is indented under its key. */
  private indentOf(kind: "map" | "list", node: Node): number | undefined {
    if (!isCollection(node) || node.style !== "block") return undefined;
    for (const { start, key, value } of node.entries) {
      const shows = key && value.kind === kind && value.style === "block";
      const indent = shows ? this.columnOf(value.start) - this.columnOf(start) : this.indentOf(kind, value);
      if (indent !== undefined) return indent;
    }
    return undefined;
  }
}
