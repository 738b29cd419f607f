/** The layouts are those of libyaml's emitter, of which serde_yaml's is a port. */
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { sealed } from "../../../formats/sealed/index.js";
import { yaml } from "../../../formats/yaml/index.js";
import { t } from "../../../src/index.js";
import { editorOf } from "../../support/editing.js";
import { errorOf, fileOf, plant } from "../../support/files.js";

const load = (text, type = t.any) => fileOf(type, yaml()).fromText(text);
const edited = editorOf(yaml());
const spelt = (text) => text.replaceAll("L", "\u2028").replaceAll("P", "\u2029");

describe("yaml: line and paragraph separators", () => {
  it.each([
    ["aLb", "'aL    b'\n"],
    ["aLPb", "'aLP    b'\n"],
    ["L", "'L    '\n"],
    ["it'sP", "'it''sP    '\n"],
    ["a Lb", '"a \\u2028b"\n'],
    ["a\nbLc\n", "|\n    a\n    bL    c\n"],
    ["a\nbL", "|\n    a\n    bL"],
    ["a\nLb", "|-\n    a\nL    b\n"],
    ["aL\nb", "|-\n    aL\n    b\n"],
    ["La\nb", "|2-\nL    a\n    b\n"],
    ["a\nbL c", "|-\n    a\n    bL     c\n"],
    ["a\nbLL", "|+\n    a\n    bLL"],
  ])("reads %j as libyaml writes it, and keeps it through an edit", (value, source) => {
    const text = spelt(`k:\n  j: ${source}  l: z # c\n`);
    expect(load(text)).toEqual({ k: { j: spelt(value), l: "z" } });
    expect(edited(t.any, text, ({ k }) => Object.assign(k, { l: "w" }))).toMatch(/^k:\n {2}j: ".*"\n {2}l: w # c\n$/);
  });

  it.each([
    ["a: xLy", "xLy"],
    ["a: 'xLy'", "xLy"],
    ["a: 'x L  y'", "x L  y"],
    ['a: "xL  y"', "xL  y"],
    ["a: |\n  xLy", "xLy\n"],
  ])("reads %j, which libyaml would not write, as YAML 1.2", (text, value) => {
    expect(load(spelt(`${text}\n`))).toEqual({ a: spelt(value) });
  });
});

describe("yaml: a key << with nothing to merge", () => {
  it.each([
    ["1", 1],
    ["left", "left"],
    ["null", null],
    ["[]", []],
    ["\n- 1", [1]],
  ])("is an ordinary key when it has %j", (source, value) => {
    expect(load(`<<: ${source}\n`)).toEqual({ "<<": value });
  });

  it("is edited where it stands", () => {
    expect(edited(t.record(t.u8), "<<: 1 # c\n", (v) => Object.assign(v, { "<<": 2 }))).toBe("<<: 2 # c\n");
  });
});

describe("yaml: compound keys", () => {
  const Grid = t.object({ grid: t.map(t.tuple(t.u8, t.u8), t.string) });
  const GRID = "grid:\n  ? - 1\n    - 2\n  : a # first\n  ? - 3\n    - 4\n  : b\n";
  const Key = t.variants({ Dot: t.unit, Circle: t.u8, Rect: t.object({ w: t.u8 }) });

  it.each([
    ["? - 1\n  - 2\n: 3\n", t.tuple(t.u8, t.u8), [1, 2]],
    ["[1, 2]: 3\n", t.tuple(t.u8, t.u8), [1, 2]],
    ["? x: 1.10\n: 3\n", t.object({ x: t.string }), { x: "1.10" }],
    ["[]: 3\n", t.array(t.u8), []],
    ["!Circle 1: 3\n", Key, { type: "Circle", value: 1 }],
    ["? !Rect\n  w: 1\n: 3\n", Key, { type: "Rect", value: { w: 1 } }],
    ["null: 3\n", t.nullable(t.u8), null],
  ])("reads %j", (text, keyType, key) => {
    expect([...load(text, t.map(keyType, t.u8))]).toEqual([[key, 3]]);
  });

  it("reads them as pairs under an unknown key, and keeps their text", () => {
    expect(load(GRID).grid[1]).toEqual([[3, 4], "b"]);
    expect(edited(t.object({}), GRID, (v) => Object.assign(v, { more: 1 }))).toBe(`${GRID}more: 1\n`);
  });

  it.each([
    ["a value", ({ grid }) => grid.set([...grid.keys()][0], "z"), GRID.replace(": a", ": z")],
    ["a key", ({ grid }) => [...grid.keys()][0].splice(1, 1, 9), GRID.replace("2", "9")],
    ["a new entry", ({ grid }) => grid.set([5, 6], "c"), `${GRID}  ? - 5\n    - 6\n  : c\n`],
    ["a removed entry", ({ grid }) => grid.delete([...grid.keys()][0]), "grid:\n  ? - 3\n    - 4\n  : b\n"],
    ["no entry", ({ grid }) => grid.clear(), "grid: {}\n"],
  ])("stay a map, which Rust needs, with %s", (_, change, saved) => {
    expect(edited(Grid, GRID, change)).toBe(saved);
  });

  it("stay a map when the first arrives among plain keys", () => {
    const change = (map) => map.set({ type: "Circle", value: 1 }, 2);
    expect(edited(t.map(Key, t.u8), "# c\nDot: 1\n", change)).toBe("# c\n? Dot\n: 1\n? !Circle 1\n: 2\n");
  });

  it("give the line of a wrong or a repeated key", () => {
    expect(errorOf(() => load(GRID.replace("4", "x"), Grid))).toMatchObject({ code: "TYPE", line: 6 });
    expect(errorOf(() => load(GRID.replace("3", "1").replace("4", "2"), Grid))).toMatchObject({
      code: "PARSE",
      line: 5,
    });
  });

  it("do not let a template pass for one", () => {
    expect(errorOf(() => load("a: {{ name }}\n")).code).toBe("UNSUPPORTED");
  });
});

describe("yaml: keys that only Rust knows", () => {
  const TEXT = "id: 1\nv: !Maybe 1\nby:\n  2: 1.0\n";

  it("keep their form in an envelope", () => {
    const format = sealed(yaml());
    const inside = (text) => ({ ...yaml(), stringify: () => text });
    const file = plant(
      fileOf(t.object({ id: t.u8 }), format),
      fileOf(t.object({ id: t.u8 }), sealed(inside(TEXT))).toBytes({ id: 1 }),
    );
    file.saveSync({ ...file.loadSync(), id: 2 });
    expect(Buffer.from(file.readBytesSync()).toString()).toContain(TEXT.replace("id: 1", "id: 2"));
  });

  it("keep their tags, their number keys and their floats under gzip", () => {
    const file = plant(fileOf(t.object({ id: t.u8 }), yaml()).gzip(), gzipSync(TEXT));
    file.saveSync({ ...file.loadSync(), id: 2 });
    expect(file.readTextSync()).toBe(TEXT.replace("id: 1", "id: 2"));
  });
});
