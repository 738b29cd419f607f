/** What a list's items and a Map's keys take along, in each format that has comments. */
import { describe, expect, it } from "vitest";
import { fltk } from "../../formats/fltk/index.js";
import { json } from "../../formats/json/index.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { editorOf, expectItemsKeepTheirText } from "../support/editing.js";

const nameOf = (item) => item.name ?? item;
const above = (item) => `above ${nameOf(item)}.`;
const beside = (item) => `beside ${nameOf(item)}.`;
const marksOf = (name) => [above(name), beside(name)];
const FLTK = "; FLTK preferences file format 1.0\n; vendor: me\n; application: it\n\n[.]\n";

describe("every comment ends by its own item", () => {
  describe.each([true, false])("with scalars: %s", (scalars) => {
    it("in JSON", () => {
      const line = (item) => `    // ${above(item)}\n    ${JSON.stringify(item)}, // ${beside(item)}\n`;
      const document = (items) => `{\n  "list": [\n${items.map(line).join("")}  ]\n}\n`;
      const itemsIn = (text) => text.match(/(?:^ {4}\/\/.*\n)*^ {4}["{].*/gm);
      expectItemsKeepTheirText(json(), { document, itemsIn, marksOf, scalars });
    });

    it("in a TOML array", () => {
      const value = (item) => (scalars ? `'${item}'` : `{ name = "${item.name}", port = "${item.port}" }`);
      const line = (item) => `  # ${above(item)}\n  ${value(item)}, # ${beside(item)}\n`;
      const document = (items) => `list = [\n${items.map(line).join("\n")}]\n`;
      const itemsIn = (text) => text.match(/(?:^ {2}#.*\n)*^ {2}['{].*/gm);
      expectItemsKeepTheirText(toml(), { document, itemsIn, marksOf, scalars });
    });
  });

  it("in JSON objects of several lines", () => {
    const lines = (it) =>
      `  /* ${above(it)} */\n  {\n    "name": "${it.name}", // ${beside(it)}\n    "port": "${it.port}"\n  }`;
    const document = (items) => `{ "list": [\n${items.map(lines).join(",\n\n")}\n] }\n`;
    const itemsIn = (text) => text.match(/(?:^ {2}\/\*.*\n)*^ {2}\{[^}]*\}/gm);
    expectItemsKeepTheirText(json(), { document, itemsIn, marksOf });
  });

  it("in a TOML array of tables", () => {
    const lines = (it) => `# ${above(it)}\n[[list]]\nname = "${it.name}" # ${beside(it)}\nport = "${it.port}"\n`;
    const document = (items) => `# file\n\n${items.map(lines).join("\n")}\n# last\n[other]\n`;
    const itemsIn = (text) => text.match(/(?:^#.*\n)*^\[\[list\]\]\n(?:\w.*\n)*/gm);
    expectItemsKeepTheirText(toml(), { document, itemsIn, marksOf });
  });

  it("in FLTK entries", () => {
    const lines = (item, index) => `; ${above(item)}\n${index}:${item}\n`;
    const document = (items) => `${FLTK}\n[./list]\n\n; disk-file: list\n${items.map(lines).join("")}`;
    const itemsIn = (text) => text.match(/(?:^;.*\n)*^\d+:.*/gm);
    expectItemsKeepTheirText(fltk(), { document, itemsIn, marksOf: (name) => [above(name)], scalars: true });
  });

  it("in FLTK groups", () => {
    const lines = (it, index) =>
      `\n; ${above(it)}\n[./list/${index}]\n\nname:${it.name}\nport:${it.port}\n; ${beside(it)}\n`;
    const document = (items) => `${FLTK}\n[./list]\n\n; disk-file: list\n${items.map(lines).join("")}`;
    const itemsIn = (text) => text.match(/(?:^;.*\n)*^\[\.\/list\/\d+\]\n\n(?:.+\n)*/gm);
    expectItemsKeepTheirText(fltk(), { document, itemsIn, marksOf });
  });
});

describe("a comment that may head a group", () => {
  const groups =
    (comment, item, gap = "") =>
    (names) =>
      names.map((name, index) => (name.length > 1 ? comment(name) : item(name, index) + gap)).join("");
  const hash = (text) => `# ${text}\n`;
  const markup = (text) => `<!-- ${text} -->\n`;
  const number = (text) => text.replace(/@/g, (_, offset) => text.slice(0, offset).split("@").length - 1);

  describe.each([
    ["a TOML array", toml(), (body) => `l = [\n${body}]\n`, groups(hash, (name) => `'${name}',\n`)],
    ["TOML tables", toml(), (body) => `x = 1\n\n${body}[z]\n`, groups(hash, (name) => `[[l]]\nn = '${name}'\n`, "\n")],
    ["YAML", yaml(), (body) => `l:\n${body}`, groups(hash, (name) => `- ${name}\n`)],
    [
      "RON",
      ron(),
      (body) => `(l: [\n${body}])\n`,
      groups(
        (text) => `// ${text}\n`,
        (name) => `"${name}",\n`,
      ),
    ],
    ["XML", xml(), (body) => `<r>\n${body}</r>\n`, groups(markup, (name) => `<l>${name}</l>\n`)],
    [
      "XML with others on the line",
      xml(),
      (body) => `<r>\n${body}</r>\n`,
      groups(markup, (name) => `<l>${name}</l><?x?>\n`),
    ],
    [
      "FLTK",
      fltk(),
      (body) => number(`${FLTK}[./l]\n; disk-file: list\n${body}`),
      groups(
        (text) => `; ${text}\n`,
        (name) => `@:${name}\n`,
      ),
    ],
  ])("in %s", (_name, format, around, lines) => {
    const text = around(lines(["slow", "a", "b", "c", "flaky", "d", "e"]));
    const without = (start, count) =>
      editorOf(format)(t.any, text, ({ l }) => l.splice(start, count)).replaceAll("<?x?>", "");
    const wordsOf = (result) => result.match(/\b(?:slow|flaky|[a-e])\b/g).join(" ");

    it("stays while an item of its group does", () => {
      expect([wordsOf(without(0, 2)), wordsOf(without(3, 1))]).toEqual(["slow c flaky d e", "slow a b c flaky e"]);
    });

    it("goes with the whole group", () => {
      expect(wordsOf(without(0, 3))).toBe("flaky d e");
    });
  });

  it.each([
    [yaml(), "l:\n# one\n- a\n\n- b\n- c\n", "l:\n- b\n- c\n"],
    [json(), '{"l": [\n// one\n1,\n\n2,\n3\n]}', '{"l": [\n2,\n3\n]}'],
  ])("ends at a blank line that the other items lack, in $name", (format, before, after) => {
    expect(editorOf(format)(t.any, before, ({ l }) => l.shift())).toBe(after);
  });
});

describe("an item that moves", () => {
  const reverseAll = (value) => {
    for (const item of value.a.reverse()) item.b.reverse();
  };

  it.each([
    [
      json(),
      '{"a": [\n  {"n": 1.0, "b": [1 /* 1 */, 2]}, // x\n  {"n": 2e0, "b": [3, 4 /* 4 */]} // y\n]}',
      '{"a": [\n  {"n": 2e0, "b": [4 /* 4 */, 3]}, // y\n  {"n": 1.0, "b": [2, 1 /* 1 */]} // x\n]}',
    ],
    [
      toml(),
      "[[a]] # x\nn = 0x1\n[[a.b]]\nc = 1 # 1\n[[a.b]]\nc = 2\n\n[[a]]\nn = 2.0\nb = [3, 0o4]\n# off = 1\n\n[z]\n",
      "[[a]]\nn = 2.0\nb = [0o4, 3]\n# off = 1\n\n[[a]] # x\nn = 0x1\n[[a.b]]\nc = 2\n[[a.b]]\nc = 1 # 1\n\n[z]\n",
    ],
  ])("keeps its spellings, while items move within it, in $name", (format, before, after) => {
    expect(editorOf(format)(t.any, before, reverseAll)).toBe(after);
  });

  it("takes the comment that starts the file, if its siblings have comments too", () => {
    const reversed = (text) => editorOf(toml())(t.any, text, ({ a }) => a.reverse());
    expect(reversed("# 1\n[[a]]\nn = 1\n# 2\n[[a]]\nn = 2\n")).toBe("# 2\n[[a]]\nn = 2\n# 1\n[[a]]\nn = 1\n");
    expect(reversed("# file\n[[a]]\nn = 1\n[[a]]\nn = 2\n")).toBe("# file\n[[a]]\nn = 2\n[[a]]\nn = 1\n");
  });

  it("gathers its TOML sections from among others", () => {
    const text = "[[a]]\nn = 1\n\n[z]\n\n# s\n[a.s]\nx = 1\n\n[[a]]\nn = 2\n\n[[a]]\nn = 3\n";
    expect(editorOf(toml())(t.any, text, ({ a }) => a.push(a.shift()))).toBe(
      "[z]\n\n[[a]]\nn = 2\n\n[[a]]\nn = 3\n\n[[a]]\nn = 1\n\n# s\n[a.s]\nx = 1\n",
    );
  });
});

describe("a Map's key that moves and changes keeps its comments", () => {
  const type = t.object({ m: t.map(t.string, t.any) });
  const moveFirst = ({ m }) => {
    const value = m.get("a");
    m.delete("a");
    m.set("a", typeof value === "string" ? "9" : { x: "9" });
  };

  it.each([
    [
      "JSON",
      json(),
      '{"m": {\n  // a\n  "a": "1", // one\n  "b": "2" // two\n}}',
      '{"m": {\n  "b": "2", // two\n  // a\n  "a": "9" // one\n}}',
    ],
    ["TOML pairs", toml(), "[m]\n# a\na = '1' # one\nb = 2\n", "[m]\nb = 2\n# a\na = '9' # one\n"],
    [
      "TOML dotted keys",
      toml(),
      "z = 0\n# a\nm.a.x = '1' # one\nm.b = 2\n",
      "z = 0\nm.b = 2\n# a\nm.a.x = '9' # one\n",
    ],
    ["TOML braces", toml(), "m = {\n  a = '1', # one\n  b = 2,\n}\n", "m = {\n  b = 2,\n  a = '9', # one\n}\n"],
    [
      "TOML sections",
      toml(),
      "# a\n[m.a]\nx = '1' # one\n\n# b\n[m.b]\nx = 2\n",
      "# b\n[m.b]\nx = 2\n\n# a\n[m.a]\nx = '9' # one\n",
    ],
    ["FLTK entries", fltk(), `${FLTK}[./m]\n; a\na:1\nb:2\n`, `${FLTK}[./m]\nb:2\n; a\na:9\n`],
    [
      "FLTK groups",
      fltk(),
      `${FLTK}[./m]\n\n; a\n[./m/a]\n; x\nx:1\n\n[./m/b]\nx:2\n`,
      `${FLTK}[./m]\n\n[./m/b]\nx:2\n\n; a\n[./m/a]\n; x\nx:9\n`,
    ],
  ])("in %s", (_name, format, before, after) => {
    expect(editorOf(format)(type, before, moveFirst)).toBe(after);
  });
});

describe("a new TOML item is written like its siblings", () => {
  it.each([
    ["a = [1.5] # c\n", 2, "a = [1.5, 2.0] # c\n"],
    ["a = [0xff, 1.5] # c\n", 16, "a = [0xff, 1.5, 0x10] # c\n"],
    [
      "a = [{n = 'x', s = [ 1.0 ]}]\n",
      { n: "y", s: [2, 3] },
      "a = [{n = 'x', s = [ 1.0 ]}, {n = 'y', s = [ 2.0, 3.0 ]}]\n",
    ],
    [
      "[[a]]\n  o = { x = 1.0 }\n  d.e = 'x'\n",
      { o: { x: 2 }, d: { e: "y" } },
      "[[a]]\n  o = { x = 1.0 }\n  d.e = 'x'\n\n[[a]]\n  o = { x = 2.0 }\n  d.e = 'y'\n",
    ],
  ])("in %j", (before, item, after) => {
    expect(editorOf(toml())(t.any, before, ({ a }) => a.push(item))).toBe(after);
  });
});

describe("a date that a TOML file has as a string", () => {
  const date = new Date("2032-03-04T05:06:07.890Z");

  it.each([
    ['a = "2031-02-03T04:05:06Z"\n', 'a = "2032-03-04T05:06:07.890Z"\n'],
    ["a = '2031-02-03T04:05:06Z'\n", "a = '2032-03-04T05:06:07.890Z'\n"],
    ['a = "2031-02-03"\n', 'a = "2032-03-04T05:06:07.890Z"\n'],
  ])("stays one when %j changes", (before, after) => {
    expect(editorOf(toml())(t.object({ a: t.date }), before, (value) => (value.a = date))).toBe(after);
  });

  it("is followed by a new item", () => {
    const type = t.object({ a: t.array(t.date) });
    expect(editorOf(toml())(type, 'a = ["2031-02-03T04:05:06Z"]\n', ({ a }) => a.push(date))).toBe(
      'a = ["2031-02-03T04:05:06Z", "2032-03-04T05:06:07.890Z"]\n',
    );
  });
});
