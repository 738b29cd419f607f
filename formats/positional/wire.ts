import { type ByteReader, type ByteWriter, type Fault, valueFault } from "../../src/plugin/index.js";

/** All that bincode and postcard disagree on: how to spell an unsigned integer, and a character. */
export interface Wire {
  readonly name: string;
  writeVarint(writer: ByteWriter, value: number): void;
  writeBigVarint(writer: ByteWriter, value: bigint): void;
  /** Refuses what does not fit in `bits`. It rounds above 2⁵³, which is more than any length can be. */
  readVarint(reader: ByteReader, bits: 16 | 32 | 64): number;
  readBigVarint(reader: ByteReader, bits: 64 | 128): bigint;
  /** Writes what comes before a character's UTF-8. */
  writeCharHeader(writer: ByteWriter, byteLength: number): void;
  /** Returns the length in bytes of the character that follows. */
  readCharHeader(reader: ByteReader): number;
}

/** For bytes that no value of the type is written as. With no names or tags, the two causes look alike. */
export function garbled(predicate: string): Fault {
  return valueFault("PARSE", `${predicate}, so the file is damaged or was written for another type`);
}

export function tooWide(bits: number): Fault {
  return garbled(`is not stored as an integer of ${bits} bits`);
}
