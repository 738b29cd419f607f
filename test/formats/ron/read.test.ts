import { describe, expect, it } from "vitest";
import { ron } from "../../../formats/ron/index.js";
import { t } from "../../../src/index.js";
import { errorOf, fileOf, plant, resave, textOf } from "../../support/files.js";
import { Point, point, read, Shape } from "./samples.js";

describe("RON: reading by type", () => {
  const NEWTYPES = "#![enable(unwrap_newtypes)]";
  const VARIANTS = "#![enable(unwrap_variant_newtypes)]";

  it.each([
    ["Point(x: 1)", Point, point(1, 0)],
    ["Point ()", Point, point(0, 0)],
    ['{"x": 1}', Point, point(1, 0)],
    ["Marker", t.unit, null],
    ["Marker", t.object({}), {}],
    ["Meters(1.5,)", t.newtype(t.f64), 1.5],
    ["((1))", t.newtype(t.tuple(t.u8)), [1]],
    ["Pair(1, 2)", t.tuple(t.u8, t.u8), [1, 2]],
    ["()", t.array(t.u8, 0), []],
    ["Some(())", t.nullable(t.array(t.u8, 0)), []],
    ["Some(Some(1))", t.nullable(t.nullable(t.u8)), 1],
    ["Some(None)", t.nullable(t.enum("None", "Fast")), "None"],
    ["None", t.nullable(t.enum("None", "Fast")), null],
    ["Some(1)", t.variants({ Some: t.u8 }), { type: "Some", value: 1 }],
    ["(x: Some(1), y: (2))", Point, point(1, 2)],
    ["Single(1)", Shape, { type: "Single", value: [1] }],
    ["At(Point(x: 1, y: 2))", Shape, { type: "At", value: point(1, 2) }],
    ["Sized((1.5))", Shape, { type: "Sized", value: 1.5 }],
    ["#![enable(implicit_some)] (x: 1)", t.nullable(Point), point(1, 0)],
    ["#![enable(implicit_some)] Circle(1)", t.nullable(Shape), { type: "Circle", value: 1 }],
    [`${NEWTYPES} (1)`, t.newtype(t.tuple(t.u8)), [1]],
    [`${NEWTYPES} Circle(1)`, t.newtype(Shape), { type: "Circle", value: 1 }],
    [`${VARIANTS} At(x: 1, y: 2)`, Shape, { type: "At", value: point(1, 2) }],
    [`${VARIANTS} At()`, Shape, { type: "At", value: point(0, 0) }],
    [`${VARIANTS} Pair(1, 2)`, Shape, { type: "Pair", value: [1, 2] }],
    [`${VARIANTS} Sized(1.5)`, Shape, { type: "Sized", value: 1.5 }],
    [`${VARIANTS} Maybe(Some(x: 1))`, Shape, { type: "Maybe", value: point(1, 0) }],
    [`${VARIANTS} One(1)`, t.variants({ One: t.array(t.u8, 1) }), { type: "One", value: [1] }],
  ])("reads %s", (text, type, value) => {
    expect(read(type, text)).toStrictEqual(value);
  });

  it("keeps the order of a map whose keys look like indexes", () => {
    expect([...read(t.map(t.string, t.u8), '{"10": 1, "9": 2}').keys()]).toEqual(["10", "9"]);
  });

  it.each([
    ["(shapes: [\nDot,\nCircle(-1)])", "shapes[1].Circle", 3],
    ["(shapes: [Line(1,\n999)])", "shapes[0].Line[1]", 2],
    ["(shapes: [At(Point(x: 1,\ny: []))])", "shapes[0].At.y", 2],
    ["Config(shapes: Some([\n\nOval]))", "shapes[0]", 3],
    ["(names: {1: (x: 1),\n2: (\nx: 'a')})", "names[1].x", 3],
  ])("gives the field and line of the wrong value in %j", (text, field, line) => {
    const type = t.object({ shapes: t.optional(t.array(Shape)), names: t.optional(t.map(t.u8, Point)) });
    expect(errorOf(() => read(type, text))).toMatchObject({ code: "TYPE", field, line });
  });
});

describe("RON: an option within an option", () => {
  const Twice = t.optional(t.nullable(t.u8));

  it.each([
    ["None", Twice, undefined],
    ["Some(None)", Twice, null],
    ["Some(Some(1))", Twice, 1],
    ["None", t.nullable(t.optional(t.u8)), null],
    ["Some(None)", t.nullable(t.optional(t.u8)), undefined],
    ["None", t.optional(t.unit), undefined],
    ["Some(())", t.optional(t.unit), null],
  ])("reads %s as it writes it (%#)", (text, type, value) => {
    const file = fileOf(t.tuple(type, t.u8), ron());
    expect(file.fromText(`(${text}, 1)`)).toStrictEqual([value, 1]);
    expect(file.toText([value, 1])).toBe(`(${text}, 1)`);
  });

  it("keeps a field's None through a save, and changes it where it stands", () => {
    const Type = t.object({ a: Twice, b: Twice });
    const text = "(a: None, b: Some(None)) // c";
    const file = plant(fileOf(Type, ron()), text);
    file.saveSync(file.loadSync());
    expect(textOf(file)).toBe(text);
    expect(resave(Type, ron(), text, (value) => Object.assign(value, { a: null }))).toBe(
      text.replace("None", "Some(None)"),
    );
  });
});

describe("RON: reading with no type", () => {
  it("drops wrappers, and gives variants as serde's other formats do", () => {
    const text = `Config(a: Some((1.5)), b: [None, (), (1, 'c')], c: [Dot, Circle(1), Line(1, 2), Rect(w: 1)], d: {1: b"a"})`;
    expect(read(t.any, text)).toStrictEqual({
      a: 1.5,
      b: [null, null, [1, "c"]],
      c: ["Dot", { Circle: 1 }, { Line: [1, 2] }, { Rect: { w: 1 } }],
      d: new Map([[1, [97]]]),
    });
  });

  it("carries every form through a migration", () => {
    const type = t.object({
      shapes: t.array(Shape),
      size: t.nullable(t.newtype(t.f64)),
      level: t.enum("None", "Fast"),
      places: t.map(t.tuple(t.u8, t.char), Point),
      levels: t.map(t.enum("None", "Fast"), t.u64),
      cover: t.bytes,
      one: t.tuple(t.u8),
      alone: t.newtype(t.array(t.u8)),
      blank: t.object({}),
    });
    const value = {
      shapes: [
        { type: "Dot" },
        { type: "Line", value: [1, 2] },
        { type: "Single", value: [1] },
        { type: "Rect", value: { w: 1 } },
        { type: "At", value: point(1, 2) },
        { type: "Maybe", value: null },
      ],
      size: 2,
      level: "None",
      places: new Map([[[1, "a"], point(3, 4)]]),
      levels: new Map([["None", 2n ** 63n]]),
      cover: new Uint8Array([1, 2]),
      one: [1],
      alone: [1],
      blank: {},
    };
    const file = fileOf(type, ron());
    file.saveSync(value);
    expect(file.with({ migrations: { 2: (old) => old } }).loadSync()).toStrictEqual(value);
  });

  it("tells struct names from variants in a migration, and keeps variants that the type has dropped", () => {
    const type = t.object({ at: Point, size: t.newtype(t.f64), shape: t.optional(Shape), old: t.any });
    const text = "Config(at: Point(x: 1, y: 2), size: Meters(3), shape: Oval(w: 1), old: Rect(w: 2))";
    const migrations = { 2: ({ shape, ...old }) => ({ ...old, shape: { Rect: shape.Oval } }) };
    expect(read(type, text, { migrations })).toStrictEqual({
      at: point(1, 2),
      size: 3,
      shape: { type: "Rect", value: { w: 1 } },
      old: { Rect: { w: 2 } },
    });
  });
});
