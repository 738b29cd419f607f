import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import * as library from "bson";
import { describe, expect, it } from "vitest";
import { bson } from "../../formats/bson/index.js";
import { t } from "../../src/index.js";
import { describeConformance, expectSurvivesMutation } from "../support/conformance.js";
import { errorOf, fileOf, plant } from "../support/files.js";
import { program, start } from "../support/programs.js";
import { describeRustFiles, rustFiles } from "../support/rust.js";
import { hasSuites, suite } from "../support/suites.js";

const { Binary, BSONRegExp, BSONSymbol, BSONType, Code, DBRef, Decimal128, EJSON, Int32, Long } = library;
const { MaxKey, MinKey, ObjectId, Timestamp, UUID, deserialize, serialize } = library;

const write = (type, value, options = {}) => Buffer.from(fileOf(type, bson(), options).toBytes(value));
const read = (bytes, type = t.any, options = {}) => fileOf(type, bson(), options).fromBytes(bytes);
const expectRoundTrip = (type, value) => deepStrictEqual(read(write(type, value), type), value);

/** A document of these elements, given in hex. */
function documentOf(elements) {
  const bytes = Buffer.from(`00000000${elements.replaceAll(" ", "")}00`, "hex");
  bytes.writeInt32LE(bytes.length);
  return bytes;
}

const OWN_TYPES = {
  id: new ObjectId("0123456789abcdef01234567"),
  price: Decimal128.fromString("19.990"),
  uuid: new UUID("01234567-89ab-4def-8123-456789abcdef"),
  digest: new Binary(Buffer.from("abc"), Binary.SUBTYPE_MD5),
  old: new Binary(Buffer.from("abc"), Binary.SUBTYPE_BYTE_ARRAY),
  pattern: new BSONRegExp("a.b", "sx"),
  stamp: new Timestamp({ t: 2 ** 32 - 1, i: 7 }),
  code: new Code("f()"),
  symbol: new BSONSymbol("s"),
  least: new MinKey(),
  most: new MaxKey(),
};

describeConformance("BSON", bson());
describeRustFiles("bson", bson());

// The map in strings.bson has "10" before "9", and an object sorts such keys.
it.each(rustFiles("bson").filter(({ gzip, name }) => !gzip && name !== "strings.bson"))(
  "writes $name byte for byte as the crate does",
  ({ type, value, bytes }) => expect(write(type, value)).toEqual(bytes),
);

describe("the document", () => {
  it("is named .bson", () => {
    expect(fileOf(t.any, bson()).path()).toMatch(/data\.bson$/);
  });

  it.each([
    ["an array", t.array(t.u8), [1]],
    ["a string", t.string, "a"],
    ["a date", t.date, new Date(0)],
    ["null", t.any, null],
    ["an ObjectId", t.any, OWN_TYPES.id],
  ])("cannot be %s, and the error says what to do", (_, type, value) => {
    const error = errorOf(() => write(type, value));
    expect(error.code).toBe("UNSUPPORTED");
    expect(error.message).toContain("t.object");
  });

  it("may be 40 MB and have 100,000 keys, with nothing cut at 17 MiB", () => {
    const entries = Array.from({ length: 100_000 }, (_, index) => [`key${index}`, String(index).padEnd(400, "x")]);
    expectRoundTrip(t.record(t.string), Object.fromEntries(entries));
  });

  it("may be as large as limits.maxBytes, and no larger", () => {
    const { length } = write(t.any, OWN_TYPES);
    expect(write(t.any, OWN_TYPES, { limits: { maxBytes: length } })).toHaveLength(length);
    expect(errorOf(() => write(t.any, OWN_TYPES, { limits: { maxBytes: length - 1 } })).code).toBe("LIMIT");
  });
});

describe("numbers", () => {
  it.each([
    ["u8", 1, "int"],
    ["u16", 1, "int"],
    ["i32", -(2 ** 31), "int"],
    ["u32", 1, "long"],
    ["u64", 1n, "long"],
    ["i64", -(2n ** 63n), "long"],
    ["i128", 1n, "long"],
    ["f32", 1, "double"],
    ["f64", 1, "double"],
    ["number", 2 ** 31 - 1, "int"],
    ["number", 2 ** 31, "long"],
    ["number", -Number.MAX_SAFE_INTEGER, "long"],
    ["number", 1e16, "double"],
    ["number", -0, "double"],
    ["any", -0, "double"],
    ["any", 1e16, "double"],
    ["any", 2n ** 63n - 1n, "long"],
    ["u64", 2n ** 63n, "string"],
    ["bigint", 2n ** 64n, "string"],
  ])("stores the t.%s %o as %s, and brings it back", (name, n, stored) => {
    const type = t.object({ n: t[name] });
    expect(write(type, { n })[4]).toBe(BSONType[stored]);
    expectRoundTrip(type, { n });
  });

  it("refuses an undeclared 2^64 rather than write 0", () => {
    expect(errorOf(() => write(t.any, { n: 2n ** 64n }))).toMatchObject({ code: "UNSUPPORTED", field: "n" });
  });
});

describe("keys", () => {
  it("leaves { $ref, $id } an object, in its own order", () => {
    const link = { extra: 1, $id: 7, $ref: "db.users" };
    for (const value of [link, { link }]) expect(JSON.stringify(read(write(t.any, value)))).toBe(JSON.stringify(value));
  });

  it.each(["_bsontype", "toBSON", "__proto__", "constructor", "$db", "a.b", ""])("treats %j as any other", (key) => {
    const table = Object.fromEntries([[key, "ObjectId"]]);
    expectRoundTrip(t.any, { ...table, nested: table, list: [table] });
  });

  it("writes fields in their declared order, and a Map in its own", () => {
    const type = t.object({ z: t.u8, a: t.map(t.string, t.u8) });
    const bytes = write(type, { a: new Map(Object.entries({ y: 1, b: 2 })), z: 0 });
    expect(JSON.stringify(deserialize(bytes))).toBe('{"z":0,"a":{"y":1,"b":2}}');
  });

  it("refuses NUL in a key, by field, and holds it in a string", () => {
    const error = errorOf(() => write(t.any, { list: [{ "a\0b": 1 }] }));
    expect(error).toMatchObject({ code: "UNSUPPORTED", field: 'list[0]["a\\u0000b"]' });
    expectRoundTrip(t.any, { text: "a\0b" });
  });

  it("refuses a repeated key", () => {
    expect(errorOf(() => read(documentOf("0a 6100 08 6100 01")))).toMatchObject({ code: "PARSE", field: "a" });
  });
});

describe("strings, dates and bytes", () => {
  it("writes them as the bson package reads them", () => {
    const value = { text: "\uFEFFé\uFFFD", first: new Date(-8.64e15), last: new Date(8.64e15), data: Uint8Array.of(1) };
    expect(deserialize(write(t.any, value), { promoteBuffers: true })).toEqual({ ...value, data: Buffer.of(1) });
    expectRoundTrip(t.any, value);
  });

  it("refuses an invalid date rather than write 1970", () => {
    const when = new Date(Number.NaN);
    expect(errorOf(() => write(t.object({ when: t.date }), { when }))).toMatchObject({ code: "TYPE", field: "when" });
    expect(errorOf(() => write(t.any, { when }))).toMatchObject({ code: "UNSUPPORTED", field: "when" });
  });

  it("refuses a lone surrogate in a string or a key", () => {
    for (const value of [{ a: "\uD800" }, { "\uD800": 1 }]) {
      expect(errorOf(() => write(t.any, value)).code).toBe("UNSUPPORTED");
    }
  });

  it.each([
    ["a string", "02 6100 02000000 e900"],
    ["a key", "0a e900"],
    ["a pattern", "0b 6100 e900 00"],
  ])("refuses invalid UTF-8 in %s", (_, elements) => {
    expect(errorOf(() => read(documentOf(elements))).code).toBe("PARSE");
  });

  it("shares no memory with the input", () => {
    const value = { ...OWN_TYPES, data: Uint8Array.of(7) };
    const input = write(t.any, value);
    const loaded = read(input);
    input.fill(0);
    deepStrictEqual(loaded, value);
  });
});

describe("BSON's own types", () => {
  it("writes them back unchanged from unknown keys", () => {
    const bytes = serialize({ count: 1, ...OWN_TYPES });
    const file = plant(fileOf(t.object({ count: t.i32 }), bson()), bytes);
    file.saveSync(file.clone(file.loadSync()));
    expect(readFileSync(file.path())).toEqual(bytes);
  });

  it("keeps a pattern's option that BSON does not define", () => {
    const bytes = documentOf("0b 6100 6100 676900");
    expect(write(t.any, read(bytes))).toEqual(bytes);
  });

  it("takes them from another copy of the bson package", () => {
    const Other = createRequire(import.meta.url)("bson").ObjectId;
    expect(Other).not.toBe(ObjectId);
    deepStrictEqual(read(write(t.any, { id: new Other(OWN_TYPES.id.toHexString()) })), { id: OWN_TYPES.id });
  });

  it("never reads one as a declared type", () => {
    for (const type of [t.string, t.number, t.bytes, t.date, t.record(t.any), t.object({})]) {
      for (const own of Object.values(OWN_TYPES)) {
        const error = errorOf(() => read(serialize({ own }), t.object({ own: type })));
        expect(error).toMatchObject({ code: "TYPE", field: "own" });
      }
    }
  });

  it.each([
    ["an Int32", new Int32(1)],
    ["a Long", Long.fromInt(1)],
    ["a DBRef", new DBRef("users", OWN_TYPES.id)],
    ["a plain Binary", new Binary(Buffer.of(1))],
    ["a malformed vector", new Binary(Buffer.of(0x27, 1), Binary.SUBTYPE_VECTOR)],
    ["code with a scope", new Code("f()", {})],
    ["a RegExp", /a/g],
  ])("refuses to save %s, which would not come back as it is", (_, own) => {
    expect(errorOf(() => write(t.any, { own }))).toMatchObject({ code: "UNSUPPORTED", field: "own" });
  });

  it.each([
    ["a date beyond JavaScript's range", "09 6100 ffffffffffffff7f"],
    ["undefined", "06 6100"],
    ["a DBPointer", `0c 6100 02000000 6200 ${"00".repeat(12)}`],
    ["code with a scope", "0f 6100 0e000000 01000000 00 0500000000"],
  ])("refuses to load %s, by field", (_, element) => {
    const bytes = documentOf(`03 6f00 ${documentOf(element).toString("hex")}`);
    expect(errorOf(() => read(bytes))).toMatchObject({ code: "UNSUPPORTED", field: "o.a" });
  });
});

describe("damage and limits", () => {
  it.each([
    ["a second document", Buffer.concat([documentOf(""), documentOf("")])],
    ["an unknown type", documentOf("20 6100")],
    ["a boolean of 2", documentOf("08 6100 02")],
    ["a string with no NUL", documentOf("02 6100 01000000 61")],
    ["a false string length", documentOf("02 6100 ffffff7f 00")],
    ["a negative bytes length", documentOf("05 6100 ffffffff 00")],
    ["a document longer than it says", documentOf("03 6100 05000000 0a6200 00")],
  ])("refuses %s", (_, bytes) => {
    expect(errorOf(() => read(bytes)).code).toBe("PARSE");
  });

  it.each([BSONType.object, BSONType.array])("gives LIMIT for endless nesting of type %d", async (type) => {
    const levels = 100_000;
    const bytes = Buffer.alloc(levels * 8 + 5);
    for (let level = 0; level <= levels; level++) {
      bytes.writeInt32LE(bytes.length - level * 8, level * 7);
      if (level < levels) bytes.set([type, 0x30], level * 7 + 4);
    }
    expect(errorOf(() => read(bytes, t.any, { limits: { maxDepth: 256 } })).code).toBe("LIMIT");

    // In a process of its own, since Vitest's getters for imports may swallow a stack overflow.
    const file = plant(fileOf(t.any, bson()), bytes);
    const source = `import { bson } from "../../formats/bson/index.js";
      await defineFile(t.any, { ...given, format: bson() }).load().catch(({ code }) => say(code));`;
    expect(await start(program(source), { path: file.path(), limits: { maxDepth: 1e9 } }).ended).toEqual(["LIMIT"]);
  });

  it("gives a value or a DiskError for any cut or altered file", () => {
    const plain = { list: [null, true, 1, 0.5, 2n ** 60n, "é"], when: new Date(1), data: Uint8Array.of(1) };
    expectSurvivesMutation(fileOf(t.any, bson()), write(t.any, { plain, ...OWN_TYPES }));
  });
});

describe.skipIf(!hasSuites)("the BSON corpus", () => {
  const cases = suite("bson");
  const isRefused = ({ name }) => /^(undefined|dbpointer|code_w_scope|multi-type)/.test(name);

  /** Extended JSON in which all kinds of number are alike, as they are in JavaScript. */
  function spell(value) {
    const number = (stored) => (Object.is(stored, -0) ? "-0" : String(stored));
    return JSON.stringify(value, (_, item) => {
      if (item?.$numberDouble) return number(Number(item.$numberDouble));
      return item?.$numberInt ?? item?.$numberLong ?? item;
    });
  }

  function withBinaries(table) {
    const wrap = ([key, item]) => [key, item instanceof Uint8Array ? new Binary(item) : item];
    return Object.fromEntries(Object.entries(table).map(wrap));
  }

  it("reads 717 valid cases, and saves each so that it loads the same", () => {
    const file = fileOf(t.any, bson());
    const readable = cases.filter((each) => each.valid && !isRefused(each));
    expect(readable).toHaveLength(717);
    for (const { name, bytes, expected } of readable) {
      const value = file.fromBytes(bytes);
      expect(spell(EJSON.serialize(withBinaries(value), { relaxed: false })), name).toBe(spell(JSON.parse(expected)));
      deepStrictEqual(file.fromBytes(file.toBytes(value)), value, name);
    }
  });

  it("refuses the 11 valid cases that have a deprecated type as UNSUPPORTED", () => {
    const codes = cases
      .filter((each) => each.valid && isRefused(each))
      .map(({ bytes }) => errorOf(() => read(bytes)).code);
    expect(codes).toEqual(Array(11).fill("UNSUPPORTED"));
  });

  it("refuses all 75 invalid cases as PARSE", () => {
    const codes = cases.filter(({ valid }) => !valid).map(({ bytes }) => errorOf(() => read(bytes)).code);
    expect(codes).toEqual(Array(75).fill("PARSE"));
  });
});
