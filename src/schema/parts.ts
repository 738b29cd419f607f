/** Walking and rewriting a schema. Only `mapParts` knows where each kind keeps the types inside it. */
import type { FieldAttributes, Schema } from "./schema.js";
import { unionOf } from "./union.js";

/** `key` is the part's place, where it has a fixed one: a field's name, a variant's name or a tuple's index. */
type PartMapper = (part: Schema, key?: string | number) => Schema;

/**
 * A copy of the schema in which `map` has replaced each type directly inside it. A schema with no parts is given back.
 * `onStart` gets the copy before its parts are made, so that `map` can return it for a recursive type.
 */
export function mapParts(schema: Schema, map: PartMapper, onStart?: (copy: Schema) => void): Schema {
  const fill = <Copy extends Schema>(copy: Copy, parts: () => Partial<Copy>): Copy => {
    onStart?.(copy);
    return Object.assign(copy, parts());
  };
  switch (schema.kind) {
    case "option":
    case "newtype":
    case "custom":
    case "standard":
      return fill({ ...schema }, () => ({ inner: map(schema.inner) }));
    case "array":
    case "set":
      return fill({ ...schema }, () => ({ item: map(schema.item) }));
    case "tuple":
      return fill({ ...schema }, () => ({
        items: schema.items.map((item, index) => map(item, index)),
        rest: schema.rest && map(schema.rest),
      }));
    case "record":
      return fill({ ...schema }, () => ({ value: map(schema.value) }));
    case "map":
      return fill({ ...schema }, () => ({ key: map(schema.key), value: map(schema.value) }));
    case "struct":
      return fill({ ...schema }, () => ({
        fields: new Map(Array.from(schema.fields, ([key, type]) => [key, map(type, key)])),
        rest: schema.rest && map(schema.rest),
      }));
    case "variants":
      return fill({ ...schema }, () => ({
        variants: new Map(
          Array.from(schema.variants, ([name, of]) => [name, { ...of, payload: map(of.payload, name) }]),
        ),
      }));
    case "union":
      return fill(unionOf([], schema.tag), () => ({ members: schema.members.map((member) => map(member)) }));
    default:
      return schema;
  }
}

/** The types directly inside a schema, each with its place if it has a fixed one. */
export function partsOf(schema: Schema): [part: Schema, key: string | number | undefined][] {
  const parts: ReturnType<typeof partsOf> = [];
  mapParts(schema, (part, key) => {
    parts.push([part, key]);
    return part;
  });
  return parts;
}

/** True if `test` holds for the schema, or for a part of it at any depth. */
export function someSchema(root: Schema, test: (schema: Schema) => boolean): boolean {
  // A set visits what is added to it on the way, and each schema of a recursive type once.
  const reached = new Set([root]);
  for (const schema of reached) {
    if (test(schema)) return true;
    for (const [part] of partsOf(schema)) reached.add(part);
  }
  return false;
}

const declared = new WeakMap<Schema, Map<keyof FieldAttributes, boolean>>();

/** True if any field of the type, at any depth, has this attribute of `t.field`. */
export function declaresAny(root: Schema, name: keyof FieldAttributes): boolean {
  const declares = (part: Schema): boolean =>
    part.kind === "struct" && [...(part.attributes?.values() ?? [])].some((given) => given[name]);
  const known = declared.get(root) ?? new Map<keyof FieldAttributes, boolean>();
  if (!known.has(name)) declared.set(root, known.set(name, someSchema(root, declares)));
  return known.get(name) as boolean;
}

export function hasSecret(root: Schema): boolean {
  return declaresAny(root, "secret");
}
