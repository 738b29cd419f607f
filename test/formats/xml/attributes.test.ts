import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { xml } from "../../../formats/xml/index.js";
import { t } from "../../../src/index.js";
import { typedValues } from "../../support/arbitraries.js";
import { seeded } from "../../support/conformance.js";
import { editorOf } from "../../support/editing.js";
import { fileOf } from "../../support/files.js";

const edited = editorOf(xml());
const attribute = (type, more) => t.field(type, { attribute: true, ...more });

describe("a new field of an element", () => {
  it.each([
    ["<c size='1'/>", "5", "<c size='1' key='5'/>"],
    ['<c size="1">text</c>', "5", '<c size="1" key="5">text</c>'],
    ['<c size="1"><mode>m</mode></c>', "5", '<c size="1"><mode>m</mode><key>5</key></c>'],
    ['<c size="1"/>', { a: "5" }, '<c size="1"><key><a>5</a></key></c>'],
  ])("follows %s when it is %j", (before, key, after) => {
    expect(edited(t.any, `<r>${before}</r>`, ({ c }) => Object.assign(c, { key }))).toBe(`<r>${after}</r>`);
  });

  it("is an element where a sibling has it as one", () => {
    const text = '<r><d id="1"><scope>a</scope></d><d id="2"/></r>';
    expect(edited(t.any, text, ({ d }) => Object.assign(d[1], { scope: "b" }))).toBe(
      text.replace('"2"/>', '"2"><scope>b</scope></d>'),
    );
  });
});

describe("a copy of an item", () => {
  const group = (name) => `<g n="${name}"><f src="b"><dest>y</dest></f><f src="c" dest="z"/></g>`;

  it("is written as its original is, when it is changed too", () => {
    const text = `<r><g n="0"><f dest="x"/></g>${group(1)}</r>`;
    const saved = edited(t.any, text, ({ g }) => g.push({ ...structuredClone(g[1]), n: "2" }));
    expect(saved).toBe(text.replace("</r>", `${group(2)}</r>`));
  });

  it("has its original's order and spelling, but not its comments or its ID", () => {
    const [item, copy] = [
      '<g xml:id="i"><a>1</a><!--c--><b><![CDATA[<]]></b><a>2</a></g>',
      "<g><a>1</a><b><![CDATA[<]]></b><a>2</a></g>",
    ];
    expect(edited(t.any, `<r>${item}<g/></r>`, ({ g }) => g.push(structuredClone(g[0])))).toBe(
      `<r>${item}<g/>${copy}</r>`,
    );
  });

  it("keeps the names and attributes in a list of lists", () => {
    const type = t.object({ row: t.array(t.array(t.object({ v: t.u8 }))) });
    expect(edited(type, '<r><row><cell v="1"/></row></r>', ({ row }) => row.push([{ v: 2 }]))).toBe(
      '<r><row><cell v="1"/></row><row><cell v="2"/></row></r>',
    );
  });
});

describe("t.field({ attribute: true })", () => {
  const Add = t.object({
    key: attribute(t.string),
    timeToLive: attribute(t.nullable(t.u8)),
    note: t.optional(t.string),
  });
  const Config = t.object({ version: attribute(t.u8), add: t.array(Add) });

  it("makes an attribute in a new file, at any depth and under its stored key", () => {
    const file = fileOf(Config, xml(), { keys: "kebab-case" });
    const value = { version: 1, add: [{ key: 'a "<\n', timeToLive: 5, note: "n" }] };
    expect(file.toText(value)).toBe(
      '<?xml version="1.0"?>\n<data version="1">\n  <add key="a &quot;&lt;&#10;" time-to-live="5">\n    <note>n</note>\n  </add>\n</data>\n',
    );
    expect(file.fromText(file.toText(value))).toEqual(value);
  });

  it("makes one in an edited file, and leaves a person's element an element", () => {
    const text = "<r><version>1</version><add><key>a</key><timeToLive>1</timeToLive></add></r>";
    const change = (value) => [value.version++, value.add.push({ key: "b", timeToLive: 2 })];
    expect(edited(Config, text, change)).toBe(
      text.replace("1", "2").replace("</r>", '<add key="b" timeToLive="2"/></r>'),
    );
  });

  it("is an element while it is null, and an attribute again afterwards", () => {
    const set = (text, timeToLive) => edited(Config, text, ({ add }) => Object.assign(add[0], { timeToLive }));
    const between = set('<r version="1"><add key="a" timeToLive="1"/></r>', null);
    expect(between).toContain('<timeToLive xsi:nil="true"/>');
    expect(set(between, 2)).toContain('<add key="a" timeToLive="2">');
  });

  const Circle = t.object({ kind: attribute(t.literal("circle")), radius: attribute(t.u8) });

  it.each([
    [
      "a union's member",
      t.object({ s: t.union(Circle, t.object({ kind: t.literal("dot") })) }),
      { s: { kind: "circle", radius: 1 } },
      'radius="1"',
    ],
    ["an entry with an odd key", t.record(Add), { "a b": { key: "k", timeToLive: 1 } }, "<key>k</key>"],
    ["text", t.object({ id: attribute(t.u8), $text: t.string }), { id: 1, $text: "Hi" }, '<data id="1">Hi</data>'],
    ["a list", t.object({ all: attribute(t.array(t.u8)) }), { all: [1] }, "<all>1</all>"],
    [
      "docs",
      t.object({ id: attribute(t.u8, { doc: "An ID." }), $text: t.string, b: t.field(t.u8, { doc: "B." }) }),
      { id: 1, $text: "x\ny", b: 2 },
      "<!-- An ID. -->\n<data",
    ],
  ])("loses nothing beside %s", (_name, type, value, markup) => {
    const file = fileOf(type, xml());
    expect(file.toText(value)).toContain(markup);
    expect(file.fromText(file.toText(value))).toEqual(value);
  });

  it("brings back any value of any type, as an attribute and beside one", () => {
    let saved = 0;
    const cases = typedValues({ wild: false }).chain(({ type, values }) => values.map((item) => ({ type, item })));
    const property = fc.property(cases, ({ type, item }) => {
      const plain = fileOf(t.object({ a: type, b: type }), xml());
      const file = fileOf(t.object({ a: attribute(type), b: type }), xml());
      const value = plain.fromText(plain.toText({ a: item, b: item }));
      expect(file.fromText(file.toText(value))).toEqual(value);
      if (file.toText(value).includes("<data a=")) saved++;
    });
    fc.assert(property, seeded(300));
    expect(saved).toBeGreaterThan(0);
  });

  it("means nothing in other formats", () => {
    expect(JSON.parse(fileOf(Config, json()).toText({ version: 1, add: [] }))).toEqual({ version: 1, add: [] });
  });
});
