import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { decode, ExtData, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { Packr } from "msgpackr";
import { describe, expect, it } from "vitest";
import { messagepack } from "../../formats/messagepack/index.js";
import { t } from "../../src/index.js";
import { describeConformance, expectSurvivesMutation, seeded } from "../support/conformance.js";
import { errorOf, fileOf, place, plant } from "../support/files.js";
import { program, start } from "../support/programs.js";
import { describeRustFiles } from "../support/rust.js";
import { hasSuites, suite } from "../support/suites.js";

const compact = messagepack({ compact: true });
const bytesOf = (hex) => Buffer.from(hex.replace(/[ -]/g, ""), "hex");
const write = (type, value, format = messagepack()) => Buffer.from(fileOf(type, format).toBytes(value));
const read = (type, hex, format = messagepack()) => fileOf(type, format).fromBytes(bytesOf(hex));

function expectStored(type, value, hex, format = messagepack()) {
  expect(write(type, value, format).toString("hex")).toBe(bytesOf(hex).toString("hex"));
  deepStrictEqual(read(type, hex, format), value);
}

function expectRoundTrip(type, value) {
  const file = fileOf(type, messagepack());
  deepStrictEqual(file.fromBytes(file.toBytes(value)), value);
}

class Point {
  x = 1;
  y = 2;
}

describeConformance("MessagePack", messagepack());
describeConformance("compact MessagePack", compact);
describeRustFiles("messagepack", messagepack());
describeRustFiles("messagepack", compact, { sameBytes: true });

it("names the file .messagepack", () => {
  expect(fileOf(Point, messagepack()).path()).toMatch(/data\.messagepack$/);
});

describe("structs", () => {
  it("writes a map, or an array when compact", () => {
    expectStored(Point, new Point(), "82 a178 01 a179 02");
    expectStored(Point, new Point(), "92 01 02", compact);
  });

  it("reads either form, whichever it writes", () => {
    expect(read(Point, "92 03 04")).toEqual({ x: 3, y: 4 });
    expect(read(Point, "82 a179 04 a178 03", compact)).toEqual({ x: 3, y: 4 });
  });

  it("gives defaults to the fields that a short array lacks, and refuses a long one", () => {
    expect(read(Point, "91 03", compact)).toEqual({ x: 3, y: 2 });
    expect(errorOf(() => read(Point, "93 03 04 05", compact)).code).toBe("TYPE");
  });

  it("keeps an unknown key, and refuses to drop it when compact", () => {
    const hex = "83 a178 01 a179 02 a17a 03";
    expect(write(Point, read(Point, hex))).toEqual(bytesOf(hex));
    expect(errorOf(() => write(Point, read(Point, hex), compact))).toMatchObject({ code: "UNSUPPORTED", field: "z" });
  });
});

describe("numbers", () => {
  it.each([
    [127, "7f"],
    [128, "cc 80"],
    [255, "cc ff"],
    [256, "cd 0100"],
    [65535, "cd ffff"],
    [65536, "ce 00010000"],
    [2 ** 32 - 1, "ce ffffffff"],
    [2 ** 32, "cf 0000000100000000"],
    [-32, "e0"],
    [-33, "d0 df"],
    [-128, "d0 80"],
    [-129, "d1 ff7f"],
    [-32768, "d1 8000"],
    [-32769, "d2 ffff7fff"],
    [-(2 ** 31), "d2 80000000"],
    [-(2 ** 31) - 1, "d3 ffffffff7fffffff"],
  ])("writes %d in its smallest form, as a number or a bigint", (value, hex) => {
    expectStored(t.number, value, hex);
    expectStored(t.i64, BigInt(value), hex);
  });

  it("keeps every digit of a 64-bit integer, declared or not", () => {
    for (const type of [t.u64, t.any]) expectStored(type, 2n ** 64n - 1n, "cf ffffffffffffffff");
    for (const type of [t.i64, t.any]) expectStored(type, -(2n ** 63n), "d3 8000000000000000");
  });

  it("never wraps a bigint beyond 64 bits", () => {
    for (const value of [2n ** 64n, -(2n ** 63n) - 1n]) {
      expect(decode(write(t.bigint, value))).toBe(String(value));
      expectRoundTrip(t.bigint, value);
      expect(errorOf(() => write(t.any, { n: value }))).toMatchObject({ code: "UNSUPPORTED", field: "n" });
    }
  });

  it("writes a 128-bit integer as 16 bytes", () => {
    expectStored(t.i128, -2n, `c4 10 ${"ff".repeat(15)} fe`);
  });

  it("gives each float its declared width, whole or not", () => {
    expectStored(t.tuple(t.f32, t.f64, t.number), [1, 1, 1], "93 ca3f800000 cb3ff0000000000000 01");
    expectStored(t.map(t.f32, t.nullable(t.f64)), new Map([[1, 1]]), "81 ca3f800000 cb3ff0000000000000");
  });

  it("brings back -0, 1e16 and NaN as numbers", () => {
    for (const type of [t.number, t.f64, t.any]) expectRoundTrip(t.array(type), [-0, 1e16, Number.NaN, -Infinity]);
  });
});

describe("strings and bytes", () => {
  it("writes what @msgpack/msgpack writes, on both sides of each length's limit", () => {
    for (const length of [0, 15, 16, 31, 32, 255, 256, 65535, 65536]) {
      const list = Array.from({ length }, (_, index) => index);
      const table = Object.fromEntries(list.map((index) => [`key${index}`, index]));
      const bytes = new Uint8Array(length);
      const value = [list, table, "a".repeat(length), "é".repeat(length), bytes, new ExtData(5, bytes)];
      expect(write(t.any, value).equals(encode(value))).toBe(true);
      expectRoundTrip(t.any, value);
    }
  });

  it("keeps a leading U+FEFF in a string of any length", () => {
    expectRoundTrip(t.array(t.string), ["\uFEFFa", `\uFEFF${"a".repeat(300)}`]);
  });

  it("refuses a lone surrogate in a string of any length", () => {
    for (const text of ["\uD800", `${"a".repeat(300)}\uD800`]) {
      expect(errorOf(() => write(t.any, { text }))).toMatchObject({ code: "UNSUPPORTED", field: "text" });
    }
  });

  it.each([
    ["a legacy code page", "a1 e9"],
    ["an overlong form", "a2 c080"],
    ["an encoded surrogate", "a3 eda080"],
    ["a long string", `da 012c ${"61".repeat(299)} ff`],
    ["a key", "81 a1e9 01"],
  ])("refuses invalid UTF-8: %s", (_, hex) => {
    expect(errorOf(() => read(t.any, hex)).code).toBe("PARSE");
  });

  it("shares no memory with the input", () => {
    const input = bytesOf("93 c40107 c40107 d40107");
    const value = fileOf(t.tuple(t.bytes, t.any, t.any), messagepack()).fromBytes(input);
    input.fill(0);
    deepStrictEqual(value, [Uint8Array.of(7), Uint8Array.of(7), new ExtData(1, Uint8Array.of(7))]);
  });
});

describe("maps", () => {
  it("writes keys in their own type", () => {
    expectStored(t.map(t.u8, t.bool), new Map([[1, true]]), "81 01 c3");
    expectStored(t.map(t.tuple(t.u8, t.u8), t.bool), new Map([[[1, 2], true]]), "81 920102 c3");
  });

  it("gives t.any a Map when some key is not a string", () => {
    expectStored(t.any, new Map(Object.entries({ 1: 2 })).set(1, 3), "82 a131 02 01 03");
  });

  it("keeps the order of a Map whose keys look like indexes", () => {
    const file = fileOf(t.object({ ranks: t.array(t.map(t.string, t.u8)) }), messagepack());
    const ranks = [new Map(["b", "10", "2"].map((key) => [key, 0]))];
    expect([...file.fromBytes(file.toBytes({ ranks })).ranks[0].keys()]).toEqual(["b", "10", "2"]);
  });

  it("refuses two keys that would be stored as one", () => {
    const close = new Map([0.1, Math.fround(0.1)].map((key) => [key, 0]));
    expect(errorOf(() => write(t.object({ close: t.map(t.f32, t.u8) }), { close })).code).toBe("TYPE");
  });

  it("treats __proto__ as any other key", () => {
    const value = JSON.parse('{ "__proto__": { "admin": true }, "constructor": 1 }');
    for (const type of [t.any, t.record(t.any)]) expectRoundTrip(type, value);
  });

  it.each([
    ["a", t.any, "82 a161 01 a161 02"],
    ["a", t.any, "82 a161 01 d90161 02"],
    ["a", t.any, "83 a161 01 05 05 a161 02"],
    ["a", t.map(t.string, t.u8), "82 a161 01 a161 02"],
    ["[1]", t.any, "82 07 01 cc07 02"],
  ])("refuses a repeated key, and names it %s", (field, type, hex) => {
    expect(errorOf(() => read(type, hex))).toMatchObject({ code: "PARSE", field });
  });
});

describe("extensions", () => {
  it("writes a date as the shortest timestamp", () => {
    expectStored(t.date, new Date(1000), "d6 ff 00000001");
    expectStored(t.date, new Date(1), "d7 ff 003d090000000000");
    expectStored(t.any, new Date(-1), "c7 0c ff 3b8b87c0 ffffffffffffffff");
    expectRoundTrip(t.array(t.date), [new Date(8.64e15), new Date(-8.64e15), new Date(-8.64e15 + 1)]);
  });

  it("reads a finer timestamp as a t.date, to the millisecond", () => {
    deepStrictEqual(read(t.date, "c7 0c ff 3b9ac9ff ffffffffffffffff"), new Date(-1));
  });

  it("writes back the nanoseconds and the extensions of unknown keys", () => {
    const bytes = bytesOf("84 a178 01 a179 02 a161 d7ffa1dcd7c85a4af6a5 a162 c703fb707172");
    const file = plant(fileOf(Point, messagepack()), bytes);
    file.saveSync(file.clone(file.loadSync()));
    expect(readFileSync(file.path())).toEqual(bytes);
  });

  it("refuses a timestamp beyond the range of a Date, by field", () => {
    const far = "c7 0c ff 00000000 7fffffffffffffff";
    for (const hex of [`81 a179 ${far}`, `92 01 ${far}`]) {
      expect(errorOf(() => read(Point, hex))).toMatchObject({ code: "UNSUPPORTED", field: "y" });
    }
  });

  it("refuses an ExtData that would load as something else", () => {
    for (const type of [-1, 128, 0.5]) {
      const value = { ext: new ExtData(type, new Uint8Array(4)) };
      expect(errorOf(() => write(t.any, value))).toMatchObject({ code: "UNSUPPORTED", field: "ext" });
    }
  });
});

describe("damage and limits", () => {
  it.each([
    ["trailing bytes", "01 01"],
    ["the unused marker", "c1"],
    ["a cut value", "92 01"],
    ["a timestamp of no known length", "d5 ff 0000"],
    ["a timestamp with a second's worth of nanoseconds", "d7 ff ee6b280000000000"],
    ["a false string length", "db ffffffff 61"],
    ["a false bytes length", "c6 ffffffff 61"],
    ["a false map length", "df ffffffff a161 01"],
    ["false array lengths", "dd ffffffff".repeat(200)],
  ])("refuses %s", (_, hex) => {
    expect(errorOf(() => read(t.any, hex)).code).toBe("PARSE");
  });

  it("holds more than 100 levels, up to limits.maxDepth", () => {
    const hex = (levels) => `${"91".repeat(levels)} c0`;
    expect(write(t.any, read(t.any, hex(256)))).toEqual(bytesOf(hex(256)));
    expect(errorOf(() => read(t.any, hex(257))).code).toBe("LIMIT");
  });

  // Vitest reads an import through a getter, which swallows a stack overflow, so this needs a process of its own.
  it("gives LIMIT for endless nesting, whatever the limit", async () => {
    const source = `
      import { messagepack } from "../../formats/messagepack/index.js";
      for (const level of args) {
        for (const maxDepth of [256, 1e9]) {
          const file = defineFile(t.any, { ...options, format: messagepack(), limits: { maxDepth } });
          try {
            file.fromBytes(Buffer.from(level.repeat(100_000), "hex"));
          } catch (error) {
            say(error.code);
          }
        }
      }`;
    const said = await start(program(source), place(), ["91", "81a161", "8101", "81"]).ended;
    expect(said).toEqual(Array(8).fill("LIMIT"));
  });

  it("holds a 40 MB document, and 100,000 keys", () => {
    const entries = Array.from({ length: 100_000 }, (_, index) => [`key${index}`, String(index).padEnd(400, "x")]);
    expectRoundTrip(t.record(t.string), Object.fromEntries(entries));
  });

  it.each([messagepack(), compact])("gives a value or a DiskError for any cut or altered file (%#)", (format) => {
    const shape = t.variants({ Dot: t.unit, At: Point });
    const type = t.object({ wide: t.i128, shapes: t.map(t.u16, shape), when: t.date, ratio: t.f32, rest: t.any });
    const rest = [null, true, -200, 2n ** 63n, "é".repeat(20), Uint8Array.of(1), new ExtData(3, Uint8Array.of(1))];
    const shapes = new Map([[300, { type: "At", value: new Point() }]]);
    const bytes = write(type, { wide: -1n, shapes, when: new Date(-1), ratio: 0.5, rest }, format);
    for (const readAs of [type, t.any]) expectSurvivesMutation(fileOf(readAs, format), bytes);
  });
});

it("reads what @msgpack/msgpack writes, and writes the same", () => {
  const file = fileOf(t.any, messagepack());
  const property = fc.property(fc.json({ stringUnit: "grapheme" }), (text) => {
    const value = JSON.parse(text);
    deepStrictEqual(file.fromBytes(encode(value)), value);
    deepStrictEqual(new Uint8Array(file.toBytes(value)), encode(value));
  });
  fc.assert(property, seeded(300));
});

describe.skipIf(!hasSuites)("msgpack-test-suite", () => {
  function expectedValue({ number, bignum, binary, timestamp, ext, ...plain }) {
    if (timestamp) return new Date(timestamp[0] * 1000 + Math.floor(timestamp[1] / 1e6));
    if (ext) return new ExtData(ext[0], new Uint8Array(bytesOf(ext[1])));
    if (binary !== undefined) return new Uint8Array(bytesOf(binary));
    return number ?? (bignum ? BigInt(bignum) : Object.values(plain)[0]);
  }

  it("reads all 233 cases, and writes each extension back as it was", () => {
    const cases = suite("msgpack");
    const file = fileOf(t.any, messagepack());
    expect(cases).toHaveLength(233);
    for (const { name, bytes, expected } of cases) {
      const value = file.fromBytes(bytes);
      deepStrictEqual(value instanceof Date ? new Date(value) : value, expectedValue(expected), name);
      // The first encoding of a case is its shortest.
      if (/^(50|60).*\/0$/.test(name)) expect(Buffer.from(file.toBytes(value)), name).toEqual(bytes);
    }
  });
});

it.each([false, true])("writes a long array that it does not copy as it writes a copy (compact: %s)", (compact) => {
  class Row {
    static types = { id: t.i32, ratio: t.f64, tags: t.array(t.string), more: t.any, note: t.nullable(t.string) };
    id = 0;
    ratio = 0;
    size = 0;
    tags = [];
    more = {};
    note = null;
    inner = { isOn: false };
  }
  const fieldsOf = (id) => ({ id: -id * 99, ratio: id, size: id / 2, tags: ["é"], more: { a: [id] } });
  const rows = Array.from({ length: 1000 }, (_, id) => Object.assign(new Row(), fieldsOf(id)));
  const format = messagepack({ compact });
  // A set has the same layout, and is always copied.
  const copied = fileOf(t.set(Row), format).toBytes(new Set(rows));
  expect(Buffer.compare(fileOf(t.array(Row), format).toBytes(rows), copied)).toBe(0);
});

it("says that a file has msgpackr's records, and does not take it for damaged", () => {
  const file = fileOf(t.any, messagepack());
  for (const value of [{ a: 1 }, {}, [{ a: 1 }, { a: 2 }], [1, { a: { b: 2 } }]]) {
    expect(errorOf(() => file.fromBytes(new Packr().pack(value)))).toMatchObject({
      code: "UNSUPPORTED",
      message: expect.stringContaining("useRecords: false"),
    });
    expect(file.fromBytes(new Packr({ useRecords: false }).pack(value))).toEqual(value);
  }
  const lookalike = [new ExtData(0x72, Uint8Array.of(0x40)), ["a"], 1];
  expect(file.fromBytes(file.toBytes(lookalike))).toEqual(lookalike);
});
