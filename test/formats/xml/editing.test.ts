import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { xml } from "../../../formats/xml/index.js";
import { t } from "../../../src/index.js";
import { ParsedText } from "../../../src/plugin/editing.js";
import { ANY } from "../../../src/schema/schema.js";
import { seeded } from "../../support/conformance.js";
import { editorOf } from "../../support/editing.js";
import { collectWarnings, errorOf, fileOf, plant, textOf } from "../../support/files.js";

import { Settings } from "./samples.js";

const edited = editorOf(xml());

describe("saving over XML that a person edited", () => {
  const TEXT = `<?xml version="1.0" encoding="utf-8" standalone='yes'?>
<!-- Mine. -->
<config xmlns:x="urn:x" port = '8080' x:owner="me">
\t<name lang="en"><![CDATA[Ann]]></name> <!-- who -->
\t<debug>yes</debug>

\t<tags>a</tags> <!-- first -->
\t<!-- second -->
\t<tags>b</tags>
\t<window width="5" height="6"/>
\t<token/>
\t<x:plugin id="7">on<more/></x:plugin>
</config>
`;

  it.each([
    ["nothing", () => {}, "", ""],
    ["an attribute", (v) => (v.port = 1), "'8080'", "'1'"],
    ["text", (v) => (v.name = "B&b"), "<![CDATA[Ann]]>", "B&amp;b"],
    ["an empty element", (v) => (v.token = "t"), "<token/>", "<token>t</token>"],
    ["an item added", (v) => v.tags.splice(1, 0, "n"), "<!-- first -->\n", "<!-- first -->\n\t<tags>n</tags>\n"],
    ["an item removed", (v) => v.tags.shift(), "\t<tags>a</tags> <!-- first -->\n", ""],
    ["a key added", (v) => (v.z = { y: "1" }), "</config>", "\t<z>\n\t\t<y>1</y>\n\t</z>\n</config>"],
    [
      "a first child",
      (value) => (value.window.z = { a: "1" }),
      '"6"/>',
      '"6">\n\t\t<z>\n\t\t\t<a>1</a>\n\t\t</z>\n\t</window>',
    ],
    ["an unknown attribute removed", (v) => delete v["x:owner"], ' x:owner="me"', ""],
    ["an unknown element removed", (v) => delete v["x:plugin"], '\t<x:plugin id="7">on<more/></x:plugin>\n', ""],
    ["mixed text", (v) => (v["x:plugin"].$text = "off"), ">on<", ">off<"],
  ])("changes only what it must for %s", (_, change, before, after) => {
    expect(edited(Settings, TEXT, change)).toBe(TEXT.replace(before, after));
  });

  it("marks a list that it empties, and declares the namespace for a null", () => {
    const change = (value) => Object.assign(value, { tags: [], token: null });
    expect(edited(t.any, "<a>\n <tags>x</tags>\n <tags>y</tags>\n <token>t</token>\n</a>", change)).toBe(
      '<a xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n <?list tags?>\n <token xsi:nil="true"></token>\n</a>',
    );
  });

  it("drops a mark that is no longer needed", () => {
    const change = (value) => Object.assign(value, { tags: ["x", "y"], group: { b: "1" } });
    expect(edited(t.any, "<a>\n <?list tags?>\n <group><?object?></group>\n</a>", change)).toBe(
      "<a>\n <tags>x</tags>\n <tags>y</tags>\n <group>\n  <b>1</b>\n </group>\n</a>",
    );
  });

  it("keeps a file of one line on one line", () => {
    expect(edited(t.any, "<a><b>😀</b></a>", (value) => (value.c = ["1", "2"]))).toBe(
      "<a><b>😀</b><c>1</c><c>2</c></a>",
    );
  });

  it("takes a file of only comments for an empty document, and keeps them", () => {
    expect(edited(Settings, "<!-- later -->\n", (value) => (value.port = 1))).toMatch(/^<!-- later -->\n<data>\n/);
  });

  /** Such a list cannot gain or lose an item unless the attribute becomes an element, which is warned of. */
  const hasAttributeInList = (node) =>
    [...node.children()].some(([key, child]) => (key === 0 && child.mark === "attribute") || hasAttributeInList(child));

  it("turns any hand-written document into any other value", () => {
    const warnings = collectWarnings();
    const file = fileOf(t.any, xml(), { writes: "whole" });
    const name = fc.constantFrom("a", "b", "item");
    const filler = fc.constantFrom(
      "",
      "",
      "\n",
      "\n  ",
      " ",
      "<!-- c -->",
      "\n<!-- c -->\n",
      "x",
      "<?list a?>",
      "<?pi?>",
    );
    const attributes = fc.constantFrom("", "", ' a="1"', " b='>' item=\"\"", ' xsi:nil="true"');
    const { element } = fc.letrec((tie) => ({
      element: fc
        .tuple(name, attributes, fc.oneof({ maxDepth: 3 }, filler, tie("children")))
        .map(([tag, rest, content]) => (content ? `<${tag}${rest}>${content}</${tag}>` : `<${tag}${rest}/>`)),
      children: fc
        .tuple(fc.array(fc.tuple(filler, tie("element")), { maxLength: 3 }), filler)
        .map((parts) => parts.flat(2).join("")),
    }));
    const property = fc.property(element, element, (first, second) => {
      warnings.length = 0;
      const value = { ...Object(file.fromText(`<r>${second}</r>`)) };
      plant(file, `<r>${first}</r>`).saveSync(value);
      expect(file.loadSync()).toEqual(value);
      const { outline } = new ParsedText(xml(), `<r>${first}</r>`, { schema: ANY, maxDepth: 256 });
      expect(warnings.length).toBeLessThanOrEqual(hasAttributeInList(outline.root) ? 1 : 0);
    });
    fc.assert(property, seeded(300));
  });
});

describe("an XML declaration's encoding", () => {
  const declared = (encoding, name) => `<?xml version="1.0" encoding="${encoding}"?>\n<a><name>${name}</name></a>\n`;

  it("stays true of an ASCII file, which gains references in place of other characters", () => {
    const change = (value) => Object.assign(value, { name: "é😀", größe: "1" });
    expect(edited(t.any, declared("ISO-8859-1", "x"), change)).toBe(
      declared("ISO-8859-1", "&#233;&#128512;").replace("</a>", '<_entry key="gr&#246;&#223;e">1</_entry></a>'),
    );
  });

  it("is obeyed for a code page, and becomes UTF-8 with the file", () => {
    const file = plant(fileOf(t.any, xml()), Buffer.from(declared("windows-1252", "\xE9\x80"), "latin1"));
    expect(file.loadSync()).toEqual({ name: "é€" });
    file.saveSync({ name: "è" });
    expect(textOf(file)).toBe(declared("UTF-8", "è"));
  });

  it("stays true of UTF-16", () => {
    const utf16 = (name) => Buffer.from(`\uFEFF${declared("UTF-16", name)}`, "utf16le");
    const file = plant(fileOf(t.any, xml()), utf16("é"));
    file.saveSync({ name: "è" });
    expect(readFileSync(file.path())).toEqual(utf16("è"));
  });

  it.each([
    ["ISO-8859-1", "utf8"],
    ["US-ASCII", "latin1"],
    ["no-such-page", "latin1"],
  ])("is not guessed at when it says %s of %s", (encoding, actual) => {
    const error = errorOf(() => fileOf(t.any, xml()).fromBytes(Buffer.from(declared(encoding, "é"), actual)));
    expect(error).toMatchObject({ code: "PARSE", line: 1 });
  });
});
