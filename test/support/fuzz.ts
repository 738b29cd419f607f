/** Seeded damage to valid files. */
import fc from "fast-check";
import { expect } from "vitest";
import { DiskError } from "../../src/index.js";
import { seeded } from "./conformance.js";
import { collectWarnings } from "./files.js";

/** Bytes that end, begin or escape something in most formats, and the ends of lengths. */
const TELLING = [...Buffer.from("\0\t\n\r \"#&'()*,-./019:;<=>[\\]e{|}"), 0x01, 0x7f, 0x80, 0xc0, 0xed, 0xfe, 0xff];

const place = fc.noBias(fc.nat());
const mutation = fc.record({
  kind: fc.constantFrom("replace", "insert", "flip", "remove", "repeat", "copy", "cut"),
  at: place,
  from: place,
  length: fc.integer({ min: 1, max: 24 }),
  byte: fc.oneof(fc.constantFrom(...TELLING), fc.nat(255)),
});

/** Arbitrary bytes that are one to four small steps from one of `samples`, which are strings or bytes. */
export function mutantsOf(samples) {
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(mutation, { minLength: 1, maxLength: 4 }))
    .map(([sample, mutations]) => mutations.reduce(mutate, Buffer.from(sample)));
}

/**
 * Reads mutants of `samples` with `file`, and fails unless each gives a value or a `DiskError`. `onValue(value, bytes)`
 * may assert more of those that load.
 */
export function fuzz(file, samples, { runs = 2000, onValue = (_value, _bytes) => {} } = {}) {
  collectWarnings();
  for (const sample of samples) file.fromBytes(Buffer.from(sample));
  let refused = 0;
  const property = fc.property(mutantsOf(samples), (bytes) => {
    let value: unknown;
    try {
      value = file.fromBytes(bytes);
    } catch (error) {
      if (!(error instanceof DiskError)) throw error;
      refused++;
      return;
    }
    onValue(value, bytes);
  });
  fc.assert(property, seeded(runs));
  expect(refused).toBeGreaterThan(0);
}

function mutate(bytes, { kind, at, from, length, byte }) {
  const [offset, source] = [at % (bytes.length + 1), from % (bytes.length + 1)];
  const splice = (removed, ...added) =>
    Buffer.concat([bytes.subarray(0, offset), ...added, bytes.subarray(offset + removed)]);
  switch (kind) {
    case "replace":
      return splice(1, Buffer.of(byte));
    case "insert":
      return splice(0, Buffer.of(byte));
    case "flip":
      return splice(1, Buffer.of(bytes[offset] ^ (1 << (byte % 8))));
    case "remove":
      return splice(length);
    case "repeat":
      return splice(0, ...Array(byte + 1).fill(bytes.subarray(offset, offset + length)));
    case "copy":
      return splice(0, bytes.subarray(source, source + length));
    default:
      return bytes.subarray(0, offset);
  }
}
