/** The text of keys and scalars, in TOML 1.0. */
import { type Schema, shapeOf, type Tree, writeNumber } from "../../src/plugin/index.js";
import { hasFourDigitYear, writeDate } from "./dates.js";

export function writeScalar(value: Tree, schema: Schema): string {
  if (typeof value === "string") return writeString(value);
  if (value instanceof Date) return writeDate(value);
  if (typeof value !== "number") return String(value);
  if (Number.isNaN(value)) return "nan";
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "-inf";
  return isWhole(value) && shapeOf(schema).kind === "float" ? `${value}.0` : writeNumber(value);
}

/** Writes `value` in the style of `model`, the text that it replaces, where that style can hold it. */
export function writeScalarLike(model: string, value: Tree, schema: Schema): string {
  const { kind } = shapeOf(schema);
  if (typeof value === "string") return stringLike(model, value);
  // In an undeclared date, the style is part of the value.
  if (value instanceof Date && kind === "date") {
    // A program that wrote its date as a string, as Rust's chrono does, reads no other.
    const quoted = /^["']+\n?([^"']*)/.exec(model)?.[1];
    return quoted === undefined ? dateLike(model, value) : stringLike(model, dateLike(quoted, value));
  }
  if (typeof value === "number" && isWhole(value) && kind !== "integer" && /^[+-]?[\d_]+[.e]/i.test(model)) {
    return `${value}.0`;
  }
  const isInteger = typeof value === "bigint" || (typeof value === "number" && isWhole(value) && kind !== "float");
  return isInteger ? integerLike(model, BigInt(value)) : writeScalar(value, schema);
}

export function writeKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : basicString(key);
}

export function writeMultilineString(value: string, opening = '"""\n'): string {
  const lines = value.split("\n").map((line) => line.replace(/[^"\t]+/g, (run) => basicString(run).slice(1, -1)));
  // No quote may touch the closing fence or another quote: three in a row would end the string.
  return `${opening}${lines.join("\n").replace(/"(?="|$)/g, '\\"')}"""`;
}

function isWhole(value: number): boolean {
  return Number.isSafeInteger(value) && !Object.is(value, -0);
}

function writeString(value: string): string {
  if (!/["\\\p{Cc}]/u.test(value)) return `"${value}"`;
  return /['\p{Cc}]/u.test(value) ? basicString(value) : `'${value}'`;
}

/** TOML's escapes are JSON's, and it also wants DEL escaped. */
function basicString(value: string): string {
  return JSON.stringify(value).replaceAll("\x7f", "\\u007f");
}

function stringLike(model: string, value: string): string {
  const fence = /^(?:'''|"""|'|")/.exec(model)?.[0];
  if (!fence) return writeString(value);
  if (fence.length === 1) return fence === "'" && !/'|(?!\t)\p{Cc}/u.test(value) ? `'${value}'` : basicString(value);
  // A line end that follows the opening fence is not part of the string.
  const lead = model[3] === "\n" || value.startsWith("\n") ? "\n" : "";
  if (fence === "'''" && !/'''|'$|(?![\t\n])\p{Cc}/u.test(value)) return `'''${lead}${value}'''`;
  return writeMultilineString(value, `"""${lead}`);
}

const RADIXES: Record<string, number> = { "0x": 16, "0o": 8, "0b": 2 };

function integerLike(model: string, value: bigint): string {
  const prefix = model.slice(0, 2);
  const radix = RADIXES[prefix];
  if (!radix || value < 0) {
    return /^[+-]?\d+_/.test(model) ? String(value).replace(/\B(?=(?:\d{3})+$)/g, "_") : String(value);
  }
  const old = model.slice(2).replaceAll("_", "");
  const digits = value.toString(radix).padStart(old.startsWith("0") ? old.length : 0, "0");
  return prefix + (/[A-F]/.test(old) ? digits.toUpperCase() : digits);
}

function dateLike(model: string, value: Date): string {
  const match = /^\d{4}-\d\d-\d\d(?:([T ])[\d:.]+(Z|([+-])(\d\d):(\d\d))?)?$/i.exec(model);
  if (!match) return writeDate(value);
  const [, separator, zone = "", sign, hours, minutes] = match;
  const offset = sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) : 0;
  const local = new Date(value.getTime() + offset * 60_000);
  if (!hasFourDigitYear(local)) return writeDate(value);
  const [day, time] = writeDate(local).slice(0, -1).split("T");
  if (separator) return `${day}${separator}${time}${zone}`;
  return time === "00:00:00" ? `${day}` : writeDate(value);
}
