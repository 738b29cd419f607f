/** What the text of an item holds beyond its value follows it, or else the save keeps a copy. */
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { codesOf, collectWarnings, copiesOf, fileOf, plant, textOf } from "../support/files.js";

/** The new text, and whether the old one was kept with a warning. */
function edited(type, text, change, format = yaml()) {
  const warnings = collectWarnings();
  const file = plant(fileOf(type, format), text);
  file.updateSync((value) => void change(value));
  const isCopied = warnings.length > 0;
  expect([codesOf(warnings), copiesOf(file)]).toEqual(isCopied ? [["REWRITTEN"], [["edited", text]]] : [[], []]);
  return { text: textOf(file), isCopied };
}

describe("the keys that a schema strips from an item", () => {
  const hosts = z.array(z.object({ host: z.string() }));
  const type = z.object({ l: hosts, m: hosts.optional() });
  const listOf = (...names) => `l:\n${names.map((name, index) => `- host: ${name}\n  key: k${index}\n`).join("")}`;

  it.each([
    ["is renamed while the one before it goes", listOf("a", "b"), ({ l }) => l.splice(0, 2, { host: "z" })],
    ["is renamed in a reversed list", listOf("a", "b"), ({ l }) => l.reverse().splice(0, 1, { host: "z" })],
    ["differs only in them from one that goes", listOf("a", "a"), ({ l }) => l.shift()],
    ["moves to another list", listOf("a", "b"), (value) => Object.assign(value, { m: [value.l.shift()] })],
  ])("are kept in a copy when it %s", (_name, text, change) => {
    expect(edited(type, text, change).isCopied).toBe(true);
  });

  it("need no copy where it is plain which item went", () => {
    const rotate = ({ l }) => l.shift() && l.push({ host: "z" });
    expect(edited(type, listOf("a", "b", "c"), rotate)).toEqual({
      text: "l:\n- host: b\n  key: k1\n- host: c\n  key: k2\n- host: z\n",
      isCopied: false,
    });
    expect(edited(type, listOf("a", "b", "a"), ({ l }) => l.pop())).toEqual({
      text: listOf("a", "b"),
      isCopied: false,
    });
    expect(edited(type, listOf("a", "b"), ({ l }) => l.splice(0)).isCopied).toBe(false);
  });

  it("need no copy where there are none", () => {
    const replace = ({ l }) => l.splice(0, 2, { host: "z" });
    expect(edited(type, "l:\n- host: a # A\n- host: b\n", replace).isCopied).toBe(false);
  });
});

describe("a YAML tag", () => {
  it("goes with the first of two equal items in a shift, with a copy since it may have been the second", () => {
    expect(edited(t.any, "- !Ref a\n- !Sub a\n- b\n", (list) => list.shift())).toEqual({
      text: "- !Sub a\n- b\n",
      isCopied: true,
    });
  });

  it("is kept in a copy when a reversal may as well have been the move of one item", () => {
    expect(edited(t.any, "- !Ref a\n- b\n- !Sub a\n- c\n", (list) => list.reverse()).isCopied).toBe(true);
  });

  it.each([
    ["- !Ref a\n- b\n- !Sub a\n- c\n- d\n", (list) => list.reverse(), "- d\n- c\n- !Sub a\n- b\n- !Ref a\n"],
    ["a: 1\nb: !Mine 2\n", (value) => Object.assign(value, { a: 2, b: 3 }), "a: 2\nb: !Mine 3\n"],
    ["- !Ref a\n- b\n- !Sub a\n", (list) => list.shift(), "- b\n- !Sub a\n"],
    ["- !Ref a\n- !Ref a\n- b\n", (list) => list.shift(), "- !Ref a\n- b\n"],
    ["l:\n- !Ref a\n- b\nm:\n- c\n", ({ l, m }) => l.shift() && m.push("d"), "l:\n- b\nm:\n- c\n- d\n"],
    ["l:\n- !Ref a\n- b\nm:\n- c\n", ({ l, m }) => m.push(l.pop()), "l:\n- !Ref a\nm:\n- c\n- b\n"],
  ])("needs no copy where the edit is plain: %j", (text, change, expected) => {
    expect(edited(t.any, text, change)).toEqual({ text: expected, isCopied: false });
  });

  it.each([
    ["l:\n- !Ref a\n- b\nm:\n- c\n", ({ l, m }) => m.push(l.shift())],
    ["l:\n- id: !Ref a\nm: []\n", ({ l, m }) => m.push(l.shift())],
    ["l:\n- !Ref a\n- b\n", (value) => Object.assign(value, { first: value.l.shift() })],
  ])("is kept in a copy when its value leaves the list without it: %j", (text, change) => {
    expect(edited(t.any, text, change).isCopied).toBe(true);
  });
});

describe("beside a default that cannot be saved", () => {
  const typeWith = (limit, type) =>
    class {
      static types = { fontSize: t.field({ aliases: ["size"] }), limit: type };
      fontSize = 1;
      limit = limit;
    };
  const change = (value) => Object.assign(value, { fontSize: 4, limit: 1 });

  it.each([Number.NaN, Number.POSITIVE_INFINITY])("an alias and its comment stay, if JSON only lacks %d", (limit) => {
    expect(edited(typeWith(limit, t.f64), '{"size":3 /* mine */}', change, json())).toEqual({
      text: expect.stringMatching(/^\{"size":4,? \/\* mine \*\//),
      isCopied: false,
    });
  });

  it("they are kept in a copy, if it does not fit its own type", () => {
    expect(edited(typeWith(-1, t.u8), '{"size":3 /* mine */}', change, json()).isCopied).toBe(true);
    expect(edited(typeWith(-1, t.u8), '{"fontSize":3 /* mine */}', change, json()).isCopied).toBe(false);
  });
});

describe("a Map whose keys are numbers too large for an object to sort", () => {
  it("keeps its new order in a file with comments", () => {
    const moveToEnd = (map) => map.delete("5000000000") && map.set("5000000000", 1);
    expect(edited(t.map(t.string, t.u8), "'5000000000': 1 # a\n'6000000000': 2 # b\n", moveToEnd)).toEqual({
      text: "'6000000000': 2 # b\n'5000000000': 1 # a\n",
      isCopied: false,
    });
  });
});
