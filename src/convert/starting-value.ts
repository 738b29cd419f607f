import { Fault, isWrongValue, unlessFaulty } from "../errors.js";
import { REQUIRED, whenMissing } from "../schema/absence.js";
import { describeSchema } from "../schema/describe.js";
import { type Schema, shapeOf, unionIn } from "../schema/schema.js";
import type { Decoder } from "./decode.js";

/** The value of a file that says nothing: a class's defaults, an empty collection, or nothing where that is allowed. */
export function startingValue(schema: Schema, decoderOf: (schema: Schema) => Decoder): unknown {
  if (schema.kind === "standard") return fromNothing(shapeOf(schema).kind, decoderOf(schema));
  const absent = schema.kind === "any" ? REQUIRED : whenMissing(schema);
  if (absent !== REQUIRED) return absent;
  const { kind } = shapeOf(schema);
  if (unionIn(schema)) throw noStart(schema);
  if (kind === "struct") return withDefaults(decoderOf(schema));
  if (["record", "map", "any"].includes(kind)) return decoderOf(schema)({}, 0);
  if (["array", "set", "bytes"].includes(kind)) return decoderOf(schema)([], 0);
  throw noStart(schema);
}

function noStart(schema: Schema): Fault {
  return new Fault("INVALID_OPTIONS", `${describeSchema(schema)} has no starting value. Give one: default: () => ...`);
}

/** A Standard Schema's defaults are what it makes of an empty collection, or of no input at all. */
function fromNothing(kind: Schema["kind"], decode: Decoder): unknown {
  const inputs = ["struct", "record", "any", "array"].includes(kind) ? [{}, [], undefined] : [undefined];
  for (const input of inputs) {
    const made = unlessFaulty(() => [decode(input, 0)]);
    if (made) return made[0];
  }
  return withDefaults(decode);
}

function withDefaults(decode: Decoder): unknown {
  try {
    return decode({}, 0);
  } catch (error) {
    for (const fault of isWrongValue(error) ? [error, ...(error.others ?? [])] : [])
      fault.message =
        "has no default to start from. If it is a field, give it one, or give the file one: default: () => ...";
    throw error;
  }
}
