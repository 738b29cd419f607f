import { Fault } from "../../src/plugin/index.js";
import { type Document, isCollection, type Node, resolved } from "./nodes.js";

/** What a value counts for, beside its text. */
const BYTES_PER_VALUE = 32;

/** Refuses an alias explosion by arithmetic, before anything is copied. */
export function checkExpansion({ aliases }: Document, maxBytes: number): void {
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
    if (total <= maxBytes) continue;
    const reason = `its aliases expand to more than ${maxBytes} bytes. Raise limits.maxBytes to allow it`;
    throw new Fault("LIMIT", reason, { offset: alias.start });
  }
}
