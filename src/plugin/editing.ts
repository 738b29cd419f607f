/** The contract of a format that can change its text in place. */
import type { Change } from "../changes/change.js";
import type { Tree } from "../model/tree.js";
import type { Context } from "./context.js";

export interface Editor {
  /** Applies the changes and touches nothing else. The result is read back, and may be wrong or throw. */
  edit?(text: string, edit: Edit, context: Context): string;
}

export interface Edit {
  /** What `parse` gave for the text. */
  readonly before: Tree | undefined;
  /** What the text must mean afterwards. */
  readonly after: Tree;
  readonly change: Change;
}
