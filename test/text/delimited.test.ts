import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { spliceList } from "../../src/text/delimited/index.js";
import { applySplices } from "../../src/text/splice.js";
import { seeded } from "../support/conformance.js";

const SYNTAX = { lineComment: "#", blockComment: ["/*", "*/"] };
const COMMENT = /#.*|\/\*[\s\S]*?\*\//g;

/**
 * Edits the outermost list in `text`, whose items are numbers or `(...)`. Comments hold neither.
 * An inserted number that the list has is that item, moved.
 */
function edited(text, removed, inserted = {}, render = String, isKeyed = false) {
  const items = [...text.matchAll(/\d+|\([^)]*\)/g)].map(({ 0: item, index }) => ({
    start: index,
    end: index + item.length,
  }));
  const list = { open: text.indexOf("["), close: text.lastIndexOf("]"), items };
  const indexes = new Map(items.map(({ start, end }, index) => [text.slice(start, end), index]));
  const itemOf = (value) => ({ value, from: indexes.get(String(value)) });
  const edit = {
    removed: new Set(removed),
    inserted: new Map(Object.entries(inserted).map(([index, added]) => [Number(index), added.map(itemOf)])),
    render: ({ value }, margin) => render(value, margin),
    isKeyed,
  };
  return applySplices(text, spliceList(text, list, edit, SYNTAX));
}

describe("removing from a delimited list", () => {
  it.each([
    ["[1, 2, 3]", [0], "[2, 3]"],
    ["[1, 2, 3]", [1], "[1, 3]"],
    ["[1, 2, 3]", [1, 2], "[1]"],
    ["[1,2,3,]", [2], "[1,2,]"],
    ["[ 1, 2 ]", [0], "[ 2 ]"],
    ["[ 1, 2 ]", [1], "[ 1 ]"],
    ["[ 1, 2, ]", [0, 1], "[]"],
    ["[\n  1,\n  2\n]", [1], "[\n  1\n]"],
    ["[\n  1,\n  2,\n]", [1], "[\n  1,\n]"],
    ["[\n  1,\n  2\n]", [0, 1], "[]"],
    ["[\n  1, 2,\n  3, 4\n]", [1, 2], "[\n  1,\n  4\n]"],
    ["[ 1,\n  2,\n  3 ]", [0, 2], "[ 2 ]"],
    ["[1,\n 2, # a\n 3]", [2], "[1,\n 2 # a\n ]"],
    ["[ 1\n, 2\n, 3\n]", [1], "[ 1\n, 3\n]"],
    ["[\n  1,\n  (\n  ),\n  3\n]", [1], "[\n  1,\n  3\n]"],
  ])("keeps the style of %j without %j", (text, removed, expected) => {
    expect(edited(text, removed)).toBe(expected);
  });

  it.each([
    ["[\n  1, # a\n  2, # b\n  3 # c\n]", [1], "[\n  1, # a\n  3 # c\n]"],
    ["[\n  1, # a\n  2 # b\n]", [1], "[\n  1 # a\n]"],
    ["[ # top\n  # above\n  /* a */ 1,\n  # below\n  2\n]", [0], "[ # top\n  # below\n  2\n]"],
    ["[\n  # apart\n\n  1,\n  2\n]", [0], "[\n  # apart\n\n  2\n]"],
    ['[\n  # off\n  # "x",\n  # above\n  1,\n  # b\n  2\n]', [0], '[\n  # off\n  # "x",\n  # b\n  2\n]'],
    ["[\n  # both\n  1, 2\n]", [0], "[\n  # both\n  2\n]"],
    ["[\n  1,\n\n  # b\n  2,\n\n  # c\n  3\n]", [1], "[\n  1,\n\n  # c\n  3\n]"],
    ["[1, # a\n 2]", [0], "[2]"],
    ["[1 /* a */, 2 /* b */]", [0], "[2 /* b */]"],
    ["[1 /* a */, 2 /* b */]", [1], "[1 /* a */]"],
    ["[1, /* whose? */ 2]", [0], "[/* whose? */ 2]"],
    ["[\n  1, 2 # both\n]", [1], "[\n  1 # both\n]"],
    ["[\n  1, /* long\n  note */\n  2\n]", [0], "[\n  /* long\n  note */\n  2\n]"],
    ["[\n  1 # a, b\n  , 2\n]", [1], "[\n  1 # a, b\n]"],
  ])("takes only the item's own comments from %j without %j", (text, removed, expected) => {
    expect(edited(text, removed)).toBe(expected);
  });
});

it("leaves the comment above a removed key", () => {
  expect(edited("[\n  # above\n  1, # a\n  2\n]", [0], {}, String, true)).toBe("[\n  # above\n  2\n]");
});

describe("moving within a delimited list", () => {
  it.each([
    ["[1, 2]", "[2, 1]"],
    ["[/* a */ 1 /* b */, 2]", "[2, /* a */ 1 /* b */]"],
    ["[\n  1, # a\n  2 # b\n]", "[\n  2, # b\n  1 # a\n]"],
    ["[\n  1,  # a\n  2,\n]", "[\n  2,\n  1,  # a\n]"],
    ["[ # top\n  # a\n  # b\n  1,\n  2\n  # end\n]", "[ # top\n  2,\n  # a\n  # b\n  1\n  # end\n]"],
    ["[\n  /* a\n   * b */\n  1,\n  2\n]", "[\n  2,\n  /* a\n   * b */\n  1\n]"],
    ["[\n  # a\n  1,\n\n  # b\n  2\n]", "[\n  # b\n  2,\n\n  # a\n  1\n]"],
    ["[\n  1, # a\n  2]", "[\n  2,\n  1 # a\n]"],
  ])("takes the first item of %j to the end, with its comments", (text, expected) => {
    expect(edited(text, [0], { 2: [1] })).toBe(expected);
  });

  it.each([
    ["[\n  1, # a\n  2 # b\n]", "[\n  2, # b\n  1 # a\n]"],
    ["[\n  # a\n  1,\n\n  # b\n  2\n]", "[\n  # b\n  2,\n\n  # a\n  1\n]"],
    ["[1, # a\n 2 # b\n]", "[\n 2, # b\n 1 # a\n]"],
  ])("takes the last item of %j to the start, with its comments", (text, expected) => {
    expect(edited(text, [1], { 0: [2] })).toBe(expected);
  });
});

describe("inserting into a delimited list", () => {
  it.each([
    ["[]", { 0: [8, 9] }, "[8, 9]"],
    ["[ ]", { 0: [9] }, "[ 9 ]"],
    ["[ /* a */ ]", { 0: [9] }, "[ /* a */ 9 ]"],
    ["[1,2]", { 0: [7], 1: [8], 2: [9] }, "[7,1,8,2,9]"],
    ["[ 1, 2, ]", { 2: [9] }, "[ 1, 2, 9, ]"],
    ["[1 /* a */]", { 1: [9] }, "[1 /* a */, 9]"],
    ["[/* a */ 1]", { 0: [9] }, "[9, /* a */ 1]"],
    ["[\n\t1\n]", { 0: [7], 1: [8, 9] }, "[\n\t7,\n\t1,\n\t8,\n\t9\n]"],
    ["[\n  1,\n]", { 1: [9] }, "[\n  1,\n  9,\n]"],
    ["[\n  1 # a\n]", { 1: [9] }, "[\n  1, # a\n  9\n]"],
    ["[\n  1, # a\n  # above\n  2\n]", { 1: [9] }, "[\n  1, # a\n  9,\n  # above\n  2\n]"],
    ["  [\n    # none yet\n  ]", { 0: [9] }, "  [\n    # none yet\n    9\n  ]"],
    ["[1,\n 2]", { 0: [8], 2: [9] }, "[8,\n 1,\n 2,\n 9]"],
    ["[\n  1, 2,\n  3, 4\n]", { 4: [9] }, "[\n  1, 2,\n  3, 4, 9\n]"],
    ["[\n  1, 2 # a\n]", { 2: [9] }, "[\n  1, 2, # a\n  9\n]"],
    ["[ 1\n, 2\n]", { 1: [8], 2: [9] }, "[ 1\n, 8\n, 2\n, 9\n]"],
  ])("follows the style of %j", (text, inserted, expected) => {
    expect(edited(text, [], inserted)).toBe(expected);
  });

  it("tells the renderer the margin, unless the list is on one line", () => {
    const render = (_item, margin) => `<${margin}>`;
    expect(edited("  [1]", [], { 1: [9] }, render)).toBe("  [1, <undefined>]");
    expect(edited("[\n\t1\n]", [], { 1: [9] }, render)).toBe("[\n\t1,\n\t<\t>\n]");
    expect(edited("  [(\n  )]", [], { 1: [9] }, render)).toBe("  [(\n  ), <  >]");
  });
});

describe("in any layout", () => {
  const filler = fc
    .array(fc.constantFrom(" ", "\t", "\n", "\n  ", " # a, b\n", "/* , */", "/* a\nb */", "\n # own\n"), {
      maxLength: 3,
    })
    .map((parts) => parts.join(""));
  const slot = fc.record({ before: filler, after: filler, removed: fc.boolean(), added: fc.nat(2), goal: fc.nat(5) });
  const RUNS = seeded(2000);

  /** Checks the items and the commas, and gives the text before and after. */
  function editedAtRandom(slots, last, { moves }) {
    const trailingComma = last.removed && slots.length > 0;
    const body = slots.map(({ before, after }, index) => `${before}${index}${after}`).join(",");
    const text = `[${body}${trailingComma ? "," : ""}${last.before}]`;
    const inserted = [...slots, last].map(({ added }, index) => [100 + index, 200 + index].slice(0, added));
    const removed = slots.flatMap((item, index) => (item.removed ? [index] : []));
    if (moves) for (const index of removed) inserted[slots[index].goal % inserted.length].push(index);
    const wanted = inserted.flatMap((added, index) => (slots[index]?.removed === false ? [...added, index] : added));

    const result = edited(text, removed, { ...inserted }, String, !moves);
    const bare = result.replace(COMMENT, " ").replace(/\s*([[\],])\s*/g, "$1");
    expect(bare).toBe(`[${wanted}${trailingComma && wanted.length > 0 ? "," : ""}]`);
    // YAML, which has no block comments, needs the space.
    expect(result).not.toMatch(/[^\s/]#/);
    return [text, result];
  }

  it("gives the right keys and keeps every comment on a line of its own", () => {
    const property = fc.property(fc.array(slot, { maxLength: 5 }), slot, (slots, last) => {
      const [text, result] = editedAtRandom(slots, last, { moves: false });
      const lasting = slots.some(({ removed }) => removed) ? /^ *# own$|\/\* a\nb \*\//gm : COMMENT;
      expect(result.match(lasting)?.filter((comment) => text.includes(comment)).length ?? 0).toBe(
        text.match(lasting)?.length ?? 0,
      );
    });
    fc.assert(property, RUNS);
  });

  it("gives the right items and keeps every comment when items move", () => {
    const property = fc.property(fc.array(slot, { maxLength: 5 }), slot, (slots, last) => {
      const [before, after] = editedAtRandom(slots, last, { moves: true }).map((text) => text.match(COMMENT)?.sort());
      expect(after).toEqual(before);
    });
    fc.assert(property, RUNS);
  });
});
