import { expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { pickle } from "../../formats/pickle/index.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { errorOf, fileOf } from "../support/files.js";

it.each([
  [json(), (digits) => `{"a":${digits}}`],
  [toml(), (digits) => `a = ${digits}`],
  [yaml(), (digits) => `a: ${digits}`],
  [ron(), (digits) => `(a: ${digits})`],
  [pickle(), (digits) => `(dVa\nL${digits}L\ns.`],
])("reads an integer of over a million digits with no type (%#)", (format, spell) => {
  const { a } = fileOf(t.any, format).fromBytes(Buffer.from(spell(`1${"0".repeat(1_000_001)}`)));
  expect(a === 10n ** 1_000_001n).toBe(true);
});

it("reads a float of any length", () => {
  expect(fileOf(t.any, toml()).fromText(`a = 0.5${"0".repeat(1e6)}`)).toEqual({ a: 0.5 });
});

it("lets limits.maxBytes raise the count of digits", () => {
  const read = (limits) => fileOf(t.any, ron(), { limits }).fromText(`0x${"0".repeat(2 ** 24)}7`);
  expect(errorOf(() => read({}))).toMatchObject({ code: "LIMIT", message: expect.stringContaining("limits.maxBytes") });
  expect(read({ maxBytes: 2 ** 29 })).toBe(7);
});

it("lets one YAML anchor be used until limits.maxBytes is reached", () => {
  const text = `a: &a ${"x".repeat(20_000)}\nb: [${"*a,".repeat(5000)}]`;
  expect(fileOf(t.any, yaml()).fromText(text).b).toHaveLength(5000);
});
