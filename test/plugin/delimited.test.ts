import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { spliceList } from "../../src/plugin/delimited.js";
import { applySplices } from "../../src/plugin/splice.js";

const SYNTAX = { lineComment: "#", blockComment: ["/*", "*/"] };
const COMMENT = /#.*|\/\*[\s\S]*?\*\//g;

/** Edits the outermost list in `text`, whose items are numbers or `(...)`. Comments hold neither. */
function edited(text, removed, inserted = {}, render = String) {
  const items = [...text.matchAll(/\d+|\([^)]*\)/g)].map(({ 0: item, index }) => ({
    start: index,
    end: index + item.length,
  }));
  const list = { open: text.indexOf("["), close: text.lastIndexOf("]"), items };
  const insertions = new Map(Object.entries(inserted).map(([index, added]) => [Number(index), added]));
  return applySplices(
    text,
    spliceList(text, list, { removed: new Set(removed), inserted: insertions, render }, SYNTAX),
  );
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
    ["[\n  1,\n  2\n]", [0, 1], "[\n]"],
    ["[\n  1, 2,\n  3, 4\n]", [1, 2], "[\n  1,\n  4\n]"],
    ["[ 1\n, 2\n, 3\n]", [1], "[ 1\n, 3\n]"],
    ["[\n  1,\n  (\n  ),\n  3\n]", [1], "[\n  1,\n  3\n]"],
  ])("keeps the style of %j without %j", (text, removed, expected) => {
    expect(edited(text, removed)).toBe(expected);
  });

  it.each([
    ["[\n  1, # a\n  2, # b\n  3 # c\n]", [1], "[\n  1, # a\n  3 # c\n]"],
    ["[\n  1, # a\n  2 # b\n]", [1], "[\n  1 # a\n]"],
    ["[ # top\n  # above\n  /* a */ 1,\n  # below\n  2\n]", [0], "[ # top\n  # above\n  # below\n  2\n]"],
    ["[1, # a\n 2]", [0], "[\n 2]"],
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

it("gives the right items and keeps every comment on a line of its own, in any layout", () => {
  const filler = fc
    .array(fc.constantFrom(" ", "\t", "\n", "\n  ", " # a, b\n", "/* , */", "/* a\nb */", "\n # own\n"), {
      maxLength: 3,
    })
    .map((parts) => parts.join(""));
  const slot = fc.record({ before: filler, after: filler, removed: fc.boolean(), added: fc.nat(2) });
  const property = fc.property(fc.array(slot, { maxLength: 5 }), slot, (slots, last) => {
    const trailingComma = last.removed && slots.length > 0;
    const body = slots.map(({ before, after }, index) => `${before}${index}${after}`).join(",");
    const text = `[${body}${trailingComma ? "," : ""}${last.before}]`;
    const inserted = [...slots, last].map(({ added }, index) => [100 + index, 200 + index].slice(0, added));
    const removed = slots.flatMap((item, index) => (item.removed ? [index] : []));
    const wanted = inserted.flatMap((added, index) => (slots[index]?.removed === false ? [...added, index] : added));

    const result = edited(text, removed, { ...inserted });
    const bare = result.replace(COMMENT, " ").replace(/\s*([[\],])\s*/g, "$1");
    expect(bare).toBe(`[${wanted}${trailingComma && wanted.length > 0 ? "," : ""}]`);
    const lasting = removed.length > 0 ? /^ *# own$|\/\* a\nb \*\//gm : COMMENT;
    expect(result.match(lasting)?.filter((comment) => text.includes(comment)).length ?? 0).toBe(
      text.match(lasting)?.length ?? 0,
    );
    // YAML, which has no block comments, needs the space.
    expect(result).not.toMatch(/[^\s/]#/);
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 2000) });
});
