import { childOf, type Schema, shapeOf } from "../../schema/schema.js";
import type { Definition } from "../definition.js";
import { isObject } from "./origin.js";

/**
 * The objects that a copy may share with this value: those at any depth, but not inside the items of a list.
 * Unless the file merges, they are only a struct's own fields, so that a large payload pays nothing.
 */
export function sharedPartsOf({ codec, options }: Definition, value: unknown): Iterable<object> {
  if (!isObject(value)) return [];
  if (options.writes !== "changes")
    return shapeOf(codec.schema).kind === "struct" ? Object.values(value).filter(isObject) : [];
  const parts = new Set<object>();
  visit(codec.schema, value);
  return parts;

  function visit(schema: Schema, holder: object): void {
    const shape = shapeOf(schema);
    if (schema.kind === "custom" || ArrayBuffer.isView(holder)) return;
    const entries = holder instanceof Map || Array.isArray(holder) ? holder.entries() : Object.entries(holder);
    for (const [key, part] of entries) {
      if (!isObject(part) || parts.has(part) || (shape.kind === "struct" && shape.skipped.has(key))) continue;
      parts.add(part);
      if (!Array.isArray(holder)) visit(shape.kind === "map" ? shape.value : childOf(shape, key), part);
    }
  }
}
