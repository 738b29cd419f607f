/** What every format's outline must answer alike. */
import { describe, expect, it } from "vitest";
import { fltk } from "../../formats/fltk/index.js";
import { json } from "../../formats/json/index.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { ParsedText } from "../../src/plugin/editing.js";
import { ANY } from "../../src/schema/schema.js";
import { lineEnd } from "../../src/text/offsets.js";
import { fileOf, plant, textOf } from "../support/files.js";

const DOCUMENTS = [
  [json(), '{\n"bare": {"url": "a // b"},\n"noted": {\n// off\n"on": 1\n},\n"list": [5,\n6]\n}\n', "// off"],
  [toml(), 'list = [5,\n6]\n[bare]\nurl = """\n# a"""\n[noted]\n# off\non = 1\n', "# off"],
  [yaml(), "bare:\n  url: |\n    # a\nnoted:\n  # off\n  on: 1\nlist:\n- 5\n- 6\n", "# off"],
  [ron(), '(\nbare: (url: "a // b"),\nnoted: (\n// off\non: 1,\n),\nlist: [5,\n6],\n)\n', "// off"],
  [
    xml(),
    "<r>\n<bare><url><![CDATA[<!-- a -->]]></url></bare>\n<noted>\n<!-- off -->\n<on>1</on>\n</noted>\n<list>5</list>\n<list>6</list>\n</r>\n",
    "<!-- off -->",
  ],
  [fltk(), "[.]\n[./bare]\nurl:; a\n[./noted]\n; off\non:1\n[./list]\n; disk-file: list\n0:5\n7:6\n", "; off"],
].map(([format, text, comment]) => ({ name: format.name, format, text, comment }));

describe.each(DOCUMENTS)("the outline of $name", ({ format, text, comment }) => {
  const { outline } = new ParsedText(format, text, { schema: ANY, maxDepth: 9 });
  const textsOf = (spans) => spans.map(({ start, end }) => text.slice(start, end));

  it("finds a value, or else the nearest one that holds it", () => {
    const offset = outline.locate(["list", 1]);
    expect(text.slice(offset, lineEnd(text, offset))).toContain("6");
    expect(outline.locate(["noted", "missing", 0])).toBe(outline.locate(["noted"]));
    expect(outline.nodeAt(["noted", "missing"])).toBeUndefined();
  });

  it("takes no part of a string for a comment", () => {
    expect(textsOf(outline.comments)).toEqual([comment]);
  });

  it("knows which table a comment is in", () => {
    expect([outline.hasComments(["bare"]), outline.hasComments(["noted"])]).toEqual([false, true]);
    expect([[], ["bare"], ["noted"]].map((trail) => textsOf(outline.commentLinesIn(trail)))).toEqual([
      [],
      [],
      [comment],
    ]);
  });

  it("shares its syntax with the load and the edit, so that no text is scanned twice", () => {
    const scanned = [];
    const syntaxOf = (each, context) => scanned.push(each) && format.syntaxOf(each, context);
    const file = plant(fileOf(t.any, { ...format, syntaxOf }), text);
    const value = file.fromText(text);
    scanned.length = 0;
    delete value.bare;
    file.saveSync(value);
    expect(textOf(file)).toContain(comment);
    expect(scanned).toContain(text);
    expect(scanned).toEqual([...new Set(scanned)]);
  });
});

it("fills in a template whose groups have hundreds of like lines", () => {
  const group = t.object({ port: t.u16 });
  const names = Array.from({ length: 250 }, (_, index) => `group${index}`);
  const each = (value) => Object.fromEntries(names.map((name) => [name, value()]));
  const options = { writes: "changes", default: () => each(() => ({ port: 1 })) };
  const file = fileOf(t.object(each(() => group)), toml(), options);
  const value = file.loadOrCreateSync();
  const template = textOf(file);
  value.group249.port = 2;
  file.saveSync(value);
  expect(textOf(file)).toBe(template.replace(/#port = 1\n$/, "port = 2\n"));
});
