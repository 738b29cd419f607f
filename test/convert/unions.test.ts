import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { pickle } from "../../formats/pickle/index.js";
import { postcard } from "../../formats/postcard.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { collectWarnings, errorOf, fileOf, place, resave } from "../support/files.js";
import { NAMED_FORMATS, NAMELESS_FORMATS } from "../support/formats.js";

class Circle {
  radius = 1;
}

class Square {
  kind = "square";
  side = 1;
}

const make = (Class, fields) => Object.assign(new Class(), fields);
const Shape = t.tagged("kind", { circle: Circle, square: Square, line: t.object({ lineLength: t.u8 }) });
const Link = t.custom(t.string, { encode: String, decode: (text) => new URL(text) });
const compact = (file, value) => JSON.stringify(JSON.parse(file.toText(value)));

describe("t.tagged", () => {
  const shapes = [make(Circle, { radius: 2 }), make(Square, { side: 3 }), { kind: "line", lineLength: 4 }];

  it("writes what serde's documentation gives for an internal tag", () => {
    const Message = t.tagged("type", {
      Request: t.object({ id: t.string, method: t.string, params: t.record(t.any) }),
    });
    expect(compact(fileOf(Message, json()), { method: "...", id: "...", params: {}, type: "Request" })).toBe(
      '{"type":"Request","id":"...","method":"...","params":{}}',
    );
  });

  it("is a struct in RON", () => {
    expect(fileOf(Shape, ron()).toText(shapes[0]).replace(/\s/g, "")).toBe('(kind:"circle",radius:2,)');
  });

  it.each([...NAMED_FORMATS, ...NAMELESS_FORMATS])("brings each member back from $name, and from a clone", (format) => {
    const file = fileOf(t.object({ shapes: t.array(Shape) }), format, { keys: "snake_case", unknownKeys: "reject" });
    expect(file.fromBytes(file.toBytes({ shapes }))).toStrictEqual({ shapes });
    expect(file.clone({ shapes })).toStrictEqual({ shapes });
  });

  it("stores the member's index first where fields have no names", () => {
    expect([...fileOf(Shape, postcard()).toBytes(shapes[2])]).toEqual([2, 4]);
  });

  it("lists the right tags for a wrong or a missing one", () => {
    const file = fileOf(t.array(Shape), json());
    const { issues } = errorOf(() => file.fromText('[\n{ "kind": "s3cret" },\n{ "radius": 1 }\n]'));
    expect(issues).toMatchObject([
      { field: "[0].kind", line: 2, message: '[0].kind is not one of "circle", "square", "line"' },
      { field: "[1].kind", line: 3, message: '[1].kind is missing, expected one of "circle", "square", "line"' },
    ]);
  });

  it.each([json(), postcard()])("refuses in $name what no member is, and names a wrong field", (format) => {
    const file = fileOf(t.array(Shape), format);
    const wrong = [
      new (class extends Circle {})(),
      make(Square, { kind: "circle" }),
      { kind: "circle" },
      make(Circle, { kind: "oval" }),
      make(Circle, { radius: "" }),
    ];
    expect(wrong.map((shape) => errorOf(() => file.toBytes([shape])).field)).toEqual([
      "[0]",
      "[0].kind",
      "[0].kind",
      "[0].kind",
      "[0].radius",
    ]);
  });

  it("says what to do with an instance of another class", () => {
    expect(errorOf(() => fileOf(Shape, json()).toText(new (class Oval {})())).message).toContain(
      "add its type to the t.tagged",
    );
  });

  it("takes defaults only from a default of the same member", () => {
    class Project {
      static types = {
        source: t.tagged("type", { file: t.object({ path: t.string }), url: t.object({ url: t.string }) }),
      };
      source = { type: "file", path: "here" };
    }
    const load = (source) => fileOf(Project, json()).fromText(JSON.stringify({ source })).source;
    expect(load({ type: "url", url: "there" })).toEqual({ type: "url", url: "there" });
    expect(load({ type: "file" })).toEqual({ type: "file", path: "here" });
  });

  it("may hold itself, and may have one class twice if that has the tag", () => {
    class Group {
      static types = { parts: t.array(t.lazy(() => Part)) };
      parts = [];
    }
    const Part = t.tagged("kind", { group: Group, square: Square, box: Square });
    const group = make(Group, { parts: [make(Group, { parts: [make(Square, { kind: "box" })] })] });
    for (const file of [fileOf(Group, json()), fileOf(Part, postcard())])
      expect(file.fromBytes(file.toBytes(group))).toStrictEqual(group);
    expect(errorOf(() => fileOf(t.tagged("kind", { a: Circle, b: Circle }), json()).toText(new Circle())).code).toBe(
      "INVALID_OPTIONS",
    );
  });

  it("is edited in place when its member changes", () => {
    const text = '# Mine.\n[shape]\nkind = "circle" # Round.\nradius = 2\n';
    expect(
      resave(t.object({ shape: Shape }), toml(), text, (value) => Object.assign(value, { shape: shapes[1] })),
    ).toBe('# Mine.\n[shape]\nkind = "square" # Round.\nside = 3\n');
  });

  it("takes instances from a typed migration", () => {
    const migrations = {
      2: { from: t.object({ radius: t.u8 }), up: (old) => ({ shapes: [make(Circle, old), shapes[2]] }) },
    };
    const file = fileOf(t.object({ shapes: t.array(Shape) }), json(), { migrations });
    expect(file.fromText('{ "radius": 2 }').shapes).toStrictEqual([shapes[0], shapes[2]]);
  });

  it("is the advice for a subclass, and for a field that one case lacks", () => {
    class Project {
      shape = new Circle();
      source = { type: "file", path: "" };
    }
    for (const change of [{ shape: new (class extends Circle {})() }, { source: { type: "url" } }])
      expect(errorOf(() => fileOf(Project, json()).toText(make(Project, change))).message).toContain("t.tagged");
  });
});

describe("t.union", () => {
  const roundTrip = (type, value, format = json()) => {
    const file = fileOf(t.object({ field: type }), format);
    return file.fromBytes(file.toBytes({ field: value })).field;
  };

  it("writes what serde's documentation gives for untagged", () => {
    const Message = t.union(t.object({ id: t.string, method: t.string }), t.object({ id: t.string, result: t.any }));
    const file = fileOf(Message, json());
    expect(compact(file, { id: "...", result: 1 })).toBe('{"id":"...","result":1}');
    expect(file.fromText('{"id":"...","method":"..."}')).toEqual({ id: "...", method: "..." });
  });

  it.each([...NAMED_FORMATS, ...NAMELESS_FORMATS])("brings each member back from $name", (format) => {
    const type = t.array(t.union(t.number, t.literal("auto"), t.bool, t.array(t.string), Circle, Square, Link));
    const values = [1.5, "auto", true, ["a"], [], new Circle(), new Square(), new URL("https://example.com/")];
    expect(roundTrip(type, values, format)).toStrictEqual(values);
  });

  it("takes a member that fits as the file stands, before one for which it is another spelling", () => {
    const read = (type, text) => fileOf(type, json()).fromText(text);
    expect(read(t.array(t.union(t.bool, t.number, t.string)), '["8080", 1, "yes"]')).toEqual(["8080", 1, "yes"]);
    expect(read(t.union(t.number, t.literal("auto")), '"8080"')).toBe(8080);
  });

  it.each([
    [t.union(t.date, t.string), "2031-01-02", json()],
    [t.union(t.number, t.u64), 5n, json()],
    [t.union(t.array(t.u8), t.set(t.u8)), new Set([1]), json()],
    [t.union(t.string, t.number), 5, xml()],
    [t.union(t.object({ radius: t.number }), Circle), new Circle(), toml()],
  ])(
    "refuses a value that would come back as another member, unless its index is stored (%#)",
    (type, value, format) => {
      expect(errorOf(() => roundTrip(type, value, format))).toMatchObject({ code: "UNSUPPORTED", field: "field" });
      expect(roundTrip(type, value, postcard())).toStrictEqual(value);
    },
  );

  it.each([
    [t.nullable(t.union(t.optional(t.u8), t.string)), undefined, ron()],
    [t.union(t.array(t.optional(t.nullable(t.u8))), t.string), [undefined], ron()],
    [t.map(Shape, t.u8), new Map([[new Circle(), 1]]), pickle()],
  ])("refuses what its format could tell only from the member's type (%#)", (type, value, format) => {
    expect(errorOf(() => fileOf(t.tuple(type), format).toBytes([value])).code).toBe("UNSUPPORTED");
  });

  it("does not hand a value to a t.custom that would turn it into something else", () => {
    const Pattern = t.custom(t.string, { encode: String, decode: (text) => new RegExp(text) });
    expect(roundTrip(t.union(t.array(Pattern), t.array(t.number)), [5])).toEqual([5]);
  });

  it("reports the member that was meant, or else all of them", () => {
    const Source = t.union(
      t.object({ type: t.literal("file"), path: t.string }),
      t.object({ type: t.literal("url"), url: t.string }),
    );
    const type = t.object({
      source: Source,
      shape: t.union(Circle, Square),
      width: t.union(t.number, t.literal("auto")),
    });
    const text = '{ "source": { "type": "url", "url": 1 }, "shape": { "side": [] }, "width": "atuo" }';
    expect(errorOf(() => fileOf(type, json()).fromText(text)).issues.map(({ message }) => message)).toEqual([
      "source.url is a number, expected a string",
      "shape.side is an array of length 0, expected a number",
      'width is not a number or "auto"',
    ]);
  });

  it("warns only of the chosen member's keys", () => {
    const warnings = collectWarnings();
    const file = fileOf(
      t.union(
        t.object({ fontSize: t.u8, id: t.u8, theme: t.optional(t.string) }),
        t.object({ font_size: t.u8, id: t.string }),
      ),
      json(),
    );
    file.fromText('{ "font_size": 1, "id": "a" }');
    expect(warnings).toEqual([]);
    file.fromText('{ "fontSize": 1, "id": 1, "them": "dark" }');
    expect(warnings).toMatchObject([{ code: "DISK_FILE_MISSPELT_KEY" }]);
  });

  it("does not try the parts of a recursive type again for each member", () => {
    const Chain = t.union(t.u8, ...[t.string, t.bool].map((last) => t.object({ next: t.lazy(() => Chain), last })));
    const chain = (depth, end) => (depth === 0 ? end : { next: chain(depth - 1, end), last: true });
    const file = fileOf(Chain, json());
    expect(file.fromText(file.toText(chain(60, 1)))).toEqual(chain(60, 1));
    expect(errorOf(() => file.fromText(JSON.stringify(chain(60, "x")))).code).toBe("TYPE");
    expect(errorOf(() => file.toText(chain(60, "x"))).code).toBe("TYPE");
  });

  it("has the keys of the member that it holds in preferences", () => {
    const preferences = openPreferences(place(json(), { types: { shape: Shape }, defaults: { shape: new Circle() } }));
    preferences.setSync("shape.radius", 5);
    expect(preferences.get("shape")).toStrictEqual(make(Circle, { radius: 5 }));
    expect(errorOf(() => preferences.setSync("shape.radius", "wide")).field).toBe("shape.radius");
    expect(errorOf(() => preferences.setSync("shape.kind", "square")).field).toBe("shape.kind");
  });

  it("is copied by its member in preferences", () => {
    const types = { home: t.union(t.literal("blank"), Link), shape: Shape };
    const preferences = openPreferences(place(json(), { types, defaults: { home: "blank", shape: new Circle() } }));
    preferences.setSync("home", new URL("https://example.com/"));
    preferences.setSync("shape", new Square());
    preferences.get("home").pathname = "/other";
    expect(preferences.toObject()).toStrictEqual({ home: new URL("https://example.com/"), shape: new Square() });
  });
});

describe("t.enum", () => {
  enum Level {
    Low = 1,
    High = 10,
  }
  enum Colour {
    Red = "red",
    Dark = "dark-grey",
  }
  const type = t.object({
    level: t.enum(Level),
    colour: t.enum(Colour),
    size: t.enum({ Small: "s", Large: 2 }),
    ink: t.enum({ Red: "#f00" }),
  });
  const value = { level: Level.High, colour: Colour.Dark, size: 2, ink: "#f00" };

  it("stores an enum's values, and takes no name in their place", () => {
    const file = fileOf(type, json());
    expect(compact(file, value)).toBe('{"level":10,"colour":"dark-grey","size":2,"ink":"#f00"}');
    expect(errorOf(() => file.toText({ ...value, level: "High" })).message).toContain("one of 1, 10");
  });

  it.each([...NAMED_FORMATS, ...NAMELESS_FORMATS])("brings them back from $name", (format) => {
    const file = fileOf(type, format);
    expect(file.fromBytes(file.toBytes(value))).toEqual(value);
  });
});

describe("dates for chrono", () => {
  const at = new Date("2031-02-03T04:05:06.789Z");

  it.each([...NAMED_FORMATS, ...NAMELESS_FORMATS])("t.isoDate is a string in $name", (format) => {
    const bytes = fileOf(t.object({ at: t.isoDate }), format).toBytes({ at });
    expect(bytes).toEqual(fileOf(t.object({ at: t.string }), format).toBytes({ at: at.toISOString() }));
    expect(fileOf(t.object({ at: t.isoDate }), format).fromBytes(bytes)).toEqual({ at });
  });

  it("a t.date that a TOML file has as a string keeps its offset", () => {
    const type = t.object({ a: t.date, b: t.optional(t.date), c: t.array(t.date) });
    const textWith = (date) => `a = "${date}"\nb = "${date}"\nc = ["${date}"]\n`;
    expect(
      resave(type, toml(), textWith("2030-01-01T00:00:00+02:00"), (value) =>
        Object.assign(value, { a: at, b: at, c: [at] }),
      ),
    ).toBe(textWith("2031-02-03T06:05:06.789+02:00"));
  });

  it.each([
    ["in a union", t.object({ a: t.union(t.date, t.bool) })],
    ["under a schema", z.object({ a: z.coerce.date() })],
  ])("a date %s that a TOML file has as a string stays one", (_name, type) => {
    expect(resave(type, toml(), 'a = "2030-01-01T00:00:00Z"\n', (value) => Object.assign(value, { a: at }))).toBe(
      'a = "2031-02-03T04:05:06.789Z"\n',
    );
  });

  it("a t.date that a TOML file has as a string stays one", () => {
    const text = 'a = "2030-01-01T00:00:00.123456789Z"\nb = "2030-01-01T00:00:00Z"\nc = 2030-01-01T00:00:00Z\n';
    expect(
      resave(t.object({ a: t.date, b: t.date, c: t.date }), toml(), text, (value) =>
        Object.assign(value, { b: at, c: at }),
      ),
    ).toBe('a = "2030-01-01T00:00:00.123456789Z"\nb = "2031-02-03T04:05:06.789Z"\nc = 2031-02-03T04:05:06.789Z\n');
  });
});

it("a field that Rust left out of TOML as None stays out until the program changes it", () => {
  class State {
    static types = { proxy: t.nullable(t.string) };
    count = 0;
    proxy = "localhost";
  }
  expect(resave(State, toml(), "count = 1\n", (state) => state.count++)).toBe("count = 2\n");
  expect(resave(State, toml(), "count = 1\n", (state) => Object.assign(state, { proxy: "a" }))).toBe(
    'count = 1\nproxy = "a"\n',
  );
});
