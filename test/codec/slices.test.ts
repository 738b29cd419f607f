/** A document that is read in slices gives what it gives whole. The slices are made tiny, so that small ones have many. */
import { deepStrictEqual } from "node:assert";
import { inspect } from "node:util";
import fc from "fast-check";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { bincode } from "../../formats/bincode.js";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { postcard } from "../../formats/postcard.js";
import { sealed } from "../../formats/sealed/index.js";
import { Codec } from "../../src/codec/codec.js";
import { DiskError, defineFile, t } from "../../src/index.js";
import { documents } from "../support/arbitraries.js";
import { seeded } from "../support/conformance.js";
import { collectWarnings, fileOf, place } from "../support/files.js";
import { mutantsOf } from "../support/fuzz.js";
import { Album, album, Track, tracks } from "../support/samples.js";

const sizes = vi.hoisted(() => ({ long: 0, run: 0, text: Number.POSITIVE_INFINITY, items: Number.POSITIVE_INFINITY }));

vi.mock("../../src/binary/slices.js", async (original) => ({
  ...(await original()),
  get LONG_BYTES() {
    return sizes.long;
  },
  get LONGEST_TEXT() {
    return sizes.text;
  },
  get RUN_ITEMS() {
    return sizes.items;
  },
  get RUN_BYTES() {
    return sizes.run;
  },
}));

let warnings = [];
let opened = { mock: { calls: [] } };

beforeEach(() => {
  warnings = collectWarnings();
  const spy = vi.spyOn(Codec.prototype, "open");
  onTestFinished(() => spy.mockRestore());
  opened = spy;
});

/** `shown` has what `deepStrictEqual` passes over: the order of keys. */
function outcomeOf(file, bytes, run) {
  Object.assign(sizes, { long: run ? 1 : Number.POSITIVE_INFINITY, run });
  warnings.length = 0;
  try {
    const value = file.fromBytes(bytes);
    return { value, shown: inspect(value, { depth: null }), warnings: [...warnings] };
  } catch (error) {
    if (!(error instanceof DiskError)) throw error;
    return { error: { ...error, message: error.message }, warnings: [...warnings] };
  } finally {
    sizes.long = Number.POSITIVE_INFINITY;
  }
}

/** Asserts that both ways agree, and tells whether the slices were enough. */
function compare(file, content, run) {
  const bytes = Buffer.from(content);
  const whole = outcomeOf(file, bytes);
  opened.mock.calls.length = 0;
  deepStrictEqual(outcomeOf(file, bytes, run), whole);
  return opened.mock.calls.length === 0;
}

const runs = fc.integer({ min: 1, max: 200 });
const SIZES = [1, 5, 16, 40, 1000];

describe.each([
  ["JSON", json()],
  ["compact JSON", json({ indent: 0 })],
  ["MessagePack", messagepack()],
  ["compact MessagePack", messagepack({ compact: true })],
  ["postcard", postcard()],
  ["bincode", bincode({ header: "h".repeat(24), version: 1 })],
  ["sealed JSON", sealed(json())],
])("%s", (_, format) => {
  it("reads any value of any type in slices", () => {
    const [options, sliced] = [place(format), []];
    const property = fc.property(documents({ wild: false }), runs, ({ type, first, second }, run) => {
      const file = defineFile(t.object({ list: t.array(type), record: t.record(type) }), options);
      const bytes = file.toBytes({ list: [first, second, first], record: { b: first, a: second } });
      sliced.push(compare(file, bytes, run));
    });
    fc.assert(property, seeded(150));
    // MessagePack leaves a map with typed keys to the whole parse, where a union hides its type.
    expect(sliced.filter(Boolean).length / sliced.length).toBeGreaterThan(format.name === "MessagePack" ? 0.9 : 0.999);
  });

  it("gives a damaged file the same value, error and warnings", () => {
    const file = fileOf(Album, format);
    const property = fc.property(mutantsOf([file.toBytes(album(6))]), runs, (bytes, run) => {
      compare(file, bytes, run);
    });
    fc.assert(property, seeded(500));
  });

  it.each(SIZES)("keeps skipped fields and the holder's defaults, in runs of %i bytes", (run) => {
    class Inner {
      static types = { items: t.array(Track), cache: t.skip };
      items = [];
      cache = "own";
    }
    class Outer {
      static types = { maybe: t.optional(Inner) };
      inner = Object.assign(new Inner(), { cache: "holder's" });
      maybe = Object.assign(new Inner(), { cache: "option's" });
    }
    const file = fileOf(Outer, format);
    const value = new Outer();
    value.inner.items = value.maybe.items = tracks(5);
    expect(compare(file, file.toBytes(value), run)).toBe(true);
  });
});

it.each([json(), messagepack()])("a damaged $name file with no type reads as it does whole", (format) => {
  const file = fileOf(t.any, format);
  const property = fc.property(mutantsOf([fileOf(Album, format).toBytes(album(6))]), runs, (bytes, run) => {
    compare(file, bytes, run);
  });
  fc.assert(property, seeded(1000));
});

it("a JSON Lines file reads as it does whole, sound or damaged", () => {
  const file = fileOf(t.array(Track), jsonl());
  const text = file.toText(tracks(6));
  const samples = [text, text.replaceAll("\n", "\r\n"), `\uFEFF${text}\n\n`, text.trimEnd()];
  for (const sample of samples) for (const run of SIZES) expect(compare(file, sample, run)).toBe(true);
  const property = fc.property(mutantsOf(samples), runs, (bytes, run) => {
    compare(file, bytes, run);
  });
  fc.assert(property, seeded(1000));
});

describe("JSON", () => {
  const numbers = t.map(t.u8, t.u8);

  it.each([
    ["text that looks like a joint", t.any, JSON.stringify(Array(9).fill({ a: ',{"a":', b: [{ a: 1 }, { a: 2 }] }))],
    ["integers that JSON.parse rounds", t.array(t.u64), `[${Array(9).fill("18446744073709551615")}]`],
    ["a byte-order mark and CRLF", t.any, '\uFEFF{\r\n"a": [1,\r\n2],\r\n"__proto__": {"b": [3, 4]}}\r\n'],
    ["a set with repeats", t.set(t.u8), "[1,2,1,3,2,1]"],
    ["a map as pairs", numbers, "[[3,1],[2,1],[1,1]]"],
    ["a Windows path with care", t.any, '["a", "C:\\\\temp"]'],
    ["a union", t.object({ a: t.union(t.array(t.u8), t.array(t.string)) }), '{"a":["1","2","x"]}'],
    ["a Standard Schema", z.object({ a: z.array(z.number()).min(3) }), '{"a":[1,2,3]}'],
    ["an alias", t.object({ a: t.field(t.array(t.u8), { aliases: ["b"] }) }), '{"b":[1,2,3]}'],
    ["unknown keys", t.object({ a: t.u8 }), '{"more":[[1,2,3],{"b":[4,5,6]}],"a":1}'],
  ])("reads %s in slices", (_, type, text) => {
    for (const run of SIZES) expect(compare(fileOf(type, json()), text, run)).toBe(true);
  });

  it.each([
    ["a key that comes again in another run", t.record(t.u8), '{"a":1,"b":2,"c":3,"a":4}'],
    ["a field that comes again", t.object({ a: t.array(t.u8) }), '{"a":[1,2,3],"a":[4,5,6]}'],
    ["two spellings of a map's key", numbers, '{"1":1,"2":2,"+1":3}'],
    ["a map's numeric keys out of order", numbers, '{"3":1,"2":2,"1":3}'],
    ["a comma too many", t.any, "[1,2,,3]"],
    ["a trailing comma", t.any, "[[1,2,],3,]"],
    ["comments", t.any, '[1, /* ], " */ 2, // ,\n 3]'],
    ["a byte-order mark inside", t.any, "[1,\uFEFF2]"],
    ["a list of the wrong length", t.array(t.u8, 3), "[1,2,3,4]"],
    ["a misspelt key", t.array(t.object({ fontSize: t.optional(t.u8) })), '[{"fontSize":1},{"font_size":2}]'],
    ["a misplaced key", t.object({ a: t.optional(t.array(t.u8)), b: t.object({}) }), '{"b":{"a":[1,2,3]}}'],
    ["a field in two spellings", t.object({ a: t.field(t.any, { aliases: ["b"] }) }), '{"b":[1,2],"a":[3,4]}'],
    ["a Windows path with single backslashes", t.any, '["a", "C:\\temp"]'],
    ["a newer version, stated last", t.record(t.any), '{"a":[1,2,3],"_version":2}'],
    ["too much depth", t.any, `${"[1,".repeat(257)}1${"]".repeat(257)}`],
  ])("leaves %s to the whole parse", (_, type, text) => {
    const file = fileOf(type, json());
    expect(SIZES.map((run) => compare(file, text, run))).toContain(false);
  });

  it.each([t.object({ list: t.array(t.u8) }), t.record(t.array(t.u8))])(
    "migrates, and slices only what is current",
    (type) => {
      const file = fileOf(type, json(), { migrations: { 2: (old) => ({ list: old.list.reverse() }) } });
      for (const run of SIZES) {
        expect(compare(file, '{"_version":2,"list":[1,2,3]}', run)).toBe(true);
        expect(compare(file, '{"list":[1,2,3]}', run)).toBe(false);
        compare(file, '{"list":[1,2,3],"_version":2}', run);
        compare(file, '{"_version":2,"list":[1,2,3],"_version":2}', run);
      }
    },
  );
});

it("leaves a wrong value that a default stands in for to the whole parse", () => {
  const file = fileOf(t.array(Track), json(), { invalidValues: "default" });
  expect(compare(file, '[{"id":1},{"id":2}]', 5)).toBe(true);
  expect(compare(file, '[{"id":1},{"id":"x"}]', 5)).toBe(false);
  expect(warnings).toMatchObject([{ code: "DISK_FILE_INVALID_VALUE" }]);
});

describe.each([json(), json({ indent: 0 }), jsonl()])("records that $name reads with no tree", (format) => {
  class Point {
    static types = { x: t.i16, cache: t.skip };
    x = 0;
    cache = "own";
  }
  class Entry {
    static types = {
      label: t.optional(t.string),
      size: t.field({ key: "Size" }),
      grid: t.array(t.array(t.nullable(t.number))),
      next: t.optional(t.lazy(() => Entry)),
    };
    size = 0.5;
    text = "";
    isOn = false;
    at = new Date(0);
    point = Object.assign(new Point(), { cache: "holder's" });
    grid = [];
  }
  const entry = (fields) => Object.assign(new Entry(), fields);
  const entries = [
    entry({ label: "first", size: -12.25, text: "a longer text", grid: [[1, null, 3, 4, 5], []] }),
    entry({ size: 0.1 + 0.2, text: 'É "\\\n', isOn: true, next: entry({ size: 100 }) }),
    entry({ label: "日本", grid: [[0]] }),
  ];

  it("are the values that a tree gives", () => {
    const file = fileOf(t.array(Entry), format);
    const bytes = file.toBytes(entries);
    expect(compare(file, bytes, 1000)).toBe(true);
    const parse = vi.spyOn(JSON, "parse");
    onTestFinished(() => parse.mockRestore());
    expect(outcomeOf(file, bytes, 1000).value).toEqual(entries);
    expect(parse.mock.calls.filter(([text]) => text.includes("{"))).toEqual([]);
  });

  it("give the same value, error and warnings when damaged", () => {
    const file = fileOf(t.array(Entry), format);
    const property = fc.property(mutantsOf([file.toBytes(entries)]), fc.constantFrom(150, 1000), (bytes, run) => {
      compare(file, bytes, run);
    });
    fc.assert(property, seeded(1500));
  });

  it("read any spelling of a number or a string as JSON.parse does", () => {
    const file = fileOf(t.array(t.object({ item: t.any })), format);
    const number = fc.oneof(
      fc.stringMatching(/^-?(0|[1-9]\d{0,17})(\.\d{1,20})?$/),
      fc.stringMatching(/^-?\d{0,3}\.?\d{0,3}(e-?\d)?$/),
      fc.double().map(String),
    );
    const text = fc.oneof(fc.string({ unit: "binary-ascii" }), fc.string({ unit: "binary" }), fc.string());
    const scalar = fc.oneof(
      number,
      text.map(JSON.stringify),
      text.map((raw) => `"${raw}"`),
    );
    const property = fc.property(fc.array(scalar, { minLength: 1, maxLength: 3 }), (scalars) => {
      const records = scalars.map((spelling) => `{"item":${spelling}}`);
      compare(file, format.streams ? records.join("\n") : `[${records}]`, 1000);
    });
    fc.assert(property, seeded(1500));
  });
});

const FILE_OPTIONS = fc.record(
  {
    keys: fc.constantFrom("snake_case", "kebab-case"),
    schemaUrl: fc.constant("https://example.test/schema.json"),
    migrations: fc.constant({ 2: { from: t.any, up: (old) => old } }),
    unknownKeys: fc.constant("reject"),
    invalidValues: fc.constant("default"),
    undefinedValues: fc.constant("omit"),
    limits: fc.record({ maxDepth: fc.integer({ min: 2, max: 6 }) }),
    gzip: fc.constant(true),
  },
  { requiredKeys: [] },
);

/** A random type inside each kind of collection, as the whole value or as a field. */
const ROOTS = fc.tuple(documents({ wild: true }), fc.nat(4)).map(([{ type, first, second }, kind]) => {
  const pairs = [first, second, first].map((item, index) => [["b", "10", "9"][index], item]);
  const [list, record, map] = [[first, second], Object.fromEntries(pairs.slice(0, kind % 3)), new Map(pairs)];
  const types = { list: t.array(type), record: t.record(type), map: t.map(t.string, type), any: t.any };
  const values = { list, record, map, any: { list, one: first.field } };
  const [name] = Object.keys(types).slice(kind);
  return name ? [types[name], values[name]] : [t.object(types), { ...values, any: { a: [1, { b: null }] } }];
});

describe.each([
  ["JSON", json()],
  ["compact JSON", json({ indent: 0 })],
  ["JSON Lines", jsonl()],
  ["MessagePack", messagepack()],
  ["compact MessagePack", messagepack({ compact: true })],
])("%s, with any type and options,", (_, format) => {
  async function attempt(action) {
    try {
      return { bytes: Buffer.from(await action()) };
    } catch (error) {
      if (!(error instanceof DiskError)) throw error;
      return { code: error.code, field: error.field };
    }
  }

  it("writes in runs what it writes whole, and reads that alike in slices", async () => {
    const where = place(format);
    const items = fc.integer({ min: 0, max: 12 });
    const property = fc.asyncProperty(ROOTS, FILE_OPTIONS, items, runs, async ([type, value], options, count, run) => {
      const toBytes = () => defineFile(type, { ...where, ...options }).toBytes(value);
      sizes.items = Number.POSITIVE_INFINITY;
      const whole = await attempt(toBytes);
      sizes.items = count + 1;
      expect(await attempt(toBytes)).toEqual(whole);
      if (!whole.bytes) return;
      const file = defineFile(type, { ...where, ...options });
      await file.save(value, { snapshot: count % 2 === 0 });
      expect(Buffer.from(file.readBytesSync())).toEqual(whole.bytes);
      await file.rm();
      compare(file, whole.bytes, run);
    });
    await fc.assert(property, seeded(200));
  });
});

describe.each([json(), jsonl()])("a $name text that is too long for a string", (format) => {
  const text = fileOf(t.array(Track), format).toText(tracks(4));

  function expectAsWhole(file, content) {
    const whole = outcomeOf(file, Buffer.from(content));
    sizes.text = 1;
    onTestFinished(() => Object.assign(sizes, { text: Number.POSITIVE_INFINITY }));
    expect(outcomeOf(file, Buffer.from(content), 40)).toEqual(whole);
    expect(opened.mock.results.at(-1).value.text).toBeUndefined();
    return whole;
  }

  it("names the line of a wrong value", () => {
    const wrong = text.replace(/(.*"id": ?)\d+/s, '$1"é"');
    expect(expectAsWhole(fileOf(t.array(Track), format), wrong).error.line).toBeGreaterThan(3);
  });

  it.runIf(format.name === "JSON")("is migrated", () => {
    const file = fileOf(t.object({ list: t.array(Track) }), format, { migrations: { 2: (list) => ({ list }) } });
    expect(expectAsWhole(file, text).value.list).toHaveLength(4);
  });
});
