import { describe, expect, it } from "vitest";
import { ron } from "../../../formats/ron/index.js";
import { t } from "../../../src/index.js";
import { editorOf, expectItemsKeepTheirText } from "../../support/editing.js";
import { codesOf, collectWarnings, copiesOf, fileOf, plant, textOf } from "../../support/files.js";

const edited = editorOf(ron());
const Unknown = t.object({});

describe("RON: a list under an unknown key", () => {
  const JUMP = `        (key: 'w', action: Jump, at: (1, 2), label: Some("up")), // jump\n`;
  const DUCK = `        // duck\n        (key: 's', /* held */ action: Duck, at: (3, 4), label: None),\n`;
  const binds = (...lines) => `(\n    binds: [\n${lines.join("")}    ],\n)\n`;

  it("moves each item with its text", () => {
    expect(edited(Unknown, binds(JUMP, DUCK), (value) => value.binds.reverse())).toBe(binds(DUCK, JUMP));
  });

  it("changes an item as it moves", () => {
    const change = (value) => Object.assign(value.binds.reverse()[1], { action: "Leap" });
    expect(edited(Unknown, binds(JUMP, DUCK), change)).toBe(binds(DUCK, JUMP.replace("Jump", "Leap")));
  });

  it.each([
    [{ key: "w", action: "Jump", at: [1, 2], label: "up" }, `(key: 'w', action: Jump, at: (1, 2), label: Some("up"))`],
    [{ key: "x", action: "Run", at: [5, 6], label: "go" }, `(key: 'x', action: Run, at: (5, 6), label: Some("go"))`],
    [
      { key: "x", action: { Go: [1, 2] }, at: [5, 6], label: null },
      "(key: 'x', action: Go(1, 2), at: (5, 6), label: None)",
    ],
  ])("writes the new item %j like its siblings, without their comments", (item, text) => {
    const saved = edited(Unknown, binds(JUMP, DUCK), (value) => value.binds.push(item));
    expect(saved).toBe(binds(JUMP, DUCK, `        ${text},\n`));
  });

  it.each([
    ["(a: 1.5)", (v) => Object.assign(v, { a: 2 }), "(a: 2.0)"],
    ["(a: None)", (v) => Object.assign(v, { a: 2 }), "(a: Some(2))"],
    ["(a: [1.5])", (v) => v.a.push(2), "(a: [1.5, 2.0])"],
    ["(a: [1, Some('a'), (2, 3)])", (v) => v.a.reverse(), "(a: [(2, 3), Some('a'), 1])"],
    ["(a: [Dot, Circle(1)])", (v) => v.a.push({ Rect: { w: 1 } }), "(a: [Dot, Circle(1), Rect(w: 1)])"],
    ["(a: {Up: (x: 1)})", (v) => Object.assign(v.a, { Down: { x: 2 } }), "(a: {Up: (x: 1), Down: (x: 2)})"],
  ])("keeps the form of %s", (before, change, after) => {
    expect(edited(t.object({}), before, change)).toBe(after);
  });
});

describe("RON: a declared list or map", () => {
  it("gives a new item the name and the layout of its siblings", () => {
    const type = t.array(t.object({ x: t.u8 }));
    expect(edited(type, "[\n  Point(x: 1),\n]", (points) => points.push({ x: 2 }))).toBe(
      "[\n  Point(x: 1),\n  Point(x: 2),\n]",
    );
  });

  it("moves an entry with its comments", () => {
    const change = (value) => Object.assign(value, { a: new Map([...value.a].reverse()) });
    expect(edited(t.object({ a: t.map(t.u8, t.u8) }), "(a: {\n  // one\n  1: 0x1,\n  2: 2, // two\n})", change)).toBe(
      "(a: {\n  2: 2, // two\n  // one\n  1: 0x1,\n})",
    );
  });

  it("leaves the comment above a removed field", () => {
    expect(edited(Unknown, "(\n  // a\n  a: 1,\n  b: 2,\n)", (value) => delete value.a)).toBe("(\n  // a\n  b: 2,\n)");
  });

  it.each([
    ["structs", false, ({ name, port }) => `(name: r#"${name}"#, port: Some("${port}"))`],
    ["scalars", true, (name) => `Some("${name}")`],
  ])("keeps every comment with its own item among %s", (_, scalars, write) => {
    const lines = (item, name = item.name ?? item) => `  // above ${name}\n  ${write(item)}, /* beside ${name} */\n`;
    expectItemsKeepTheirText(ron(), {
      document: (items) => `(list: [\n${items.map((item) => lines(item)).join("")}])\n`,
      itemsIn: (text) => text.match(/^(?: {2}\/\/.*\n)* {2}(?:\(name: .*Some|Some).*\n/gm) ?? [],
      marksOf: (name) => [`// above ${name}`, `/* beside ${name} */`],
      scalars,
    });
  });
});

describe("RON: a newtype variant that holds a tuple or a struct", () => {
  const Shapes = t.array(t.variants({ Pair: t.tuple(t.u8, t.u8), At: t.object({ x: t.u8 }) }));

  it("is read and edited with the declaration of other formats, and keeps its brackets", () => {
    const change = (shapes) => {
      expect(shapes).toEqual([
        { type: "Pair", value: [1, 2] },
        { type: "At", value: { x: 3 } },
      ]);
      shapes[0].value[1] = 9;
      shapes.push({ type: "At", value: { x: 4 } }, { type: "Pair", value: [5, 6] });
    };
    expect(edited(Shapes, "[Pair((1, 2)), At((x: 3))]", change)).toBe(
      "[Pair((1, 9)), At((x: 3)), At((x: 4)), Pair((5, 6))]",
    );
  });
});

describe("RON: a value that is set and then deleted", () => {
  const Type = t.object({ a: t.optional(t.u8), group: t.optional(t.object({ a: t.optional(t.u8) })) });

  it.each(["// a: 3\n", "(\n    // a: 3,\n)\n", "(group: Some(())) // c\n", "(group: Some((\n    // a: 3,\n)))"])(
    "leaves %j as it was",
    (text) => {
      const between = edited(Type, text, (value) => Object.assign(value.group ?? value, { a: 1 }));
      expect(between).toContain("a: Some(1)");
      expect(edited(Type, between, (value) => delete (value.group ?? value).a)).toBe(text);
    },
  );
});

describe.each([
  ["text", t.string, "k", '"k"'],
  ["a number", t.u8, 7, "7"],
])("RON: a list in a map whose key is %s", (_name, keyType, key, keyText) => {
  const type = t.object({ jobs: t.map(keyType, t.array(t.object({ step: t.u8, run: t.string }))), n: t.u8 });
  const textWith = (n, ...items) =>
    `(n: ${n}, jobs: {${keyText}: [\n${items.map((item) => `  ${item}\n`).join("")}]})\n`;
  const items = ['(step: 1, run: "x"), // first', '(step: 2, run: "x", own: Fast), // second'];

  it.each([1, 2])("knows a renumbered item by its identity, while the file's n is %d", (n) => {
    const warnings = collectWarnings();
    const file = plant(fileOf(type, ron(), { writes: "changes" }), textWith(1, ...items));
    const value = file.loadSync();
    plant(file, textWith(n, ...items));
    value.jobs.get(key).shift();
    value.jobs.get(key)[0].step = 1;
    file.saveSync(value);
    expect([textOf(file), warnings]).toEqual([textWith(n, '(step: 1, run: "x", own: Fast), // second'), []]);
  });

  it("keeps a copy and warns when a copied item may be either", () => {
    const warnings = collectWarnings();
    const text = textWith(1, '(step: 1, run: "x"), // first', '(step: 1, run: "x"), // second');
    const file = plant(fileOf(type, ron()), text);
    file.updateSync(({ jobs }) => void jobs.set(key, [{ step: 1, run: "x" }]));
    expect([codesOf(warnings), copiesOf(file)]).toEqual([["REWRITTEN"], [["edited", text]]]);
  });
});
