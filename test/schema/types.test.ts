import { deepStrictEqual } from "node:assert";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { toml } from "../../formats/toml/index.js";
import { t } from "../../src/index.js";
import { collectWarnings, errorOf, fileOf, plant, textOf } from "../support/files.js";

class Point {
  x = 0;
  y = 0;
}

describe("defaults", () => {
  const SHARED = { colours: ["red"] };
  class Layout {
    origin = Object.assign(new Point(), { y: 5 });
    window = { size: { width: 800, height: 600 } };
    theme = SHARED;
    seen = new Map([["a", new Date(0)]]);
    extras = {};
  }

  it("give the types, and fill in what is missing at every depth", () => {
    const text =
      '{ "origin": { "x": 1 }, "window": { "size": { "height": 1 } }, "seen": { "b": "2031-01-02" }, "extras": { "k": [1] } }';
    const expected = new Layout();
    Object.assign(expected, { seen: new Map([["b", new Date("2031-01-02")]]), extras: { k: [1] } });
    expected.origin.x = 1;
    expected.window.size.height = 1;
    deepStrictEqual(fileOf(Layout, json()).fromText(text), expected);
  });

  it("are never shared between values", () => {
    const file = fileOf(Layout, json());
    file.loadOrDefaultSync().theme.colours.push("blue");
    file.fromText('{ "theme": { "colours": [] } }');
    const list = [1];
    fileOf(t.array(t.number), json(), { default: () => list })
      .loadOrDefaultSync()
      .push(2);
    expect([SHARED, list]).toEqual([{ colours: ["red"] }, [1]]);
  });

  it("of undefined are none", () => {
    class Account {
      static types = { token: t.nullable(t.string), nick: t.optional(t.string), id: t.u32 };
      token;
      nick;
      id;
      note;
    }
    const file = fileOf(Account, json());
    expect({ ...file.fromText('{ "id": 1 }') }).toStrictEqual({ token: null, nick: undefined, id: 1, note: undefined });
    expect(errorOf(() => file.fromText("{}"))).toMatchObject({ code: "TYPE", field: "id" });
  });

  it("come from the default option where the type is not a class", () => {
    const type = t.object({ a: t.number, b: t.number, cache: t.skip });
    const options = { default: () => ({ a: 1, b: 2, cache: "warm" }) };
    expect(fileOf(type, json(), options).fromText('{ "b": 3 }')).toEqual({ a: 1, b: 3, cache: "warm" });
    const binary = fileOf(type, postcard(), options);
    expect(binary.fromBytes(binary.toBytes({ a: 5, b: 6 }))).toEqual({ a: 5, b: 6, cache: "warm" });
    expect(errorOf(() => fileOf(t.string, json()).loadOrDefaultSync()).code).toBe("INVALID_OPTIONS");
  });

  it("let a null be left out of TOML, where a load restores it", () => {
    const withToken = (byDefault) =>
      fileOf(
        class {
          static types = { token: t.nullable(t.string) };
          token = byDefault;
        },
        toml(),
      );
    const [restores, loses] = [withToken(null), withToken("secret")];
    expect(restores.fromText(restores.toText(restores.fromText(""))).token).toBeNull();
    expect(errorOf(() => loses.toText(Object.assign(loses.fromText(""), { token: null })))).toMatchObject({
      code: "UNSUPPORTED",
      field: "token",
    });
  });
});

describe.each([json(), toml()])("a value that $name would lose is refused by its field", (format) => {
  class Doc {
    static types = { nick: t.optional(t.string), count: t.u8, list: t.array(t.number) };
    at = new Point();
    window = { width: 1, height: 2 };
    nick = "anon";
    count = 0;
    list = [];
    extras = {};
  }
  class Point3 extends Point {
    z = 0;
  }

  it.each([
    ["a subclass instance", "at", (doc) => Object.assign(doc, { at: new Point3() })],
    ["a URL", "extras.link", (doc) => Object.assign(doc.extras, { link: new URL("https://example.com") })],
    ["a RegExp", "extras.pattern", (doc) => Object.assign(doc.extras, { pattern: /a/ })],
    ["an undeclared Map", "extras.map", (doc) => Object.assign(doc.extras, { map: new Map() })],
    ["a function", "extras.run", (doc) => Object.assign(doc.extras, { run() {} })],
    ["a deleted key", "window.width", (doc) => delete doc.window.width],
    ["a cycle", "extras.self", (doc) => Object.assign(doc.extras, { self: doc.extras })],
    ["an integer out of range", "count", (doc) => Object.assign(doc, { count: 256 })],
    ["a hole in an array", "list[0]", (doc) => Object.assign(doc.list, { 1: 1 })],
  ])("%s", (_what, field, spoil) => {
    const file = fileOf(Doc, format);
    const doc = file.loadOrCreateSync();
    const before = textOf(file);
    spoil(doc);
    const error = errorOf(() => file.saveSync(doc));
    expect(["TYPE", "UNSUPPORTED"]).toContain(error.code);
    expect(error).toMatchObject({ field, path: file.path() });
    expect(textOf(file)).toBe(before);
  });

  it("undefined, where the default is not, is kept or refused", () => {
    const file = fileOf(Doc, format);
    const save = () => file.fromText(file.toText(Object.assign(new Doc(), { nick: undefined })));
    if (format.name === "JSON") expect(save().nick).toBeUndefined();
    else expect(errorOf(save)).toMatchObject({ code: "UNSUPPORTED", field: "nick" });
  });
});

describe("unknown keys", () => {
  class Settings {
    static types = { cache: t.skip };
    fontSize = 14;
    cache = "mine";
    describe() {
      return "method";
    }
  }
  const TEXT =
    '{"fontSize":1,"plugin":{"on":true},"describe":1,"cache":2,"constructor":3,"__proto__":{"polluted":true}}';

  it("are written back, but shadow nothing and reach no prototype", () => {
    const file = fileOf(Settings, json());
    const settings = file.fromText(TEXT);
    expect([settings.plugin, settings.describe(), settings.cache, settings.polluted]).toEqual([
      { on: true },
      "method",
      "mine",
      undefined,
    ]);
    expect(Object.getPrototypeOf(settings)).toBe(Settings.prototype);
    for (const value of [settings, file.clone(settings)])
      expect(JSON.parse(file.toText(value))).toEqual(JSON.parse(TEXT));
  });

  it("are dropped by saving a new instance", () => {
    const file = plant(fileOf(Settings, json()), TEXT);
    file.saveSync(new Settings());
    expect(JSON.parse(textOf(file))).toEqual({ fontSize: 14 });
  });

  it("are named when they look like a missing field, and refused on request", () => {
    const warnings = collectWarnings();
    const file = plant(fileOf(Settings, json()), '{\n  "font_size": 1\n}');
    expect(file.loadSync().fontSize).toBe(14);
    expect(warnings).toEqual([
      { code: "DISK_FILE_MISSPELT_KEY", message: expect.stringMatching(/font_size.*fontSize/) },
    ]);
    expect(errorOf(() => file.with({ unknownKeys: "reject" }).loadSync())).toMatchObject({
      code: "TYPE",
      field: "font_size",
      line: 2,
    });
  });
});

describe("another spelling", () => {
  const read = (type, stored) =>
    fileOf(t.object({ field: type }), json()).fromText(`{\n"field": ${JSON.stringify(stored)} }`).field;

  it.each([
    [t.u16, "8080", 8080],
    [t.bool, "true", true],
    [t.u64, 5, 5n],
    [t.date, "2031-02-03", new Date("2031-02-03T00:00:00Z")],
    [t.date, "2031-02-03 04:05+01:00", new Date("2031-02-03T03:05:00Z")],
    [t.bytes, [1, 2], Uint8Array.of(1, 2)],
  ])("is taken where it has one meaning (%#)", (type, stored, expected) => {
    expect(read(type, stored)).toStrictEqual(expected);
  });

  it.each([
    [t.number, "1,5"],
    [t.number, ""],
    [t.u8, 1.5],
    [t.bool, "maybe"],
    [t.date, "03/04/2025"],
    [t.date, "2031-02-30"],
    [t.enum("A"), "s3cret"],
  ])("is otherwise TYPE, with the line and without the value (%#)", (type, stored) => {
    const error = errorOf(() => read(type, stored));
    expect(error).toMatchObject({ code: "TYPE", field: "field", line: 2 });
    expect(error.message).not.toContain("s3cret");
  });
});

describe("declarations", () => {
  it("may be recursive, and may convert", () => {
    class Node {
      static types = {
        children: t.array(t.lazy(() => Node)),
        link: t.custom(t.string, { encode: String, decode: (text) => new URL(text) }),
      };
      children = [];
      link = new URL("https://example.com/");
    }
    const file = fileOf(Node, json());
    const tree = Object.assign(new Node(), { children: [new Node()] });
    deepStrictEqual(file.fromText(file.toText(tree)), tree);
    expect(errorOf(() => file.fromText('{ "children": [{ "link": "nope" }] }'))).toMatchObject({
      code: "TYPE",
      field: "children[0].link",
    });
  });

  it("are analysed once", () => {
    let made = 0;
    class Counted {
      number = made++;
    }
    const file = fileOf(Counted, json());
    const value = file.loadOrCreateSync();
    const before = made;
    for (const handle of [file, file.gzip(), file.with({ format: toml() })]) handle.saveSync(value);
    expect(made).toBe(before);
  });

  it.each([
    class {
      static types = { a: "string" };
      a = "";
    },
    class {
      constructor(needed) {
        this.size = needed.length;
      }
    },
    URL,
    t.array(undefined),
  ])("that make no sense are INVALID_OPTIONS (%#)", (type) => {
    expect(errorOf(() => fileOf(type, json()).loadOrDefaultSync()).code).toBe("INVALID_OPTIONS");
  });
});
