import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fltk } from "../../formats/fltk/index.js";
import { t } from "../../src/index.js";
import { describeConformance, expectSurvivesMutation, seeded } from "../support/conformance.js";
import { editorOf } from "../support/editing.js";
import { collectWarnings, errorOf, fileOf, plant } from "../support/files.js";

/** Written by FLTK 1.3.8. */
const SKETCH = readFileSync(join(import.meta.dirname, "../fixtures/sketch.prefs"), "utf8");
const HEADER = "; FLTK preferences file format 1.0\n; vendor: unknown\n; application: unknown\n";
const ROOT = `${HEADER}\n[.]\n\n`;

class Sketch {
  volume = 0;
  ratio = 0;
  greeting = "";
  notes = "";
  empty = "unset";
  long = "";
  icon = new Uint8Array();
  window = { x: 0, y: 0, toolbar: { visible: false } };
  plugins = {};
}

const read = (text, type = t.any) => fileOf(type, fltk()).fromText(text);
const refusal = (text, type = t.any) => errorOf(() => read(text, type));

/** The text below the root's header, after checking that the value comes back. */
function bodyOf(type, value) {
  const file = fileOf(type, fltk());
  const text = file.toText(value);
  expect(file.fromText(text)).toStrictEqual(value);
  return text.slice(ROOT.length);
}

const edited = editorOf(fltk());

describeConformance("FLTK", fltk(), { annotate: (text, comment) => text.replace("[.]\n", `[.]\n; ${comment}\n`) });

describe("a file that FLTK wrote", () => {
  it("loads to its values", () => {
    expect(read(SKETCH, Sketch)).toEqual({
      volume: 7,
      ratio: 0.75,
      greeting: "Grüße, 世界",
      notes: "line one\nline two\ttabbed \\ slash: colon",
      empty: "",
      long: Array.from({ length: 12 }, (_, index) => `a long välue ${index}; `).join(""),
      icon: new Uint8Array([0, 1, 2, 254, 255]),
      window: { x: -20, y: 40, toolbar: { visible: true } },
      plugins: {},
    });
  });

  it("is what we write for those values, byte for byte", () => {
    const file = fileOf(Sketch, fltk({ vendor: "example.org", application: "sketch" }));
    expect(file.path()).toMatch(/\.prefs$/);
    expect(file.toText(file.fromText(SKETCH))).toBe(SKETCH);
  });

  it.each([Sketch, t.any])("is saved again unchanged (%#)", (type) => {
    expect(edited(type, SKETCH, () => {})).toBe(SKETCH);
  });

  it.each(["\n", "\r\n"])("loads when a line that ends in %j cuts a raw character", (end) => {
    const emoji = Buffer.from("😀");
    for (const cut of [1, 2, 3]) {
      const parts = [
        `${ROOT}a:x`.replaceAll("\n", end),
        emoji.subarray(0, cut),
        `${end}+`,
        emoji.subarray(cut),
        `y${end}`,
      ];
      const file = plant(fileOf(t.any, fltk()), Buffer.concat(parts.map((part) => Buffer.from(part))));
      expect(file.loadSync()).toEqual({ a: "x😀y" });
      file.saveSync({ a: "x😀y", b: "1" });
      expect(file.loadSync()).toEqual({ a: "x😀y", b: "1" });
    }
  });

  it("gives a value or a DiskError for every cut and alteration", () => {
    collectWarnings();
    expectSurvivesMutation(fileOf(Sketch, fltk()), Buffer.from(`${SKETCH}[./list]\n; disk-file: list\n0:é\n`));
  });
});

describe("writing FLTK preferences", () => {
  const Shape = t.variants({ Dot: t.unit, Circle: t.u32 });

  it.each([
    ["a list", t.array(t.bool), [true, false], "\n[./v]\n\n; disk-file: list\n0:1\n1:0\n"],
    ["an empty list", t.array(t.u8), [], "\n[./v]\n\n; disk-file: list\n"],
    ["a list of objects", t.any, [{ a: "b" }], "\n[./v]\n\n; disk-file: list\n\n[./v/0]\n\na:b\n"],
    ["an object with numbers for keys", t.any, { 0: "a" }, "\n[./v]\n\n0:a\n"],
    ["a unit variant", Shape, { type: "Dot" }, "v:Dot\n"],
    ["a variant with a value", Shape, { type: "Circle", value: 3 }, "\n[./v]\n\nCircle:3\n"],
    ["bytes", t.bytes, new Uint8Array([171, 0]), "v:ab00\n"],
    ["control characters and padding", t.string, " \r\x7F ", "v: \\r\\177 \n"],
    ["a long value", t.string, "x".repeat(141), `v:${"x".repeat(60)}\n+${"x".repeat(80)}\n+x\n`],
  ])("holds %s", (_, type, value, body) => {
    expect(bodyOf(t.object({ v: type }), { v: value })).toBe(body);
  });

  it("keeps the order of a Map whose values are entries and groups", () => {
    const file = fileOf(t.map(t.string, t.any), fltk());
    const map = new Map(Object.entries({ b: { x: "1" }, a: "2" }));
    expect([...file.fromText(file.toText(map))]).toEqual([...map]);
  });

  it("holds a list at the top, but no single value", () => {
    expect(bodyOf(t.array(t.u8), [5])).toBe("; disk-file: list\n0:5\n");
    expect(errorOf(() => fileOf(t.u8, fltk()).toText(5)).code).toBe("UNSUPPORTED");
  });

  it.each([
    ...["a:b", "a\nb", "a\rb", "[a", "+a", ";a", "#a", "é".repeat(64)].map((name) => [name, "1"]),
    ...["", "a/b", "a]", "a\nb", "x".repeat(124)].map((name) => [name, {}]),
    ["nul", "a\0b"],
    ["number", 1],
    ["null", null],
  ])("refuses %j with the value %j, by field", (name, value) => {
    const error = errorOf(() => fileOf(t.any, fltk()).toText({ g: { [name]: value } }));
    expect(error).toMatchObject({ code: "UNSUPPORTED", field: expect.stringMatching(/^g[.[]./) });
  });

  it("holds every name that FLTK does", () => {
    const entries = ["", " a ", "a/b]", "x".repeat(127), "__proto__"].map((name) => [name, "1"]);
    const groups = ["a:b", "#a", "g".repeat(125)].map((name) => [name, {}]);
    expect(bodyOf(t.any, Object.fromEntries([...entries, ...groups]))).toContain("\n__proto__:1\n");
  });

  it("brings lists and bytes through a migration", () => {
    const old = { icon: new Uint8Array([222, 173]), none: [], one: ["a"] };
    const file = fileOf(t.object({ icon: t.bytes, none: t.array(t.u8), one: t.array(t.string) }), fltk());
    file.saveSync(old);
    expect(file.with({ migrations: { 2: (tree) => tree } }).loadSync()).toEqual(old);
  });
});

describe("reading FLTK preferences", () => {
  it("shows a migration another program's list as a list, unless its numbers have gaps", () => {
    const type = t.object({ recent: t.array(t.string), ids: t.array(t.string) });
    const migrations = { 2: (old) => ({ ...old, ids: Object.keys(old.ids) }) };
    const text = `${ROOT}[./recent]\n0:a\n1:b\n[./ids]\n7:x\n`;
    expect(fileOf(type, fltk(), { migrations }).fromText(text)).toEqual({ recent: ["a", "b"], ids: ["7"] });
  });

  it("lets the last duplicate win, and a group be opened again or only implied", () => {
    expect(read(`${ROOT}a:1\n[./g/h]\nb:1\n[.]\na:2\n[./g/h]\nc: x:y \n`)).toEqual({
      a: "2",
      g: { h: { b: "1", c: " x:y " } },
    });
  });

  it("skips three header lines whatever they hold, but not the data of a file that has none", () => {
    expect(read("any\nvendor: me\nthing\n[.]\na:1\n")).toEqual({ a: "1" });
    expect(read("[.]\na:1\nb:2\nc:3")).toEqual({ a: "1", b: "2", c: "3" });
  });

  it("reads a declared list from numbered entries, in any order and with gaps", () => {
    expect(read(`${ROOT}[./v]\n10:c\n1:a\n2:b\n`, t.object({ v: t.array(t.string) }))).toEqual({ v: ["a", "b", "c"] });
  });

  it("reads a bare name as empty, as FLTK does", () => {
    expect(read(`${ROOT}a\n`)).toEqual({ a: "" });
  });

  it.each([
    ["[window]", "PARSE"],
    ["[./window", "PARSE"],
    ["+secret", "PARSE"],
    ["a=secret", "PARSE"],
    ["a:C:\\secret", "PARSE"],
    ["a:secret\\351", "UNSUPPORTED"],
    ["[./first]", "UNSUPPORTED"],
  ])("gives the line of %j without quoting it", (line, code) => {
    const error = refusal(`${ROOT}first:1\n; note\n${line}\n`);
    expect(error).toMatchObject({ code, line: 9 });
    expect(error.message).not.toContain("secret");
  });

  it.each(["some words", '{"volume": 7}'])("does not take %j for an empty document", (text) => {
    expect(refusal(text, Sketch).code).toBe("PARSE");
  });

  it.each([
    ["y:40", "y:high", "window.y", 21],
    ["icon:000102feff", "icon:AAEC/v8=", "icon", 16],
    ["icon:000102feff", "icon:abc", "icon", 16],
  ])("names the field and line when %s becomes %s", (good, bad, field, line) => {
    expect(refusal(SKETCH.replace(good, bad), Sketch)).toMatchObject({ code: "TYPE", field, line });
  });

  it("gives LIMIT for a deep path", () => {
    expect(refusal(`${ROOT}[.${"/a".repeat(100_000)}]\n`).code).toBe("LIMIT");
  });
});

describe("saving over FLTK preferences that a person edited", () => {
  const TEXT = SKETCH.replace("volume:7", "# How loud.\nvolume:07").replace("y:40", "; Down.\ny:40\nraw:é");

  it.each([
    ["a value", (v) => (v.window.y = 1), "y:40", "y:1"],
    ["a boolean", (v) => (v.window.toolbar.visible = false), "visible:1", "visible:0"],
    ["a wrapped value", (v) => (v.long = "short"), /long:.*\n(\+.*\n)+/, "long:short\n"],
    ["an entry added", (v) => (v.window.z = "1"), "raw:é\n", "raw:é\nz:1\n"],
    ["an entry removed", (v) => delete v.window.raw, "raw:é\n", ""],
    ["a first entry", (v) => (v.plugins.a = "1"), "[./plugins]\n\n", "[./plugins]\n\na:1\n"],
    ["a group added", (v) => (v.window.g = { a: "1" }), "visible:1\n", "visible:1\n\n[./window/g]\n\na:1\n"],
  ])("changes only what it must for %s", (_, change, before, after) => {
    expect(edited(Sketch, TEXT, change)).toBe(TEXT.replace(before, after));
  });

  it("removes a group with those inside it", () => {
    expect(edited(t.any, SKETCH, (value) => delete value.window)).toBe(
      SKETCH.replace(/\n\[\.\/window\].*visible:1\n/s, ""),
    );
  });

  it("removes every duplicate of an entry, so that no older one comes back", () => {
    expect(edited(t.any, `${ROOT}a:1\nb:1\na:2\n`, (value) => delete value.a)).toBe(`${ROOT}b:1\n`);
  });

  it("renumbers a list's items, and leaves each beside its comment", () => {
    const Lists = t.object({ v: t.array(t.any) });
    const text = `${ROOT}[./v]\n0:a\n; About b.\n1:b\n[./v/2]\n; About c.\nc:1\n[./v/2/d]\n`;
    expect(edited(Lists, text, (value) => value.v.shift())).toBe(
      `${ROOT}[./v]\n; About b.\n0:b\n[./v/1]\n; About c.\nc:1\n[./v/1/d]\n`,
    );
  });

  it("gives an implied group a header when the last group in it goes", () => {
    const change = (value) => Object.assign(value, { g: {}, a: "1" });
    expect(edited(t.any, `${ROOT}[./g/h]\n`, change)).toBe(`${HEADER}\n[.]\na:1\n[./g]\n\n`);
  });

  it("adds the header that FLTK needs to a file that has none", () => {
    expect(edited(t.any, "[.]\na:1", (value) => (value.a = "2"))).toBe(`${HEADER}[.]\na:2`);
  });

  it("turns any hand-written file into any other value, and keeps its comments", () => {
    const warnings = collectWarnings();
    const file = fileOf(t.any, fltk());
    const headers = ["[.]", "[./g]", "[./g/1]", "[./g/1/g]", "[./h/1]", "[./h/3]", "[./h]\n; disk-file: list"];
    const line = fc.constantFrom(...headers, "", "; note", "a:1", "a:2\n+3", "0:x", "2:y", "; disk-file: list");
    const text = fc.array(line, { maxLength: 12, size: "max" }).map((lines) => `${HEADER}[.]\n${lines.join("\n")}`);
    const notes = (content) => content.split("; note").length;
    const holdsItems = (value) =>
      Array.isArray(value) ? value.length > 0 : typeof value === "object" && Object.values(value).some(holdsItems);
    const property = fc.property(text, text, (first, second) => {
      warnings.length = 0;
      const value = file.fromText(second);
      plant(file, first).saveSync(value);
      expect(file.loadSync()).toEqual(value);
      // It may be in doubt which of a list's commented items is gone.
      const allowed = holdsItems(file.fromText(first)) && notes(first) > 1 ? "DISK_FILE_REWRITTEN" : undefined;
      expect(warnings.filter(({ code }) => code !== allowed)).toEqual([]);
      // A list's item takes its comments along when it goes.
      const kept = notes(readFileSync(file.path(), "utf8"));
      expect(kept).toBeLessThanOrEqual(notes(first));
      if (!holdsItems(file.fromText(first))) expect(kept).toBe(notes(first));
    });
    fc.assert(property, seeded(300));
  });
});
