/** The types under `writes: "changes"`. */
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { collectWarnings, fileOf, place, plant, textOf } from "../support/files.js";

/** Loads `before`, lets someone else write `theirs`, and saves the program's change. */
function merged(type, before, theirs, change, options = {}) {
  const warnings = collectWarnings();
  const file = plant(fileOf(type, json(), { writes: "changes", ...options }), JSON.stringify(before));
  const value = file.loadSync();
  plant(file, JSON.stringify(theirs));
  change(value);
  file.saveSync(value);
  return { stored: JSON.parse(textOf(file)), overwrote: warnings.some(({ code }) => code === "DISK_FILE_OVERWRITTEN") };
}

const circle = { kind: "circle", x: 0, radius: 1 };
const square = { kind: "square", x: 0, side: 1 };

describe.each([
  [
    "t.tagged",
    t.object({
      shape: t.tagged("kind", {
        circle: t.object({ x: t.u8, radius: t.u8 }),
        square: t.object({ x: t.u8, side: t.u8 }),
      }),
    }),
  ],
  [
    "a schema's discriminated union",
    z.object({
      shape: z.discriminatedUnion("kind", [
        z.object({ kind: z.literal("circle"), x: z.number(), radius: z.number() }),
        z.object({ kind: z.literal("square"), x: z.number(), side: z.number() }),
      ]),
    }),
  ],
])("%s", (_name, type) => {
  it("merges by key within one member", () => {
    expect(merged(type, { shape: circle }, { shape: { ...circle, x: 5 } }, ({ shape }) => shape.radius++)).toEqual({
      stored: { shape: { ...circle, x: 5, radius: 2 } },
      overwrote: false,
    });
  });

  it("is one thing when either side changes the member", () => {
    expect(merged(type, { shape: circle }, { shape: square }, ({ shape }) => shape.radius++)).toEqual({
      stored: { shape: { ...circle, radius: 2 } },
      overwrote: true,
    });
    const toSquare = (value) => Object.assign(value, { shape: square });
    expect(merged(type, { shape: circle }, { shape: { ...circle, radius: 5 } }, toSquare)).toEqual({
      stored: { shape: square },
      overwrote: true,
    });
  });

  it("does not take a key that someone added to the member that a whole save replaces", () => {
    const toSquare = (value) => Object.assign(value, { shape: square });
    const theirs = { shape: { ...circle, note: 1 } };
    expect(merged(type, { shape: circle }, theirs, toSquare, { writes: undefined }).stored.shape).toMatchObject(square);
  });
});

it("a t.union merges by key where only one member has keys, and is otherwise one thing", () => {
  const Size = t.object({ width: t.u8, height: t.u8 });
  const attempt = (size) =>
    merged(
      t.object({ size }),
      { size: { width: 1, height: 1 } },
      { size: { width: 2, height: 1 } },
      (value) => value.size.height++,
    );
  expect(attempt(t.union(t.literal("full"), Size))).toEqual({
    stored: { size: { width: 2, height: 2 } },
    overwrote: false,
  });
  expect(attempt(t.union(Size, t.record(t.u8)))).toEqual({
    stored: { size: { width: 1, height: 2 } },
    overwrote: true,
  });
});

it("a member is written whole, and an untouched default not at all", () => {
  class Circle {
    x = 0;
    radius = 1;
  }
  class Drawing {
    static types = { first: t.tagged("kind", { circle: Circle }), second: t.tagged("kind", { circle: Circle }) };
    first = new Circle();
    second = new Circle();
  }
  expect(merged(Drawing, {}, {}, ({ first }) => first.radius++).stored).toMatchObject({
    first: { kind: "circle", radius: 2 },
  });
  expect(merged(Drawing, {}, {}, () => {}).stored).toEqual({});
});

it("renamed keys and aliases merge as their fields do", () => {
  class Settings {
    static types = { fontSize: t.field({ aliases: ["size"] }) };
    fontSize = 14;
    mainWindow = { maxWidth: 1, maxHeight: 1 };
  }
  const theirs = { size: 14, main_window: { max_width: 2 } };
  expect(
    merged(Settings, { size: 14 }, theirs, (value) => value.mainWindow.maxHeight++, { keys: "snake_case" }),
  ).toEqual({
    stored: { size: 14, main_window: { max_width: 2, max_height: 2 } },
    overwrote: false,
  });
});

it("an invalid value's text outlives a merge", () => {
  class Settings {
    a = 1;
    b = 1;
    c = 1;
  }
  expect(
    merged(Settings, { a: "x" }, { a: "x", b: 2 }, (value) => value.c++, { invalidValues: "default" }).stored,
  ).toEqual({ a: "x", b: 2, c: 2 });
});

describe.each([
  [
    "Zod",
    z.object({
      a: z.number().default(1),
      b: z.number().default(1),
      size: z.object({ x: z.number(), y: z.number().default(1) }).default({ x: 1, y: 1 }),
    }),
  ],
  [
    "Valibot",
    v.object({
      a: v.optional(v.number(), 1),
      b: v.optional(v.number(), 1),
      size: v.optional(v.object({ x: v.number(), y: v.optional(v.number(), 1) }), { x: 1, y: 1 }),
    }),
  ],
])("%s as the type", (_name, schema) => {
  it("merges by key, and keeps what it strips", () => {
    expect(merged(schema, {}, { a: 2, note: 1 }, (value) => value.b++)).toEqual({
      stored: { a: 2, b: 2, note: 1 },
      overwrote: false,
    });
  });

  it("leaves out only the defaults that the schema would fill in", () => {
    expect(merged(schema, {}, {}, ({ size }) => size.x++).stored).toEqual({ size: { x: 2 } });
    expect(merged(schema, {}, {}, ({ size }) => size.y++).stored).toEqual({ size: { x: 1, y: 2 } });
  });
});

it("deleting a store's key keeps the wrong value beside it, and the comments of a renamed group", () => {
  collectWarnings();
  const options = place(toml(), { keys: "kebab-case", invalidValues: "default" });
  plant(fileOf(t.any, toml(), options), '[main-window]\nx = "?"\ny = 2\n\n[side-bar]\n# Mine.\n\nx = 2\n');
  const preferences = openPreferences({ ...options, defaults: { mainWindow: { x: 1, y: 1 }, sideBar: { x: 1 } } });
  preferences.deleteSync("mainWindow.y");
  preferences.deleteSync("sideBar.x");
  expect(textOf(preferences).trimEnd()).toBe('[main-window]\nx = "?"\n\n[side-bar]\n# Mine.');
});
