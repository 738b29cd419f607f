/**
 * Most large files are only ever written by programs. Comparing one with its new text shows that in a few
 * milliseconds, where parsing it and writing it out again takes a second.
 */
import { asBuffer, readDate, readNumber } from "../../src/plugin/index.js";
import { parseNatively } from "./native.js";

const BLOCK = 1 << 12;
const [QUOTE, BACKSLASH, COLON, SLASH] = [0x22, 0x5c, 0x3a, 0x2f];
const [OPENERS, CLOSERS] = [new Set(Buffer.from("{[")), new Set(Buffer.from("}]"))];
const ENDS_WORD = new Set(Buffer.from('{}[],:"/ \t\r\n'));

/**
 * `fresh` with the ending of `old`, if they differ only in the values of scalars, and in one stretch that was added
 * or removed. Then `old` has no comment, order or spelling that writing afresh would lose. Items that have shifted
 * look like changed scalars, so each scalar that goes must be spelt as we would.
 */
export function resave(oldBytes: Uint8Array, freshBytes: Uint8Array): Uint8Array | undefined {
  const [old, fresh] = [trimmed(oldBytes), trimmed(freshBytes)];
  if (!differences(old, fresh)) return undefined;
  const ending = oldBytes.subarray(old.length);
  return Buffer.compare(ending, freshBytes.subarray(fresh.length)) === 0 ? freshBytes : Buffer.concat([fresh, ending]);
}

/** True if `edited` differs from `before` only in the values of scalars, none of which `fresh` has. */
export function undoesEdit(before: Uint8Array, edited: Uint8Array, fresh: Uint8Array): boolean {
  const edit = differences(trimmed(edited), trimmed(before));
  if (!edit || edit.hasStretch || edit.scalars.length === 0) return false;
  const replaced = new Set(differences(trimmed(edited), trimmed(fresh))?.scalars);
  return edit.scalars.every((offset) => replaced.has(offset));
}

/** `scalars` has the offsets in `old` of those that change. Gives `undefined` for any other kind of difference. */
function differences(old: Buffer, fresh: Buffer): { scalars: number[]; hasStretch: boolean } | undefined {
  const scalars: number[] = [];
  const commonEnd = commonLength(old, old.length, fresh, fresh.length, -1);
  for (let [at, freshAt] = [0, 0]; ; ) {
    const differsAt = at + commonLength(old, at, fresh, freshAt, 1);
    const start = tokenStart(old, at, differsAt);
    const freshStart = freshAt + start - at;
    const [left, freshLeft] = [old.length - start, fresh.length - freshStart];
    if (Math.min(left, freshLeft) <= commonEnd) {
      const isRemoval = left > freshLeft;
      const stretch = isRemoval
        ? old.subarray(start, -freshLeft || undefined)
        : fresh.subarray(freshStart, fresh.length - left);
      if (!isData(stretch) || (isRemoval && mayHoldNeighbour(old, at, start, stretch))) return undefined;
      return { scalars, hasStretch: stretch.length > 0 };
    }
    scalars.push(start);
    [at, freshAt] = [tokenEnd(old, start), tokenEnd(fresh, freshStart)];
    const [before, after] = [scalarIn(old, start, at), scalarIn(fresh, freshStart, freshAt)];
    if (before === undefined || after === undefined || mayBeRespelt(before, after)) return undefined;
  }
}

function trimmed(bytes: Uint8Array): Buffer {
  return asBuffer(bytes).subarray(0, bytes.findLastIndex((byte) => byte !== 0x0a) + 1);
}

/** How many bytes are the same, going forwards or backwards from the two offsets. */
function commonLength(first: Buffer, at: number, second: Buffer, otherAt: number, direction: 1 | -1): number {
  const most = direction > 0 ? Math.min(first.length - at, second.length - otherAt) : Math.min(at, otherAt);
  let length = 0;
  for (; length + BLOCK <= most; length += BLOCK) {
    const shift = direction > 0 ? length : -length - BLOCK;
    if (first.compare(second, otherAt + shift, otherAt + shift + BLOCK, at + shift, at + shift + BLOCK) !== 0) break;
  }
  const offset = direction > 0 ? 0 : -1;
  while (length < most && first[at + offset + direction * length] === second[otherAt + offset + direction * length])
    length++;
  return length;
}

/** The start of the token that holds `offset`, or of the word that ends there. `known` is where some token starts. */
function tokenStart(text: Buffer, known: number, offset: number): number {
  let start = offset - 2;
  // A quote before a letter can only open a string.
  while (
    start > known &&
    !(
      text[start] === QUOTE &&
      text[start - 1] !== BACKSLASH &&
      (text[start + 1] as number) > 0x60 &&
      (text[start + 1] as number) < 0x7b
    )
  )
    start--;
  for (start = Math.max(start, known); start < offset; ) {
    const end = tokenEnd(text, start);
    if (end > offset || (end === offset && !ENDS_WORD.has(text[start] as number))) break;
    start = end;
  }
  return start;
}

function tokenEnd(text: Buffer, start: number): number {
  let end = start + 1;
  if (text[start] === QUOTE) {
    while (end < text.length && text[end] !== QUOTE) end += text[end] === BACKSLASH ? 2 : 1;
    return end + 1;
  }
  if (!ENDS_WORD.has(text[start] as number)) while (end < text.length && !ENDS_WORD.has(text[end] as number)) end++;
  return end;
}

/** Gives `undefined` for a key, for whatever is not a value, and for a spelling that we do not write. */
function scalarIn(text: Buffer, start: number, end: number): unknown {
  const spelling = text.toString("utf8", start, end);
  const value = text[end] === COLON ? undefined : parseNatively(spelling);
  const date = typeof value === "string" ? readDate(value) : undefined;
  return JSON.stringify(date ?? value) === spelling ? value : undefined;
}

/** A type may read one as the other: `"8080"` as a number, an `f32` with more digits. */
function mayBeRespelt(before: unknown, after: unknown): boolean {
  if (typeof before !== typeof after) return before !== null && after !== null;
  if (typeof before === "number")
    return (
      Math.fround(before) === Math.fround(after as number) &&
      !(Number.isSafeInteger(before) && Number.isSafeInteger(after) && before !== after)
    );
  if (typeof before !== "string" || before === after) return before === after;
  const number = readNumber(before);
  return number !== undefined && String(number) === String(readNumber(after as string));
}

/** True if a removed stretch may hold text of the next item. `changedUpTo` is the end of the last changed scalar. */
function mayHoldNeighbour(old: Buffer, changedUpTo: number, start: number, stretch: Buffer): boolean {
  if (changedUpTo > 0 && start - changedUpTo < stretch.length) return true;
  // A stretch that starts inside one item ends inside the next, whose first part must then be the same text.
  const open: number[] = [];
  for (let offset = 0; offset < stretch.length; offset = tokenEnd(stretch, offset)) {
    if (OPENERS.has(stretch[offset] as number)) open.push(offset);
    else if (CLOSERS.has(stretch[offset] as number)) open.pop();
  }
  const head = stretch.subarray(open[0] ?? stretch.length);
  return !head.equals(old.subarray(start - head.length, start));
}

/** True for nothing, and for a stretch with values and no comment. Spaces or a trailing comma alone are layout. */
function isData(stretch: Buffer): boolean {
  let hasValue = false;
  for (let start = 0; start < stretch.length; start = tokenEnd(stretch, start)) {
    if (stretch[start] === SLASH || (stretch[start] as number) >= 0x80) return false;
    const isWord = !ENDS_WORD.has(stretch[start] as number);
    // Of two equal items, the one that stays may be the one that has 1.50.
    if (isWord && scalarIn(stretch, start, tokenEnd(stretch, start)) === undefined) return false;
    hasValue ||= isWord || stretch[start] === QUOTE;
  }
  return hasValue || stretch.length === 0;
}
