/** Whether a value in memory fits its type. Shared by the tree encoder and the formats that skip the tree. */
import { Fault, under, valueFault } from "../errors.js";
import { describeSchema, describeValue, integerRange, misfit, mismatch } from "./describe.js";
import type {
  CustomSchema,
  Fields,
  Literal,
  LiteralSchema,
  ScalarSchema,
  Schema,
  StructSchema,
  Variant,
  VariantsSchema,
} from "./schema.js";
import { isPlainDate, isTable } from "./tree.js";

/** Returns a function that gives back a fitting value, as the type stores it, and throws for any other. */
export function scalarCheck(schema: ScalarSchema | LiteralSchema): (value: unknown) => unknown {
  const refuse = (value: unknown, rightKind = false): never => {
    throw rightKind ? misfit(schema) : mismatch(schema, value);
  };
  switch (schema.kind) {
    case "bool":
      return (value) => (typeof value === "boolean" ? value : refuse(value));
    case "string":
      return (value) => (typeof value === "string" ? value : refuse(value));
    case "number":
      return (value) => (typeof value === "number" ? value : refuse(value));
    case "unit":
      return (value) => (value === null ? value : refuse(value));
    case "char":
      return (value) => {
        if (typeof value !== "string") return refuse(value);
        return /^[^\ud800-\udfff]$/u.test(value) ? value : refuse(value, true);
      };
    case "enum": {
      const names = new Set<unknown>(schema.names);
      return (value) => (names.has(value) ? value : refuse(value, typeof value === "string"));
    }
    case "literal":
      return (value) => {
        const index = schema.values.indexOf(value as Literal);
        return index < 0 ? refuse(value, typeof value === typeof schema.values[0]) : schema.values[index];
      };
    case "float":
      return (value) => {
        if (typeof value !== "number") return refuse(value);
        const rounded = schema.bits === 32 ? Math.fround(value) : value;
        return Number.isFinite(rounded) === Number.isFinite(value) ? rounded : refuse(value, true);
      };
    case "integer": {
      const [min, max] = integerRange(schema).map(Number) as [number, number];
      return (value) => {
        if (typeof value !== "number") return refuse(value);
        // Integers have one zero: adding 0 turns -0 into it.
        return Number.isInteger(value) && value >= min && value <= max ? value + 0 : refuse(value, true);
      };
    }
    case "bigint": {
      const [min, max] = integerRange(schema);
      return (value) => {
        if (typeof value !== "bigint") return refuse(value);
        return !schema.bits || (value >= min && value <= max) ? value : refuse(value, true);
      };
    }
    case "date":
      return (value) => (isExactly(Date, value) && !Number.isNaN(value.getTime()) ? value : refuse(value));
    case "bytes":
      return (value) => (value instanceof Uint8Array ? value : refuse(value));
  }
}

/** True for a direct instance of a built-in class, of any realm. A subclass would be loaded as its base. */
export function isExactly<T>(builtin: { prototype: T; name: string }, value: unknown): value is T {
  if (typeof value !== "object" || value === null) return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === builtin.prototype || (Object.is(builtin, Date) && isPlainDate(value))) return true;
  return isTable(prototype) && Object.prototype.toString.call(value) === `[object ${builtin.name}]`;
}

export function checkArray(schema: Schema, value: unknown, length: number | undefined): unknown[] {
  // `Object.getPrototypeOf` is a call into the engine, which a list seldom needs.
  const isArray = (Array.isArray(value) && value.constructor === Array) || isExactly(Array, value);
  if (isArray && (length === undefined || value.length === length)) return value;
  throw mismatch(schema, value);
}

export function checkStruct(schema: StructSchema, value: unknown): Fields {
  if (typeof value === "object" && value !== null) {
    if (Object.getPrototypeOf(value) === schema.prototype) return value as Fields;
    if (isPlain(schema) && isTable(value)) return value;
    if (!isPlain(schema) && Object.prototype.isPrototypeOf.call(schema.prototype, value)) {
      const loss = `is ${describeValue(value)}, which would come back as ${describeSchema(schema)}`;
      throw valueFault("TYPE", `${loss}. Declare its own class, or the alternatives with t.tagged`);
    }
  }
  throw mismatch(schema, value);
}

export function isPlain({ prototype }: StructSchema): boolean {
  return prototype === Object.prototype || prototype === null;
}

/** Returns the variant that a `{ type, value }` names. The payload is the caller's to check. */
export function checkVariant(schema: VariantsSchema, value: unknown): Variant {
  if (!isTable(value)) throw mismatch(schema, value);
  const variant = schema.variants.get(value.type as string);
  if (!variant) throw misfit(schema);
  for (const key in value) {
    if (key !== "type" && (key !== "value" || variant.form === "unit") && value[key] !== undefined) {
      throw under(key, valueFault("TYPE", "is not part of the variant, and would be lost"));
    }
  }
  return variant;
}

/** Runs one of `t.custom`'s functions. What it throws may quote the value, so that is only the cause. */
export function convert(schema: CustomSchema, direction: "encode" | "decode", value: unknown): unknown {
  try {
    return schema[direction](value);
  } catch (cause) {
    // Only our own conversions throw faults.
    if (cause instanceof Fault) throw cause;
    throw valueFault("TYPE", `was refused by the ${direction} function of its t.custom`, cause);
  }
}

export function loneSurrogate(formatName: string): Fault {
  const loss = `has half of a surrogate pair, which ${formatName} cannot hold`;
  return valueFault("UNSUPPORTED", `${loss}. Cut strings between characters, or call toWellFormed()`);
}
