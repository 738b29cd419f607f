import { describe, expect, it } from "vitest";
import { spliceBlocks, withLeadingComments } from "../../src/text/blocks.js";
import { applySplices } from "../../src/text/splice.js";

/** The items are the lines that start with a capital. An inserted letter that the list has is that item, moved. */
function edited(text, removed, inserted = {}, options = {}) {
  const lines = [...text.matchAll(/^[A-Z].*\n/gm)];
  const spans = lines.map(({ 0: line, index }) => ({ start: index, end: index + line.length }));
  const indexes = new Map(lines.map(([line], index) => [line[0], index]));
  const itemOf = (letter) => ({ letter, from: indexes.get(letter) });
  const edit = {
    removed: new Set(removed),
    inserted: new Map(Object.entries(inserted).map(([index, letters]) => [Number(index), [...letters].map(itemOf)])),
    render: ({ letter, from }) => lines[from]?.[0] ?? `${letter}\n`,
    ...options,
  };
  return applySplices(text, spliceBlocks(text, withLeadingComments(text, spans, 0, /^#/), edit));
}

describe("a list of blocks", () => {
  it.each([
    ["x\n# a\nA # a\n# b\nB\n", [0], "x\n# b\nB\n"],
    ["A\n\nB\n\nC\n", [0], "B\n\nC\n"],
    ["A\n\nB\n\nC\n", [1], "A\n\nC\n"],
    ["A\n\nB\n\nC\n", [1, 2], "A\n"],
    ["A\nB\n\nC\nD\n", [2], "A\nB\n\nD\n"],
    ["A\n\n# apart\n\nB\n\nC\n", [1], "A\n\n# apart\n\nC\n"],
    ["A\n\n# apart\n\nB\n", [1], "A\n\n# apart\n"],
    ["A\n\n# apart\n\nB\n", [0], "# apart\n\nB\n"],
    ["A\n# - off\n# b\nB\n# c\nC\n", [1], "A\n# - off\n# c\nC\n"],
    ["# file\nA\nB\n", [0], "# file\nB\n"],
  ])("takes from %j the items %j, with their own comments", (text, removed, expected) => {
    expect(edited(text, removed)).toBe(expected);
  });

  it("leaves the comment above a removed key", () => {
    expect(edited("A\n# b\nB\nC\n", [1], {}, { isKeyed: true })).toBe("A\n# b\nC\n");
  });

  it.each([
    ["x\n# a\nA\n# b\nB\n", { 0: "X", 1: "Y", 2: "Z" }, "x\nX\n# a\nA\nY\n# b\nB\nZ\n"],
    ["A\n\nB\n", { 0: "X", 1: "Y", 2: "Z" }, "X\n\nA\n\nY\n\nB\n\nZ\n"],
  ])("parts new items of %j as the others are", (text, inserted, expected) => {
    expect(edited(text, [], inserted)).toBe(expected);
  });

  it("parts them as it is told where one item shows no way", () => {
    expect(edited("A\n", [], { 1: "Z" }, { separator: "\n" })).toBe("A\n\nZ\n");
  });

  it.each([
    ["# a\nA # a\n\n# b\nB\n\n# c\nC\n", "# c\nC\n\n# b\nB\n\n# a\nA # a\n"],
    ["# file\nA\nB\nC\n", "# file\nC\nB\nA\n"],
  ])("reverses %j with the comments", (text, expected) => {
    expect(edited(text, [0, 1], { 3: "BA" })).toBe(expected);
    expect(edited(text, [1, 2], { 0: "CB" })).toBe(expected);
  });
});
