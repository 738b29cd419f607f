import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ron } from "../../../formats/ron/index.js";
import { Writer } from "../../../formats/ron/write.js";
import { defineFile, t } from "../../../src/index.js";
import { analyse } from "../../../src/schema/analyse.js";
import { documents } from "../../support/arbitraries.js";
import { seeded } from "../../support/conformance.js";
import { editorOf, expectCleanEdits } from "../../support/editing.js";
import { collectWarnings, place, plant, resave, textOf } from "../../support/files.js";

class Point {
  x = 0;
  y = 0;
}

const Game = t.object({
  title: t.optional(t.string),
  speed: t.newtype(t.f32),
  keys: t.map(t.char, t.enum("Up", "Down")),
  spawn: t.variants({ Random: t.unit, At: Point, Area: t.object({ w: t.u8 }) }),
  levels: t.array(t.u8),
});

const GAME = `// My game
Game(
  title: Some(r"Quest"), /* a /* nested */ remark */
  speed: Speed(1.50),
  keys: {
    'w': Up, // left hand
    's': Down,
  },
  spawn: At(Point(x: 0x10, y: 2)),
  levels: [1, 2],
  mods: Some([Fast, Skin(id: 'x'), (2.0)]), // not ours
)
`;

const edited = editorOf(ron());

describe("RON: saving over a person's file", () => {
  it.each([
    ["nothing", "", "", () => {}],
    ["a value in an option", 'r"Quest"', '"Saga"', (game) => Object.assign(game, { title: "Saga" })],
    ["a named newtype", "1.50", "2.0", (game) => Object.assign(game, { speed: 2 })],
    ["a field of a variant", "y: 2", "y: 3", (game) => Object.assign(game.spawn.value, { y: 3 })],
    ["a variant", "At(Point(x: 0x10, y: 2))", "Random", (game) => Object.assign(game, { spawn: { type: "Random" } })],
    ["a value in a map", "'s': Down", "'s': Up", (game) => game.keys.set("s", "Up")],
    ["a new entry", "Down,\n", "Down,\n    'x': Up,\n", (game) => game.keys.set("x", "Up")],
    ["a removed entry", "    's': Down,\n", "", (game) => game.keys.delete("s")],
    ["a new item", "[1, 2]", "[1, 2, 3]", (game) => game.levels.push(3)],
    ["a new key", "ours\n", "ours\n  tags: [\n    1,\n  ],\n", (game) => Object.assign(game, { tags: [1] })],
    ["an unknown variant", "Fast", "Slow", (game) => game.mods.splice(0, 1, "Slow")],
    ["an unknown char", "'x'", "'y'", (game) => Object.assign(game.mods[1].Skin, { id: "y" })],
  ])("changes only the text of %s", (_, before, after, change) => {
    expect(edited(Game, GAME, change)).toBe(GAME.replace(before, after));
  });

  it("writes new values as the file's extensions require", () => {
    const head = "#![enable(implicit_some, unwrap_newtypes, unwrap_variant_newtypes)]\n";
    const change = (game) => Object.assign(game, { title: "b", speed: 2, spawn: { type: "At", value: new Point() } });
    expect(edited(Game, `${head}(title: "a", speed: 1, keys: {}, spawn: Random, levels: [])`, change)).toBe(
      `${head}(title: "b", speed: 2.0, keys: {}, spawn: At(x: 0, y: 0), levels: [])`,
    );
  });

  it("adds the value below a file of only comments", () => {
    expect(edited(Point, "// later")).toBe("// later\n(\n    x: 0,\n    y: 0,\n)\n");
  });

  it.each([
    ["(a: (b: 1))", "(a: {})", (value) => delete value.a.b],
    ["(a: Line(1, 2))", "(a: Line(3))", (value) => Object.assign(value.a, { Line: 3 })],
  ])("changes the brackets of %s where they would mean something else", (before, after, change) => {
    expect(edited(t.any, before, change)).toBe(after);
  });

  it.each([
    ["(a: (1, 2))", "(a: [1])", (value) => value.a.pop()],
    ["(a: (b: 1))", '(a: {"b": 1, "c d": 2})', (value) => Object.assign(value.a, { "c d": 2 })],
  ])("warns, and keeps a copy, where what stays in %s cannot keep its form", (before, after, change) => {
    const warnings = collectWarnings();
    expect(resave(t.any, ron(), before, change)).toBe(after);
    expect(warnings).toMatchObject([{ message: expect.stringContaining(".edited-") }]);
  });

  it("makes every small edit cleanly", () => {
    expectCleanEdits(ron(), [GAME, "(a:1,b:{1:Some(2),3:(4,5)},c:Rect(w:1,h:2))"]);
  });

  it.each([
    ["unwrap_newtypes", { unwrapNewtypes: true }],
    ["unwrap_variant_newtypes", { unwrapVariantNewtypes: true }],
    ["unwrap_newtypes, unwrap_variant_newtypes", { unwrapNewtypes: true, unwrapVariantNewtypes: true }],
  ])("turns any value into any other under %s", (names, extensions) => {
    const warnings = collectWarnings();
    const options = place(ron());
    const property = fc.property(documents({ wild: false }), ({ type, first, second }) => {
      const [file, schema] = [defineFile(type, options), analyse(type)];
      const tree = ron().parse(file.toText(first), { schema, maxDepth: 256 });
      plant(file, `#![enable(${names})] ${new Writer({ extensions }).value(tree, schema, "")}`);
      deepStrictEqual(file.loadSync(), first);
      file.saveSync(second);
      deepStrictEqual(file.loadSync(), second);
      expect([warnings, textOf(file)[0]]).toEqual([[], "#"]);
    });
    fc.assert(property, seeded(100));
  });
});
