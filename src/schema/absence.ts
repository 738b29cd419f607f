/** What null and a missing key mean for each type. Saving and loading must agree on this exactly. */

import { isPlain } from "./checks.js";
import type { Fields, Schema, StructSchema } from "./schema.js";
import { unwrap } from "./schema.js";
import { isTable } from "./tree.js";

export const REQUIRED: unique symbol = Symbol("required");

/** The value of a field that neither the file nor a default gives. */
export function whenMissing(type: Schema): null | undefined | typeof REQUIRED {
  const schema = unwrap(type, ["newtype"]);
  if (schema.kind === "option") return schema.none;
  if (schema.kind === "union") return firstAllowed(schema.members.map(whenMissing));
  if (isNull(schema)) return null;
  return schema.kind === "any" ? undefined : REQUIRED;
}

/** The value that a stored null loads as: `null` itself wherever the type allows it. */
export function whenNull(type: Schema): null | undefined | typeof REQUIRED {
  const schema = unwrap(type, ["newtype"]);
  if (schema.kind === "option") return whenNull(schema.inner) === null ? null : schema.none;
  if (schema.kind === "union") return firstAllowed(schema.members.map(whenNull));
  return isNull(schema) || schema.kind === "any" ? null : REQUIRED;
}

function isNull(schema: Schema): boolean {
  return schema.kind === "unit" || (schema.kind === "literal" && schema.values.includes(null));
}

function firstAllowed(values: (null | undefined | typeof REQUIRED)[]): null | undefined | typeof REQUIRED {
  const index = values.findIndex((value) => value !== REQUIRED);
  return index < 0 ? REQUIRED : values[index];
}

/** True if `inherited`, the default that the holder gave this place, supplies the struct's defaults. */
export function suppliesDefaults(schema: StructSchema, inherited: unknown): inherited is Fields {
  if (typeof inherited !== "object" || inherited === null) return false;
  return Object.getPrototypeOf(inherited) === schema.prototype || (isPlain(schema) && isTable(inherited));
}

/** A field's default. What an object only inherits, such as `constructor`, is none. */
export function defaultOf(defaults: Fields, name: string): unknown {
  const value = defaults[name];
  return typeof value === "function" ? undefined : value;
}
