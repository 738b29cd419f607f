import { type Context, Fault, tooDeep } from "../../src/plugin/index.js";
import { Collection, OldString, type Value } from "./values.js";

/** Roughly the bytes of memory that a loaded value takes for each collection, and for each item in one. */
const COLLECTION_SIZE = 128;
const ITEM_SIZE = 8;

/**
 * A loaded value shares nothing, so each reference becomes a copy. This refuses a cycle, and copies that
 * would take more than `maxBytes`, before any is made. It visits each collection once.
 */
export function checkExpansion(root: Value, { maxBytes, maxDepth }: Context): void {
  let originals = 0;

  function sizeOf(value: Value, depth: number): number {
    if (typeof value === "string") return value.length;
    if (typeof value !== "object" || value === null) return 0;
    if (value instanceof Collection) return value.expandedSize ?? measure(value, depth);
    if (value instanceof OldString) return value.bytes.length;
    return Buffer.isBuffer(value) ? value.length : 0;
  }

  function measure(collection: Collection, depth: number): number {
    if (depth >= maxDepth) throw tooDeep(maxDepth);
    collection.expandedSize = Number.POSITIVE_INFINITY;
    let size = COLLECTION_SIZE + ITEM_SIZE * collection.items.length;
    originals += size;
    for (const item of collection.items) size += sizeOf(item, depth + 1);
    if (size === Number.POSITIVE_INFINITY) {
      throw new Fault("LIMIT", "it has a collection that holds itself, and so has no end. Pickle it without the cycle");
    }
    if (size - originals > maxBytes) {
      const reason = `its shared values take more than ${maxBytes} bytes once each is copied`;
      throw new Fault("LIMIT", `${reason}. Raise limits.maxBytes to allow it`);
    }
    collection.expandedSize = size;
    return size;
  }

  sizeOf(root, 0);
}
