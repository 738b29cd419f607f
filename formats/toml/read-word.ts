/** The values that have no quotes or brackets: booleans, numbers and dates. */
import { Fault, integerFrom, type Tree } from "../../src/plugin/index.js";
import { readTomlDate } from "./dates.js";
import type { Scanner } from "./scanner.js";

const INTEGER = /^(?:[+-]?(?:0|[1-9]\d*)|0x[\da-fA-F]+|0o[0-7]+|0b[01]+)$/;
const FLOAT = /^[+-]?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const NON_FINITE = /^[+-]?(?:inf|nan)$/;
/** An underscore stands between two digits. */
const SEPARATOR = /(?<=\d)_(?=\d)/g;
const HEX_SEPARATOR = /(?<=[\da-f])_(?=[\da-f])/gi;

const DAY = "\\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\\d|3[01])";
const CLOCK = "(?:[01]\\d|2[0-3]):[0-5]\\d";
const TIME = `${CLOCK}(?::[0-5]\\d(?:\\.\\d+)?)?`;
const DATE = new RegExp(`^(?:${DAY}(?:[T ]${TIME}(?:Z|[+-]${CLOCK})?)?|${TIME})$`, "i");

export function readWord(scanner: Scanner): Tree {
  const { offset } = scanner;
  const word = scanner.word();
  if (word === "true" || word === "false") return word === "true";
  const digits = word.includes("_") ? word.replace(word.startsWith("0x") ? HEX_SEPARATOR : SEPARATOR, "") : word;
  if (INTEGER.test(digits)) {
    // Adding 0 takes the sign from -0, which is no integer.
    const number = Number(digits) + 0;
    return Number.isSafeInteger(number) ? number : integerFrom(digits, offset);
  }
  if (FLOAT.test(digits)) {
    const number = Number(digits);
    if (Number.isFinite(number)) return number;
    const predicate = "is too large for a 64-bit float. Write inf, or a smaller number";
    throw new Fault("UNSUPPORTED", predicate, { trail: [], offset });
  }
  if (NON_FINITE.test(word)) return Number(word.replace("inf", "Infinity"));
  if (/^(?:\d{4}-|\d\d:)/.test(word)) return readDate(word, offset);
  const advice = "Text needs quotes, a boolean is true or false in lower case, and a decimal has a point";
  throw scanner.fault("expected a value", advice, offset);
}

function readDate(word: string, offset: number): Date {
  const examples = "like 2031-12-31 or 2031-12-31T23:59:00Z";
  if (!DATE.test(word)) throw new Fault("PARSE", `this is not a date or time ${examples}`, { offset });
  const date = readTomlDate(word);
  if (date) return date;
  // Not PARSE: one wrong value must not make the whole file count as damaged.
  throw new Fault("TYPE", `is not a date or time that exists. Write a real one, ${examples}`, { trail: [], offset });
}
