/** What kind of thing went wrong. */
export type DiskErrorCode =
  | "NOT_FOUND"
  | "INVALID_OPTIONS"
  | "PARSE"
  | "TYPE"
  | "UNSUPPORTED"
  | "CORRUPT"
  | "WRONG_KEY"
  | "VERSION"
  | "LIMIT"
  | "LOCKED"
  | "EXISTS"
  | "IO";

/** One wrong value. */
interface Issue {
  /** The place in the value, such as `tracks[3].added`. Absent for the value as a whole. */
  readonly field?: string;
  /** The line in a text file, from 1. */
  readonly line?: number;
  /** The column in that line, from 1. */
  readonly column?: number;
  /** What is wrong: "port is a string, expected a number". */
  readonly message: string;
}

interface DiskErrorDetails {
  issues?: readonly Issue[] | undefined;
  path?: string | undefined;
  field?: string | undefined;
  line?: number | undefined;
  column?: number | undefined;
  cause?: unknown;
}

/** For where a narrower type would stop a released program from compiling, such as a subclass with its own `issues`. */
// biome-ignore lint/suspicious/noExplicitAny: no other type can be both read as one thing and declared as another.
export type Unchecked = any;

/** The same symbol in every copy of the package. */
const BRAND = Symbol.for("disk-file.DiskError");

/** The one error that disk-file throws. Its message never quotes a value from the file. */
export class DiskError extends Error {
  /** What kind of thing went wrong. Branch on this, not on the message. */
  readonly code: DiskErrorCode;
  /** The file or folder concerned. Absent when the options do not yet give one. */
  declare readonly path?: string;
  /** The place in the value, such as `tracks[3].added`. */
  declare readonly field?: string;
  /** The line in a text file, from 1. */
  declare readonly line?: number;
  /** The column in that line, from 1. */
  declare readonly column?: number;
  /** Every wrong value, up to 100, as `{ field, line, column, message }`. Empty if no value is at fault. */
  declare issues: readonly Unchecked[];

  constructor(code: DiskErrorCode, message: string, { cause, issues = [], ...place }: DiskErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    for (const [key, value] of Object.entries(place)) {
      if (value !== undefined) Object.assign(this, { [key]: value });
    }
    // A printed error shows them only where they say more than its message.
    Object.defineProperty(this, "issues", {
      value: issues,
      enumerable: issues.length > 1,
      writable: true,
      configurable: true,
    });
  }

  /** Always `"DiskError"`. */
  override get name(): string {
    return "DiskError";
  }

  // A program may hold two copies of the package: two versions, or a bundled one and an installed one.
  static {
    Object.defineProperty(DiskError.prototype, BRAND, { value: true });
    Object.defineProperty(DiskError, Symbol.hasInstance, {
      value(this: unknown, value: unknown): boolean {
        // A user's subclass inherits this method, and keeps the usual test.
        return this === DiskError ? BRAND in Object(value) : Function.prototype[Symbol.hasInstance].call(this, value);
      },
    });
  }
}

/** The keys and indexes that lead from the top of a value to one place in it. */
export type Trail = readonly (string | number)[];

interface FaultDetails {
  /** Makes the reason a predicate: "is a Date" becomes "recent[0] is a Date". */
  trail?: Trail;
  /** An index into the text that was parsed. */
  offset?: number;
  cause?: unknown;
}

/**
 * What the inner layers throw: they know what is wrong, but not in which file. It gathers its place
 * on the way out, and becomes a `DiskError` at the public method, where the caller's frame is near.
 */
export class Fault extends Error {
  readonly code: DiskErrorCode;
  trail: Trail | undefined;
  offset: number | undefined;
  position: { line: number; column: number } | undefined;
  /** The trail by the program's names for its fields, where the file has other keys. */
  declare field?: Trail;
  /** The wrong values that were found after this one. */
  declare others?: Fault[];
  /** It is a key that is refused, not its value, so no default can stand in for it. */
  declare isKey?: boolean;
  /** What to do, if the fault is in a value that is being saved. */
  declare remedy?: string;
  /** What a binary format had read before the fault, for `disk-file show`. */
  declare readSoFar?: unknown;
  /** Set when the fault lies in another file than the handle's own. */
  path: string | undefined;

  constructor(code: DiskErrorCode, reason: string, { trail, offset, cause }: FaultDetails = {}) {
    super(reason, cause === undefined ? undefined : { cause });
    this.code = code;
    this.trail = trail;
    this.offset = offset;
  }
}

/** A fault in the value at hand. `predicate` follows the field's name: "is a string, expected a number". */
export function valueFault(code: DiskErrorCode, predicate: string, cause?: unknown): Fault {
  return new Fault(code, predicate, { trail: [], cause });
}

/** Notes that `error` arose under `key`, which the program calls `name`, and returns it to be thrown on. */
export function under(key: string | number, error: unknown, name = key): unknown {
  if (!(error instanceof Fault && error.trail)) return error;
  if (error.field || name !== key) error.field = [name, ...(error.field ?? error.trail)];
  error.trail = [key, ...error.trail];
  for (const other of error.others ?? []) under(key, other, name);
  return error;
}

/** True for a fault in one value, which says nothing against the values beside it. */
export function isWrongValue(error: unknown): error is Fault {
  return error instanceof Fault && error.code === "TYPE" && error.trail !== undefined;
}

const MOST_ISSUES = 100;

/** Adds `error` to the wrong values found so far. It throws where looking for more would be of no use. */
export function addIssue(first: Fault | undefined, error: unknown): Fault {
  if (!isWrongValue(error)) throw error;
  if (first) {
    first.others = [...(first.others ?? []), error, ...(error.others ?? [])].slice(0, MOST_ISSUES - 1);
    error.others = [];
  }
  const all = first ?? error;
  if (all.others?.length === MOST_ISSUES - 1) throw all;
  return all;
}

/** `under`, for every key of a trail. */
export function underAll(trail: Trail, error: unknown): unknown {
  return trail.reduceRight((inner, key) => under(key, inner), error);
}

export function corrupt(reason: string, details?: FaultDetails): Fault {
  return new Fault("CORRUPT", `${reason}. Restore it, or remove it`, details);
}

export function tooDeep(maxDepth: number): Fault {
  return new Fault("LIMIT", `it is nested more than ${maxDepth} levels deep. Raise limits.maxDepth to allow it`);
}

export function tooLarge(maxBytes: number): Fault {
  return new Fault("LIMIT", `it is larger than ${maxBytes} bytes. Raise limits.maxBytes to allow it`);
}

export function itemTooLarge(maxBytes: number): Fault {
  return valueFault("LIMIT", `is larger than ${maxBytes} bytes. Raise limits.maxBytes to allow it`);
}

export function invalidOptions(reason: string): DiskError {
  return new DiskError("INVALID_OPTIONS", `Invalid options: ${reason}.`);
}

/** Only these are damage. One wrong value must not roll back a person's other edits. */
export function isDamage(error: unknown): error is Fault {
  return error instanceof Fault && (error.code === "PARSE" || error.code === "CORRUPT");
}

/** Gives `undefined` in place of a fault. Any other error is a bug or the user's own, and passes. */
export function unlessFaulty<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

export function fieldName(trail: Trail): string {
  const parts = trail.map((key, index) => {
    if (typeof key === "number") return `[${key}]`;
    if (!/^[\p{L}_$][\p{L}\p{N}_$-]*$/u.test(key)) return `[${printable(JSON.stringify(key))}]`;
    return index === 0 ? key : `.${key}`;
  });
  return parts.join("");
}

/** Words a fault for the user. Other errors come from the user's own code, and pass unchanged. */
export function publicError(error: unknown, action: string, ownPath: string | undefined): unknown {
  if (!(error instanceof Fault)) return error;
  const { code, position, cause, others = [], path = ownPath } = error;
  const { message: reason, field } = issueOf(error);
  const place = position ? `:${position.line}:${position.column}` : "";
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  const message = `Cannot ${action} ${path ?? "the file"}${place}: ${reason}${more}.`;
  const issues = isWrongValue(error) ? [error, ...others].map(issueOf) : [];
  return new DiskError(code, message, { path, field, ...position, cause, issues });
}

/** The message has the keys as the file spells them, and `field` has the program's names. */
export function issueOf({ trail, field = trail, position, message }: Fault): Issue {
  const subject = trail ? `${fieldName(trail) || "the value"} ` : "";
  return { ...(field?.length ? { field: fieldName(field) } : {}), ...position, message: subject + message };
}

export function warn(code: string, message: string): void {
  process.emitWarning(printable(message), { type: "DiskWarning", code: `DISK_FILE_${code}` });
}

/** Escapes what could break a line, or command a terminal. A file's keys and values may come from anyone. */
export function printable(text: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, escaped);
}
