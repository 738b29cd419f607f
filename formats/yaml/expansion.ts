import { Fault } from "../../src/plugin/index.js";
import { type Document, isCollection, type Node, resolved } from "./nodes.js";

/** What a value counts for, beside its text. */
const BYTES_PER_VALUE = 32;

/**
 * Refuses an alias explosion by arithmetic, before anything is copied. Plain reuse grows with the file, however
 * often an anchor is used. Only aliases of aliases make a few lines stand for millions of values.
 */
export function checkExpansion({ aliases }: Document, textLength: number, maxBytes: number): void {
  const plausible = 2 ** 25 + 10_000 * textLength;
  const sizes = new Map<Node, number>();

  function sizeOf(node: Node): number {
    const content = resolved(node);
    if (!isCollection(content)) return BYTES_PER_VALUE + content.text.length;
    let size = sizes.get(content);
    if (size === undefined) {
      size = BYTES_PER_VALUE;
      for (const { key, value } of content.entries) size += sizeOf(value) + (key ? sizeOf(key) - BYTES_PER_VALUE : 0);
      sizes.set(content, size);
    }
    return size;
  }

  let total = 0;
  for (const alias of aliases) {
    total += sizeOf(alias);
    if (total <= Math.min(maxBytes, plausible)) continue;
    const reason =
      maxBytes < plausible
        ? `its aliases expand to more than ${maxBytes} bytes. Raise limits.maxBytes to allow it`
        : "its aliases expand to many thousand times its size. Nest fewer aliases within anchors";
    throw new Fault("LIMIT", reason, { offset: alias.start });
  }
}
