import type { Change } from "../changes/change.js";
import type { Trail } from "../errors.js";
import { type Fault, unlessFaulty } from "../errors.js";
import type { Context } from "../plugin/context.js";
import type { Doubt, TextPlugin } from "../plugin/contract.js";
import { type Edit, ParsedText } from "../plugin/editing.js";
import type { Tree } from "../schema/tree.js";
import { positionAt } from "../text/offsets.js";
import type { OutlineNode } from "../text/outline.js";
import type { DecodedText } from "../text/text.js";
import { decodeText, encodeLike } from "../text/text.js";
import { type EditFacts, hasDoubtfulItem } from "./doubtful-items.js";
import { keepsMarks } from "./marks.js";

/** The syntax of a longer text takes too much memory to be kept beside its tree, or between saves. */
const LONGEST_KEPT = 2 ** 16;

const NUMBER = /(?:[!&]\S*\s+|\w*\(\s*)*([-+.\d][-+.\w]*)/y;

/** A document's text, and what its format knows of it beyond the tree: places, comments and marks. */
export class SourceText {
  readonly decoded: DecodedText;
  readonly #plugin: TextPlugin;
  readonly #context: Context;
  #parsed: ParsedText | undefined;

  constructor(plugin: TextPlugin, payload: Uint8Array, context: Context) {
    this.decoded = decodeText(plugin.mend?.(payload) ?? payload, plugin.verbatim);
    this.#plugin = plugin;
    this.#context = context;
  }

  get text(): string {
    return this.decoded.text;
  }

  /** Gives `undefined` for a text with no value in it. */
  parse(): Tree | undefined {
    if (this.text === "" && !this.#plugin.mayBeEmpty) return undefined;
    return this.#plugin.parse(this.text, this.#context, this.text.length > LONGEST_KEPT ? undefined : this.#source);
  }

  /** What parses, but is probably not what a person meant. */
  doubts(): Doubt[] {
    return this.#lastUse((source) => [...(this.#plugin.doubts?.(source, this.#context) ?? [])]);
  }

  /** Gives a fault its line and column, from its offset or its trail. */
  locate(fault: Fault): void {
    if (fault.position) return;
    const { trail } = fault;
    // The search may find no room in the heap, and must not hide the error.
    const offset = fault.offset ?? (trail && unlessFaulty(() => this.#source.outline.locate(trail)));
    if (offset !== undefined) fault.position = positionAt(this.text, offset);
  }

  /** True if the table at `trail` has comments that would go, or lose their sense, with it. */
  hasComments(trail: Trail): boolean {
    return this.#source.outline.hasComments(trail);
  }

  get commentCount(): number {
    return this.#source.outline.comments.length;
  }

  get comments(): string[] {
    return this.#source.outline.comments.map(({ start, end }) => this.text.slice(start, end).trim());
  }

  /** The number at `trail` as it is written, and where that ends. A tag, an anchor or a wrapper may come before it. */
  numberAt(trail: Trail): { literal: string; end: number } | undefined {
    NUMBER.lastIndex = this.#source.outline.nodeAt(trail)?.offset ?? this.text.length;
    const literal = NUMBER.exec(this.text)?.[1];
    return literal === undefined ? undefined : { literal, end: NUMBER.lastIndex };
  }

  /** For a place that holds a number. */
  isFloatAt(trail: Trail): boolean {
    return this.#source.outline.nodeAt(trail)?.isFloat ?? /^[-+]?[\d_]*[.e]/i.test(this.numberAt(trail)?.literal ?? "");
  }

  placesOfMeaningfulMarks(): Trail[] {
    function* within(node: OutlineNode, trail: Trail): Iterable<Trail> {
      if (node.isMeaningful) yield trail;
      for (const [key, child] of node.children()) yield* within(child, [...trail, key]);
    }
    const root = this.mayHaveMarks ? this.#source.outline.root : undefined;
    return root ? [...within(root, [])] : [];
  }

  /** False if the text surely says nothing beyond its tree, such as a tag. */
  get mayHaveMarks(): boolean {
    return this.#plugin.mayHaveMarks?.(this.text) ?? false;
  }

  /** False if the text has no comment or mark that could hang on which item of a list is which. */
  get mayHaveNotes(): boolean {
    return this.#plugin.notes?.test(this.text) ?? false;
  }

  /** True if the change may have given an item's comments or marks to another, or dropped them. */
  mayMistakeItems(change: Change, facts: EditFacts): boolean {
    const isInDoubt = (source: ParsedText): boolean => hasDoubtfulItem(change, () => source.outline, facts);
    // `keepsMarksIn` will need the outline too.
    if (this.mayHaveMarks) return isInDoubt(this.#source);
    return this.#lastUse((source) => this.mayHaveNotes && isInDoubt(source));
  }

  /** True if each value that outlives the change has in `edited` the marks that it has here. */
  keepsMarksIn(edited: SourceText, before: Tree, change: Change): boolean {
    if (!this.mayHaveMarks) return true;
    const [oldRoot, newRoot] = [this, edited].map((each) => each.#lastUse(({ outline }) => outline.root));
    return keepsMarks(before, oldRoot, newRoot, change);
  }

  /** The edited text, in this text's encoding and line ends. The format must have an editor. */
  edit(edit: Edit): Uint8Array {
    return encodeLike(this.decoded, this.#plugin.edit?.(this.#source, edit, this.#context) as string);
  }

  get #source(): ParsedText {
    this.#parsed ??= new ParsedText(this.#plugin, this.text, this.#context);
    return this.#parsed;
  }

  /** For a step after which a long text lets go of its syntax. */
  #lastUse<Result>(step: (source: ParsedText) => Result): Result {
    const source = this.#source;
    if (this.text.length > LONGEST_KEPT) this.#parsed = undefined;
    return step(source);
  }
}
