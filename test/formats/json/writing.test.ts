import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { t } from "../../../src/index.js";
import { describeConformance, seeded } from "../../support/conformance.js";
import { errorOf, fileOf } from "../../support/files.js";

describeConformance("JSON", json(), { annotate: (text, comment) => `// ${comment}\n${text}` });
describeConformance("compact JSON", json({ indent: 0 }), { annotate: (text, comment) => `${text}/* ${comment} */` });

const written = (value, options = {}) => fileOf(t.any, json(options)).toText(value);

describe("writing JSON", () => {
  it.each([
    [undefined, '{\n  "a": [\n    1\n  ]\n}\n'],
    ["\t", '{\n\t"a": [\n\t\t1\n\t]\n}\n'],
    [0, '{"a":[1]}\n'],
  ])("indents by %j and ends with a newline", (indent, text) => {
    expect(written({ a: [1] }, { indent })).toBe(text);
  });

  it.each([
    [-0, "-0.0"],
    [1e16, "1e16"],
    [-1.5e21, "-1.5e21"],
    [2n ** 64n, "18446744073709551616"],
    ["\uD800", '"\\ud800"'],
  ])("writes %o so that it comes back", (value, literal) => {
    const file = fileOf(t.any, json({ indent: 0 }));
    expect([value, [value], { a: value }].map((item) => file.toText(item))).toEqual([
      `${literal}\n`,
      `[${literal}]\n`,
      `{"a":${literal}}\n`,
    ]);
    expect(file.fromText(literal)).toBe(value);
  });

  it.each([Number.NaN, Number.POSITIVE_INFINITY, new Map(), new Set()])(
    "refuses an undeclared %o by field",
    (value) => {
      expect(errorOf(() => written({ a: [value] }))).toMatchObject({ code: "UNSUPPORTED", field: "a[0]" });
    },
  );

  it("quotes a bigint that is too long to load as a number", () => {
    const file = fileOf(t.bigint, json());
    const text = file.toText(10n ** 100_000n);
    expect(text.slice(0, 3)).toBe('"10');
    expect(file.fromText(text)).toBe(10n ** 100_000n);
  });

  it("writes a toJSON key as data", () => {
    expect(written({ toJSON: "x", a: 1 }, { indent: 0 })).toBe('{"toJSON":"x","a":1}\n');
  });

  it("writes a bare bigint even where a program has taught bigints toJSON", () => {
    Object.defineProperty(BigInt.prototype, "toJSON", { value: () => "wrong", configurable: true });
    try {
      expect(written([2n ** 64n], { indent: 0 })).toBe("[18446744073709551616]\n");
    } finally {
      delete BigInt.prototype.toJSON;
    }
  });

  it("lays a value out the same way whether or not it holds a bigint", () => {
    const property = fc.property(fc.jsonValue(), fc.constantFrom(0, 2, "\t"), (value, indent) => {
      const tame = JSON.parse(JSON.stringify(value), (_key, item) => (typeof item === "number" ? 1 : item));
      expect(json({ indent }).stringify([1n, tame], {})).toBe(`${JSON.stringify([1, tame], null, indent)}\n`);
    });
    fc.assert(property, seeded(200));
  });
});

describe("JSON in pieces", () => {
  const records = Array.from({ length: 20_000 }, (_, id) => ({ id, name: `record ${id}`, tags: ["a", "b"] }));
  const keyed = Object.fromEntries([
    ["__proto__", 1],
    ...records.map((item) => [item.id % 2 ? item.name : item.id, item]),
  ]);
  const LARGE = {
    "a list": records,
    "a table": keyed,
    "lists far down, among small values": { a: 1, b: [[], { c: records, d: {} }, records], e: null },
    "a list with a few exact numbers": { a: records.with(7, -0).with(15_000, { id: 2n ** 64n }) },
    "long strings": { a: Array.from({ length: 20 }, () => "x".repeat(50_000)) },
  };

  describe.each([0, 2, "\t"])("with indent %j", (indent) => {
    const format = json({ indent });

    it.each(Object.keys(LARGE))("splits %s into the same text", (name) => {
      const pieces = [...format.pieces(LARGE[name], {})];
      expect(pieces.join("") === format.stringify(LARGE[name], {})).toBe(true);
      const lengths = pieces.slice(0, -1).map(({ length }) => length);
      expect(lengths.length).toBeGreaterThan(4);
      expect(Math.min(...lengths)).toBeGreaterThan(50_000);
      expect(Math.max(...lengths)).toBeLessThan(250_000);
    });

    it.each([[null], ["a"], [[]], [{}], [{ a: [1, {}] }]])("gives %j in one piece", (value) => {
      expect([...format.pieces(value, {})]).toEqual([format.stringify(value, {})]);
    });
  });
});
