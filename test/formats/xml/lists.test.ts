import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { xml } from "../../../formats/xml/index.js";
import { t } from "../../../src/index.js";
import { seeded } from "../../support/conformance.js";
import { editorOf, expectItemsKeepTheirText } from "../../support/editing.js";
import { collectWarnings, errorOf, fileOf, plant, resave, textOf } from "../../support/files.js";

const edited = editorOf(xml());
const document = (...lines) => `<r>\n${lines.map((line) => `  ${line}\n`).join("")}</r>\n`;

describe("XML items with attributes", () => {
  const [THEME, FONT] = ['<add key="theme" value="dark"/>', "<add key='font' value='mono' />"];

  it("move with their text and their comments", () => {
    const text = document("<!-- look -->", THEME, `${FONT} <!-- type -->`);
    expect(edited(t.any, text, (value) => value.add.reverse())).toBe(
      document(`${FONT} <!-- type -->`, "<!-- look -->", THEME),
    );
  });

  it("move on one line too", () => {
    expect(edited(t.any, `<r>${THEME}<!--t-->${FONT}</r>`, (value) => value.add.reverse())).toBe(
      `<r>${FONT}${THEME}<!--t--></r>`,
    );
  });

  it("leave the text between them where it is", () => {
    expect(edited(t.any, `<r>${THEME}/${FONT}</r>`, (value) => value.add.reverse())).toBe(`<r>${FONT}/${THEME}</r>`);
  });

  it("take their comments along when they go, but not markup that is switched off", () => {
    const text = document("<!-- <add/> -->", "<!-- look -->", `${THEME} <!-- t -->`, "<!-- type -->", FONT, FONT);
    expect(edited(t.any, text, (value) => value.add.shift())).toBe(
      document("<!-- <add/> -->", "<!-- type -->", FONT, FONT),
    );
  });

  it.each([
    [{ key: "size", value: "it's" }, "<add key='size' value='it&apos;s' />"],
    [{ key: "size", unit: "pt" }, "<add key='size' unit='pt' />"],
    [{ key: "size", value: null }, `<add key='size'>\n    <value xsi:nil="true"/>\n  </add>`],
  ])("show how to write the new %j", (item, markup) => {
    const saved = edited(t.any, document(THEME, FONT), (value) => value.add.push(item));
    expect(saved.replace(/ xmlns:xsi=".*?"/, "")).toBe(document(THEME, FONT, markup));
  });

  it("show it where there is only one, and no type says that it is a list", () => {
    const change = (value) => Object.assign(value, { add: [value.add, { key: "a", value: "b" }] });
    expect(edited(t.any, document(THEME), change)).toBe(document(THEME, '<add key="a" value="b"/>'));
  });

  it("show it at any depth, with prefixes, namespaces and one line", () => {
    const item = (id) => `<x:a xmlns:x="urn:x" id="${id}"><x:b on="${id}"/><c>${id}</c></x:a>`;
    const change = (value) => value["x:a"].push({ id: "3", "x:b": { on: "3" }, c: "3" });
    expect(edited(t.any, document(item(1), item(2)), change)).toBe(document(item(1), item(2), item(3)));
  });

  it("show that a key which one of them gains is an attribute", () => {
    const text = document('<a id="1"/>', '<a id="2" on="no"/>');
    expect(edited(t.any, text, (value) => Object.assign(value.a[0], { on: "yes" }))).toBe(
      text.replace('"1"', '"1" on="yes"'),
    );
  });

  it("are kept in a copy, with a warning, where one cannot stay an attribute", () => {
    const warnings = collectWarnings();
    resave(t.any, xml(), '<r a="1"><a>2</a></r>', (value) => value.a.push("3"));
    expect(warnings).toMatchObject([{ message: expect.stringContaining(".edited-") }]);
  });
});

describe("XML text beside attributes", () => {
  const [HI, ASK] = ['<string name="hi">Hello</string>', '<string name="ask">Ready?</string>'];
  const Strings = t.object({ string: t.array(t.object({ name: t.optional(t.string), $text: t.string })) });

  it.each([
    [t.any, { name: "bye", $text: "Goodbye" }, '<string name="bye">Goodbye</string>'],
    [Strings, { name: "none", $text: "" }, '<string name="none"/>'],
    [Strings, { $text: "Bare" }, "<string>Bare</string>"],
  ])("is the text of a new item: %#", (type, item, markup) => {
    expect(edited(type, document(HI, ASK), (value) => value.string.push(item))).toBe(document(HI, ASK, markup));
  });

  it.each([
    ["Hello ", "Hello&#32;"],
    ["  Hello\u00A0", "&#32; Hello&#160;"],
    ["", ""],
  ])("stays text when it becomes %j, and when it changes back", ($text, markup) => {
    const saved = edited(Strings, document(HI, ASK), (value) => Object.assign(value.string[0], { $text }));
    expect(saved).toBe(document(HI.replace("Hello", markup), ASK));
    expect(edited(Strings, saved, (value) => Object.assign(value.string[0], { $text: "Hello" }))).toBe(
      document(HI, ASK),
    );
  });
});

describe("XML lists that take turns", () => {
  const pair = (key, value) => [`<key>${key}</key>`, `<string>${value}</string>`];
  const [A, B, C, D] = [pair("A", "a"), pair("B", "b"), pair("C", "c"), pair("D", "d")];
  const FLAG = ["<key>F</key>", "<true/>"];
  const both = (change) => (value) => [
    change(value.key, (key) => key),
    change(value.string, (key) => key.toLowerCase()),
  ];

  it.each([
    ["items are appended", [A, B, FLAG], both((list, as) => list.push(as("C"), as("D"))), [A, B, FLAG, C, D]],
    ["one is inserted", [A, B], both((list, as) => list.splice(1, 0, as("C"))), [A, C, B]],
    ["one is put first", [A, B], both((list, as) => list.unshift(as("C"))), [C, A, B]],
    ["one is removed", [A, B, C], both((list) => list.splice(1, 1)), [A, C]],
    ["they are reversed", [A, B, C], both((list) => list.reverse()), [C, B, A]],
    [
      "a name gets a second",
      [FLAG, A],
      (v) => Object.assign(v, { key: ["F", "A", "F"], true: ["", ""] }),
      [FLAG, A, FLAG],
    ],
  ])("stay in pairs when %s", (_, before, change, after) => {
    expect(edited(t.any, document(...before.flat()), change)).toBe(document(...after.flat()));
  });
});

describe("a property list", () => {
  const PAIRS = {
    Name: "<string>demo</string>",
    Hidden: "<true/>",
    Owner: "<string>root</string> <!-- who -->",
    Size: "<integer>3</integer>",
    Signed: "<true/>",
    Icon: "<string>a.png</string>",
    Shown: "<false/>",
  };
  const Dict = t.object(
    Object.fromEntries(
      ["key", "string", "true", "false", "integer"].map((name) => [name, t.optional(t.array(t.string))]),
    ),
  );
  const plist = (keys, pairs = PAIRS, between = "\n\t") =>
    `<dict>\n${keys.map((key) => `\t<key>${key}</key>${between}${pairs[key]}\n`).join("")}</dict>\n`;
  const FIRST = ["Name", "Hidden", "Owner", "Size", "Signed"];

  /** The file after a save of the value that `wanted` loads as. */
  function savedOver(text, wanted, type) {
    const file = plant(fileOf(type, xml(), { writes: "whole" }), text);
    file.saveSync(file.fromText(wanted));
    expect(file.loadSync()).toEqual(file.fromText(wanted));
    return textOf(file);
  }

  it("keeps each key with its value when pairs go, move, and come in one kind", () => {
    const warnings = collectWarnings();
    const keys = fc
      .constantFrom("Icon", "Shown")
      .chain((added) => fc.shuffledSubarray([...FIRST, added], { minLength: 1 }));
    const property = fc.property(
      keys,
      fc.constantFrom("\n\t", ""),
      fc.constantFrom(t.any, Dict),
      (next, between, type) => {
        const wanted = plist(next, PAIRS, between);
        expect(savedOver(plist(FIRST, PAIRS, between), wanted, type)).toBe(wanted);
        // Otherwise Icon's text may be Owner's with all of it changed, and a comment hangs on that.
        if (next.includes("Owner") || !next.includes("Icon")) expect(warnings).toEqual([]);
        warnings.length = 0;
      },
    );
    fc.assert(property, seeded(200));
  });

  it("turns true into false where it stands", () => {
    const wanted = plist(FIRST.slice(0, 3), { ...PAIRS, Hidden: "<false/>" });
    expect(savedOver(plist(FIRST.slice(0, 3)), wanted, t.any)).toBe(wanted);
  });

  it.each([
    ["a key with no value", (dict) => dict.key.push("Lone")],
    ["new pairs of two kinds", (dict) => [dict.key.push("A", "B"), dict.string.push("a"), dict.true.push("")]],
    ["one of two flags turned off", (dict) => Object.assign(dict, { true: [""], false: [""] })],
  ])("refuses %s, and stays as it was", (_name, change) => {
    const file = plant(fileOf(Dict, xml()), plist(FIRST));
    expect(errorOf(() => file.updateSync((dict) => void change(dict))).code).toBe("UNSUPPORTED");
    expect(textOf(file)).toBe(plist(FIRST));
  });
});

describe("XML marks", () => {
  const Project = t.object({ ref: t.object({ path: t.optional(t.string) }), item2: t.array(t.string) });
  const TEXT = document('<ref path="lib"/>', "<item2>a</item2>", "<item2>b</item2>");
  const change = (value) => [delete value.ref.path, value.item2.pop()];

  it("are left out where the type makes them needless", () => {
    expect(edited(Project, TEXT, change)).toBe(document("<ref/>", "<item2>a</item2>"));
  });

  it("are written where there is no type", () => {
    expect(edited(t.any, TEXT, change)).toMatch(/<\?object\?>.*<\?list item2\?>/s);
  });

  it("stay in a file of our own layout, which a migration reads with no type", () => {
    class Old {
      tags = ["a", "b"];
      added = "x";
    }
    const file = plant(fileOf(Old, xml()), fileOf(t.any, xml()).toText({ tags: ["a", "b"] }));
    file.saveSync(Object.assign(file.loadSync(), { tags: ["a"] }));
    const migrations = { 2: (old) => ({ ...old, tags: [...old.tags, "c"] }) };
    expect(file.with({ migrations }).loadSync().added).toBe("x");
    expect(file.readTextSync()).toContain("<?list tags?>");
  });
});

describe("an XML value that is set and then deleted", () => {
  const Group = t.object({ a: t.optional(t.u8) });
  const Type = t.object({ a: t.optional(t.u8), group: t.optional(Group) });

  it.each([
    "<!-- <a>3</a> -->\n",
    document("<!-- <a>3</a> -->"),
    document("<group/>"),
    document('<group b="1" />', '<other b="2" />'),
    "<r>\n  <b>1</b></r>",
    document("<group>", "  <!-- <a>3</a> -->", "</group>"),
  ])("leaves %j as it was", (text) => {
    const between = edited(Type, text, (value) => Object.assign(value.group ?? value, { a: 1 }));
    expect(between).toMatch(/<a>1<\/a>|<group b="1" a="1" \/>/);
    expect(edited(Type, between, (value) => delete (value.group ?? value).a)).toBe(text);
  });
});

describe("XML items that move at random", () => {
  const write = ({ name, port }) => `<list name="${name}" port="${port}" xml:id="id-${name}"/> <!-- beside ${name} -->`;

  it.each([
    ["side by side", []],
    ["among other elements", ["<other/>"]],
  ])("keep their comments and their attributes, %s", (_, between) => {
    const Item = t.object({ name: t.string, port: t.string });
    expectItemsKeepTheirText(xml(), {
      type: t.custom(t.object({ list: t.array(Item) }), {
        encode: ({ list }) => ({ list, ...(between.length > 0 && { other: "" }) }),
        decode: ({ list }) => ({ list }),
      }),
      document: (items) =>
        document(
          ...items.flatMap((item, index) => [`<!-- above ${item.name} -->`, write(item), ...(index ? [] : between)]),
        ),
      itemsIn: (text) => text.match(/^(?: {2}<!--.*\n)* {2}<list name=.*\n/gm) ?? [],
      marksOf: (name) => [`above ${name}`, `beside ${name}`, `id-${name}`],
    });
  });
});
