import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { defineFile, t } from "../../src/index.js";
import { shortestFloat32 } from "../../src/schema/spellings.js";
import { seeded } from "../support/conformance.js";
import { errorOf, fileOf } from "../support/files.js";
import { NAMED_FORMATS, NAMELESS_FORMATS } from "../support/formats.js";

class Index {
  static types = { ids: t.typedArray(BigInt64Array) };
  vector = Float32Array.of(0.1, -2);
  levels = [Uint16Array.of(1, 513)];
  ids = BigInt64Array.of(-1n);
}

describe("a typed array", () => {
  const root = join(import.meta.dirname, "../fixtures/stored");

  it.each([...NAMED_FORMATS, NAMELESS_FORMATS[0]])("keeps the layout that users have stored in $name", (format) => {
    const file = defineFile(Index, { root, project: "typed-arrays", name: "index", format });
    const value = Object.assign(new Index(), { vector: Float32Array.of(9, 0.3, -2).subarray(1) });
    expect(file.loadSync()).toStrictEqual(value);
    expect(Buffer.from(file.toBytes(value))).toEqual(readFileSync(file.path()));
  });

  it("is a list in text, and little-endian bytes in MessagePack, which reads a list too", () => {
    const [type, value] = [t.typedArray(Uint16Array), Uint16Array.of(1, 513)];
    expect(fileOf(type, json({ indent: 0 })).toText(value)).toBe("[1,513]\n");
    const file = fileOf(type, messagepack());
    expect([...file.toBytes(value)]).toEqual([0xc4, 4, 1, 0, 1, 2]);
    expect(file.fromBytes(Uint8Array.of(0x92, 1, 2))).toStrictEqual(Uint16Array.of(1, 2));
    expect(errorOf(() => file.fromBytes(Uint8Array.of(0xc4, 1, 0))).code).toBe("TYPE");
  });

  it("takes no other class, and no number that it would wrap", () => {
    const file = fileOf(Index, json());
    const wider = Object.assign(new Index(), { vector: Float64Array.of(1) });
    expect(errorOf(() => file.toText(wider))).toMatchObject({ code: "TYPE", field: "vector" });
    expect(errorOf(() => file.fromText('{ "levels": [[65536]] }')).field).toBe("levels[0][0]");
    expect(errorOf(() => fileOf(t.typedArray(Array), json()).toText([])).code).toBe("INVALID_OPTIONS");
  });

  it("shares no memory with its clone or a default, and shows a change", async () => {
    const start = new Index();
    const file = fileOf(Index, messagepack(), { default: () => start });
    const value = await file.loadOrCreate();
    file.clone(value).vector[0] = 5;
    expect(file.isDirty(value)).toBe(false);
    value.vector[0] = 5;
    expect(file.isDirty(value)).toBe(true);
    await file.rm();
    expect(await file.loadOrDefault()).toStrictEqual(new Index());
  });
});

it("spells an f32 with the fewest digits that come back", () => {
  const near = fc.tuple(fc.integer(), fc.integer({ min: -24, max: 0 })).map(([digits, power]) => `${digits}e${power}`);
  const floats = fc.oneof(fc.float({ noNaN: true }), near.map(Math.fround));
  const property = fc.property(floats, (float) => {
    const spellings = Array.from({ length: 9 }, (_, index) => Number(float.toPrecision(index + 1)));
    expect(shortestFloat32(float) + 0).toBe(spellings.find((short) => Math.fround(short) === float));
  });
  fc.assert(property, seeded(5000));
});

it("clones bytes beside a typed array in one union", () => {
  const file = fileOf(t.object({ data: t.union(t.typedArray(BigUint64Array), t.bytes) }), json());
  expect(file.clone({ data: new Uint8Array(8) })).toEqual({ data: new Uint8Array(8) });
});
