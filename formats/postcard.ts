import {
  asFormat,
  type ByteReader,
  type ByteWriter,
  checkFormatOptions,
  type Format,
  type NoOptions,
} from "../src/plugin/index.js";
import { positionalCodec } from "./positional/codec.js";
import { tooWide, type Wire } from "./positional/wire.js";

/**
 * Postcard (`.bin`), byte for byte as Rust writes it: the smallest files, with no header and no field
 * names. Every type must be declared, and the order of the fields is part of the format.
 */
export function postcard(options: NoOptions = {}): Format {
  checkFormatOptions("postcard", options);
  return asFormat({
    name: WIRE.name,
    extension: "bin",
    kind: "direct",
    compile: (context) => positionalCodec(WIRE, context),
  });
}

/** A varint holds seven bits in each byte, lowest first. This bit says that another byte follows. */
const MORE = 0x80;
const DIGIT = 0x7f;

const WIRE: Wire = {
  name: "postcard",
  writeVarint,
  writeBigVarint,
  readVarint,
  readBigVarint,
  writeCharHeader: writeVarint,
  readCharHeader: (reader) => readVarint(reader, 64),
};

function writeVarint(writer: ByteWriter, value: number): void {
  let rest = value;
  for (; rest > DIGIT; rest = Math.floor(rest / 128)) writer.u8((rest & DIGIT) | MORE);
  writer.u8(rest);
}

function writeBigVarint(writer: ByteWriter, value: bigint): void {
  let rest = value;
  for (; rest > 0xffff_ffffn; rest >>= 7n) writer.u8(Number(rest & 0x7fn) | MORE);
  writeVarint(writer, Number(rest));
}

function readVarint(reader: ByteReader, bits: number): number {
  let byte = reader.u8();
  let value = byte & DIGIT;
  for (let shift = 7, scale = 128; byte >= MORE; shift += 7, scale *= 128) {
    byte = readVarintByte(reader, shift, bits);
    value += (byte & DIGIT) * scale;
  }
  return value;
}

function readBigVarint(reader: ByteReader, bits: number): bigint {
  let value = 0n;
  for (let shift = 0, byte = MORE; byte >= MORE; shift += 7) {
    byte = readVarintByte(reader, shift, bits);
    value |= BigInt(byte & DIGIT) << BigInt(shift);
  }
  return value;
}

/** Padding with zeros is allowed, but the last byte that a type can have must end the varint and not overflow it. */
function readVarintByte(reader: ByteReader, shift: number, bits: number): number {
  const byte = reader.u8();
  if (shift + 7 >= bits && byte >> (bits - shift) !== 0) throw tooWide(bits);
  return byte;
}
