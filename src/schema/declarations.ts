/** Checks on what a program has declared. */
import { type Fault, valueFault } from "../errors.js";
import { BOOLEAN, checkOptions, type Rule } from "../rules.js";
import type { StructSchema } from "./schema.js";
import { isStandardSchema } from "./standard-schema.js";
import { isTable } from "./tree.js";
import type { Declaration } from "./types.js";

export function isType(value: unknown): boolean {
  if (typeof value === "function" || isStandardSchema(value)) return true;
  return typeof (value as { kind?: unknown } | null | undefined)?.kind === "string";
}

export const isKey = (value: unknown): boolean => typeof value === "string" && value !== "" && value !== "__proto__";

const ATTRIBUTES: Readonly<Record<string, Rule>> = {
  key: ["a key", isKey],
  aliases: ["a list of keys", (value) => Array.isArray(value) && value.every(isKey)],
  doc: ["a string", (value) => typeof value === "string"],
  env: ["a variable's name", isKey],
  secret: BOOLEAN,
  attribute: BOOLEAN,
};

/** If `type` is a `t.field`, gives its attributes to the struct. Returns the type itself, unless the default gives it. */
export function takeAttributes(struct: StructSchema, name: string, type: unknown): { type: unknown } | undefined {
  const field = type as Declaration | undefined;
  if (field?.kind !== "field") return { type };
  if (!isTable(field.attributes) || isType(field.attributes)) throw misdeclared("t.field without its attributes");
  checkOptions(field.attributes, ATTRIBUTES, `in the t.field of ${name}, `);
  struct.attributes = (struct.attributes ?? new Map()).set(name, field.attributes);
  return field.isInferred ? undefined : field;
}

export function misdeclared(what: string): Fault {
  return valueFault("INVALID_OPTIONS", `is declared as ${what}`);
}
