import type { Schema } from "./schema.js";

/** True if `test` holds for the schema, or for a part of it at any depth. */
export function someSchema(root: Schema, test: (schema: Schema) => boolean): boolean {
  // A set visits what is added to it on the way, and each schema of a recursive type once.
  const reached = new Set([root]);
  for (const schema of reached) {
    if (test(schema)) return true;
    for (const part of partsOf(schema)) reached.add(part);
  }
  return false;
}

export function hasSecret(root: Schema): boolean {
  return someSchema(
    root,
    (part) => part.kind === "struct" && [...(part.attributes?.values() ?? [])].some(({ secret }) => secret),
  );
}

function partsOf(schema: Schema): Iterable<Schema> {
  if (schema.kind === "struct") return schema.fields.values();
  if (schema.kind === "variants") return Array.from(schema.variants.values(), ({ payload }) => payload);
  if (schema.kind === "union") return schema.members;
  if (schema.kind === "tuple") return schema.items;
  if (schema.kind === "map") return [schema.key, schema.value];
  return "inner" in schema
    ? [schema.inner]
    : "item" in schema
      ? [schema.item]
      : "value" in schema
        ? [schema.value]
        : [];
}
