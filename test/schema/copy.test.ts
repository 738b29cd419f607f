import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { errorOf, fileOf, place } from "../support/files.js";

class Money {
  currency = "EUR";
  #cents;
  constructor(cents = 0) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}

const money = t.custom(t.u32, { encode: ({ cents }) => cents, decode: (cents) => new Money(cents) });

describe.each([json(), postcard()])("defaults in $name", (format) => {
  const reloaded = (file, value) => file.fromBytes(file.toBytes(value));

  it("that are one object load as two", () => {
    const origin = { x: 0 };
    class Twins {
      pair = { a: origin, b: origin };
      list = [{ x: 0 }];
      current = this.list[0];
    }
    const fields = { pair: { a: { x: 1 }, b: { x: 2 } }, list: [{ x: 3 }], current: { x: 4 } };
    const value = Object.assign(new Twins(), fields);
    expect(reloaded(fileOf(Twins, format), value)).toStrictEqual(value);
    const Point = t.object({ x: t.number });
    const file = fileOf(t.object({ a: Point, b: Point }), format, { default: () => ({ a: origin, b: origin }) });
    expect(reloaded(file, fields.pair)).toEqual(fields.pair);
  });

  it("keep their private state under t.custom, and share what is skipped", () => {
    const [price, logger] = [new Money(250), { lines: [] }];
    class Part {
      static types = { logger: t.skip };
      logger = logger;
    }
    const part = new Part();
    class Order {
      static types = { price: money };
      price = price;
      part = part;
    }
    const order = fileOf(Order, format).loadOrDefaultSync();
    expect([order.price.cents, order.part === part, order.part.logger === logger]).toEqual([250, false, true]);
    expect(fileOf(money, format, { default: () => price }).loadOrDefaultSync().cents).toBe(250);
  });
});

it("a t.custom preference is copied, compared and listed as one value", async () => {
  const link = t.custom(t.string, { encode: String, decode: (text) => new URL(text) });
  const options = place(json(), { types: { money, link } });
  const prefs = openPreferences(options);
  const heard = [];
  prefs.onChange("money", ({ cents }) => heard.push(cents));
  for (const cents of [250, 251]) prefs.setSync("money", new Money(cents));
  prefs.setSync("link", new URL("https://example.com/"));
  prefs.get("link").pathname = "/changed";
  expect([heard, prefs.get("link").pathname, prefs.keys()]).toEqual([[250, 251], "/", ["money", "link"]]);
  expect(openPreferences(options).get("money").cents).toBe(251);
  await prefs.close();
});

describe("a key beyond an object's fields", () => {
  it("comes back even if the default has it, or the object is sealed", () => {
    const file = fileOf(t.object({ a: t.u8 }), json(), { default: () => ({ a: 1, b: 2 }) });
    expect(file.fromText(file.toText({ a: 1, b: 3 }))).toEqual({ a: 1, b: 3 });
    class Sealed {
      a = 1;
      constructor() {
        Object.seal(this);
      }
    }
    const sealed = fileOf(Sealed, json());
    expect(JSON.parse(sealed.toText(sealed.fromText('{ "b": 2 }')))).toEqual({ a: 1, b: 2 });
  });

  it("is refused if a load would hide it", () => {
    const error = errorOf(() => fileOf(t.object({ the: t.u8 }), json()).toText({ the: 1, constructor: 4 }));
    expect(error).toMatchObject({ code: "TYPE", field: "constructor", message: expect.stringContaining("t.record") });
  });
});

it("refuses a class that a load could not fill in", () => {
  class Frozen {
    a = 1;
    constructor() {
      Object.freeze(this);
    }
  }
  expect(errorOf(() => fileOf(Frozen, json()).saveSync(new Frozen()))).toMatchObject({
    code: "INVALID_OPTIONS",
    field: "a",
  });
});

it("says what to declare when a save is refused", () => {
  const file = fileOf(t.object({ name: t.string }), json());
  const advice = [{ name: null }, {}, { name: 3 }].map(
    (value) => errorOf(() => file.toText(value)).message.match(/t\.\w+/)[0],
  );
  expect(advice).toEqual(["t.nullable", "t.optional", "t.union"]);
  expect(errorOf(() => file.loadOrDefaultSync()).message).toContain("default: () =>");
});

it("clones both an undefined and a null where the type has both", () => {
  const file = fileOf(t.array(t.optional(t.nullable(t.u8))), json());
  expect(file.clone([undefined, null, 1])).toStrictEqual([undefined, null, 1]);
});
