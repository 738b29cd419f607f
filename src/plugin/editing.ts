/** The contract of a format that can change its text in place. */
import type { Change } from "../changes/change.js";
import type { Trail } from "../errors.js";
import type { Tree } from "../schema/tree.js";
import type { Context } from "./context.js";

export interface Editor {
  /** Applies the changes and touches nothing else. The result is read back, and may be wrong or throw. */
  edit?(text: string, edit: Edit, context: Context): string;
  /** Its readers tell `2.0` from `2`, so a float of no declared type must stay one. */
  readonly tellsFloats?: boolean;
  /** For a format that says more than its tree does. An edit must leave each value that it keeps in the same form. */
  formOf?(text: string, context: Context): Form | undefined;
  /** A quick test of the old text. If it fails, there is no form to lose, and `formOf` is not asked. */
  hasForm?(text: string): boolean;
  /**
   * Gives a test of whether the table at a trail has comments that would go, or lose their sense, with it. Where no
   * table means the same as an empty one, such a table is emptied and not removed.
   */
  commentsIn?(text: string, context: Context): (trail: Trail) => boolean;
}

/** What other readers see in a value, and its tree does not show. It has the tree's shape. */
export interface Form {
  /** Any text that is equal for equal forms: a YAML tag, `attribute`, the name of a RON struct. */
  readonly mark: string;
  /** The mark belongs to the value and not to its place, so it is lost if the value moves elsewhere without it. */
  readonly isOwn?: boolean;
  /** By the keys or indexes of the tree, or by position in a `Map`. A value that is left out is not compared. */
  readonly inner?: ReadonlyMap<string | number, Form> | undefined;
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
