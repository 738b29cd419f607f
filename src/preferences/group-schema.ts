import { Fault, under } from "../errors.js";
import { joinKey, splitKey } from "../layers/keys.js";
import { analyse, inferFrom } from "../schema/analyse.js";
import { isType, takeAttributes } from "../schema/declarations.js";
import { mapParts } from "../schema/parts.js";
import { type Fields, plainStruct, type Schema, type StructSchema, TRANSPARENT, unwrap } from "../schema/schema.js";
import { isTable } from "../schema/tree.js";
import { isGroup, memberOf } from "./entry.js";

/** The type of the choices: a group has every field optional, and no prototype for a key to reach. */
export function groupSchema(defaults: unknown, types: Fields): StructSchema {
  const group = plainStruct(null);
  const nested = nestedTypes(types, defaults);
  for (const name of new Set([...Object.keys(isGroup(defaults) ? defaults : {}), ...nested.keys()])) {
    const byDefault = memberOf(defaults, name);
    try {
      const type = takeAttributes(group, name, nested.get(name))?.type;
      if (type === undefined) group.fields.set(name, optional(sparse(inferFrom(byDefault), byDefault)));
      else if (isType(type) || !isTable(type)) group.fields.set(name, optional(sparse(analyse(type), byDefault)));
      else group.fields.set(name, optional(groupSchema(byDefault, type)));
    } catch (error) {
      throw under(name, error);
    }
  }
  return group;
}

/** Turns `{ "a.b": T }` into `{ a: { b: T } }`, unless the defaults have that very key. */
function nestedTypes(types: Fields, defaults: unknown): Map<string, unknown> {
  const nested = new Map<string, unknown>();
  for (const [key, type] of Object.entries(types)) {
    const [first = "", ...rest] = memberOf(defaults, key) === undefined ? splitKey(key) : [key];
    const [known, added] = [nested.get(first), rest.length > 0 ? { [joinKey(rest)]: type } : type];
    if (known && (isType(known) || isType(added)))
      throw new Fault("INVALID_OPTIONS", "has two types", { trail: [first] });
    nested.set(first, known ? { ...known, ...(added as Fields) } : added);
  }
  return nested;
}

function sparse(schema: Schema, byDefault: unknown): Schema {
  if (unwrap(schema, TRANSPARENT) !== schema) return mapParts(schema, (inner) => sparse(inner, byDefault));
  if (schema.kind !== "struct" || !isGroup(byDefault)) return schema;
  const { fields, attributes, skipped } = schema;
  const group = { ...plainStruct(null), fields, attributes, skipped };
  return mapParts(group, (field, name) => optional(sparse(field, byDefault[name as string])));
}

function optional(inner: Schema): Schema {
  return { kind: "option", inner, none: undefined };
}
