import { type Fault, valueFault } from "../errors.js";
import type { BigIntSchema, IntegerSchema, Schema } from "./schema.js";
import { isTable } from "./tree.js";

/** The one wording for a value that does not fit its type. */
export function mismatch(schema: Schema, found: unknown): Fault {
  const fault = valueFault("TYPE", `is ${describeValue(found)}, expected ${describeSchema(schema)}`);
  fault.remedy = remedyFor(schema, found);
  return fault;
}

function remedyFor(schema: Schema, found: unknown): string {
  if (found instanceof Promise) return "Await it first";
  if (schema.kind === "union" && found !== undefined && found !== null) {
    const [only, second] = schema.members.filter((member) => member.kind === "struct" && member.className);
    if (only && isTable(found)) return second ? "Make it an instance of its class" : remedyFor(only, found);
    return `If that is meant, add its type to the ${schema.tag === undefined ? "t.union" : "t.tagged"}`;
  }
  if (schema.kind === "struct" && schema.className && isTable(found)) {
    return `Make it one: Object.assign(new ${schema.className}(), fields)`;
  }
  const own = found === null ? "t.nullable(...)" : found === undefined ? "t.optional(...)" : "t.union(...)";
  const holder = found === undefined ? "t.tagged(...) or t.record(...)" : "t.tagged(...)";
  return `If that is meant, declare it as ${own}, or its object as ${holder}`;
}

/** For a value of the right kind that still does not fit, where naming the kind twice would not help. */
export function misfit(schema: Schema): Fault {
  return valueFault("TYPE", `is not ${describeSchema(schema)}`);
}

/** Names the kind of a value and never its content, which may be a secret. */
export function describeValue(value: unknown): string {
  if (value === undefined) return "missing";
  if (value === null) return "null";
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (typeof value !== "object") return `a ${typeof value}`;
  if (isTable(value)) return "an object";
  if (Object.getPrototypeOf(value) === Array.prototype) return `an array of length ${(value as unknown[]).length}`;
  if (value instanceof Date && Number.isNaN(value.getTime())) return "an invalid Date";
  return withArticle(value.constructor?.name || "instance of an unnamed class");
}

export function describeSchema(schema: Schema): string {
  switch (schema.kind) {
    case "bool":
      return "true or false";
    case "string":
    case "number":
      return `a ${schema.kind}`;
    case "char":
      return "a single character";
    case "float":
      return `a number that fits f${schema.bits}`;
    case "integer":
    case "bigint": {
      const range = schema.bits ? ` from ${integerRange(schema).join(" to ")}` : "";
      return `an integer${range}${schema.kind === "bigint" ? " (a bigint)" : ""}`;
    }
    case "date":
      return "a valid date (in a file, ISO 8601 such as 2031-12-31 or 2031-12-31T23:59:00Z)";
    case "bytes":
      return "bytes (a Uint8Array; in a text file, base64)";
    case "unit":
      return "null";
    case "any":
      return "a value";
    case "enum":
      return oneOf(schema.names);
    case "literal":
      return schema.values.length === 1 ? JSON.stringify(schema.values[0]) : oneOf(schema.values);
    case "union":
      return [...new Set(schema.members.map(describeSchema))].join(" or ");
    case "variants":
      return `a variant: ${oneOf([...schema.variants.keys()])}`;
    case "option":
    case "newtype":
    case "custom":
    case "standard":
      return describeSchema(schema.inner);
    case "array":
      return schema.length === undefined ? "an array" : `an array of length ${schema.length}`;
    case "tuple":
      return `an array of length ${schema.items.length}`;
    case "set":
      return "a Set";
    case "map":
      return "a Map";
    case "record":
      return "an object";
    case "struct":
      return withArticle(schema.className ?? "object");
  }
}

/** The least and the greatest value of an integer type that has a width. */
export function integerRange({ bits = 128, signed }: IntegerSchema | BigIntSchema): [bigint, bigint] {
  const count = 1n << BigInt(bits);
  return signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

export function oneOf(names: readonly unknown[]): string {
  return `one of ${names.map((name) => JSON.stringify(name)).join(", ")}`;
}

function withArticle(noun: string): string {
  return `${/^[aeio]/i.test(noun) ? "an" : "a"} ${noun}`;
}
