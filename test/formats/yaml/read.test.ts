import { describe, expect, it } from "vitest";
import { yaml } from "../../../formats/yaml/index.js";
import { t } from "../../../src/index.js";
import { expectSurvivesMutation } from "../../support/conformance.js";
import { collectWarnings, errorOf, fileOf, plant } from "../../support/files.js";
import { describeRustFiles } from "../../support/rust.js";

const load = (text, type = t.any, options = {}) => fileOf(type, yaml(), options).fromText(text);
const refusal = (...args) => errorOf(() => load(...args));
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");

const Shape = t.variants({ Dot: t.unit, Circle: t.u32, Named: t.string, Rect: t.object({ w: t.u8 }) });

class Settings {
  name = "default";
  window = { width: 800 };
  recent = ["a"];
}

describeRustFiles("yaml", yaml());

describe("yaml: scalars", () => {
  it.each([
    ["18446744073709551617", 2n ** 64n + 1n],
    ["-9007199254740993", -(2n ** 53n) - 1n],
    ["0xFFFFFFFFFFFFFFFF", 2n ** 64n - 1n],
    ["0o17", 15],
    ["017", 17],
    ["-0", -0],
    ["1e16", 1e16],
    [".nan", Number.NaN],
    ["-.inf", Number.NEGATIVE_INFINITY],
    ["12e4567", "12e4567"],
    ["no", "no"],
    ["2031-02-03", "2031-02-03"],
    ["!!str 1", "1"],
    ["!!int '1'", 1],
    ["!!float 100000000000000000000", 1e20],
  ])("reads %s exactly", (text, value) => {
    expect(load(`a: ${text}\n`)).toEqual({ a: value });
  });

  it("takes an unquoted scalar as typed where text is declared, through aliases and merges too", () => {
    const Text = t.object({ version: t.string, zip: t.string, flag: t.string, digit: t.char, level: t.enum("1") });
    const type = t.object({ text: Text, number: t.number });
    const text = "number: &n 1.10\nbase: &b {zip: 01234}\ntext: {<<: *b, version: *n, flag: true, digit: 7, level: 1}";
    expect(load(text, type)).toMatchObject({
      number: 1.1,
      text: { version: "1.10", zip: "01234", flag: "true", digit: "7", level: "1" },
    });
  });

  it("reads declared dates, bytes and booleans in their usual spellings", () => {
    const type = t.object({ day: t.date, digits: t.bytes, tagged: t.bytes, flags: t.array(t.bool) });
    expect(load("day: 2031-02-03\ndigits: 1234\ntagged: !!binary |\n  AP8=\nflags: [yes, Off]\n", type)).toEqual({
      day: new Date("2031-02-03"),
      digits: new Uint8Array([215, 109, 248]),
      tagged: new Uint8Array([0, 255]),
      flags: [true, false],
    });
  });

  it("hands a migration 1.10 as typed where text is now declared, and what we wrote as it was", () => {
    const type = t.object({ version: t.string, mode: t.string, window: t.object({}) });
    const migrations = { 2: (old) => ({ ...old, mode: old.mode === false ? "light" : "dark" }) };
    const file = plant(fileOf(type, yaml(), { migrations }), "version: 1.10\nmode: false\nwindow:\n");
    expect(file.loadSync()).toEqual({ version: "1.10", mode: "light", window: {} });
  });

  it("gives an enum with no value its default, unless the empty text is one of its names", () => {
    class Modes {
      static types = { a: t.enum("A", "B"), b: t.enum("A", "") };
      a = "A";
      b = "A";
    }
    expect(load("a: # B\nb:\n", Modes)).toMatchObject({ a: "A", b: "" });
  });

  it("never takes null for the text of a string", () => {
    expect(refusal("name: null\n", Settings)).toMatchObject({ code: "TYPE", field: "name" });
    expect(load("- null\n- ~\n-\n- 'null'\n", t.array(t.nullable(t.string)))).toEqual([null, null, null, "null"]);
  });

  it("keeps keys as typed, unless numbers are declared", () => {
    expect(load("1.10: a\n0x10: b\n")).toEqual({ "1.10": "a", "0x10": "b" });
    expect(load("0x10: b\n", t.map(t.u8, t.string))).toEqual(new Map([[16, "b"]]));
  });

  it("ends a value that follows a comment where its indentation ends", () => {
    expect(load("-\n#comment\n  a\n- !!str b\n")).toEqual(["a", "b"]);
  });

  it("holds __proto__ as an ordinary key, also from a merge", () => {
    const { b } = load("a: &a\n  __proto__: {x: 1}\nb: {<<: *a}\n");
    expect(Object.entries(b)).toEqual([["__proto__", { x: 1 }]]);
  });
});

describe("yaml: empty places", () => {
  it.each(["# nothing yet\n", "\n", "---\n# nothing yet\n"])("reads %j as the defaults", (text) => {
    expect(load(text, Settings)).toEqual(new Settings());
  });

  it("tells an explicit null from no document", () => {
    expect([load("null\n"), load("# none\n")]).toEqual([null, {}]);
  });

  it("reads a key with nothing under it as an empty value of its type", () => {
    const text = "name:\nwindow:\n  # width: 3\nrecent:\n  # - b\n";
    expect({ ...load(text, Settings) }).toEqual({ name: "", window: { width: 800 }, recent: [] });
  });
});

describe("yaml: variants", () => {
  it("reads tags, bare names and maps of one key", () => {
    expect(load("- Dot\n- !Dot\n- !Circle 3\n- {Circle: 4}\n- &n !Named 1.10\n- *n\n", t.array(Shape))).toEqual([
      { type: "Dot" },
      { type: "Dot" },
      { type: "Circle", value: 3 },
      { type: "Circle", value: 4 },
      { type: "Named", value: "1.10" },
      { type: "Named", value: "1.10" },
    ]);
  });

  it("shows a migration the tags that only the old type explained", () => {
    const migrations = { 2: ({ old }) => ({ shape: old }) };
    const file = plant(fileOf(t.object({ shape: Shape }), yaml(), { migrations }), "old: !Circle 3\n");
    expect(file.loadSync()).toEqual({ shape: { type: "Circle", value: 3 } });
  });
});

describe("yaml: anchors", () => {
  it("lets a map's own keys win over merged ones, and an earlier source over a later", () => {
    const { c } = load("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc:\n  x: 3\n  <<: [*a, *b]\n  '<<': text\n");
    expect(c).toEqual({ x: 3, y: 1, z: 2, "<<": "text" });
  });

  it("gives each alias a copy of its own", () => {
    const { a, b } = load("a: &a [1]\nb: *a\n");
    expect(b).toEqual(a);
    expect(b).not.toBe(a);
  });

  it("loads a file that uses one large anchor a thousand times", () => {
    const text = `base: &base\n${lines(200, (n) => `  key${n}: ${n}`)}${lines(1000, (n) => `use${n}: *base`)}`;
    expect(load(text).use999.key199).toBe(199);
  });

  it.each([
    ["lists", (n) => `[${Array(9).fill(`*a${n}`)}]`],
    ["merges", (n) => `{<<: [${Array(9).fill(`*a${n}`)}]}`],
  ])("refuses an explosion of %s", (_, level) => {
    const text = `a0: &a0 {x: 1}\n${lines(30, (n) => `a${n + 1}: &a${n + 1} ${level(n)}`)}`;
    expect(refusal(text).code).toBe("LIMIT");
  });

  it("counts what aliases stand for against maxBytes", () => {
    const text = `a: &a ${"x".repeat(500)}\n${lines(10, (n) => `b${n}: *a`)}`;
    expect(refusal(text, t.any, { limits: { maxBytes: 2000 } }).message).toContain("limits.maxBytes");
  });

  it.each(["a: &a [*a]\n", "a: &a\n  b: *a\n", "a: &a 1\nb: &a\n  <<: *a\n"])("refuses the endless %j", (text) => {
    expect(refusal(text).code).toBe("LIMIT");
  });
});

describe("yaml: bad input", () => {
  it.each([
    ["brackets", "[".repeat(100_000)],
    ["dashes", "- ".repeat(100_000)],
    ["explicit keys", "? ".repeat(100_000)],
    ["aliases", `a0: &a0 []\n${lines(300, (n) => `a${n + 1}: &a${n + 1} [*a${n}]`)}`],
  ])("refuses deep nesting by %s", (_, text) => {
    expect(refusal(text).code).toBe("LIMIT");
  });

  it.each([
    ["plain", ""],
    ["in unusual syntax", "!!str 1"],
  ])("finds a duplicate among 100,000 keys, %s", { timeout: 60_000 }, (_, last) => {
    const error = refusal(`${lines(100_000, (n) => `k${n}:`)}"k7": ${last}\n`);
    expect(error).toMatchObject({ code: "PARSE", line: 100_001, message: expect.stringContaining("k7") });
  });

  it.each([
    ["a: 1\nb: 'hunter2\n", "PARSE", 3, "quote"],
    ["a: 1\nb: 'hunter2''", "PARSE", 2, "quote"],
    ['a: 1\nb: "hunter2\\q"\n', "PARSE", 2, "backslash"],
    ["a:\n\tb: hunter2\n", "PARSE", 2, "tab"],
    ["a: 1\nb: *hunter2\n", "PARSE", 2, "anchor"],
    ["a: 1\nb: !x!hunter2 c\n", "PARSE", 2, "tag"],
    ["a: 1\nb: |hunter2\n", "PARSE", 2, "not valid"],
    ["a: 1\nb: hunter2: c\n", "PARSE", 2, "colon"],
    ["a: 1\nb: !!int hunter2\n", "PARSE", 2, "!!int"],
    ["a: &a hunter2\n<<: *a\n", "PARSE", 2, "not a map"],
    ["a: 1\nb: hunter2\0\0\0", "PARSE", 2, "control character"],
    ["a: 1\n\uFEFFb: hunter2\n", "PARSE", 2, "byte-order mark"],
    ["a: 1\n? 'b' hunter2\n", "PARSE", 2, "not valid"],
    ["a: 1\nb: [hunter2]:\n", "PARSE", 2, ""],
    ["a: 1\n---\nb: hunter2\n", "UNSUPPORTED", 2, "several documents"],
    ["a: 1\n[hunter2]: b\n", "UNSUPPORTED", 2, "a key is a list"],
  ])("refuses %j with its line and cause, and quotes nothing", (text, code, line, cause) => {
    const error = refusal(text);
    expect(error).toMatchObject({ code, line, message: expect.stringContaining(cause) });
    expect(`${error.message} ${error.cause}`).not.toContain("hunter2");
  });

  it("emits no process warning for unknown tags or directives", () => {
    const warnings = collectWarnings();
    expect(load("%FOO\n%YAML 1.3\n---\na: !Ref [b]\n")).toEqual({ a: ["b"] });
    expect(warnings).toEqual([]);
  });

  it.each([
    ["a:\n  - Dot\n  - !Rect\n    w: wide\n", 4],
    ["base: &base\n  w: wide\na:\n  - !Rect\n    <<: *base\n", 2],
    ["# list\na:\n  b: 1\n", 2],
  ])("gives the line of the wrong value in %j", (text, line) => {
    expect(refusal(text, t.object({ a: t.array(Shape) }))).toMatchObject({ code: "TYPE", line });
  });

  it("gives a value or a DiskError for any damage", () => {
    const text = "# c\na: &a\n  b: [1, {c: 'd'}]\n  e: |\n    f\ng:\n- <<: *a\n  ? h\n  : !T \"i\\n\"\n";
    expectSurvivesMutation(fileOf(t.any, yaml()), Buffer.from(text));
  });
});
