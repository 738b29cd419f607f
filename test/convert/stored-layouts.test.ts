/** How renamed keys, unions, literals and text dates are stored. Users have such files, so these are never made anew. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { sealed } from "../../formats/sealed/index.js";
import { defineFile, t } from "../../src/index.js";
import { NAMED_FORMATS, NAMELESS_FORMATS } from "../support/formats.js";

class Circle {
  outerRadius = 2;
}

const Kinds = t.object({
  fontSize: t.field(t.u8, { aliases: ["size"] }),
  apiToken: t.field(t.string, { key: "token" }),
  widths: t.array(t.union(t.number, t.literal("auto"), t.object({ min: t.u8 }))),
  shapes: t.array(t.tagged("shapeKind", { circle: Circle, line: t.object({ length: t.f64 }) })),
  level: t.enum({ Low: 1, High: 10 }),
  colour: t.enum({ Red: "red", Green: "green" }),
  seenAt: t.isoDate,
});

const VALUE = {
  fontSize: 14,
  apiToken: "none",
  widths: [1.5, "auto", { min: 3 }],
  shapes: [new Circle(), { shapeKind: "line", length: 4 }],
  level: 10,
  colour: "green",
  seenAt: new Date(1234),
};

const root = join(import.meta.dirname, "../fixtures/stored");
const fixture = (name, format) => defineFile(Kinds, { root, project: "kinds", name, format, keys: "snake_case" });
const [postcard, bincode, compact] = NAMELESS_FORMATS;

it.each([
  ...NAMED_FORMATS.map((format) => ["named", format]),
  ...Object.entries({ postcard, bincode, serde: compact }),
])("opens the %s file, and writes the same bytes (%#)", (name, format) => {
  const file = fixture(name, format);
  expect(file.loadSync()).toStrictEqual(VALUE);
  expect(Buffer.from(file.toBytes(VALUE))).toEqual(readFileSync(file.path()));
});

it.each(Object.entries({ postcard, compact }))("knows the signature of the sealed %s file", (name, format) => {
  expect(fixture(name, sealed(format)).loadSync()).toStrictEqual(VALUE);
});

it("opens the compact file whose unions name each member", () => {
  expect(fixture("compact", compact).loadSync()).toStrictEqual(VALUE);
});
