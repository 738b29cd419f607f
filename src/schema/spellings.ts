/** The text forms of scalars. Each reader gives `undefined` for text that has no single meaning. */
import { narrowInteger } from "./tree.js";

const BOOLEANS = new Map([
  ["true", true],
  ["yes", true],
  ["on", true],
  ["1", true],
  ["0", false],
  ["false", false],
  ["no", false],
  ["off", false],
]);

export function readBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.trim().toLowerCase());
}

/** Only with `isUnbounded` does it read more digits than a number can have, which takes long. */
export function readNumber(text: string, isUnbounded = false): number | bigint | undefined {
  const digits = text.trim();
  if (!isUnbounded && !Number.isFinite(Number(digits))) return undefined;
  if (/^[+-]?\d+$/.test(digits)) return Number(digits) === 0 ? Number(digits) : narrowInteger(BigInt(digits));
  if (!/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(digits)) return undefined;
  return Number.isFinite(Number(digits)) ? Number(digits) : undefined;
}

/** JavaScript's and Rust's words for the numbers that have no digits. */
export function readNonFinite(text: string): number | undefined {
  const word = text.trim().toLowerCase();
  if (word === "nan") return Number.NaN;
  if (!/^[+-]?inf(?:inity)?$/.test(word)) return undefined;
  return word.startsWith("-") ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
}

/** Text that reads back as this very number: `-0` keeps its sign, and 1e16 does not pass for a bigint. */
export function writeNumber(value: number): string {
  if (Object.is(value, -0)) return "-0.0";
  if (!Number.isInteger(value) || Number.isSafeInteger(value)) return String(value);
  return value.toExponential().replace("e+", "e");
}

/** Those that are exact, so that a division by one rounds as reading the decimal would. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The number with the fewest digits that rounds to this `f32`, so that a file says 0.3. */
export function shortestFloat32(rounded: number): number {
  if (rounded === 0 || !Number.isFinite(rounded)) return rounded;
  const size = Math.abs(rounded);
  if (size >= 1e-13 && size < 1e6) {
    // Arithmetic is ten times as quick as text. If fewer than six digits will do, six give the same number.
    let power = 0;
    while (size * (POWERS_OF_TEN[power] as number) < 1e5) power++;
    for (; ; power++) {
      const scale = POWERS_OF_TEN[power] as number;
      const short = Math.round(size * scale) / scale;
      if (Math.fround(short) === size) return rounded < 0 ? -short : short;
    }
  }
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(rounded.toPrecision(digits));
    if (Math.fround(short) === rounded) return short;
  }
  return Number(rounded.toPrecision(9));
}

const ISO_DATE =
  /^(\d{4}|[+-]\d{4,6})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|([+-]\d\d)(?::?(\d\d))?)?)?$/i;

/** What a save writes, for a day that is sure to exist. `Date` reads that in a quarter of the time. */
const WRITTEN_DATE =
  /^\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;

/** Reads ISO 8601. With no offset the time is UTC, so that a file means the same on every machine. */
export function readDate(text: string): Date | undefined {
  if (WRITTEN_DATE.test(text)) return new Date(text);
  const match = ISO_DATE.exec(text.trim());
  if (!match) return undefined;
  const [, year = "", month, day, hour = "00", minute = "00", second = "00", fraction = "", zone, zoneMinute = "00"] =
    match;
  // `Date` alone would turn February 30 into March 2.
  if (Number(day) > daysInMonth(Number(year), Number(month))) return undefined;
  const time = `${hour}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}`;
  // Rust's chrono gives a signed year no more digits than it needs, and `Date` wants six.
  const fullYear = year.length === 4 ? year : year.charAt(0) + year.slice(1).padStart(6, "0");
  const date = new Date(`${fullYear}-${month}-${day}T${time}${zone ? `${zone}:${zoneMinute}` : "Z"}`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function daysInMonth(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** A view of the same memory, with `Buffer`'s methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function readBase64(text: string): Uint8Array | undefined {
  const digits = text.replace(/\s+/g, "").replace(/={1,2}$/, "");
  // `Buffer` alone would skip whatever is not base64.
  return /[^\w+/-]/.test(digits) || digits.length % 4 === 1 ? undefined : Buffer.from(digits, "base64");
}
