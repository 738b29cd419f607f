/** A `t.custom` may encode one value differently each time, as a cipher does. Trees that are compared must not show that. */

import { fingerprint } from "../changes/fingerprint.js";
import { mapParts, someSchema } from "../schema/parts.js";
import type { Schema } from "../schema/schema.js";
import { isTable, type Tree } from "../schema/tree.js";

type Encode = (value: unknown) => unknown;

/** The same type, whose `t.custom` parts give one stored form for equal values of plain data. */
export function withStableCustoms(root: Schema): Schema {
  const copies = new Map<Schema, Schema>();
  return stable(root);

  function stable(schema: Schema): Schema {
    const known = copies.get(schema);
    if (known || !someSchema(schema, ({ kind }) => kind === "custom")) return known ?? schema;
    const copy = mapParts(schema, stable, (started) => copies.set(schema, started));
    return copy.kind === "custom" ? Object.assign(copy, { encode: remembering(copy.encode) }) : copy;
  }
}

/** Only the forms of an encoder that varies are kept, and by a hash, so that no secret stays in memory. */
function remembering(encode: Encode): Encode {
  const forms = new Map<string, unknown>();
  const { isDeepStrictEqual } = process.getBuiltinModule("node:util");
  return (value) => {
    const stored = encode(value);
    if (!isPlain(value) || isDeepStrictEqual(stored, encode(value))) return stored;
    const key = process.getBuiltinModule("node:crypto").createHash("sha256").update(fingerprint(value)).digest("hex");
    if (!forms.has(key)) forms.set(key, stored);
    return forms.get(key);
  };
}

/** An instance may have private state, so two that look alike may differ. */
function isPlain(value: unknown, depth = 0): value is Tree {
  if (typeof value !== "object" || value === null) return typeof value !== "function" && typeof value !== "symbol";
  if (value instanceof Uint8Array || value instanceof Date) return true;
  const isWalkable = depth < MOST_DEPTH && (Array.isArray(value) || isTable(value));
  return isWalkable && Object.values(value).every((part) => isPlain(part, depth + 1));
}

/** It ends the walk of a value that holds itself. */
const MOST_DEPTH = 16;
