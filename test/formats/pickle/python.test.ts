import { deepStrictEqual } from "node:assert";
import { execFileSync, spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { pickle } from "../../../formats/pickle/index.js";
import { DiskError, defineFile, t } from "../../../src/index.js";
import { documents } from "../../support/arbitraries.js";
import { seeded } from "../../support/conformance.js";
import { errorOf, fileOf, place } from "../../support/files.js";
import { rustFiles } from "../../support/rust.js";
import { scaled } from "../../support/sampling.js";

// A version manager may keep its settings in the real home directory.
const env = { ...process.env, HOME: process.env.REAL_HOME };
const PROBE = "import pickle, sys; pickle.dumps(0, 5); print(sys.executable)";
const interpreter = spawnSync("python3", ["-c", PROBE], { env, encoding: "utf8" }).stdout?.trim();

/** Evaluates `expression` in CPython for each pickle, whose loaded `value` it may use. */
function python(expression, pickles = [Buffer.from("N.")]) {
  const program = `
import collections, datetime, json, pickle, sys
every_protocol = lambda value: [pickle.dumps(value, protocol).hex() for protocol in range(6)]
print(json.dumps([${expression} for value in (pickle.loads(bytes.fromhex(line)) for line in sys.stdin)]))`;
  const input = pickles.map((bytes) => Buffer.from(bytes).toString("hex")).join("\n");
  return JSON.parse(execFileSync(interpreter, ["-c", program], { input, encoding: "utf8", maxBuffer: 2 ** 28 }));
}

const picklesOf = (expression) => python(`every_protocol(${expression})`)[0].map((hex) => Buffer.from(hex, "hex"));

describe.skipIf(!interpreter)("pickle: with CPython", () => {
  it("reads Python's plain data in every protocol", () => {
    const pickles = picklesOf(String.raw`{
      "numbers": [0, 255, 65536, -1, 2**31, -2**63, 2**2100, -0.0, 1e300, float("-inf"), float("nan"), True, None],
      "text": ["", "\ufeff\xe9\u20ac\U0001f980", "a\\u0041\n\r\0\x1a\\", "a\udc80b", "x" * 70000],
      "bytes": [b"", b"\0\xff\n", b"x" * 300, bytearray(), bytearray(b"\xff")],
      "sets": [set(), {1}, frozenset(), frozenset([(1, 2)])],
      "tuples": [(), (1,), (1, 2), (1, 2, 3), (1, 2, 3, 4)],
      "keys": {1: "a", (2, "b"): None, None: 0},
      "shared": [[str(n)] for n in range(1500)] * 2,
      "__proto__": {},
    }`);
    const rows = Array.from({ length: 1500 }, (_, index) => [String(index)]);
    const expected = {
      numbers: [0, 255, 65536, -1, 2 ** 31, -(2n ** 63n), 2n ** 2100n, -0, 1e300, -Infinity, Number.NaN, true, null],
      text: ["", "\uFEFFé€🦀", "a\\u0041\n\r\0\x1a\\", "a\uDC80b", "x".repeat(70_000)],
      bytes: [[], [0, 255, 10], Array(300).fill(120), [], [255]].map((bytes) => Uint8Array.from(bytes)),
      sets: [[], [1], [], [[1, 2]]],
      tuples: [[], [1], [1, 2], [1, 2, 3], [1, 2, 3, 4]],
      keys: new Map().set(1, "a").set([2, "b"], null).set(null, 0),
      shared: [...rows, ...rows],
      ["__proto__"]: {},
    };
    expect(pickles.map((bytes) => fileOf(t.any, pickle()).fromBytes(bytes))).toStrictEqual(Array(6).fill(expected));
  });

  it.each([
    ["datetime.date(2031, 1, 1)", "datetime.date"],
    ["collections.OrderedDict()", "collections.OrderedDict"],
  ])("names the class of %s in every protocol", (expression, name) => {
    for (const bytes of picklesOf(expression)) {
      const error = errorOf(() => fileOf(t.any, pickle()).fromBytes(bytes));
      expect(error).toMatchObject({ code: "UNSUPPORTED", message: expect.stringContaining(name) });
    }
  });

  it("writes the Python types that the manual promises", () => {
    const Shape = t.variants({ Dot: t.unit, Circle: t.f64 });
    const cases = [
      ["(1, 1.0, -0.0, 1e+16)", t.tuple(t.number, t.f64, t.number, t.number), [1, 1, -0, 1e16]],
      [
        `[${2n ** 63n}, ${-(2n ** 63n)}, ${-(2n ** 2100n)}]`,
        t.array(t.bigint),
        [2n ** 63n, -(2n ** 63n), -(2n ** 2100n)],
      ],
      [String.raw`b'\x00\xff'`, t.bytes, new Uint8Array([0, 255])],
      ["[[1]]", t.set(t.array(t.u8)), new Set([[1]])],
      ["{(1, 2): 0}", t.map(t.array(t.u8), t.u8), new Map([[[1, 2], 0]])],
      ["{(1, None): 0}", t.map(t.object({ x: t.u8, y: t.optional(t.u8) }), t.u8), new Map([[{ x: 1 }, 0]])],
      [
        "{('Circle', 1.0): {'Circle': 2.0}}",
        t.map(Shape, Shape),
        new Map().set({ type: "Circle", value: 1 }, { type: "Circle", value: 2 }),
      ],
    ];
    const pickles = cases.map(([, type, value]) => fileOf(type, pickle()).toBytes(value));
    expect(python("repr(value)", pickles)).toEqual(cases.map(([shown]) => shown));
  });

  it("writes what Python cannot tell from the crate's own files, but for a tuple variant's brackets", () => {
    const files = rustFiles("pickle").filter(({ gzip }) => !gzip);
    const theirs = files.map(({ bytes }) => bytes);
    const ours = files.map(({ type, bytes }) => {
      const file = fileOf(type, pickle());
      return file.toBytes(file.fromBytes(bytes));
    });
    const expected = python("ascii(value)", theirs).map((shown) => shown.replace(/'Line': \[(.*?)]/g, "'Line': ($1)"));
    expect(python("ascii(value)", ours)).toEqual(expected);
  });

  it("gets back any value that Python has loaded and saved again, in every protocol", () => {
    const options = place(pickle());
    const saved = fc.sample(documents({ wild: true }), seeded(300)).flatMap(({ type, first }) => {
      const file = defineFile(type, options);
      try {
        return [{ file, bytes: file.toBytes(first) }];
      } catch (error) {
        if (error instanceof DiskError) return [];
        throw error;
      }
    });
    const pickles = saved.map(({ bytes }) => bytes);
    const returned = python("every_protocol(value)", pickles);
    expect(saved.length).toBeGreaterThan(scaled(200));
    for (const [index, { file, bytes }] of saved.entries()) {
      const values = returned[index].map((hex) => file.fromBytes(Buffer.from(hex, "hex")));
      deepStrictEqual(values, Array(6).fill(file.fromBytes(bytes)));
    }
  });
});
