import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { yaml } from "../../../formats/yaml/index.js";
import { t } from "../../../src/index.js";
import { setKey } from "../../../src/schema/tree.js";
import { seeded } from "../../support/conformance.js";
import { editorOf, expectCleanEdits } from "../../support/editing.js";
import { collectWarnings, fileOf, plant, textOf } from "../../support/files.js";
import { HANDWRITTEN, values } from "./samples.js";

/** Each case is a text, a change and the text after it. A comment on top makes it a person's file. */
function edits(cases, type = t.any) {
  it.each(Object.entries(cases))("%s", (_, [before, change, after]) => {
    expect(editorOf(yaml())(type, `# top\n${before}`, change)).toBe(`# top\n${after}`);
  });
}

const parentOf = (root, keys) => keys.slice(0, -1).reduce((holder, key) => holder[key], root);
const set = (path, value) => (root) => setKey(parentOf(root, path.split(".")), path.split(".").at(-1), value);
const drop = (path) => (root) => delete parentOf(root, path.split("."))[path.split(".").at(-1)];

describe("yaml: changing a value", () => {
  edits({
    "keeps spacing, comments and other spellings": ["a:   1  # c\nb: 0x10\n", set("a", 2), "a:   2  # c\nb: 0x10\n"],
    "keeps single quotes": ["a: 'x'\n", set("a", "it's"), "a: 'it''s'\n"],
    "keeps double quotes": ['a: "x"\n', set("a", "y"), 'a: "y"\n'],
    "adds quotes where the text needs them": ["a: x\n", set("a", "no"), "a: 'no'\n"],
    "adds quotes that only brackets need": ["a: [x, z]\n", set("a.0", "p, q"), "a: ['p, q', z]\n"],
    "keeps a literal block": ["a: | # c\n    x\nb: 1\n", set("a", "p\nq"), "a: |- # c\n    p\n    q\nb: 1\n"],
    "keeps a folded block": ["a: >\n  x\n", set("a", "p\nq\n"), "a: >\n  p\n\n  q\n"],
    "marks a block that starts indented": ["a: |\n  x\n", set("a", " p\n"), "a: |2\n   p\n"],
    "keeps the comment of a block that goes": ["a: | # c\n  x\n", set("a", 1), "a: 1 # c\n"],
    "keeps a comment out of a new block": ["a: x\n  # c\n", set("a", "p\nq"), 'a: "p\\nq"\n  # c\n'],
    "keeps the blank line after an empty block": ["a: >\n\nb: 1\n", set("a", "x\n"), "a: >\n  x\n\nb: 1\n"],
    "fills an empty node": ["a: # c\nb: 1\n", set("a", 2), "a: 2 # c\nb: 1\n"],
    "gives a bare key its colon": [
      "? a\nb: {c}\n",
      (v) => Object.assign(v, { a: 1, b: { c: 2 } }),
      "? a\n: 1\nb: {c: 2}\n",
    ],
    "keeps a tag that still fits": ["a: !Ref x\n", set("a", "z"), "a: !Ref z\n"],
    "drops a tag that no longer fits": ["a: !!str x\n", set("a", 1), "a: 1\n"],
    "turns a scalar into a map": ["a: 1 # c\n", set("a", { b: 2 }), "a: # c\n  b: 2\n"],
    "turns an item into a map": ["- 1\n", set("0", { a: 1, b: 2 }), "- a: 1\n  b: 2\n"],
    "turns a map into a scalar": ["a: # c\n  b: 2\nd: 3\n", set("a", 1), "a: 1 # c\nd: 3\n"],
    "adds no last line break": ["a: 1", set("a", 2), "a: 2"],
  });
  edits(
    {
      "leaves declared text unquoted as it was": ["v: 1.10\n", set("v", "1.20"), "v: 1.20\n"],
      "leaves other spellings of the same value": ["v: 01\nb: yes\n", set("n", 1), "v: 01\nb: yes\n'n': 1.0\n"],
    },
    t.object({ v: t.string, b: t.optional(t.bool), n: t.optional(t.f64) }),
  );
});

describe("yaml: adding and removing", () => {
  edits({
    "follows the file's indentation": [
      "a:\n    b:\n      - 1\n",
      set("a.c", { d: [2] }),
      "a:\n    b:\n      - 1\n    c:\n        d:\n          - 2\n",
    ],
    "follows unindented dashes": ["a:\n- 1\n", set("b", [2]), "a:\n- 1\nb:\n- 2\n"],
    "adds above the next key's comment": [
      "a:\n  b: 1\n\n# d\nd: 1\n",
      set("a.c", 2),
      "a:\n  b: 1\n  c: 2\n\n# d\nd: 1\n",
    ],
    "inserts above an item's comment": ["- 1\n# 3\n- 3\n", (v) => v.splice(1, 0, 2), "- 1\n- 2\n# 3\n- 3\n"],
    "removes only a key's lines": [
      "a: 1 # a\n# b\nb:\n  - 2 # 2\n# c\nc: 3\n",
      drop("b"),
      "a: 1 # a\n# b\n# c\nc: 3\n",
    ],
    "removes the key after a dash": ["- a: 1\n  b: 2 # b\n", drop("0.a"), "- b: 2 # b\n"],
    "inserts after a dash": ["- - 2\n", (v) => v[0].unshift(1), "- - 1\n  - 2\n"],
    "removes an explicit key": ["? a\n: 1\nb: 2\n", drop("a"), "b: 2\n"],
    "marks a list that becomes empty": ["a: # c\n  # - 0\n  - 1\n", (v) => v.a.pop(), "a: [] # c\n  # - 0\n"],
    "leaves only the comments of a document that becomes empty": ["a: 1\n", drop("a"), ""],
    "opens an empty list": ["a: [] # c\n", (v) => v.a.push(1), "a: # c\n  - 1\n"],
    "adds within brackets": ["a: [1, 2]\n", (v) => v.a.push({ b: [3] }), "a: [1, 2, {b: [3]}]\n"],
    "removes within braces": ["a: {\n  b: 1, # b\n  c: 2 # c\n}\n", drop("a.b"), "a: {\n  c: 2 # c\n}\n"],
    "adds before the document's end": ["---\na: 1\n...\n", set("b", 2), "---\na: 1\nb: 2\n...\n"],
  });

  class Settings {
    window = { width: 800 };
  }
  edits(
    {
      "writes below a file of only comments": ["", set("window.width", 1), "window:\n  width: 1\n"],
      "writes below a marker and comments": ["---\n# c\n", set("window.width", 1), "---\n# c\nwindow:\n  width: 1\n"],
      "fills a key whose children are comments": [
        "window:\n  # width: 3\n",
        set("window.width", 1),
        "window:\n  width: 1\n  # width: 3\n",
      ],
    },
    Settings,
  );
});

describe("yaml: editing variants", () => {
  const Inner = t.variants({ A: t.u8, B: t.u8 });
  const Shape = t.variants({ Dot: t.unit, Circle: t.u8, Rect: t.object({ w: t.u8 }), Outer: Inner });
  edits(
    {
      "changes a payload": ["s: !Rect\n  w: 1 # c\n", set("s.value.w", 2), "s: !Rect\n  w: 2 # c\n"],
      "keeps the form of a map": ["s: {Circle: 1}\n", set("s.value", 2), "s: {Circle: 2}\n"],
      "changes the tag": ["s: !Circle 1 # c\n", set("s", { type: "Rect", value: { w: 2 } }), "s: !Rect # c\n  w: 2\n"],
      "drops the tag": ["s: !Rect\n  w: 1\n", set("s", { type: "Dot" }), "s: Dot\n"],
      "changes an inner variant": ["s: !Outer\n  A: 1\n", set("s.value.type", "B"), "s: !Outer\n  B: 1\n"],
    },
    t.object({ s: Shape }),
  );
});

describe("yaml: editing anchors", () => {
  const base = "a: &a\n  p: 1\n  q: 2\n";
  const merged = `${base}b:\n  <<: *a\n`;
  edits({
    "spells out an alias whose anchor changes": ["a: &a 1\nb: *a # c\n", set("a", 2), "a: &a 2\nb: 1 # c\n"],
    "spells out an alias whose anchor goes": [`${base}b: *a\n`, drop("a"), "b:\n  p: 1\n  q: 2\n"],
    "copies the tag and the spelling of an anchor": [
      "a: &a !Mode 0644\nb: [*a]\n",
      set("a", 1),
      "a: &a !Mode 1\nb: [!Mode 0644]\n",
    ],
    "copies the layout and the comments of an anchor": [
      "a: &a\n  on: yes # p\n\n  q: [1.0]\nb:\n  c: *a # c\n  d:\n  - *a\n",
      drop("a"),
      "b:\n  c: # c\n    on: yes # p\n\n    q: [1.0]\n  d:\n  - on: yes # p\n\n    q: [1.0]\n",
    ],
    "changes only one value in the copy of an anchor": [
      "a: &a {x: 0x10, y: 1}\nb: *a\n",
      set("b.y", 2),
      "a: &a {x: 0x10, y: 1}\nb: {x: 0x10, y: 2}\n",
    ],
    "writes anew what brackets cannot hold as it is": ["a: &a p, q\nb: [*a]\n", drop("a"), "b: ['p, q']\n"],
    "spells out a key whose anchor changes": ["a: &a k\n*a : 1\n", set("a", "j"), "a: &a j\nk : 1\n"],
    "keeps an alias that changes with it": [
      "a: &a 1\nb: *a\n",
      (v) => Object.assign(v, { a: 2, b: 2 }),
      "a: &a 2\nb: *a\n",
    ],
    "leaves the anchor of an alias that changes": ["a: &a 1\nb: *a\n", set("b", 2), "a: &a 1\nb: 2\n"],
    "overrides a merged key": [merged, set("b.p", 3), `${merged}  p: 3\n`],
    "pins a merged key whose source changes": [merged, set("a.p", 3), `${merged.replace("1", "3")}  p: 1\n`],
    "spells out a merge that loses a key": [merged, drop("b.p"), `${base}b:\n  q: 2\n`],
    "spells out a merge whose source gains a key": [merged, set("a.r", 3), `${base}  r: 3\nb:\n  p: 1\n  q: 2\n`],
  });
});

describe("yaml: any edit", () => {
  it("keeps the comments of a versioned dictionary of text, whose version is a number", () => {
    const file = plant(
      fileOf(t.record(t.string), yaml(), { migrations: { 2: (old) => old } }),
      "# c\n_version: 2\na: x\n",
    );
    file.saveSync({ a: "z" });
    expect(textOf(file)).toBe("# c\n_version: 2\na: z\n");
  });

  it("changes each leaf and each key of handwritten files cleanly", () => {
    expectCleanEdits(yaml(), [HANDWRITTEN.at(-1)]);
  });

  /** Follows `path` into the value, and there sets, inserts, removes, moves or copies. */
  function alter(holder, { path: [step, ...path], action, value }) {
    const keys = Object.keys(holder);
    const key = keys[step % keys.length];
    const child = holder[key];
    if (path.length > 0 && typeof child === "object" && child !== null) alter(child, { path, action, value });
    else if (action === "move" && Array.isArray(holder)) holder.push(...holder.splice(0, step % 4).reverse());
    else if (action === "copy" && Array.isArray(holder)) holder.push(structuredClone(child ?? null));
    else if (action === "set" && key !== undefined) setKey(holder, key, value);
    else if (Array.isArray(holder)) holder.splice(step % 4, ...(action === "remove" ? [1] : [0, value]));
    else if (action === "remove") delete holder[key];
    else setKey(holder, `new${step}`, value);
  }

  it("never has to write a handwritten file afresh", () => {
    const warnings = collectWarnings();
    const file = fileOf(t.any, yaml());
    const path = fc.array(fc.nat(20), { minLength: 1, maxLength: 4 });
    const alteration = fc.record({
      path,
      action: fc.constantFrom("set", "add", "remove", "move", "copy"),
      value: values,
    });
    const property = fc.property(
      fc.constantFrom(...HANDWRITTEN),
      fc.array(alteration, { maxLength: 4 }),
      (text, list) => {
        const value = plant(file, `# keep me\n${text}`).loadSync();
        for (const each of structuredClone(list)) alter(value, each);
        file.saveSync(value);
        expect(warnings).toEqual([]);
        expect(file.loadSync()).toEqual(value);
        expect(textOf(file)).toContain("keep me");
      },
    );
    fc.assert(property, seeded(150));
  });
});
