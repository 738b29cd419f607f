import { describe, expect, it } from "vitest";
import { yaml } from "../../../formats/yaml/index.js";
import { defineFile, t } from "../../../src/index.js";
import { openPreferences } from "../../../src/preferences/index.js";
import { editorOf, expectItemsKeepTheirText } from "../../support/editing.js";
import { codesOf, collectWarnings, place, plant, resave, textOf } from "../../support/files.js";

const edited = editorOf(yaml());
const reverse = (value) => value.a.reverse();
const push = (item) => (value) => value.a.push(item);

/** Each case is a text, a change and the text after it. A comment on top makes it a person's file. */
function edits(cases, type = t.any) {
  it.each(Object.entries(cases))("%s", (_, [before, change, after]) => {
    expect(edited(type, `# top\n\n${before}`, change)).toBe(`# top\n\n${after}`);
  });
}

describe("yaml: items that move", () => {
  const tagged = "a:\n  - !Ref Bucket\n  - --verbose\n  - !secret token\n";
  edits({
    "takes a tag along": [tagged, reverse, "a:\n  - !secret token\n  - --verbose\n  - !Ref Bucket\n"],
    "gives a survivor no comment of a removed item": [
      "a:\n  - host: old # wipe\n    port: 21\n  - host: live # keep\n    port: 22\n",
      (v) => v.a.splice(0, 2, { host: "live", port: 23 }),
      "a:\n  - host: live # keep\n    port: 23\n",
    ],
    "takes the comments above, beside and below along": [
      "a:\n  # one\n  - 1 # 1\n\n  # two\n  - b: 2\n    # c: 3\n# end\n",
      reverse,
      "a:\n  # two\n  - b: 2\n    # c: 3\n\n  # one\n  - 1 # 1\n# end\n",
    ],
    "moves within brackets": ["a: [!A x, 'y', 0x10]\n", reverse, "a: [0x10, 'y', !A x]\n"],
    "moves after a dash": [
      "a:\n- - 1 # 1\n  # two\n  - 2\n",
      (v) => v.a[0].reverse(),
      "a:\n- # two\n  - 2\n  - 1 # 1\n",
    ],
    "keeps blank lines from a block that would take them": [
      "a:\n- 1\n\n- |+\n  x\n",
      reverse,
      "a:\n- |+\n  x\n- 1\n\n",
    ],
    "keeps an alias that stays below its anchor": [
      "a:\n- 1\n- &x !T b\n- *x\n",
      (v) => v.a.push(v.a.shift()),
      "a:\n- &x !T b\n- *x\n- 1\n",
    ],
    "spells out an alias that moves above its anchor": [
      "a:\n- &x {b: !T 1}\n- c: *x\n",
      reverse,
      "a:\n- c: {b: !T 1}\n- &x {b: !T 1}\n",
    ],
    "spells out a merge that moves above its anchor, with its tags": [
      "a:\n- &x\n  b: !T 0x1\n- <<: *x\n  c: 2\n",
      reverse,
      "a:\n- b: !T 0x1\n  c: 2\n- &x\n  b: !T 0x1\n",
    ],
  });
  edits(
    {
      "moves the keys of a Map": [
        "a:\n  # b\n  b: !T 1 # 1\n  c: 2\n",
        (v) => Object.assign(v, { a: new Map([...v.a].reverse()) }),
        "a:\n  c: 2\n  # b\n  b: !T 1 # 1\n",
      ],
    },
    t.object({ a: t.map(t.string, t.any) }),
  );

  it("gives a survivor no tag of a removed item, and warns that it may have lost its own", () => {
    const warnings = collectWarnings();
    expect(resave(t.any, yaml(), tagged, ({ a }) => a.splice(0, 2, "--quiet"))).toBe(
      "a:\n  - --quiet\n  - !secret token\n",
    );
    expect(codesOf(warnings)).toEqual(["REWRITTEN"]);
  });

  it("leaves the comment that heads a file below its ---", () => {
    expect(edited(t.any, "---\n# tasks\n- a\n- b\n", (v) => v.reverse())).toBe("---\n# tasks\n- b\n- a\n");
  });

  const marksOf = (name) => [`# above ${name}`, `# beside ${name}`, `!${name} `];
  const cut = (pattern) => (text) => text.match(pattern) ?? [];
  it.each([
    ["maps", false, ({ name, port }) => `- name: !${name} ${name} # beside ${name}\n    port: '${port}'`],
    ["scalars", true, (name) => `- !${name} ${name} # beside ${name}`],
  ])("keeps every comment and tag with its own item among %s", (_, scalars, write) => {
    expectItemsKeepTheirText(yaml(), {
      document: (items) =>
        `# top\nlist:\n${items.map((it) => `  # above ${it.name ?? it}\n  ${write(it)}\n`).join("")}`,
      itemsIn: cut(/^(?: {2}#.*\n)* {2}- .*\n(?: {4}.*\n)*/gm),
      marksOf,
      scalars,
    });
  });

  it("keeps every comment and tag with its own item within brackets", () => {
    const write = (name) => `  # above ${name}\n  !${name} ${name}, # beside ${name}\n`;
    expectItemsKeepTheirText(yaml(), {
      document: (items) => `list: [\n${items.map(write).join("")}]\n`,
      itemsIn: cut(/^(?: {2}#.*\n)* {2}[!\w].*\n/gm),
      marksOf,
      scalars: true,
    });
  });
});

describe("yaml: a new item", () => {
  edits({
    "has braces like its siblings": ["a:\n- { b: 1 }\n", push({ b: 2 }), "a:\n- { b: 1 }\n- { b: 2 }\n"],
    "has their quotes and brackets": [
      'a:\n- b: "x" # c\n  d: [1]\n',
      push({ b: "z", d: [2, 3] }),
      'a:\n- b: "x" # c\n  d: [1]\n- b: "z"\n  d: [2, 3]\n',
    ],
    "has no quotes that only a sibling needs": ["a:\n- 'no'\n", push("x"), "a:\n- 'no'\n- x\n"],
    "is a float among floats": ["a: [1.5]\n", push(2), "a: [1.5, 2.0]\n"],
    "has a tag only on a value that is a copy": [
      "a:\n- b: !Ref x\n  c: !Ref z\n",
      push({ b: "x", c: "w" }),
      "a:\n- b: !Ref x\n  c: !Ref z\n- b: !Ref x\n  c: w\n",
    ],
    "is parted by a blank line as they are": ["a:\n- 1\n\n- 2\n", push(3), "a:\n- 1\n\n- 2\n\n- 3\n"],
  });
});

describe("yaml: what other readers see", () => {
  it("is kept in a copy, with a warning, where an edit cannot keep a tag", () => {
    const warnings = collectWarnings();
    // A pair with no braces has no room for a second key, and is written anew with its value.
    resave(t.any, yaml(), "[a: [!T 1, 1]]\n", ([pair]) => Object.assign(pair, { b: 2 }));
    expect(warnings).toMatchObject([{ message: expect.stringContaining(".edited-") }]);
  });

  edits({
    "keeps a float a float": ["a: 1.5\nb: 1\n", (v) => Object.assign(v, { a: 2, b: 2 }), "a: 2.0\nb: 2\n"],
    "keeps the line break after a block": ["a: |\n  x\nb: 3", (v) => delete v.b, "a: |\n  x\n"],
    "adds none to a block that had none": ["b: 3\na: |\n  x", (v) => delete v.b, "a: |\n  x"],
  });
});

describe("yaml: a value that is set and then deleted", () => {
  const Window = t.object({ width: t.optional(t.u16) });
  const Type = t.object({ window: t.optional(Window), plain: t.optional(t.u8) });
  const Required = t.object({ window: Window, recent: t.array(t.u8) });
  const [setWidth, dropWidth] = [(v) => Object.assign(v.window, { width: 1 }), (v) => delete v.window.width];

  it.each([
    ["# Uncomment:\n# plain: 3\n", Type, (v) => Object.assign(v, { plain: 1 }), (v) => delete v.plain],
    ["---\n# none\n", Type, (v) => Object.assign(v, { plain: 1 }), (v) => delete v.plain],
    ["# c\nwindow: {}\n", Type, setWidth, dropWidth],
    ["window:\n  # width: 3\nrecent: []\n", Required, setWidth, dropWidth],
    ["window: # none\nrecent: []\n", Required, setWidth, dropWidth],
    ["window: {}\nrecent:\n  # - 1\n", Required, (v) => v.recent.push(2), (v) => v.recent.pop()],
    ["window: {}\nrecent: [] # c\n", Required, (v) => v.recent.push(2), (v) => v.recent.pop()],
  ])("leaves %j as it was", (text, type, set, unset) => {
    const between = edited(type, text, set);
    expect(between).not.toBe(text);
    expect(edited(type, between, unset)).toBe(text);
  });

  it.each(["# port: 80\n", "window:\n  # width: 3\nport: 1\n", "window: # size\n  inner:\n    # width: 3\n"])(
    "leaves the preferences %j as they were, whichever process does each",
    (text) => {
      const key = text.includes("inner") ? "window.inner.width" : "window.width";
      const between = savedBy(text, (prefs) => prefs.setSync(key, 1));
      expect(between).toContain("width: 1");
      expect(savedBy(between, (prefs) => prefs.deleteSync(key))).toBe(text);
    },
  );

  function savedBy(text, change) {
    const options = place(yaml());
    const file = plant(defineFile(t.any, options), text);
    const prefs = openPreferences(options);
    change(prefs);
    prefs.closeSync();
    return textOf(file);
  }

  it("leaves a file of only comments as it is when nothing is set", () => {
    expect(edited(t.any, "# Uncomment:\n# port: 8080\n")).toBe("# Uncomment:\n# port: 8080\n");
  });
});
