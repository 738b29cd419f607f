import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ByteReader } from "../../src/binary/byte-reader.js";
import { ByteWriter } from "../../src/binary/byte-writer.js";
import { seeded } from "../support/conformance.js";

const readerOf = (hex) => new ByteReader(Buffer.from(hex, "hex"));
const fault = (code) => expect.objectContaining({ code });
const writeLength = (writer, length) => writer.u16(length);

describe("ByteWriter and ByteReader", () => {
  it("agree on every number in both byte orders, while the writer grows", () => {
    const writer = new ByteWriter("test", Number.POSITIVE_INFINITY);
    const orders = Array.from({ length: 500 }, (_, index) => index % 2 === 0);
    for (const little of orders) {
      writer.u8(-2);
      writer.u16(-3, little);
      writer.u32(-4, little);
      writer.u64(-5n, little);
      writer.f32(0.5, little);
      writer.f64(-0, little);
    }
    const reader = new ByteReader(writer.finish());
    for (const little of orders) {
      const integers = [reader.i8(), reader.i16(little), reader.i32(little), reader.i64(little)];
      expect([...integers, reader.f32(little), reader.f64(little)]).toEqual([-2, -3, -4, -5n, 0.5, -0]);
    }
    expect(reader.remaining).toBe(0);
  });

  it("agree with Node on any strings", () => {
    const text = fc.oneof(
      fc.string({ maxLength: 100, size: "max" }),
      fc.string({ unit: "binary", maxLength: 100, size: "max" }),
      // The first two have the same hash.
      fc.constantFrom("Aa", "BB", "", "\0", "\uFEFFa", "\uFFFD", "plain until é"),
    );
    const property = fc.property(fc.array(text, { maxLength: 60, size: "max" }), (texts) => {
      const writer = new ByteWriter("test", Number.POSITIVE_INFINITY);
      for (const item of texts) writer.string(item, writeLength);
      const bytes = writer.finish();
      const expected = texts
        .map((item) => Buffer.from(item))
        .flatMap((item) => [item.length >> 8, item.length, ...item]);
      expect(Buffer.from(expected).equals(bytes)).toBe(true);
      const reader = new ByteReader(bytes);
      expect(texts.map(() => reader.string(reader.u16()))).toEqual(texts);
    });
    fc.assert(property, seeded(100));
  });
});

describe("ByteWriter", () => {
  it.each(["\uD800", `${"a".repeat(100)}\uDC00`])("refuses half of a surrogate pair", (text) => {
    expect(() => new ByteWriter("test", 1000).string(text, writeLength)).toThrow(fault("UNSUPPORTED"));
  });

  it.each([10, 5000])("takes exactly %i bytes if that is the limit", (maxBytes) => {
    const writer = new ByteWriter("test", maxBytes);
    writer.append(new Uint8Array(maxBytes));
    expect(() => writer.u8(0)).toThrow(fault("LIMIT"));
  });
});

describe("ByteReader", () => {
  it("is big-endian by default, and stays inside a view of a larger buffer", () => {
    const reader = new ByteReader(Uint8Array.of(9, 1, 2, 9).subarray(1, 3));
    expect(reader.u16()).toBe(0x0102);
    expect(() => reader.u8()).toThrow(fault("PARSE"));
  });

  it.each(["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"])("refuses a cut %s", (method) => {
    const reader = new ByteReader(new Uint8Array(Number(method.slice(1)) / 8 - 1));
    expect(() => reader[method]()).toThrow(fault("PARSE"));
  });

  it.each([3, -1, 2 ** 64, Number.NaN])("refuses a length of %d in two bytes", (length) => {
    expect(() => readerOf("6162").take(length)).toThrow(fault("PARSE"));
    expect(() => readerOf("6162").string(length)).toThrow(fault("PARSE"));
  });

  it.each(["80", "c3", "c080", "eda080", "f4908080", "efbfbdff"])("refuses %s as UTF-8", (hex) => {
    expect(() => readerOf(hex).string(hex.length / 2)).toThrow(fault("PARSE"));
  });
});
