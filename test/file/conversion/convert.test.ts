import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { bson } from "../../../formats/bson/index.js";
import { encrypted } from "../../../formats/encrypted.js";
import { fltk } from "../../../formats/fltk/index.js";
import { iarnaToml } from "../../../formats/iarna-toml.js";
import { json } from "../../../formats/json/index.js";
import { messagepack } from "../../../formats/messagepack/index.js";
import { pickle } from "../../../formats/pickle/index.js";
import { postcard } from "../../../formats/postcard.js";
import { ron } from "../../../formats/ron/index.js";
import { toml } from "../../../formats/toml/index.js";
import { xml } from "../../../formats/xml/index.js";
import { yaml } from "../../../formats/yaml/index.js";
import { DiskError, t } from "../../../src/index.js";
import { openPreferences } from "../../../src/preferences/index.js";
import { seeded } from "../../support/conformance.js";
import { codesOf, collectWarnings, copiesOf, fileOf, place, plant, textOf } from "../../support/files.js";
import { NAMED_FORMATS } from "../../support/formats.js";

class Settings {
  size = 1;
  window = { width: 800 };
}

/** Each takes the old handle and the changes, and gives the new handle and the value that it saved. */
const WAYS = {
  moveTo: (old, changes) => [old.moveToSync(changes)],
  formerly(old, changes, format) {
    const file = old.with({ ...changes, formerly: [{ format }] });
    const value = file.loadSync();
    file.saveSync(value);
    return [file, value];
  },
  export(old, changes) {
    const [file, value] = [old.with(changes), old.loadSync()];
    file.saveSync(value);
    expect(value).toEqual(old.loadSync());
    return [file, value];
  },
};

describe.each(Object.keys(WAYS))("a conversion by %s", (way) => {
  function convert(from, text, format, { type = Settings, ...options } = {}) {
    const [warnings, old] = [collectWarnings(), plant(fileOf(type, from, options), text)];
    const [file, value] = WAYS[way](old, { format }, from);
    const told = warnings.filter(({ code }) => code === "DISK_FILE_REWRITTEN").map(({ message }) => message);
    const kept = way === "export" ? [textOf(old)] : copiesOf(file).map(([, copy]) => copy);
    if (told.length > 0) expect(kept).toEqual([String(text)]);
    else if (way === "moveTo") expect(kept).toEqual([]);
    return { file, value, told };
  }

  it("keeps the data between any two formats, or refuses, or warns, and warns of nothing else", () => {
    const warnings = collectWarnings();
    const scalar = fc.oneof(
      fc.constantFrom(null, true, 0, -3, 0.5, Number.NaN, 2n ** 60n, "", "1", "yes", "a # b"),
      fc.constantFrom(new Date(86_400_000), Uint8Array.of(1), new Map([[1, "a"]])),
      fc.string({ maxLength: 5 }),
    );
    const tableOf = (item) =>
      fc.dictionary(fc.constantFrom("a", "b", "c d"), item, { maxKeys: 2, noNullPrototype: true });
    const unknown = tableOf(fc.oneof(scalar, scalar, fc.array(scalar, { maxLength: 2 }), tableOf(scalar)));
    const pairs = NAMED_FORMATS.flatMap((from) => NAMED_FORMATS.filter((to) => to !== from).map((to) => [from, to]));
    const outcomes = { same: 0, warned: 0, refused: 0 };
    const attempt = (action) => {
      try {
        return action();
      } catch (error) {
        if (error instanceof DiskError && error.code === "UNSUPPORTED") return undefined;
        throw error;
      }
    };
    for (const [index, [from, format]] of pairs.entries()) {
      const property = fc.property(unknown, unknown, fc.constantFrom(undefined, "changes"), (top, inner, writes) => {
        const old = fileOf(Settings, from, { writes });
        const held = (table) =>
          Object.fromEntries(
            Object.entries(table).filter(([key, item]) =>
              attempt(() => old.toBytes(Object.assign(new Settings(), { [key]: item }))),
            ),
          );
        old.saveSync(Object.assign(new Settings(), held(top), { size: 2, window: { width: 5, ...held(inner) } }));
        const [before, stored] = [old.loadSync(), readFileSync(old.path())];
        warnings.length = 0;
        const [file] = attempt(() => WAYS[way](old, { format }, from)) ?? [];
        const isSame = file && isDeepStrictEqual(file.loadSync(), before);
        if (file)
          expect([from.name, format.name, codesOf(warnings)]).toEqual([
            from.name,
            format.name,
            isSame ? [] : ["REWRITTEN"],
          ]);
        else expect(readFileSync(old.path())).toEqual(stored);
        outcomes[isSame ? "same" : file ? "warned" : "refused"]++;
      });
      const { seed, ...runs } = seeded(5);
      fc.assert(property, { ...runs, seed: seed + index });
    }
    expect(Math.min(outcomes.same, outcomes.warned)).toBeGreaterThan(outcomes.refused);
  });

  it.each([
    ["a tag", yaml(), "size: 2\npassword: !secret db\n", "the tag or attributes of password"],
    ["a binary tag", yaml(), "icon: !!binary AQI=\n", "the tag or attributes of icon"],
    ["a comment", toml(), "size = 2 # mine\n", "its comments"],
    ["an attribute that is no data", xml(), '<data><size unit="pt">2</size></data>', "attributes of size"],
    ["a long decimal", ron(), "(pi: 3.14159265358979323846)", "the last digits of pi"],
    ["a date", toml(), "day = 2020-01-02\n", "the kind of value of day"],
  ])("warns that JSON lacks %s", (_what, from, text, phrase) => {
    expect(convert(from, text, json()).told).toEqual([expect.stringContaining(phrase)]);
  });

  it.each([
    [yaml(), "size: 0x2\nname: 'a'\nlist: &x [1, \"b\"]\nagain: *x\ntext: !!str 5\n"],
    [toml(), "name = 'a # b'\nwindow = { width = 1_000 }\n"],
    [ron(), "Settings(size: 2, mode: Some(Fast),)"],
    [xml(), '<?xml version="1.0"?><settings xmlns="urn:a" size="2"/>'],
    [fltk(), "; FLTK preferences file format 1.0\n; vendor: unknown\n; application: unknown\n\n[.]\n\nsize:2\n"],
  ])("is quiet where only the spelling of $name is lost", (from, text) => {
    expect(convert(from, text, json()).told).toEqual([]);
  });

  it("is quiet about the comments of a template, and keeps a chosen value that equals the default", () => {
    const options = { writes: "changes", schemaUrl: "schema.json" };
    const template = fileOf(Settings, toml(), options);
    template.loadOrCreateSync();
    const { file, told } = convert(toml(), textOf(template).replace("#size", "size"), yaml(), options);
    expect([told, textOf(file).match(/^\w.*/gm)]).toEqual([[], ["size: 1", "window: {}"]]);
  });

  it("keeps a float that YAML gives by an alias or a tag", () => {
    const { file, told } = convert(yaml(), "a: &x 1000.0\nb: *x\nc: !!float 3\nd: 0x1e\n", iarnaToml());
    expect([told, textOf(file).match(/^\w =.*/gm)]).toEqual([[], ["a = 1_000.0", "b = 1_000.0", "c = 3.0", "d = 30"]]);
  });

  it("warns only if the load has passed something over", () => {
    for (const [options, text] of [
      [{ invalidValues: "default" }, '{ "size": "large" }'],
      [{ type: z.object({ width: z.number().default(1) }) }, '{ "size": 2 }'],
    ]) {
      expect(convert(json(), text, toml(), options).told).toEqual([expect.stringContaining("passed over in size")]);
      expect(convert(json(), "{}", toml(), options).told).toEqual([]);
    }
  });

  it.each([toml(), fltk(), postcard()])("leaves out an unknown key that $name cannot hold, and saves on", (format) => {
    const { file, value, told } = convert(yaml(), "size: 2\npalette:\nwindow: { tabs: [a, null] }\n", format);
    expect(told).toEqual([expect.stringMatching(/window\.tabs.*palette|palette.*window\.tabs/)]);
    file.saveSync(Object.assign(value ?? file.loadSync(), { size: 3 }));
    expect(file.loadSync()).toEqual({ size: 3, window: { width: 800 } });
  });

  it.each([
    [xml(), "bell", "\u0007"],
    [ron(), "two words", "a"],
    [fltk(), "a/b", { c: "d" }],
    [bson(), "a\0", "b"],
    [toml(), "\ud800", "b"],
  ])("leaves out an unknown key that only the writer of $name refuses", (format, key, item) => {
    const text = JSON.stringify({ size: 2, mine: "kept", window: { [key]: item } });
    const { file, value, told } = convert(json(), text, format);
    expect(told).toEqual([expect.stringMatching(/converted from: window[.[]/)]);
    file.saveSync(Object.assign(value ?? file.loadSync(), { size: 3 }));
    expect(file.loadSync()).toEqual({ size: 3, mine: "kept", window: { width: 800 } });
  });

  it.each([json(), yaml(), ron(), messagepack(), bson(), pickle()])(
    "keeps whole floats, to $name and back",
    (format) => {
      const text = "size = 2\nopacity = 1.0\ncount = 1\nmixed = [1.0, 2, 3e2]\n\n[window]\nwidth = 800\nscale = -2.0\n";
      const { file, told } = convert(toml(), text, format);
      file.updateSync((value) => value.size++);
      const [back] = WAYS[way](file.moveToSync({ name: "back" }), { format: toml() }, format);
      expect([told, textOf(back)]).toEqual([[], text.replace("2", "3").replace("3e2", "300.0")]);
    },
  );
});

it.each([messagepack(), bson(), pickle()])(
  "an unknown key of $name stays a float, in a list that shifts too",
  (format) => {
    const itemOf = (fields) => t.object({ items: t.array(t.object({ id: t.u8, ...fields })) });
    for (const options of [{}, { gzip: true, writes: "changes" }]) {
      const theirs = fileOf(itemOf({ gain: t.f64, plays: t.u8 }), format, options);
      const items = [1, 2, 3].map((id) => ({ id, gain: id, plays: id }));
      theirs.saveSync({ items });
      const ours = fileOf(itemOf({}), format, { ...options, path: theirs.path() });
      const value = ours.loadSync();
      for (const left of [2, 1]) {
        value.items.shift();
        ours.saveSync(value);
        expect(Buffer.from(ours.readBytesSync())).toEqual(Buffer.from(theirs.toBytes({ items: items.slice(-left) })));
      }
    }
  },
);

it("moveTo keeps the text itself where only gzip or a key is added", () => {
  const [warnings, text] = [collectWarnings(), "size: 2 # mine\nwindow: { width: 800 }\nsecret: !tag a\n"];
  const file = plant(fileOf(Settings, yaml()), text).moveToSync({ gzip: true });
  const back = file
    .moveToSync({ format: encrypted(yaml(), { key: new Uint8Array(32) }) })
    .moveToSync({ format: yaml(), gzip: false });
  expect([textOf(back), warnings, copiesOf(back)]).toEqual([text, [], []]);
});

it("moveTo spells the keys anew in the same format", () => {
  const file = plant(fileOf(t.object({ fontSize: t.u8 }), toml()), "fontSize = 2\n");
  expect(textOf(file.moveToSync({ keys: "snake_case" }))).toBe("font_size = 2\n");
});

it("a store of preferences takes over a file with keys that its format cannot hold", async () => {
  const [warnings, options] = [collectWarnings(), place(yaml())];
  plant(fileOf(t.any, yaml(), { ...options }), "zoom: 2\npalette:\nscale: 1.0\n");
  const store = openPreferences({ ...options, format: toml(), defaults: { zoom: 1 }, formerly: [{ format: yaml() }] });
  await store.set("zoom", 3);
  expect([textOf(store), codesOf(warnings)]).toEqual(["zoom = 3\nscale = 1.0\n", ["REWRITTEN"]]);
});
