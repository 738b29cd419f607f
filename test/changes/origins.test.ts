import { describe, expect, it } from "vitest";
import { changeBetween } from "../../src/changes/diff.js";
import { originsOf } from "../../src/changes/origins.js";
import { siblingFinder } from "../../src/changes/siblings.js";
import { ANY } from "../../src/schema/schema.js";

const NEW = undefined;
const origins = (before, after) => originsOf(before, structuredClone(after), (item) => item);
const server = (host, port, on = true) => ({ host, port, on });
const [old, live, spare] = [server("old", 21), server("live", 22), server("spare", 23)];

describe("an item is recognised", () => {
  it.each([
    ["when it has moved", [old, live, spare], [spare, live, old], [2, 1, 0]],
    ["when it has changed and the one before it is gone", [old, live], [server("live", 2222)], [1]],
    ["when it has changed and the one after it is gone", [old, live], [server("old", 2121)], [0]],
    ["when it has moved and changed", [old, live], [server("live", 1), server("old", 2)], [1, 0]],
    ["when it has moved and has another name", [old, live, spare], [live, spare, server("new", 21)], [1, 2, 0]],
    ["by its name when two have swapped a value", [old, live], [server("old", 22), server("live", 21)], [0, 1]],
    ["by its spelling", ["LogBucket", "--verbose", "api_token"], ["--verbose=2", "api_token"], [1, 2]],
    ["by its neighbours when all of it has changed", ["a", "b", "c"], ["z", "a", "x", "c"], [NEW, 0, 1, 2]],
    ["by its place among equal items", [0, 0, 0, 0], [1, 0, 0, 2], [0, 1, 2, 3]],
    ["among copies of itself", ["a", "b", "a"], ["a", "a", "b"], [0, 2, 1]],
  ])("%s", (_name, before, after, expected) => {
    expect(origins(before, after)).toEqual(expected);
  });

  it("in a long list that is reversed, with every item changed", () => {
    const before = Array.from({ length: 20_000 }, (_, index) => server(`host${index}`, 80));
    const after = before.map((item) => ({ ...item, port: 443 })).reverse();
    expect(origins(before, after)).toEqual([...before.keys()].reverse());
  });
});

describe("a new item is not taken for a removed one", () => {
  it.each([
    ["that shares only what the others have too", [old, live], [live, server("fresh", 99)], [1, NEW]],
    ["that is named as all are", ["item1", "item2"], ["item2", "item3"], [1, NEW]],
    ["where nothing tells which of two is gone", ["a", "b", "c"], ["x", "c"], [NEW, 2]],
  ])("%s", (_name, before, after, expected) => {
    expect(origins(before, after)).toEqual(expected);
  });
});

describe("a change", () => {
  const between = (schema, before, after) => changeBetween(schema, before, after, () => undefined);

  it("moves as few items as it can, and holds what changed in each", () => {
    const change = between(ANY, [old, live, spare], [live, spare, server("old", 1)]);
    expect(change).toMatchObject({ changed: new Map(), removed: new Set([0]) });
    const [moved] = change.inserted.get(3);
    expect([moved.from, [...moved.change.changed.keys()]]).toEqual([0, ["port"]]);
  });

  it("moves nothing in a tuple", () => {
    const change = between({ kind: "tuple", items: [ANY, ANY] }, [1, 2], [2, 1]);
    expect([...change.changed.keys(), ...change.removed]).toEqual([0, 1]);
  });

  it("names the keys that moved in a Map", () => {
    const change = between({ kind: "map", key: ANY, value: ANY }, { a: 1, b: 2 }, { b: 2, a: 3 });
    expect(change.moved).toEqual(new Map([["a", { kind: "replace", value: 3 }]]));
  });
});

it("finds a new item's sibling: an equal one, one with its keys, or one of its kind", () => {
  const find = siblingFinder([{ a: 1 }, { a: 2 }, { b: 1 }, "text"]);
  expect([{ a: 1 }, { a: 3 }, { c: 1 }, "other", 1].map(find)).toEqual([0, 1, 2, 3, undefined]);
});
