/** Where each value of a text stands, and what the text says of it beyond its tree. Each format makes its own. */
import { claimEntry } from "../convert/heap.js";
import type { Trail } from "../errors.js";
import { skip, startsLine } from "./offsets.js";
import type { Span } from "./splice.js";

/** One value of the tree. Its parts are worked out when they are asked for, so a large text pays only for those. */
export interface OutlineNode {
  /** The offset that a message about the value points to, if any one place stands for it. */
  readonly offset: number | undefined;
  /** Its text with its key, up to but not with the last line break. A table may lie in several places, or in none. */
  spans(): readonly Span[];
  /** Where a table's own keys may stand, if that is not its span. */
  readonly body?: Span | undefined;
  /** What other readers see in the value, and the tree does not show: a tag, a struct's name, being an attribute. */
  readonly mark?: string;
  /** The mark belongs to the value and not to its place, so it is lost if the value moves elsewhere without it. */
  readonly isOwnMark?: boolean;
  /** The mark says something of the data, and not just how this format spells it. No other format can keep that. */
  readonly isMeaningful?: boolean;
  /** It is a float, though the text at its offset need not show that, as an alias does not. */
  readonly isFloat?: boolean;
  /** By the keys or indexes of the tree. An entry of a `Map` whose key is not text goes by its position. */
  children(): Iterable<OutlineChild>;
}

export type OutlineChild = readonly [key: string | number, node: OutlineNode];

/** What a format tells of a text. */
export interface OutlineParts {
  /** `undefined` for a text with no value in it. */
  readonly root: OutlineNode | undefined;
  /** All the comments, in the order of the text. */
  comments(): readonly Span[];
  /** The comment beside a key stays when the key is removed. */
  readonly keysLeaveComments?: boolean;
}

/** What may lie between a value and the comment beside it. */
const BEFORE_COMMENT = /[ \t,]*/y;
const GAP_BELOW_COMMENT = /[ \t]*\n?[ \t]*/y;

/** Answers the questions that are the same in every format. */
export class Outline {
  readonly root: OutlineNode | undefined;
  readonly #text: string;
  readonly #parts: OutlineParts;
  readonly #tables = new WeakMap<OutlineNode, Map<string, OutlineNode>>();
  readonly #cursors = new WeakMap<
    OutlineNode,
    { items: Iterator<OutlineChild>; index: number; item: OutlineChild | undefined }
  >();
  #comments: readonly Span[] | undefined;

  constructor(text: string, parts: OutlineParts) {
    this.root = parts.root;
    this.#text = text;
    this.#parts = parts;
  }

  get comments(): readonly Span[] {
    this.#comments ??= this.#parts.comments();
    return this.#comments;
  }

  nodeAt(trail: Trail): OutlineNode | undefined {
    return this.#nodesAlong(trail)[trail.length];
  }

  /** The offset of the value at `trail`, or of the nearest one that holds it. */
  locate(trail: Trail): number | undefined {
    return this.#nodesAlong(trail).at(-1)?.offset;
  }

  /** True if the table at `trail` has comments that would go, or lose their sense, with it. Its keys' do not count. */
  hasComments(trail: Trail): boolean {
    const table = this.comments.length > 0 ? this.nodeAt(trail) : undefined;
    if (!table) return false;
    const ofKeys = new Set(spansOfKeys(table).flatMap((span) => this.commentsIn(this.#ofKey(span))));
    return table.spans().some((span) => this.commentsIn(this.#withBeside(span)).some((each) => !ofKeys.has(each)));
  }

  /** The text of each comment in an item, beside it, and right above it. */
  commentsOf(item: OutlineNode, reach: "all" | "not above" = "all"): string[] {
    const spans = this.comments.length > 0 ? [...item.spans(), ...spansOfKeys(item)] : [];
    const start = reach === "all" ? 0 : (item.offset ?? 0);
    const around = spans.flatMap((span) => this.commentsIn(this.#withAbove(this.#withBeside(span))));
    const found = new Set(around.filter((comment) => comment.start >= start));
    return Array.from(found, ({ start, end }) => this.#text.slice(start, end));
  }

  /** The comments that have a line to themselves among the keys of the table at `trail`. */
  commentLinesIn(trail: Trail): Span[] {
    const table = this.nodeAt(trail);
    const body = table ? (table.body ?? table.spans()[0]) : { start: 0, end: trail.length > 0 ? 0 : this.#text.length };
    const inner = new Set(table && spansOfKeys(table).flatMap((span) => this.commentsIn(span)));
    return body
      ? this.commentsIn(body).filter((comment) => !inner.has(comment) && startsLine(this.#text, comment.start))
      : [];
  }

  /** True for a value such as a save puts below a text of only comments: it has none itself, and ends the text. */
  get isValueBelowComments(): boolean {
    const [value, lastComment] = [this.root?.spans()[0], this.comments.at(-1)];
    return Boolean(value && lastComment && lastComment.end <= value.start && this.#text.slice(value.end) === "\n");
  }

  /** The comments that start within a span. */
  commentsIn({ start, end }: Span): Span[] {
    return this.comments.slice(this.#countBefore(start), this.#countBefore(end));
  }

  #countBefore(offset: number): number {
    let [low, high] = [0, this.comments.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.comments[middle] as Span).start < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #ofKey(span: Span): Span {
    return this.#parts.keysLeaveComments ? span : this.#withBeside(span);
  }

  #withAbove(span: Span): Span {
    let { start } = span;
    for (let index = this.#countBefore(start) - 1; index >= 0; index--) {
      const comment = this.comments[index] as Span;
      if (skip(GAP_BELOW_COMMENT, this.#text, comment.end) !== start || !startsLine(this.#text, comment.start)) break;
      start = comment.start;
    }
    return { start, end: span.end };
  }

  #withBeside({ start, end }: Span): Span {
    const next = this.comments[this.#countBefore(end)];
    return { start, end: next?.start === skip(BEFORE_COMMENT, this.#text, end) ? next.end : end };
  }

  /** The root, and then the node for each key of `trail`, as far as the text has them. */
  #nodesAlong(trail: Trail): OutlineNode[] {
    const nodes: OutlineNode[] = [];
    for (let node = this.root; node; ) {
      const key = trail[nodes.push(node) - 1];
      node = key === undefined ? undefined : this.#childOf(node, key);
    }
    return nodes;
  }

  /** The item at `index`. The search resumes at the last item found, so that asking for each in order takes one pass. */
  #itemOf(list: OutlineNode, index: number): OutlineNode | undefined {
    let cursor = this.#cursors.get(list);
    if (!cursor || index < cursor.index) cursor = { items: list.children()[Symbol.iterator](), index, item: undefined };
    this.#cursors.set(list, cursor);
    cursor.index = index;
    while (String(cursor.item?.[0]) !== String(index)) {
      cursor.item = cursor.items.next().value;
      if (!cursor.item) break;
    }
    if (!cursor.item) this.#cursors.delete(list);
    return cursor.item?.[1];
  }

  #childOf(holder: OutlineNode, key: string | number): OutlineNode | undefined {
    // A list may have millions of items, so only a table's children are kept.
    if (typeof key === "number") return this.#itemOf(holder, key);
    let table = this.#tables.get(holder);
    if (!table) {
      table = new Map();
      for (const [own, child] of holder.children()) {
        claimEntry(table.size);
        table.set(String(own), child);
      }
      this.#tables.set(holder, table);
    }
    return table.get(key);
  }
}

/** A table that has no text of its own, as one that dotted keys imply, stands for its keys. */
function spansOfKeys(table: OutlineNode): Span[] {
  return Array.from(table.children()).flatMap(([, child]) => {
    const spans = child.spans();
    return spans.length > 0 ? spans : spansOfKeys(child);
  });
}
