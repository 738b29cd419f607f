import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, it } from "vitest";
import { fltk } from "../../formats/fltk/index.js";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { t } from "../../src/index.js";
import { editorOf } from "../support/editing.js";
import { collectWarnings, fileOf, plant, textOf } from "../support/files.js";

const FLTK = "; FLTK preferences file format 1.0\n; vendor: me\n; application: it\n";

describe("a file of only comments", () => {
  it.each([
    [json(), '// Uncomment to override:\n// { "port": 8080 }'],
    [toml(), "# Uncomment to override:\n# port = 8080\n"],
    [fltk(), `${FLTK}; port:8080\n`],
  ])("stays byte for byte in $name when an empty value is saved", (format, text) => {
    for (const type of [t.any, t.record(t.string)]) expect(editorOf(format)(type, text)).toBe(text);
  });

  it("gains an empty value where it would load as another", () => {
    const file = plant(fileOf(t.record(t.u8), json(), { default: () => ({ a: 1 }) }), "// none\n");
    file.saveSync({});
    expect(textOf(file)).toBe("// none\n{}\n");
  });
});

describe("a value that comes back to what the person left", () => {
  it.each(["// none\n", "// none\n{}\n", "{\n}\n", '{ "a": 1.50e1 }'])("gets %j back", (text) => {
    const file = plant(fileOf(t.any, json()), text);
    const first = file.loadSync();
    file.saveSync({ a: 1 });
    file.saveSync({ a: 2, b: 3 });
    file.saveSync(first);
    expect(textOf(file)).toBe(text);
  });
});

it("keeps an unknown key's float a float, in text that is just what a save would write", () => {
  const file = plant(fileOf(t.object({ name: t.string }), toml()), 'name = "x"\nscale = 1.5\n');
  const value = file.loadSync();
  file.saveSync(Object.assign(value, { scale: 2.5 }));
  file.saveSync(Object.assign(value, { scale: 2 }));
  expect(textOf(file)).toBe('name = "x"\nscale = 2.0\n');
});

describe("the form that other readers see", () => {
  /** JSON in which a comment before a number is its tag. `edit` stands for the format's editor. */
  function tagged(edit) {
    const nodeOf = (mark, children = []) => ({ mark, spans: () => [], children: () => children });
    const outline = ({ text }) => {
      const items = Array.from(text.matchAll(/(\/\*\w\*\/ )?\d+/g), ([, mark], index) => [index, nodeOf(mark)]);
      return { root: nodeOf("", items), comments: () => [] };
    };
    return { ...json(), outline, mayHaveMarks: () => true, ...(edit && { edit }) };
  }

  it("is kept, with no copy, by an edit that moves each tag with its value", () => {
    expect(editorOf(tagged())(t.any, "[/*a*/ 1, /*b*/ 2]", (list) => list.reverse())).toBe("[/*b*/ 2, /*a*/ 1]");
  });

  it("brings a copy and a warning when an edit leaves a tag in its slot", () => {
    const warnings = collectWarnings();
    const file = plant(
      fileOf(
        t.any,
        tagged(() => "[/*a*/ 2, /*b*/ 1]"),
      ),
      "[/*a*/ 1, /*b*/ 2]",
    );
    file.saveSync([2, 1]);
    expect(file.loadSync()).toEqual([2, 1]);
    expect(warnings).toHaveLength(1);
    expect(readdirSync(dirname(file.path())).filter((name) => name.includes(".edited-"))).toHaveLength(1);
  });
});
