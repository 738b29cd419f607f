import type { Rosters } from "../../changes/roster.js";
import { namesFor } from "../../convert/trails.js";
import type { Trail } from "../../errors.js";
import type { Schema } from "../../schema/schema.js";

/** What a store of preferences knows about one write, and its value does not show. */
export interface WriteHints {
  /** True if the write sets or deletes this place, whether or not it held a value. */
  isWrittenTo(trail: Trail): boolean;
  /** True where an empty table means the same as none. */
  mayStayEmpty(trail: Trail): boolean;
}

/** What one save keeps of the old text beyond its comments. Its trails have the file's keys. */
export interface Policy extends Partial<WriteHints> {
  /** The text may have other spellings of keys, or parts that a load passed over. */
  readonly keepsUnread: boolean;
  /** Present if the items of its lists can be known by their identity. */
  readonly rosters?: Rosters | undefined;
}

/** `hints` take trails with the program's names. */
export function policyFor(
  stored: Schema,
  keepsUnread: boolean,
  hints: WriteHints | undefined,
  rosters?: Rosters,
): Policy {
  if (!hints) return { keepsUnread, rosters };
  return {
    keepsUnread,
    rosters,
    isWrittenTo: (trail) => hints.isWrittenTo(namesFor(stored, trail)),
    mayStayEmpty: (trail) => hints.mayStayEmpty(namesFor(stored, trail)),
  };
}
