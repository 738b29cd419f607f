import {
  type BigIntSchema,
  type ByteReader,
  describeSchema,
  type IntegerSchema,
  misfit,
  readDate,
  type ScalarSchema,
} from "../../src/plugin/index.js";
import { garbled, type Wire } from "./wire.js";

type ReadScalar = (reader: ByteReader) => unknown;

export function scalarReader(schema: ScalarSchema, wire: Wire): ReadScalar {
  const { readVarint, readCharHeader } = wire;
  const readString = (reader: ByteReader): string => reader.string(readVarint(reader, 64));
  const refuse = (): never => {
    throw garbled(`is not ${describeSchema(schema)}`);
  };
  switch (schema.kind) {
    case "unit":
      return () => null;
    case "bool":
      return (reader) => {
        const byte = reader.u8();
        return byte <= 1 ? byte === 1 : refuse();
      };
    case "string":
      return readString;
    case "char":
      return (reader) => {
        const text = reader.string(readCharHeader(reader));
        return /^.$/su.test(text) ? text : refuse();
      };
    case "number":
      return readNumber;
    case "float":
      return schema.bits === 32 ? (reader) => reader.f32(true) : (reader) => reader.f64(true);
    case "integer":
      return integerReader(schema, wire);
    case "bigint":
      return bigIntReader(schema, wire);
    case "enum":
      return (reader) => schema.names[readVarint(reader, 32)] ?? refuse();
    case "date":
      return (reader) => {
        const date = readDate(readString(reader));
        if (!date) throw misfit(schema);
        return date;
      };
    case "bytes":
      return (reader) => {
        const bytes = reader.take(readVarint(reader, 64));
        return schema.asBuffer ? Buffer.from(bytes) : new Uint8Array(bytes);
      };
  }
}

/** V8 keeps a whole number in its field only if it arrives as an integer. A float gets a box of its own. */
function readNumber(reader: ByteReader): number {
  const value = reader.f64(true);
  return Object.is(value | 0, value) ? value | 0 : value;
}

function integerReader({ bits, signed }: IntegerSchema, { readVarint }: Wire): ReadScalar {
  if (bits === 8) return signed ? (reader) => reader.i8() : (reader) => reader.u8();
  if (!signed) return (reader) => readVarint(reader, bits);
  return (reader) => {
    const zigzag = readVarint(reader, bits);
    return (zigzag >>> 1) ^ -(zigzag & 1);
  };
}

function bigIntReader({ bits = 128, signed }: BigIntSchema, { readBigVarint }: Wire): ReadScalar {
  if (!signed) return (reader) => readBigVarint(reader, bits);
  return (reader) => {
    const zigzag = readBigVarint(reader, bits);
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  };
}
