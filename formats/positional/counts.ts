/** How many items a collection may have. Saving and loading apply the same rules. */
import { ByteReader, type ByteWriter, type Schema, valueFault } from "../../src/plugin/index.js";

/** V8 ends the process when an array grows much beyond this. */
const MAX_ITEMS = 2 ** 26;

/** The size of a file says nothing of items that take no bytes, so they have an allowance for the whole file. */
const MAX_EMPTY_ITEMS = 1_000_000;

const emptyItemsSoFar = new WeakMap<ByteReader | ByteWriter, number>();

/** Returns the check to make before any item is read or written. An item consists of `parts`. */
export function countCheck(...parts: Schema[]): (file: ByteReader | ByteWriter, count: number) => void {
  return parts.every((part) => takesNoBytes(part)) ? checkEmptyItems : checkItems;
}

function checkItems(file: ByteReader | ByteWriter, count: number): void {
  if (file instanceof ByteReader) file.require(count);
  if (count > MAX_ITEMS) {
    throw valueFault("LIMIT", `has more than ${MAX_ITEMS} items. Split it, or declare a list of bytes as t.bytes`);
  }
}

function checkEmptyItems(file: ByteReader | ByteWriter, count: number): void {
  if (count === 0) return;
  const total = (emptyItemsSoFar.get(file) ?? 0) + count;
  if (total > MAX_EMPTY_ITEMS) {
    throw valueFault("LIMIT", `brings the file above ${MAX_EMPTY_ITEMS} items that hold nothing. Store their count`);
  }
  emptyItemsSoFar.set(file, total);
}

function takesNoBytes(schema: Schema, holders: readonly Schema[] = []): boolean {
  // A type that always holds itself has no value at all. The depth limit stops it.
  if (holders.includes(schema)) return false;
  const isEmpty = (part: Schema): boolean => takesNoBytes(part, [...holders, schema]);
  switch (schema.kind) {
    case "newtype":
    case "custom":
      return isEmpty(schema.inner);
    case "array":
      return schema.length === 0 || (schema.length !== undefined && isEmpty(schema.item));
    case "tuple":
      return schema.items.every(isEmpty);
    case "struct":
      return [...schema.fields.values()].every(isEmpty);
    default:
      return schema.kind === "unit";
  }
}
