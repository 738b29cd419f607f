import { RealDate, readDate } from "../../src/plugin/index.js";

/**
 * What TOML can say and a `Date` cannot: a local date or time, an offset, or more than milliseconds.
 * Its time is that of the text read as UTC, on January 1, 1970 for a time of day.
 */
export class TomlDate extends RealDate {
  /** As TOML 1.0 writes it. */
  readonly text: string;

  constructor(time: number, text: string) {
    super(time);
    this.text = text;
  }

  override toISOString(): string {
    return this.text;
  }

  // A setter would part the time from the text, and would reach every clone, since clones share this object.
  static {
    for (const name of Object.getOwnPropertyNames(RealDate.prototype)) {
      if (name.startsWith("set")) Object.defineProperty(TomlDate.prototype, name, { value: refuseChange });
    }
  }
}

function refuseChange(): never {
  throw new TypeError("A TomlDate cannot be changed. Assign a new Date, or declare the field as t.date.");
}

const TIME = /^((?:[01]\d|2[0-3]):\d\d)(:\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;

/** Reads one of TOML's four kinds of date. Gives `undefined` if it is malformed or the calendar lacks it. */
export function readTomlDate(source: string): Date | undefined {
  const text = source.toUpperCase();
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return spelt(readDate(text), text);

  const day = /^\d{4}-\d\d-\d\d[T ]/.test(text) ? `${text.slice(0, 10)}T` : "";
  const [, minutes, seconds = ":00", zone = ""] = TIME.exec(text.slice(day.length)) ?? [];
  if (!minutes || (zone && !day)) return undefined;
  const time = minutes + seconds + zone;
  const instant = readDate((day || "1970-01-01T") + time);
  return zone === "Z" && seconds.length <= ":00.000".length ? instant : spelt(instant, day + time);
}

function spelt(instant: Date | undefined, text: string): TomlDate | undefined {
  return instant && new TomlDate(instant.getTime(), text);
}

export function writeDate(date: Date): string {
  return date instanceof TomlDate ? date.text : date.toISOString().replace(".000Z", "Z");
}

export function hasFourDigitYear(date: Date): boolean {
  const year = date.getUTCFullYear();
  return year >= 0 && year <= 9999;
}
