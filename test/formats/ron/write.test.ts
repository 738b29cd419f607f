import { describe, expect, it } from "vitest";
import { ron } from "../../../formats/ron/index.js";
import { t } from "../../../src/index.js";
import { describeConformance } from "../../support/conformance.js";
import { errorOf, fileOf } from "../../support/files.js";
import { describeRustFiles, rustFiles } from "../../support/rust.js";

const write = (type, value) => fileOf(type, ron()).toText(value);

describeConformance("RON", ron(), { annotate: (text, comment) => `// ${comment}\n${text}` });
describeRustFiles("ron", ron());

describe("RON: writing", () => {
  it.each(rustFiles("ron").filter(({ gzip }) => !gzip))("writes $name as the crate does", ({ type, value, bytes }) => {
    // `case.json` cannot give the order of keys that look like indexes, and we escape a line end in a char.
    const expected = String(bytes).replace("'\n'", String.raw`'\n'`);
    const inOrder = fileOf(type, ron()).fromBytes(bytes);
    expect(inOrder).toStrictEqual(value);
    expect(write(type, inOrder)).toBe(expected);
  });

  it.each([
    ["3", t.number, 3],
    ["-0.0", t.number, -0],
    ["10000000000000000.0", t.number, 1e16],
    ["(NaN, inf, -inf)", t.array(t.f32, 3), [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY]],
    [String.raw`"e\u{301}\u{a0}\u{feff}\u{2028} é"`, t.string, "e\u0301\u00A0\uFEFF\u2028 é"],
    [String.raw`('"', '\\', '\r')`, t.array(t.char, 3), ['"', "\\", "\r"]],
    ['"AP8="', t.bytes, new Uint8Array([0, 255])],
    ["(1)", t.tuple(t.u8), [1]],
    ["(None)", t.newtype(t.nullable(t.u8)), null],
    ["Some(Some(1))", t.nullable(t.nullable(t.u8)), 1],
    ['(\n    kind: "dot",\n)', t.tagged("kind", { dot: t.object({}), box: t.object({ w: t.u8 }) }), { kind: "dot" }],
    ["Some(())", t.optional(t.unit), null],
    ["Empty()", t.variants({ Empty: t.object({}) }), { type: "Empty", value: {} }],
    ["Pair((1, 2))", t.variants({ Pair: t.array(t.u8, 2) }), { type: "Pair", value: [1, 2] }],
    ["(r#dark-blue, r#None, r#2d)", t.array(t.enum("dark-blue", "None", "2d"), 3), ["dark-blue", "None", "2d"]],
    ["(\n    r#font-size: 1,\n)", t.object({ "font-size": t.u8 }), { "font-size": 1 }],
    ['{\n    "two words": None,\n}', t.any, { "two words": null }],
    ["{\n    (1, true): (),\n}", t.map(t.tuple(t.u8, t.bool), t.unit), new Map([[[1, true], null]])],
  ])("writes %j", (text, type, value) => {
    expect(write(type, value)).toBe(text);
    expect(fileOf(type, ron()).fromText(text)).toStrictEqual(value);
  });

  it.each([
    ["a field name", t.object({ "two words": t.u8 }), { "two words": 1 }, 'at["two words"]'],
    ["an unknown key", t.object({ a: t.u8 }), { a: 1, größe: 2 }, "at.größe"],
    ["a variant name", t.array(t.enum("a", "b c")), ["a", "b c"], "at[1]"],
    [
      "two equal keys",
      t.map(t.array(t.u8), t.u8),
      new Map([
        [[1], 1],
        [[1], 2],
      ]),
      "at[1]",
    ],
  ])("refuses, by field, %s that RON cannot hold", (_, type, value, field) => {
    expect(errorOf(() => write(t.object({ at: type }), { at: value }))).toMatchObject({ code: "UNSUPPORTED", field });
  });
});
