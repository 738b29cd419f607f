import type { Change } from "../changes/change.js";
import type { Trail } from "../errors.js";
import { type Fault, unlessFaulty } from "../errors.js";
import type { Context } from "../plugin/context.js";
import type { TextPlugin } from "../plugin/contract.js";
import type { Edit } from "../plugin/editing.js";
import type { Tree } from "../schema/tree.js";
import type { DecodedText } from "../text/text.js";
import { decodeText, encodeLike, positionAt } from "../text/text.js";
import { keepsForm } from "./form.js";

/** A document's text, and what its format knows of it beyond the tree: places, comments and marks. */
export class SourceText {
  readonly decoded: DecodedText;
  readonly #plugin: TextPlugin;
  readonly #context: Context;
  #hasComments: ((trail: Trail) => boolean) | undefined;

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
    return this.text === "" && !this.#plugin.mayBeEmpty ? undefined : this.#plugin.parse(this.text, this.#context);
  }

  /** Gives a fault its line and column, from its offset or its trail. */
  locate(fault: Fault): void {
    if (fault.position) return;
    const { trail } = fault;
    // The search may find no room in the heap, and must not hide the error.
    const offset = fault.offset ?? (trail && unlessFaulty(() => this.#plugin.locate?.(this.text, trail)));
    if (offset !== undefined) fault.position = positionAt(this.text, offset);
  }

  /** True if the table at `trail` has comments that would go, or lose their sense, with it. */
  hasComments(trail: Trail): boolean {
    this.#hasComments ??= this.#plugin.commentsIn?.(this.text, this.#context);
    return this.#hasComments?.(trail) ?? false;
  }

  /** False if the text surely says nothing beyond its tree, such as a tag. */
  get mayHaveMarks(): boolean {
    return this.#plugin.formOf !== undefined && this.#plugin.hasForm?.(this.text) !== false;
  }

  /** True if each value that outlives the change has in `edited` the marks that it has here. */
  keepsMarksIn(edited: SourceText, before: Tree, change: Change): boolean {
    if (!this.mayHaveMarks) return true;
    const [oldForm, newForm] = [this, edited].map(({ text }) => this.#plugin.formOf?.(text, this.#context));
    return keepsForm(before, oldForm, newForm, change);
  }

  /** The edited text, in this text's encoding and line ends. The format must have an editor. */
  edit(edit: Edit): Uint8Array {
    return encodeLike(this.decoded, this.#plugin.edit?.(this.text, edit, this.#context) as string);
  }
}
