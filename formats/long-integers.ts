/** For formats that write an integer of any length as bare digits. */
import { Fault, type Schema, shapeOf } from "../src/plugin/index.js";

/** The time to turn digits into a bigint grows faster than their count: this many take a quarter of a second. */
export const MAX_UNDECLARED_DIGITS = 1_000_000;

/** Only a program that declares `t.bigint` has asked for more. */
export function checkDigits(integer: string, schema: Schema, offset?: number): string {
  if (integer.length <= MAX_UNDECLARED_DIGITS) return integer;
  const shape = shapeOf(schema);
  if (shape.kind === "bigint" && shape.bits === undefined) return integer;
  const reason = `an integer has more than ${MAX_UNDECLARED_DIGITS} digits. Put it in quotes, or declare it as t.bigint`;
  throw new Fault("LIMIT", reason, { offset });
}
