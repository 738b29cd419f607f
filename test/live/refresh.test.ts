import { rmSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { loadConfig, sourceOf } from "../../src/config/index.js";
import { t } from "../../src/index.js";
import { refresh, refreshSync } from "../../src/live/index.js";
import { enterProject, Settings, setVariables, TYPES, unlessRefused, write } from "../config/support.js";
import { documents } from "../support/arbitraries.js";
import { seeded } from "../support/conformance.js";
import { codesOf, collectWarnings, copiesOf, fileOf, plant, textOf } from "../support/files.js";

const fileWith = (text, options, Type = Settings) =>
  plant(fileOf(Type, toml(), { writes: "changes", ...options }), text);

describe.each([
  ["a load", (file) => file.load()],
  ["loadConfig", (file) => loadConfig(file)],
])("a refresh of a value from %s", (_name, load) => {
  it.each(TYPES)("takes in an edit, and keeps unsaved changes and objects, for %s", async (_type, Type) => {
    const file = fileWith("port = 1\n", {}, Type);
    const value = await load(file);
    const { window, tags } = value;
    value.fontSize = 9;
    plant(file, 'tags = ["a"]\nwindow = { maxWidth = 800, height = 1 }\n');
    expect((await refresh(value)).sort()).toEqual(["port", "tags", "window.height"]);
    expect(value).toMatchObject({ port: 8080, fontSize: 9, tags: ["a"], window: { height: 1 } });
    expect([value.window === window, value.tags === tags, refreshSync(value)]).toEqual([true, true, []]);
    await file.save(value);
    expect([await file.load(), copiesOf(file)]).toEqual([value, []]);
  });

  it("moves the base, so that going back to the old value is a change", async () => {
    const file = fileWith("port = 1\n");
    const value = await load(file);
    plant(file, "port = 2\n");
    await refresh(value);
    expect(file.isDirty(value)).toBe(false);
    await file.save(Object.assign(value, { port: 1 }));
    expect([textOf(file), copiesOf(file)]).toEqual(["port = 1\n", []]);
  });

  it("lets an unsaved change win, and its save keep a copy of the edit that it hid", async () => {
    collectWarnings();
    const file = fileWith("port = 1\n");
    const value = Object.assign(await load(file), { port: 3 });
    plant(file, "port = 2\n");
    expect([await refresh(value), await refresh(value), value.port]).toEqual([[], [], 3]);
    await file.save(value);
    expect([textOf(file), copiesOf(file)]).toEqual(["port = 3\n", [["edited", "port = 2\n"]]]);
  });

  it("is not taken back by a save that was called while it was under way", async () => {
    const file = fileWith("port = 1\n");
    const value = await load(file);
    plant(file, "port = 2\n");
    const refreshed = refresh(value);
    const saved = file.save(Object.assign(value, { fontSize: 9 }));
    await Promise.all([refreshed, saved]);
    expect([textOf(file), value.port, value.fontSize]).toEqual(["port = 2\nfontSize = 9\n", 2, 9]);
  });

  it("keeps a change that follows a save under way", async () => {
    const file = fileWith("port = 1\n");
    const value = await load(file);
    const saved = file.save(Object.assign(value, { port: 2 }));
    value.port = 1;
    expect([refreshSync(value), value.port]).toEqual([[], 1]);
    await saved;
    await file.save(value);
    expect(textOf(file)).toBe("port = 1\n");
  });

  it.each([
    ["half typed", "port = ", "PARSE"],
    ["empty", "", "CORRUPT"],
    ["wrong", 'port = "x"', "TYPE"],
  ])("rejects if the file is %s, and takes no backup in its place", async (_how, text, code) => {
    const file = fileWith("port = 1\n", { backups: 3 });
    await file.update((old) => void old.port++);
    plant(file, "port = 3\n");
    const value = await load(file);
    plant(file, text);
    await expect(refresh(value)).rejects.toMatchObject({ code });
    expect(value.port).toBe(3);
  });

  it("returns to the defaults when the file is removed, but keeps a random one", async () => {
    class WithId extends Settings {
      id = crypto.randomUUID();
    }
    const file = fileWith("port = 1\n", {}, WithId);
    const value = await load(file);
    const { id } = value;
    rmSync(file.path());
    expect([await refresh(value), value.id]).toEqual([["port"], id]);
  });

  it("works for a schema whose transform goes one way", async () => {
    const type = z.object({ url: z.string().transform((text) => new URL(text)), port: z.number() });
    const file = fileWith('url = "https://a.example"\nport = 1', {}, type);
    const value = await load(file);
    plant(file, 'url = "https://b.example"\nport = 1');
    expect([await refresh(value), value.url.host]).toEqual([["url"], "b.example"]);
  });
});

it("reads every layer again, and pins none of them", async () => {
  setVariables({ ACME_TOKEN: "FOREIGN" });
  const top = enterProject({ ".acme.toml": "verbose = true\n" });
  const file = fileWith("port = 1\n");
  const config = await loadConfig(file, { findUp: ".acme.toml", env: "ACME_" });
  const nearer = write(`${top}/a/.acme.toml`, "window.height = 5\n");
  setVariables({ ACME_TOKEN: "FOREIGN-2" });
  expect((await refresh(config)).sort()).toEqual(["token", "verbose", "window.height"]);
  expect(sourceOf(config, "window.height").layer).toBe("project");
  await file.save(Object.assign(config, { fontSize: 9 }));
  expect(textOf(file)).toBe("port = 1\nfontSize = 9\n");
  write(nearer, "");
  await expect(refresh(config)).rejects.toMatchObject({ code: "CORRUPT" });
});

it("keeps the items of a list and the entries of a map that remain", async () => {
  const item = t.object({ name: t.string, size: t.u8 });
  const file = fileOf(t.object({ list: t.array(item), map: t.map(t.u8, item) }), json());
  const [a, b, c] = ["a", "b", "c"].map((name) => ({ name, size: 1 }));
  await file.save({ list: [a, b], map: new Map([[1, a]]) });
  const value = await file.load();
  const held = [value.list[1], value.map, value.map.get(1)];
  const next = { list: [c, a, b], map: new Map([[1, { ...a, size: 2 }]]) };
  plant(file, file.toText(next));
  expect(await refresh(value)).toEqual(["list", "map.1.size"]);
  expect(value).toEqual(next);
  expect([value.list[2], value.map, value.map.get(1)].map((part, index) => part === held[index])).toEqual([
    true,
    true,
    true,
  ]);
});

it("still knows a list's items by their identity, so that comments follow them", async () => {
  const file = fileOf(t.object({ n: t.u8, list: t.array(t.object({ a: t.u8 })) }), toml());
  const text = (n, ...items) => `n = ${n}\n${items.map(([a, note]) => `\n[[list]]\na = ${a} # ${note}\n`).join("")}`;
  const value = await plant(file, text(1, [1, "x"], [2, "y"])).load();
  for (const [edit, left] of [
    [text(2, [1, "x"], [2, "y"], [3, "z"]), text(2, [12, "y"], [13, "z"])],
    [text(3, [12, "y"], [13, "z"]), text(3, [23, "z"])],
  ]) {
    plant(file, edit);
    await refresh(value);
    value.list.shift();
    for (const item of value.list) item.a += 10;
    await refresh(value);
    await file.save(value);
    expect(textOf(file)).toBe(left);
  }
});

it("gives what a load does, for random types", () => {
  const formats = fc.constantFrom(json, toml, ron, postcard);
  fc.assert(
    fc.property(documents({ wild: true }), formats, ({ type, first, second }, format) => {
      const file = fileOf(type, format());
      // RON refuses a Map with two keys that are equal, which a merge cannot tell apart.
      const bytes = unlessRefused(() =>
        [first, second].map((value) => fileOf(type, ron()).toText(file.clone(value)) && file.toBytes(value)),
      );
      fc.pre(bytes !== undefined);
      const value = plant(file, bytes[0]).loadSync();
      plant(file, bytes[1]);
      refreshSync(value);
      expect([value, file.isDirty(value)]).toEqual([file.loadSync(), false]);
    }),
    seeded(200, 25),
  );
});

it("takes in an unknown key that has a method's name, and lets it go", async () => {
  const file = fileWith("port = 1\n");
  const value = await file.load();
  for (const text of ["toString = 1\n", "toString = 2\n", "\n"]) {
    plant(file, text);
    await refresh(value);
    expect([typeof value.toString, file.isDirty(value)]).toEqual(["function", false]);
  }
});

it("refuses a copy, and a value that is frozen", async () => {
  const warnings = collectWarnings();
  const file = fileWith("port = 1\n");
  const value = Object.freeze(await file.load());
  plant(file, "port = 2\n");
  await expect(refresh({ ...value })).rejects.toMatchObject({ code: "INVALID_OPTIONS" });
  await expect(refresh(value)).rejects.toThrow("cannot be changed in place");
  await file.save(value);
  expect([textOf(file), codesOf(warnings)]).toEqual(["port = 2\n", []]);
});
