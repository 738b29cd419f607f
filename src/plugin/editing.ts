/** The contract of a format that knows where things stand in its text, and can change it in place. */
import type { Change } from "../changes/change.js";
import { Fault } from "../errors.js";
import type { Tree } from "../schema/tree.js";
import { Outline, type OutlineParts } from "../text/outline.js";
import type { Context } from "./context.js";

/** `Syntax` is the format's own record of a text, such as a syntax tree. */
export interface EditableFormat<Syntax = unknown> {
  /** Makes the syntax that the other methods share. */
  syntaxOf?(text: string, context: Context): Syntax;
  /** With no outline, an error about a value has no line. */
  outline?(source: ParsedText<Syntax>, context: Context): OutlineParts;
  /** A quick test for marks in the outline. An edit must leave each value that it keeps with its mark. */
  mayHaveMarks?(text: string): boolean;
  /** Finds what may be a comment, or a mark that tells items apart. Only then does a load note its items' identities. */
  readonly notes?: RegExp;
  /** Applies the changes and touches nothing else. The result is read back, and may be wrong or throw. */
  edit?(source: ParsedText<Syntax>, edit: Edit, context: Context): string;
  /** Its readers tell `2.0` from `2`, so a float of no declared type must stay one. */
  readonly tellsFloats?: boolean;
}

export interface Edit {
  /** What `parse` gave for the text. */
  readonly before: Tree | undefined;
  /** What the text must mean afterwards. */
  readonly after: Tree;
  /** The value itself. `after` may have empty tables beyond it, which stay for their comments and may read as null. */
  readonly wanted: Tree;
  readonly change: Change;
  /** `after` is an empty table, and a text with no value in it would load as the same. */
  readonly mayBeBlank?: boolean;
}

/** Thrown by an editor for a change that would damage the text. After any other fault, the value is written afresh. */
export class RefusedEdit extends Fault {}

/** A text with its syntax and its outline, each of which is made at most once, when it is first needed. */
export class ParsedText<Syntax = unknown> {
  readonly text: string;
  readonly #format: EditableFormat<Syntax>;
  readonly #context: Context;
  #syntax: { value: Syntax } | undefined;
  #outline: Outline | undefined;

  constructor(format: EditableFormat<Syntax>, text: string, context: Context) {
    this.text = text;
    this.#format = format;
    this.#context = context;
  }

  get syntax(): Syntax {
    this.#syntax ??= { value: this.#format.syntaxOf?.(this.text, this.#context) as Syntax };
    return this.#syntax.value;
  }

  get outline(): Outline {
    this.#outline ??= new Outline(this.text, this.#format.outline?.(this, this.#context) ?? NO_PARTS);
    return this.#outline;
  }
}

const NO_PARTS: OutlineParts = { root: undefined, comments: () => [] };
