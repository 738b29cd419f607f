import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { isFaithful } from "../../../formats/json/native.js";
import { t } from "../../../src/index.js";
import { expectSurvivesMutation, seeded } from "../../support/conformance.js";
import { errorOf, fileOf } from "../../support/files.js";
import { describeRustFiles } from "../../support/rust.js";
import { hasSuites, suite } from "../../support/suites.js";

const read = (text, options = {}) => fileOf(t.any, json(options)).fromText(text);

describeRustFiles("json", json());

describe("reading JSON", () => {
  it("takes comments and trailing commas, but not inside strings", () => {
    const text = '// top\n{ /* a */ "url": "http://x/*y*/", "list": [1, 2,], // end\n}/**/';
    expect(read(text)).toEqual({ url: "http://x/*y*/", list: [1, 2] });
  });

  it.each([
    ['{\n  // note\n  "a": 1\n}', 2, 3],
    ["[1,\n 2,\n]", 2, 3],
  ])("refuses %j when strict", (text, line, column) => {
    expect(errorOf(() => read(text, { strict: true }))).toMatchObject({ code: "PARSE", line, column });
  });

  it.each([" \n", "// nothing yet", "/* a */\n// b\n"])("gives the defaults for %j", (text) => {
    class Settings {
      size = 14;
    }
    expect(fileOf(Settings, json()).fromText(text)).toEqual(new Settings());
  });

  it.each([
    ['{\n  "a": secret\n}', 2, 8, "expected a value"],
    ["{\n  'secret': 1\n}", 2, 3, "double quotes"],
    ['{"a": "secret"\n "b": 2}', 2, 2, "a comma or }"],
    ['{"a" "secret"}', 1, 6, "colon"],
    ['["C:\\secret"]', 1, 5, "backslash"],
    ['["secret\tb"]', 1, 9, "control character"],
    ['["secret\n"]', 1, 2, "not closed"],
    ["[1] /* secret", 1, 5, "not closed"],
    ['{"a": ["secret"', 1, 16, "may have been cut"],
    ['{} "secret"', 1, 4, "more text"],
    ["[007]", 1, 2, "decimal number"],
  ])("says where %j is wrong, without quoting it", (text, line, column, advice) => {
    const error = errorOf(() => read(text));
    expect(error).toMatchObject({ code: "PARSE", line, column, message: expect.stringContaining(advice) });
    expect(`${error.message} ${error.cause}`).not.toContain("secret");
  });

  it("gives the line of a value of the wrong type", () => {
    const file = fileOf(t.object({ ports: t.array(t.object({ n: t.u8 })) }), json());
    const text = '// "ports": [\n{"ports": [\n  {"n": 1}, /* } */\n  {"\\u006e": 300}\n]}';
    expect(errorOf(() => file.fromText(text))).toMatchObject({ field: "ports[1].n", line: 4, column: 14 });
    expect(errorOf(() => file.fromText('{"ports": [\n {}]}'))).toMatchObject({ field: "ports[0].n", line: 2 });
  });

  it.each(["", "// slow path\n"])("keeps __proto__ as data after %j", (prefix) => {
    expect(Object.entries(read(`${prefix}{"__proto__": {"a": 1}}`))).toEqual([["__proto__", { a: 1 }]]);
  });

  it.each(["[".repeat(100_000), '{"a":'.repeat(100_000), `${"[".repeat(100_000)}${"]".repeat(100_000)}`])(
    "stops at the depth limit (%#)",
    (text) => {
      expect(errorOf(() => read(text)).code).toBe("LIMIT");
    },
  );

  it("gives a value or a DiskError for any cut or altered file", () => {
    const text = '// c\n{"a": [1, -2.5e3, 18446744073709551615, true, null,], /* d */ "b\\n": {"c": "\\u00e9:"}}';
    expectSurvivesMutation(fileOf(t.any, json()), Buffer.from(text));
    expectSurvivesMutation(fileOf(t.object({ a: t.array(t.u8) }), json()), Buffer.from(text));
  });
});

describe("numbers in JSON", () => {
  it.each([
    ["9007199254740991", 2 ** 53 - 1],
    ["9007199254740992", 2n ** 53n],
    ["-9007199254740993", -(2n ** 53n) - 1n],
    ["1e16", 1e16],
    ["10000000000000000.0", 1e16],
    ["-0", -0],
  ])("reads %s exactly, wherever it lies", (literal, value) => {
    expect(read(literal)).toBe(value);
    expect(read(`[[${literal}]]`)).toEqual([[value]]);
    expect(read(`{"a":{"b":${literal}}}`)).toEqual({ a: { b: value } });
  });

  it("refuses a number that would become Infinity", () => {
    expect(errorOf(() => read('{"a": [\n-1e999]}'))).toMatchObject({ code: "UNSUPPORTED", field: "a[0]", line: 2 });
  });

  it("reads an integer of 100,000 digits, and refuses one of 20 million", () => {
    expect(read("9".repeat(100_000))).toBe(10n ** 100_000n - 1n);
    expect(errorOf(() => read(`[${"9".repeat(2e7)}]`))).toMatchObject({ code: "LIMIT", field: "[0]" });
  });
});

describe("a repeated key in JSON", () => {
  it("is an error with its field and line, however it is spelled", () => {
    const error = errorOf(() => read('{"list": [{\n  "a": 1,\n  "\\u0061": 1\n}]}'));
    expect(error).toMatchObject({ code: "PARSE", field: "list[0].a", line: 3, column: 3 });
  });

  it("is found when every object inherits a key", () => {
    const file = fileOf(t.any, json());
    Object.assign(Object.prototype, { inherited: 1 });
    try {
      expect(errorOf(() => file.fromText('{"a":1,"a":2}')).code).toBe("PARSE");
    } finally {
      delete Object.prototype.inherited;
    }
  });

  it("is never missed, and never suspected without cause, whatever the strings hold", () => {
    const space = fc.constantFrom("", "", " ", "\n\t");
    const unit = fc.constantFrom(...'":\\ ,[{a');
    const string = fc.string({ unit, maxLength: 3 }).map((text) => ({ text: JSON.stringify(text), repeats: false }));
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, string, tie("list"), tie("table")),
      list: fc.array(tie("value"), { maxLength: 3 }).map((items) => ({
        text: `[${items.map(({ text }) => text)}]`,
        repeats: items.some(({ repeats }) => repeats),
      })),
      table: fc.array(fc.tuple(string, space, tie("value")), { maxLength: 4 }).map((entries) => ({
        text: `{${entries.map(([key, gap, item]) => `${gap}${key.text}${gap}:${gap}${item.text}`)}}`,
        repeats:
          new Set(entries.map(([key]) => key.text)).size < entries.length || entries.some(([, , item]) => item.repeats),
      })),
    }));
    const property = fc.property(value, ({ text, repeats }) => isFaithful(JSON.parse(text), text, 256) === !repeats);
    fc.assert(property, seeded(3000));
  });
});

describe.skipIf(!hasSuites)("JSONTestSuite", () => {
  const cases = suite("json");
  const accepted = (options, valid) => {
    const file = fileOf(t.any, json(options));
    const loads = ({ bytes }) => {
      try {
        file.fromBytes(bytes);
        return true;
      } catch (error) {
        expect(error.name).toBe("DiskError");
        return false;
      }
    };
    return cases.filter((item) => item.valid === valid && loads(item));
  };
  const names = (items) => items.map(({ name }) => name.replace(/\.json$/, "")).sort();

  it("reads every valid case as JSON.parse does, repeated keys aside, by either parser", () => {
    const good = accepted({ strict: true }, true);
    const refused = cases.filter((item) => item.valid && !good.includes(item));
    expect(names(refused)).toEqual(["y_object_duplicated_key", "y_object_duplicated_key_and_value"]);
    expect(good).toHaveLength(93);
    for (const { bytes } of good) {
      expect(read(`${bytes}`)).toEqual(JSON.parse(bytes));
      expect(read(`/**/${bytes}`)).toEqual(JSON.parse(bytes));
    }
  });

  const EMPTY = ["n_single_space", "n_structure_UTF8_BOM_no_data", "n_structure_no_data"];

  it("when strict, accepts of the invalid cases only the empty documents", () => {
    expect(names(accepted({ strict: true }, false))).toEqual(EMPTY);
  });

  it("otherwise also accepts only comments and trailing commas", () => {
    expect(names(accepted({}, false)).filter((name) => !EMPTY.includes(name))).toEqual([
      "n_array_extra_comma",
      "n_array_number_and_comma",
      "n_object_trailing_comma",
      "n_object_trailing_comment",
      "n_object_trailing_comment_slash_open",
      "n_structure_object_with_comment",
    ]);
  });
});

it.each([
  "{ port: 80 }",
  "{ 'port': 80 }",
  "['a']",
  "[0xFF]",
  "[.5]",
  "[5.]",
  "[+1]",
  "[-Infinity]",
  "[NaN]",
  '["a\\\nb"]',
])("says that %j is JSON5", (text) => {
  const error = errorOf(() => fileOf(t.any, json()).fromText(text));
  expect(error).toMatchObject({ code: "PARSE", line: 1, message: expect.stringContaining("is JSON5") });
});

it.each(["{ port }", "[1.2.3]", "[yes]", "[01]", '["C:\\Users"]', "[1 2]"])("does not call %j JSON5", (text) => {
  expect(errorOf(() => fileOf(t.any, json()).fromText(text)).message).not.toContain("JSON5");
});
