import {
  type BigIntSchema,
  type ByteWriter,
  type IntegerSchema,
  type ScalarSchema,
  scalarCheck,
  valueFault,
} from "../../src/plugin/index.js";
import type { Wire } from "./wire.js";

type WriteScalar = (writer: ByteWriter, value: unknown) => void;

export function scalarWriter(schema: ScalarSchema, wire: Wire): WriteScalar {
  const { writeVarint, writeCharHeader } = wire;
  const check = scalarCheck(schema);
  switch (schema.kind) {
    case "unit":
      return (_writer, value) => check(value);
    case "bool":
      return (writer, value) => writer.u8((typeof value === "boolean" ? value : check(value)) ? 1 : 0);
    case "string":
      return (writer, value) =>
        writer.string(typeof value === "string" ? value : (check(value) as string), writeVarint);
    case "char":
      return (writer, value) => writer.string(check(value) as string, writeCharHeader);
    case "number":
      return (writer, value) => writer.f64(typeof value === "number" ? value : (check(value) as number), true);
    case "float":
      if (schema.bits === 32) return (writer, value) => writer.f32(check(value) as number, true);
      return (writer, value) => writer.f64(check(value) as number, true);
    case "integer":
      return integerWriter(schema, wire);
    case "bigint":
      return bigIntWriter(schema, wire);
    case "enum": {
      const indexes = new Map<unknown, number>(schema.names.map((name, index) => [name, index]));
      return (writer, value) => writeVarint(writer, indexes.get(check(value)) as number);
    }
    case "date":
      return (writer, value) => writer.string((check(value) as Date).toISOString(), writeVarint);
    case "bytes":
      return (writer, value) => {
        const bytes = check(value) as Uint8Array;
        writeVarint(writer, bytes.length);
        writer.append(bytes);
      };
  }
}

/** Signed integers are zigzagged (0, -1, 1, -2 become 0, 1, 2, 3), so that small ones stay short. */
function integerWriter(schema: IntegerSchema, { writeVarint }: Wire): WriteScalar {
  const check = scalarCheck(schema) as (value: unknown) => number;
  if (schema.bits === 8) return (writer, value) => writer.u8(check(value));
  if (!schema.signed) return (writer, value) => writeVarint(writer, check(value));
  return (writer, value) => {
    const integer = check(value);
    writeVarint(writer, ((integer << 1) ^ (integer >> 31)) >>> 0);
  };
}

function bigIntWriter(schema: BigIntSchema, { name, writeBigVarint }: Wire): WriteScalar {
  const check = scalarCheck(schema) as (value: unknown) => bigint;
  if (!schema.signed) return (writer, value) => writeBigVarint(writer, check(value));
  return (writer, value) => {
    const integer = check(value);
    if (!schema.bits && BigInt.asIntN(128, integer) !== integer) {
      const advice = "Store it as text, with t.custom(t.string, { encode: String, decode: BigInt })";
      throw valueFault("UNSUPPORTED", `does not fit i128, the widest signed integer in ${name}. ${advice}`);
    }
    writeBigVarint(writer, integer < 0n ? ~(integer << 1n) : integer << 1n);
  };
}
