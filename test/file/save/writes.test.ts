import { closeSync, openSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync, writeSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { encrypted } from "../../../formats/encrypted.js";
import { json } from "../../../formats/json/index.js";
import { jsonl } from "../../../formats/jsonl.js";
import { messagepack } from "../../../formats/messagepack/index.js";
import { postcard } from "../../../formats/postcard.js";
import { ron } from "../../../formats/ron/index.js";
import { sealed } from "../../../formats/sealed/index.js";
import { toml } from "../../../formats/toml/index.js";
import { xml } from "../../../formats/xml/index.js";
import { yaml } from "../../../formats/yaml/index.js";
import { defineFile, t } from "../../../src/index.js";
import { openPreferences } from "../../../src/preferences/index.js";
import { pako } from "../../../src/storage/gzip/pako.js";
import { codesOf, collectWarnings, copiesOf, errorOf, fileOf, place, plant, textOf } from "../../support/files.js";
import { program, start } from "../../support/programs.js";

class Settings {
  static types = { hosts: t.record(t.string), order: t.map(t.string, t.u8), tags: t.array(t.string) };
  theme = "dark";
  width = 800;
  window = { x: 0, y: 0 };
  hosts = {};
  order = new Map();
  tags = [];
}

const edit = (file, from, to) => plant(file, textOf(file).replace(from, to));
const KEY = new Uint8Array(32);

describe("a save with no writes option", () => {
  it("keeps the keys that a person added, and their file if it undoes an edit", async () => {
    const warnings = collectWarnings();
    const file = fileOf(Settings, toml());
    const settings = await file.loadOrCreate();
    const theirs = textOf(edit(file, '"dark"', '"light"\nmine = 1 # keep'));
    for (const width of [1, 2]) {
      await file.save(Object.assign(settings, { width }));
      expect(await file.load()).toMatchObject({ theme: "dark", mine: 1, width });
    }
    expect(settings).not.toHaveProperty("mine");
    expect(copiesOf(file)).toEqual([["edited", theirs]]);
    expect(codesOf(warnings)).toEqual(["OVERWRITTEN"]);
  });

  it("notices an edit made during an update, and one that an update has taken in since", async () => {
    const warnings = collectWarnings();
    const file = fileOf(Settings, json());
    const stale = await file.loadOrCreate();
    await file.update(async () => void edit(file, "dark", "light"));
    edit(file, "dark", "blue");
    await file.update((settings) => settings.width++);
    await file.save(stale);
    expect(
      copiesOf(file)
        .map(([, text]) => JSON.parse(text).theme)
        .sort(),
    ).toEqual(["blue", "light"]);
    expect(warnings).toHaveLength(2);
  });

  it("undoes this process's own saves quietly, through any handle, and whatever comments came meanwhile", () => {
    const warnings = collectWarnings();
    const file = fileOf(Settings, toml());
    const older = file.loadOrCreateSync();
    file.with({}).updateSync((settings) => Object.assign(settings, { width: 5, extra: true }));
    plant(file, `# note\n${textOf(file)}`);
    file.saveSync(older);
    expect(file.loadSync()).toStrictEqual(new Settings());
    expect([copiesOf(file), warnings]).toEqual([[], []]);
  });

  it("keeps the newest three such copies, and every copy of another kind", () => {
    collectWarnings();
    const file = plant(fileOf(Settings, { ...json(), edit: undefined }), "// mine\n{}");
    const settings = file.loadSync();
    file.saveSync(settings);
    for (const theme of "abcde") {
      plant(file, file.toText(Object.assign(new Settings(), { theme })));
      file.saveSync(settings);
    }
    const kept = copiesOf(file).map(([, text]) => /"theme": "(.)"|mine/.exec(text).findLast(Boolean));
    expect(kept.sort()).toEqual(["c", "d", "e", "mine"]);
  });

  it("keeps a key that was added to an item of a list, also for a value from loadFrom", () => {
    const file = plant(fileOf(t.object({ n: t.u8, list: t.array(t.object({})) }), json()), '{"n":1,"list":[{}]}');
    const value = file.loadFromSync(file.path());
    edit(file, "{}", '{"mine":1}').saveSync(Object.assign(value, { n: 2 }));
    expect([textOf(file), copiesOf(file)]).toEqual(['{"n":2,"list":[{"mine":1}]}', []]);
  });

  it("keeps an added key under gzip too", () => {
    const file = fileOf(Settings, json(), { gzip: true });
    const settings = file.loadOrCreateSync();
    plant(file, gzipSync('{ "mine": [1] }'));
    file.saveSync(Object.assign(settings, { width: 1 }));
    expect(file.loadSync()).toMatchObject({ mine: [1], width: 1 });
  });

  it("of a spread copy does not undo an edit in silence", () => {
    const warnings = collectWarnings();
    const file = plant(fileOf(t.record(t.u8), json()), '{ "a": 1 }');
    const loaded = file.loadSync();
    plant(file, '{ "a": 2 }');
    file.saveSync({ ...loaded, b: 1 });
    expect([copiesOf(file), codesOf(warnings)]).toEqual([[["edited", '{ "a": 2 }']], ["OVERWRITTEN"]]);
  });
});

it('writes: "whole" replaces what others wrote, with no copy and no warning', () => {
  const warnings = collectWarnings();
  const file = fileOf(Settings, json(), { writes: "whole" });
  const settings = file.loadOrCreateSync();
  plant(file, '{ "theme": "light", "mine": 1 }');
  file.saveSync(settings);
  expect([file.loadSync(), copiesOf(file), warnings]).toStrictEqual([new Settings(), [], []]);
});

describe('writes: "changes"', () => {
  const changes = (format, options) => fileOf(Settings, format, { writes: "changes", ...options });

  it.each([json(), toml(), yaml(), ron(), xml(), messagepack(), postcard(), sealed(json())])(
    "merges two values by key at every depth, in $name",
    async (format) => {
      const file = changes(format);
      const [first, second] = [await file.loadOrCreate(), await file.load()];
      Object.assign(first, { theme: "light", tags: ["a"] }).window.x = 1;
      Object.assign(second, { width: 5 }).window.y = 2;
      for (const [index, value] of [first, second].entries()) {
        value.hosts[`h${index}`] = "up";
        value.order.set(`k${index}`, index);
      }
      await Promise.all([file.save(first), file.save(second), file.save(first)]);
      expect({ ...(await file.load()) }).toEqual({
        theme: "light",
        width: 5,
        window: { x: 1, y: 2 },
        hosts: { h0: "up", h1: "up" },
        order: new Map([
          ["k0", 0],
          ["k1", 1],
        ]),
        tags: ["a"],
      });
      expect(first.width).toBe(800);
    },
  );

  it("leaves a person's edit alone at every save, until the program changes the same thing", () => {
    const warnings = collectWarnings();
    const file = plant(changes(toml()), "width = 1 # narrow\n");
    const settings = file.loadSync();
    plant(file, 'theme = "light"\nwidth = 1 # narrow\n');
    for (const width of [2, 3]) file.saveSync(Object.assign(settings, { width }));
    expect(textOf(file)).toBe('theme = "light"\nwidth = 3 # narrow\n');
    expect([settings.theme, file.isDirty(settings), warnings]).toEqual(["dark", false, []]);

    file.saveSync(Object.assign(settings, { theme: "blue" }));
    expect(textOf(file)).toBe('theme = "blue"\nwidth = 3 # narrow\n');
    expect(copiesOf(file)).toEqual([["edited", 'theme = "light"\nwidth = 3 # narrow\n']]);
    expect(codesOf(warnings)).toEqual(["OVERWRITTEN"]);
  });

  it("writes no default that nobody chose, and resets with a new instance", () => {
    const file = changes(json({ indent: 0 }), { migrations: { 2: (old) => old } });
    const settings = file.loadOrCreateSync();
    expect(JSON.parse(textOf(file))).toEqual({ _version: 2 });
    settings.window.y = 3;
    file.saveSync(settings);
    expect(JSON.parse(textOf(file))).toEqual({ _version: 2, window: { y: 3 } });
    file.saveSync(Object.assign(new Settings(), { width: 1 }));
    expect(JSON.parse(textOf(file))).toEqual({ _version: 2, width: 1 });
  });

  it("writes a default that is new at each start, and the whole of a record that replaces its default", () => {
    let made = 0;
    class Install {
      static types = { ports: t.record(t.u8) };
      id = ++made;
      ports = { a: 1, b: 2 };
    }
    const file = fileOf(Install, json(), { writes: "changes" });
    const install = file.loadOrDefaultSync();
    install.ports.b = 3;
    file.saveSync(install);
    expect(file.loadSync()).toEqual(install);
  });

  it("leaves out the defaults of a list's items that the person left out", () => {
    class Server {
      host = "";
      port = 22;
    }
    const file = fileOf(t.object({ servers: t.array(Server) }), json(), { writes: "changes" });
    plant(file, '{"servers":[{"host":"a"},{"host":"b"}]}').updateSync(({ servers }) => {
      servers[1].host = "c";
    });
    expect(textOf(file)).toBe('{"servers":[{"host":"a"},{"host":"c"}]}');
  });

  it("keeps a Map's new order, and another's new key", () => {
    const file = plant(changes(json()), '{ "order": { "a": 1, "b": 2 } }');
    const settings = file.loadSync();
    plant(file, '{ "order": { "a": 1, "b": 7, "c": 3 } }');
    settings.order = new Map([...settings.order].reverse());
    file.saveSync(settings);
    expect([...file.loadSync().order]).toEqual([
      ["b", 7],
      ["a", 1],
      ["c", 3],
    ]);
  });

  it("writes an object that was emptied, where that is one thing", () => {
    const Env = t.custom(t.record(t.string), { encode: (env) => env, decode: (env) => env });
    const file = plant(
      fileOf(t.object({ env: Env, a: t.u8 }), json(), { writes: "changes" }),
      '{"env":{"x":"y"},"a":1}',
    );
    const value = file.loadSync();
    edit(file, "1", "2").saveSync(Object.assign(value, { env: {} }));
    expect(file.loadSync()).toEqual({ env: {}, a: 2 });
  });

  it("merges a Map by keys that are objects", () => {
    const file = fileOf(t.map(t.tuple(t.u8), t.u8), postcard(), { writes: "changes" });
    const [first, second] = [file.loadOrCreateSync(), file.loadSync()];
    file.saveSync(first.set([1], 1).set([2], 2));
    file.saveSync(second.set([2], 2).set([3], 3));
    expect([...file.loadSync()].flat(2)).toEqual([1, 1, 2, 2, 3, 3]);
  });

  it("keeps two keys that are equal in all but their identity", () => {
    const file = fileOf(t.map(t.tuple(t.u8), t.u8), json(), { writes: "changes" });
    const map = file.loadOrDefaultSync();
    file.saveSync(map.set([1], 1).set([1], 2));
    expect([...file.loadSync()].flat(2)).toEqual([1, 1, 1, 2]);
  });

  it("writes a value whole after this process has removed its file, and keeps a choice through a move", () => {
    const file = plant(changes(json()), '{ "theme": "light" }');
    const settings = file.loadSync();
    file.rmSync();
    file.saveSync(settings);
    expect(file.loadSync().theme).toBe("light");
    expect(textOf(plant(file, '{ "width": 800 }').moveToSync({ format: toml() }))).toBe("width = 800\n");
  });

  it("builds on an older version and on a former file", () => {
    const old = plant(fileOf(Settings, json()), '{ "dark": false, "width": 800 }');
    const migrations = { 2: ({ dark, ...rest }) => ({ ...rest, theme: dark ? "dark" : "light" }) };
    const file = old.with({ name: "new", formerly: [{ name: "data" }], migrations, writes: "changes" });
    file.saveSync(Object.assign(file.loadSync(), { tags: ["a"] }));
    expect(JSON.parse(textOf(file))).toEqual({ _version: 2, theme: "light", width: 800, tags: ["a"] });
  });

  it("refuses a merge that fails validation, or a file with a wrong value, and leaves the file", () => {
    const validate = z.object({ window: z.object({ x: z.number(), y: z.number() }).refine(({ x, y }) => x + y < 10) });
    const file = changes(json(), { validate });
    const settings = file.loadOrCreateSync();
    settings.window.x = 6;
    for (const text of ['{ "window": { "y": 6 } }', '{ "width": "wide" }']) {
      expect(errorOf(() => plant(file, text).saveSync(settings)).code).toBe("TYPE");
      expect(textOf(file)).toBe(text);
    }
  });

  it("loses no key of four processes", async () => {
    const options = place(json(), { writes: "changes" });
    const path = program(`
      process.on("warning", (warning) => say(warning.code));
      const file = defineFile(t.record(t.record(t.u8)), fileOptions);
      const value = await file.loadOrDefault();
      value.counts ??= {};
      for (let count = 1; count <= 15; count++) {
        value.counts[args[0]] = count;
        await file.save(value);
      }`);
    const said = await Promise.all([..."abcd"].map((key) => start(path, options, [key]).ended));
    expect(defineFile(t.any, options).loadSync()).toEqual({ counts: { a: 15, b: 15, c: 15, d: 15 } });
    expect(said.flat()).toEqual([]);
  });
});

describe("a save whose result the file already holds", () => {
  const isRewritten = async (path, write) => {
    utimesSync(path, 1000, 1000);
    await write();
    return statSync(path).mtimeMs !== 1e6;
  };

  it.each([
    ["JSON", json(), {}],
    ["changes", toml(), { writes: "changes" }],
    ["gzip", json(), { gzip: true }],
    ["postcard", postcard(), {}],
    ["sealed", sealed(json()), { backups: 2 }],
    ["encrypted gzip", encrypted(yaml(), { key: KEY }), { gzip: true, backups: 2 }],
  ])("leaves it and its backups untouched: %s", async (_name, format, options) => {
    const file = fileOf(Settings, format, options);
    await file.save(new Settings());
    const backups = await file.backups();
    const other = file.with({});
    for (const write of [
      () => file.save(new Settings()),
      () => file.update(() => {}),
      () => other.saveAtomic(new Settings()),
    ]) {
      expect(await isRewritten(file.path(), write)).toBe(false);
    }
    expect(await file.backups()).toEqual(backups);
    expect(await isRewritten(file.path(), () => file.update((settings) => settings.width++))).toBe(true);
  });

  it.each([
    ["a level", json(), { level: 9 }],
    ["an engine", json(), { engine: pako() }],
    ["a level, sealed", sealed(json()), { level: 9 }],
  ])("still compresses it again, once, for %s", async (_name, format, gzip) => {
    const value = "text ".repeat(1000);
    const roomy = fileOf(t.string, format, { gzip: { level: 0 } });
    await roomy.save(value);
    expect(await isRewritten(roomy.path(), () => roomy.with({ gzip: true }).save(value))).toBe(false);
    const tight = roomy.with({ gzip });
    expect((await tight.save(value)).size).toBeLessThan(500);
    expect(await isRewritten(tight.path(), () => tight.save(value))).toBe(false);
  });

  it("is one for a preference too", async () => {
    const prefs = openPreferences(place(json()));
    await prefs.set("a", 1);
    expect(await isRewritten(prefs.path(), () => prefs.set("a", 1))).toBe(false);
  });

  it.skipIf(process.platform === "win32")("still gives the file its mode", () => {
    const file = fileOf(t.u8, json());
    file.saveSync(1);
    file.with({ mode: 0o600 }).saveSync(1);
    expect(statSync(file.path()).mode & 0o777).toBe(0o600);
  });
});

describe("an editor's save that is under way", () => {
  it("is waited for while the file is empty", async () => {
    const prefs = openPreferences(place(json()));
    await prefs.set("token", "abc");
    const descriptor = openSync(prefs.path(), "w");
    const setting = prefs.set("runs", 1);
    expect(prefs.get("token")).toBe("abc");
    await setTimeout(15);
    writeSync(descriptor, '{"token":"abc","theme":"light"}');
    closeSync(descriptor);
    await setting;
    expect(JSON.parse(readFileSync(prefs.path(), "utf8"))).toEqual({ token: "abc", theme: "light", runs: 1 });
  });

  it("is waited for while the file is gone", async () => {
    const file = fileOf(t.record(t.u8), json());
    await file.save({ a: 1 });
    rmSync(file.path());
    expect(file.loadOrDefaultSync()).toEqual({});
    const updating = file.update((counts) => Object.assign(counts, { b: 2 }));
    await setTimeout(15);
    writeFileSync(file.path(), '{ "a": 3 }');
    expect(await updating).toEqual({ a: 3, b: 2 });
  });
});

it.each([
  ["gzip", yaml(), { gzip: true }, gzipSync, gunzipSync],
  [
    "an envelope",
    sealed(yaml()),
    {},
    (bytes) => sealed(yaml()).envelopes[0].wrap(bytes, { version: 1 }),
    (bytes) => sealed(yaml()).envelopes[0].unwrap(bytes).payload,
  ],
])("unknown keys keep their form under %s", (_name, format, options, pack, unpack) => {
  const text = "size: 1\nv: !Maybe 1\nby_id:\n  2: two\n";
  const file = plant(fileOf(t.object({ size: t.u8 }), format, options), pack(Buffer.from(text)));
  for (const size of [2, 3]) {
    file.updateSync((value) => Object.assign(value, { size }));
    expect(String(unpack(readFileSync(file.path())))).toBe(text.replace("1", size));
  }
});

it("gzipped JSON keeps aliases, spellings and comments, beside a long list too", async () => {
  const type = t.object({ fontSize: t.field(t.u8, { aliases: ["size"] }), list: t.array(t.u8) });
  const text = `{"size": 1, /* mine */ "scale": 2.0, "list": [${Array(2000).fill(0)}]}`;
  const file = plant(fileOf(type, json(), { gzip: true }), gzipSync(text));
  await file.save(Object.assign(await file.load(), { fontSize: 2 }));
  expect(await file.readText()).toBe(text.replace("1", "2"));
});

it("gzipped JSON Lines keep the keys that a schema strips", async () => {
  const file = plant(
    fileOf(z.array(z.object({ a: z.number() })), jsonl(), { gzip: true }),
    gzipSync('{"a":1,"k":2}\n'),
  );
  await file.update((list) => list.push({ a: 3 }));
  expect(await file.readText()).toBe('{"a":1,"k":2}\n{"a":3}\n');
});
