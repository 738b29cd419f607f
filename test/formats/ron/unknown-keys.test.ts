import { deepStrictEqual } from "node:assert";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ron } from "../../../formats/ron/index.js";
import { defineFile, t } from "../../../src/index.js";
import { documents } from "../../support/arbitraries.js";
import { seeded } from "../../support/conformance.js";
import { fileOf, place, plant, resave, textOf } from "../../support/files.js";
import { rustFiles } from "../../support/rust.js";

const Known = t.object({ id: t.optional(t.u8) });
const withExtra = (extra) => `(\n    extra: ${extra},\n)`;

describe("RON: keys that only another program knows", () => {
  const structs = rustFiles("ron").filter(({ gzip, name }) => !gzip && !/^(plain|strings)/.test(name));

  it.each(structs)("writes back every field of $name as the crate wrote it", ({ bytes }) => {
    const file = fileOf(Known, ron());
    expect(file.toText(file.fromBytes(bytes))).toBe(String(bytes));
  });

  it("keeps their form in a gzipped file, and through a copy of the value", () => {
    const file = plant(fileOf(Known, ron()), withExtra("Some(Fast)"));
    file.gzip().saveSync({ ...file.loadSync() });
    expect(file.gzip().readTextSync()).toBe(withExtra("Some(Fast)"));
  });

  it("keeps the text of a gzipped file, with what no one type describes", () => {
    const text = "(id: Some(1), extra: [None, Some(None), 2.0, A])";
    const file = plant(fileOf(Known, ron()).gzip(), gzipSync(text));
    file.saveSync({ ...file.loadSync(), id: 2 });
    expect(file.readTextSync()).toBe(text.replace("1", "2"));
  });

  it("keeps their form in items that move", () => {
    const text = "[(id: Some(1), mode: Fast), (id: Some(2), mode: Slow('x'))] // two";
    expect(resave(t.array(Known), ron(), text, (items) => items.reverse())).toBe(
      "[(id: Some(2), mode: Slow('x')), (id: Some(1), mode: Fast)] // two",
    );
  });

  it("keeps the text of a list that has no single type", () => {
    const file = plant(fileOf(Known, ron()), withExtra("[1, 2.0, Some(3), A]"));
    file.saveSync({ ...file.loadSync(), id: 1 });
    expect(textOf(file)).toContain("[1, 2.0, Some(3), A]");
  });

  it.each([
    ["None", 1, "Some(1)"],
    ["Fast", "Slow", "Slow"],
    ["Fast", "not a name", '"not a name"'],
    ["'a'", "ab", '"ab"'],
    ["(1, 2)", [], "[]"],
  ])("writes a new value for %s in the same form, if it fits", (old, extra, written) => {
    const file = fileOf(Known, ron());
    expect(file.toText({ ...file.fromText(withExtra(old)), extra })).toBe(withExtra(written));
  });

  it("never changes their value, whatever was read before", () => {
    const options = place(ron());
    const property = fc.property(documents({ wild: false }), documents({ wild: false }), (one, other) => {
      const file = defineFile(Known, { ...options, format: ron() });
      const texts = [one, other].map(({ type, first }) => defineFile(type, options).toText(first));
      const values = [file.fromText(texts[0]), defineFile(Known, options).fromText(texts[1])];
      for (const value of values) deepStrictEqual(file.fromText(file.toText(value)), value);
    });
    fc.assert(property, seeded(200));
  });
});
