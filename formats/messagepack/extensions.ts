/** Extension types. A timestamp is a `Date`, and any other passes through `t.any` as an `ExtData`. */
import {
  decodeTimestampToTimeSpec,
  EXT_TIMESTAMP,
  ExtData,
  encodeDateToTimeSpec,
  encodeTimeSpecToTimestamp,
} from "@msgpack/msgpack";
import { Fault, RealDate, valueFault } from "../../src/plugin/index.js";

const TIMESTAMP_LENGTHS = [4, 8, 12];

/** A timestamp that is finer than a `Date`, as Go and Rust write them. It keeps the rest for the next save. */
class FineDate extends RealDate {
  readonly #extraNanoseconds: number;

  constructor(date: Date, extraNanoseconds: number) {
    super(date);
    this.#extraNanoseconds = extraNanoseconds;
  }

  get extraNanoseconds(): number {
    return this.#extraNanoseconds;
  }

  /** With all nine digits, for a format that has only text for a date. */
  get text(): string {
    return this.toISOString().replace("Z", `${String(this.#extraNanoseconds).padStart(6, "0")}Z`);
  }
}

export interface Extension {
  type: number;
  data: Uint8Array;
}

/** True for what `fromExtension` gives, beyond a plain `Date`. */
export function isExtension(value: object): boolean {
  if (value instanceof FineDate) return !Number.isNaN(value.getTime());
  if (!(value instanceof ExtData && value.data instanceof Uint8Array)) return false;
  return value.type !== EXT_TIMESTAMP && Number.isInteger(value.type) && value.type >= -128 && value.type <= 127;
}

export function fromExtension(type: number, data: Uint8Array): Date | ExtData {
  if (type !== EXT_TIMESTAMP) return new ExtData(type, new Uint8Array(data));
  const time = TIMESTAMP_LENGTHS.includes(data.length) ? decodeTimestampToTimeSpec(data) : undefined;
  if (!time || time.nsec >= 1e9) throw new Fault("PARSE", "it has a malformed timestamp, so it is damaged");
  const date = new Date(time.sec * 1000 + Math.floor(time.nsec / 1e6));
  if (Number.isNaN(date.getTime())) {
    throw valueFault("UNSUPPORTED", "is a timestamp beyond the range of a Date. Store it as a number");
  }
  return time.nsec % 1e6 === 0 ? date : new FineDate(date, time.nsec % 1e6);
}

export function toTimestamp(date: Date): Extension {
  const { sec, nsec } = encodeDateToTimeSpec(date);
  const extra = date instanceof FineDate ? date.extraNanoseconds : 0;
  return { type: EXT_TIMESTAMP, data: encodeTimeSpecToTimestamp({ sec, nsec: nsec + extra }) };
}
