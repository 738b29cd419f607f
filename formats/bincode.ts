import {
  asFormat,
  type ByteReader,
  type ByteWriter,
  checkFormatOptions,
  corrupt,
  type Envelope,
  Fault,
  type Format,
  invalidOptions,
  isWithin,
} from "../src/plugin/index.js";
import { positionalCodec } from "./positional/codec.js";
import { tooWide, type Wire } from "./positional/wire.js";

/** What stands at the start of every file, as in the Rust crate's `bincode!` and `bincode2!`. */
export interface BincodeOptions {
  /** Marks the file as yours: 24 bytes, or a string of 24 bytes in UTF-8. Any other header is `CORRUPT`. */
  header: Uint8Array | string;
  /** The version of your type, from 0 to 255. Raise it whenever a field is added, removed, moved or retyped. */
  version: number;
}

/**
 * Bincode (`.bin`), byte for byte as the Rust crate writes it: a header, a version, then the values with no
 * field names. Every type must be declared, and the order of the fields is part of the format.
 */
export function bincode(options: BincodeOptions): Format {
  checkFormatOptions("bincode", options, {
    header: ["a Uint8Array or a string", isBytes],
    version: ["an integer from 0 to 255", isWithin(0, 0xff)],
  });
  const { header, version } = options;
  if (header === undefined || version === undefined) throw invalidOptions("bincode() needs a header and a version");
  return asFormat({
    name: WIRE.name,
    extension: "bin",
    kind: "direct",
    envelopes: [headerEnvelope(headerBytes(header), version)],
    compile: (context) => positionalCodec(WIRE, context),
  });
}

const HEADER_LENGTH = 24;

function isBytes(value: unknown): boolean {
  return typeof value === "string" ? value.isWellFormed() : value instanceof Uint8Array;
}

function headerBytes(header: Uint8Array | string): Buffer {
  const bytes = Buffer.from(header);
  if (bytes.length === HEADER_LENGTH) return bytes;
  throw invalidOptions(`bincode()'s header must have ${HEADER_LENGTH} bytes, but it has ${bytes.length}`);
}

function headerEnvelope(header: Buffer, version: number): Envelope {
  return {
    versioned: true,
    version,
    wrap: (payload, contents) => Buffer.concat([header, Uint8Array.of(contents.version), payload]),
    unwrap(bytes) {
      if (bytes.length <= HEADER_LENGTH) {
        throw corrupt("it is too short to have a bincode header");
      }
      if (!header.equals(bytes.subarray(0, HEADER_LENGTH))) {
        throw new Fault(
          "CORRUPT",
          "its header is not the one given to bincode(), so it is damaged or another program's",
        );
      }
      return { version: bytes[HEADER_LENGTH], payload: bytes.subarray(HEADER_LENGTH + 1) };
    },
  };
}

/** A varint below these is its own byte. Each of them announces a little-endian integer of its width. */
const U16 = 251;
const U32 = 252;
const U64 = 253;
const U128 = 254;

const WIRE: Wire = {
  name: "bincode",
  writeVarint,
  writeBigVarint,
  readVarint,
  readBigVarint,
  // A character is bare UTF-8, whose first byte tells its length.
  writeCharHeader: () => {},
  readCharHeader(reader) {
    const first = reader.bytes[reader.offset] ?? 0;
    return first < 0x80 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  },
};

function writeVarint(writer: ByteWriter, value: number): void {
  if (value < U16) {
    writer.u8(value);
  } else if (value <= 0xffff) {
    writer.u8(U16);
    writer.u16(value, true);
  } else if (value <= 0xffff_ffff) {
    writer.u8(U32);
    writer.u32(value, true);
  } else {
    writeBigVarint(writer, BigInt(value));
  }
}

function writeBigVarint(writer: ByteWriter, value: bigint): void {
  if (value <= 0xffff_ffffn) {
    writeVarint(writer, Number(value));
    return;
  }
  const high = value >> 64n;
  writer.u8(high === 0n ? U64 : U128);
  writer.u64(value, true);
  if (high !== 0n) writer.u64(high, true);
}

/** Like bincode 1, this takes a wider form than the type needs, as long as the value fits. */
function readVarint(reader: ByteReader, bits: number): number {
  const marker = reader.u8();
  if (marker < U16) return marker;
  if (marker === U16) return reader.u16(true);
  if (marker === U32 && bits >= 32) return reader.u32(true);
  return Number(readAfterMarker(reader, marker, bits));
}

function readBigVarint(reader: ByteReader, bits: number): bigint {
  const marker = reader.u8();
  return marker < U16 ? BigInt(marker) : readAfterMarker(reader, marker, bits);
}

function readAfterMarker(reader: ByteReader, marker: number, bits: number): bigint {
  if (marker === U128 && bits === 128) return reader.u64(true) | (reader.u64(true) << 64n);
  if (marker >= U128) throw tooWide(bits);
  const value = marker === U64 ? reader.u64(true) : BigInt(marker === U32 ? reader.u32(true) : reader.u16(true));
  if (BigInt.asUintN(bits, value) !== value) throw tooWide(bits);
  return value;
}
