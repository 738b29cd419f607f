import { valueFault } from "../errors.js";
import { scalarCheck } from "../schema/checks.js";
import { misfit, mismatch } from "../schema/describe.js";
import type { Literal, LiteralSchema, ScalarSchema } from "../schema/schema.js";
import { asBuffer, readBase64, readBoolean, readDate, readNonFinite, readNumber } from "../schema/spellings.js";
import { RealDate, type Traits } from "../schema/tree.js";

/**
 * Reads a stored scalar. It takes any spelling that has one meaning for the type, such as `"8080"` for a number,
 * or with `exact` only the kind that a save writes.
 */
export function scalarDecoder(
  schema: ScalarSchema | LiteralSchema,
  traits: Traits,
  exact = false,
): (stored: unknown) => unknown {
  const decode = lenientDecoder(schema, traits);
  if (!exact && !("exact" in schema)) return decode;
  return (stored) => {
    const value = decode(stored);
    if (isUsualKind(stored, value, schema, traits)) return value;
    throw mismatch(schema, stored);
  };
}

function isUsualKind(stored: unknown, value: unknown, schema: ScalarSchema | LiteralSchema, traits: Traits): boolean {
  if (typeof value === "boolean") return traits.untyped ? stored === String(value) : stored === value;
  if (typeof value === "bigint") return typeof stored !== "string" || traits.untyped || !traits.integer(value);
  if (typeof stored !== "string") return typeof value !== "string" && !Array.isArray(stored);
  if (schema.kind === "date") return schema.asText || !traits.date(value as Date);
  if (schema.kind === "bytes") return !traits.bytes;
  return typeof value === "string" ? stored === value : Boolean(traits.untyped);
}

function lenientDecoder(schema: ScalarSchema | LiteralSchema, traits: Traits): (stored: unknown) => unknown {
  const check = scalarCheck(schema);
  const sure = <T>(read: T | undefined): T => {
    if (read === undefined) throw misfit(schema);
    return read;
  };
  const numeric = (stored: unknown): unknown =>
    typeof stored === "string"
      ? sure(
          readNumber(stored, schema.kind === "bigint" && !schema.bits) ??
            (traits.untyped ? readNonFinite(stored) : undefined),
        )
      : stored;

  switch (schema.kind) {
    case "string":
      return (stored) => (typeof stored === "string" ? stored : check(stored));
    case "bool":
      return (stored) => {
        if (typeof stored === "boolean") return stored;
        if (stored === 0 || stored === 1) return stored === 1;
        return typeof stored === "string" ? sure(readBoolean(stored)) : check(stored);
      };
    case "literal":
      return (stored) => {
        if (typeof stored === "object" || schema.values.includes(stored as Literal)) return check(stored);
        const text = String(stored).trim();
        const meanings = [text, readNumber(text), readBoolean(text)];
        return check(schema.values.find((value) => meanings.includes(value as string)) ?? stored);
      };
    case "number":
      return (stored) => (typeof stored === "number" ? stored : check(exactNumber(numeric(stored))));
    case "float":
    case "integer":
      return (stored) => {
        if (typeof stored === "number") return check(stored);
        const number = numeric(stored);
        return check(typeof number === "bigint" ? Number(number) : number);
      };
    case "bigint":
      return (stored) => {
        if (stored instanceof Uint8Array && stored.length === 16 && schema.bits === 128) {
          const bits = BigInt(`0x${asBuffer(stored).toString("hex")}`);
          return schema.signed ? BigInt.asIntN(128, bits) : bits;
        }
        const number = numeric(stored);
        // Beyond the safe range a float may already have lost digits.
        return check(
          typeof number === "number" ? BigInt(sure(Number.isSafeInteger(number) ? number : undefined)) : number,
        );
      };
    case "date":
      return (stored) => {
        if (typeof stored === "string") return sure(readDate(stored));
        if (!(stored instanceof Date) || Number.isNaN(stored.getTime())) return check(stored);
        // A format's own subclass may stand for less than an instant, as a TOML time of day does.
        return stored.constructor === RealDate ? new Date(stored.getTime()) : sure(readDate(stored.toISOString()));
      };
    case "bytes":
      return (stored) => {
        const read = traits.hex ? bytesFromHex : readBase64;
        const bytes = typeof stored === "string" ? sure(read(stored)) : isByteList(stored) ? stored : check(stored);
        return schema.asBuffer ? Buffer.from(bytes as Uint8Array) : new Uint8Array(bytes as Uint8Array);
      };
    default:
      return check;
  }
}

/** An integer too long for a number is one only if a number prints as it does. */
function exactNumber(stored: unknown): unknown {
  if (typeof stored !== "bigint") return stored;
  const number = Number(stored);
  if (!Number.isFinite(number)) throw valueFault("TYPE", "is too large for a number. Declare it as t.bigint");
  const [digits = "", exponent] = number.toExponential().replace(".", "").split("e");
  const printed = BigInt(digits.padEnd(Number(exponent) + (number < 0 ? 2 : 1), "0"));
  if (stored === BigInt(number) || stored === printed) return number;
  throw valueFault("TYPE", "has more digits than a number holds. Declare it as t.bigint, or as t.f64 to round it");
}

function bytesFromHex(text: string): Uint8Array {
  const digits = text.trim();
  if (digits.length % 2 === 0 && !/[^\da-f]/i.test(digits)) return Buffer.from(digits, "hex");
  throw valueFault("TYPE", "is not bytes, which this format spells as pairs of hexadecimal digits");
}

/** How serde writes bytes where the format has none. */
function isByteList(stored: unknown): boolean {
  return Array.isArray(stored) && stored.every((item) => typeof item === "number" && item === (item & 0xff));
}
