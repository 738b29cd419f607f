/** The bytes and texts here are the Rust crate's. */
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { t } from "../../src/index.js";
import { fileOf } from "../support/files.js";

describe("t.isoDate", () => {
  it.each([
    ["+10000-01-01T00:00:00Z", 10_000],
    ["-0001-01-01T00:00:00Z", -1],
  ])("reads chrono's %s", (text, year) => {
    expect(fileOf(t.isoDate, json()).fromText(`"${text}"`).getUTCFullYear()).toBe(year);
  });
});

describe("a union in compact MessagePack", () => {
  const Shape = t.tagged("kind", { circle: t.object({ radius: t.f64 }), dot: t.object({}) });
  const Size = t.variants({ Auto: t.unit, Fixed: t.u32, Rect: t.object({ w: t.u32 }) });
  const Words = t.union(t.string, t.array(t.string));
  const Width = t.union(t.f64, t.literal("auto"));
  const [compact, named] = [messagepack({ compact: true }), messagepack()];
  const hexOf = (type, value) => Buffer.from(fileOf(type, compact).toBytes(value)).toString("hex");
  const read = (type, format, hex) => fileOf(type, format).fromBytes(Buffer.from(hex, "hex"));

  it.each([
    [
      t.object({ one: Shape, shapes: t.array(Shape) }),
      { one: { kind: "dot" }, shapes: [{ kind: "dot" }, { kind: "circle", radius: 2 }] },
      "9291a3646f749291a3646f7492a6636972636c65cb4000000000000000",
    ],
    [
      t.object({ pane: t.tagged("kind", { Pane: t.object({ a: Size, b: Size }) }) }),
      { pane: { kind: "Pane", a: { type: "Fixed", value: 3 }, b: { type: "Rect", value: { w: 4 } } } },
      "9193a450616e6581a546697865640381a4526563749104",
    ],
    [t.tuple(Words, Words), ["x", ["y", "z"]], "92a17892a179a17a"],
    [t.tuple(Width, Width), [1.5, "auto"], "92cb3ff8000000000000a46175746f"],
  ])("has serde's layout, which either setting reads (%#)", (type, value, hex) => {
    expect(hexOf(type, value)).toBe(hex);
    expect([read(type, compact, hex), read(type, named, hex)]).toStrictEqual([value, value]);
    expect(fileOf(type, compact).fromBytes(fileOf(type, named).toBytes(value))).toStrictEqual(value);
  });

  it.each([
    [t.union(t.object({ x: t.u8 }), t.object({ y: t.u8 })), { y: 5 }, "81a1319105"],
    [t.union(t.u64, t.u8), 5, "81a13105"],
    [t.union(t.u8, t.record(t.u8)), { 0: 5 }, "81a13181a13005"],
    [t.optional(t.union(t.u8, t.literal(null))), null, "81a131c0"],
  ])("names a member that would not come back bare (%#)", (type, value, hex) => {
    expect(hexOf(type, value)).toBe(hex);
    expect(read(type, compact, hex)).toStrictEqual(value);
  });
});
