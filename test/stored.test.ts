/** Files that released versions wrote. Every later version must open them, so they are never made anew. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { encrypted } from "../formats/encrypted.js";
import { json } from "../formats/json/index.js";
import { jsonl } from "../formats/jsonl.js";
import { postcard } from "../formats/postcard.js";
import { raw } from "../formats/raw.js";
import { ron } from "../formats/ron/index.js";
import { sealed } from "../formats/sealed/index.js";
import { toml } from "../formats/toml/index.js";
import { xml } from "../formats/xml/index.js";
import { yaml } from "../formats/yaml/index.js";
import { openFolder } from "../src/folder/index.js";
import { defineFile, t } from "../src/index.js";

const Tree = t.object({ children: t.array(t.lazy(() => Tree)) });

/** One of each kind of type, as a sealed file holds a hash of its type. */
const Everything = t.object({
  scalars: t.tuple(t.bool, t.char, t.string, t.number, t.f32, t.u8, t.i64, t.bigint, t.date, t.bytes, t.unit),
  wrapped: t.tuple(t.nullable(t.u16), t.newtype(t.i8), t.custom(t.string, { encode: String, decode: Number })),
  collections: t.tuple(t.array(t.u8, 1), t.set(t.string), t.map(t.u32, t.string), t.record(t.bool)),
  choices: t.tuple(t.enum("A", "B"), t.variants({ Dot: t.unit, Circle: t.u32 })),
  tree: Tree,
});

const VALUE = {
  scalars: [true, "é", "text", 0.1, 0.5, 255, -5n, 2n ** 70n, new Date(1234), Uint8Array.of(1, 2), null],
  wrapped: [null, -1, 7],
  collections: [[9], new Set(["a"]), new Map([[1, "one"]]), { on: true }],
  choices: ["B", { type: "Circle", value: 3 }],
  tree: { children: [{ children: [] }] },
};

const stored = (options) =>
  defineFile(Everything, { root: join(import.meta.dirname, "fixtures/stored"), project: "v1", ...options });

describe("what version 1 stored", () => {
  it.each([
    { name: "named", format: sealed(json(), { id: "fixture" }), migrations: { 2: (old) => old } },
    { name: "nameless", format: sealed(postcard()) },
    { name: "key", format: encrypted(json(), { key: Buffer.alloc(32, 7) }) },
    { name: "passphrase", format: encrypted(postcard(), { key: "corr\u00e8ct horse" }), gzip: true },
  ])("opens: $name", (options) => {
    expect(stored(options).loadSync()).toStrictEqual(VALUE);
  });

  it.each([
    ["its own folder", 3],
    ["a shared directory", { directory: "../elsewhere", extension: "old" }],
  ])("is recovered from backups in %s", (_where, backups) => {
    const recovered = [];
    const file = stored({
      name: "damaged",
      format: json(),
      backups,
      onRecover: ({ backup }) => recovered.push(backup),
    });
    expect(file.loadSync()).toStrictEqual(VALUE);
    expect(file.backupsSync()).toEqual([recovered[0], expect.objectContaining({ time: expect.any(Date) })]);
  });
});

describe("the layouts that came later", () => {
  const folder = join(import.meta.dirname, "fixtures/stored/later");
  const later = (type, options) => defineFile(type, { root: dirname(folder), project: "later", ...options });
  const copyOf = (name) =>
    join(
      folder,
      readdirSync(folder).find((entry) => entry.startsWith(`${name}.edited-`)),
    );

  it("open: a gzipped log that was appended to", () => {
    expect(later(t.array(t.u8), { name: "appended", format: jsonl(), gzip: true }).loadSync()).toEqual([1, 2, 3, 4]);
  });

  it("open: an option within an option, in RON", () => {
    const Twice = t.optional(t.nullable(t.u8));
    expect(later(t.tuple(Twice, Twice, Twice), { name: "options", format: ron() }).loadSync()).toStrictEqual([
      undefined,
      null,
      1,
    ]);
  });

  it("open: a copy that was encrypted with its file", () => {
    const copies = later(t.bytes, { name: "any", format: encrypted(raw(), { key: Buffer.alloc(32, 7) }) });
    expect(Buffer.from(copies.loadFromSync(copyOf("secret.json.enc"))).toString()).toBe('// mine\n{ "pw": "a" }');
  });

  it("open: the copy of an overwritten edit, whose name shows that it may be pruned", () => {
    const copy = copyOf("overwritten.json");
    expect(later(t.any, { name: "any", format: json() }).loadFromSync(copy)).toEqual({ a: 1 });
    expect(copy.slice(-12)).toBe(createHash("sha256").update(readFileSync(copy)).digest("hex").slice(12, 24));
  });

  it.each([toml(), yaml(), ron()])("open: a template with one choice, in $name", (format) => {
    class Settings {
      size = 14;
      window = { width: 800, height: 600 };
    }
    const file = later(Settings, { name: "template", format, migrations: { 2: () => ({}) } });
    expect({ ...file.loadSync() }).toEqual({ size: 14, window: { width: 1, height: 600 } });
  });
});

it("a folder's escaped names give their keys", () => {
  const folder = openFolder(t.u8, { path: join(import.meta.dirname, "fixtures/stored/folder"), format: json() });
  const values = Object.fromEntries(folder.keysSync().map((key) => [key, folder.getSync(key)]));
  expect(values).toEqual({ "plain key": 1, "a/b.c": 2, "": 3, "\ud800": 4 });
});

describe("what 0.3.0 stored", () => {
  const place = { root: join(import.meta.dirname, "fixtures/stored"), project: "v3" };

  it("opens: fields that are XML attributes", () => {
    const attribute = (type) => t.field(type, { attribute: true });
    const Track = t.object({ id: attribute(t.u8), title: attribute(t.nullable(t.string)), plays: t.u8 });
    const file = defineFile(t.array(Track), { ...place, name: "attributes", format: xml() });
    const tracks = [
      { id: 1, title: 'a "b"\n<c>', plays: 2 },
      { id: 2, title: null, plays: 0 },
    ];
    expect(file.loadSync()).toStrictEqual(tracks);
    expect(file.toText(tracks)).toBe(file.readTextSync());
  });

  it("opens: gzip under its own name", () => {
    const file = stored({ ...place, name: "slot", extension: "sav", format: json(), gzip: { suffix: false } });
    expect(file.loadSync()).toStrictEqual(VALUE);
  });
});
