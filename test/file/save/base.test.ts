/** The rule of a save's base, case by case. `model.test.ts` tries the cases together. */
import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { produce } from "immer";
import { describe, expect, it, vi } from "vitest";
import { encrypted } from "../../../formats/encrypted.js";
import { json } from "../../../formats/json/index.js";
import { jsonl } from "../../../formats/jsonl.js";
import { messagepack } from "../../../formats/messagepack/index.js";
import { postcard } from "../../../formats/postcard.js";
import { ron } from "../../../formats/ron/index.js";
import { toml } from "../../../formats/toml/index.js";
import { xml } from "../../../formats/xml/index.js";
import { yaml } from "../../../formats/yaml/index.js";
import { defineFile, t } from "../../../src/index.js";
import { codesOf, collectWarnings, copiesOf, fileOf, place, plant, textOf } from "../../support/files.js";
import { program, start } from "../../support/programs.js";

const Flat = t.object({ theme: t.string, width: t.number });
const Nested = t.object({ theme: t.string, width: t.number, window: t.object({ x: t.number }) });
const FLAT = { theme: "dark", width: 1 };
const NESTED = { ...FLAT, window: { x: 0 } };

/** Writes the value as another process would. */
function writeOutside(file, value) {
  const other = file.with({ name: "other", writes: "whole" });
  other.saveSync(value);
  plant(file, readFileSync(other.path()));
  return file;
}

const fileWith = (type, value, format = json(), options = {}) =>
  writeOutside(fileOf(type, format, { writes: "changes", ...options }), value);

describe("a copy", () => {
  it.each([
    ["JSON", json(), {}],
    ["gzip", json(), { gzip: true }],
    ["a cipher", encrypted(json(), { key: new Uint8Array(32) }), {}],
    ["MessagePack", messagepack(), {}],
    ["postcard", postcard(), {}],
  ])("that shares nothing is a change to the last load, in %s", (_name, format, options) => {
    const warnings = collectWarnings();
    const file = fileWith(Flat, FLAT, format, options);
    const loaded = file.loadSync();
    writeOutside(file, { ...FLAT, theme: "light" });
    file.with({}).saveSync({ ...loaded, width: 2 });
    expect([file.loadSync(), warnings]).toEqual([{ theme: "light", width: 2 }, []]);
  });

  it.each([10, 100_000, 5_000_000])("merges alike in a file of %i bytes", (length) => {
    const warnings = collectWarnings();
    const value = { ...FLAT, padding: "x".repeat(length) };
    const file = fileWith(t.any, value);
    const loaded = file.loadSync();
    writeOutside(file, { ...value, theme: "light" }).saveSync({ ...loaded, width: 2 });
    expect([file.loadSync(), warnings]).toMatchObject([{ theme: "light", width: 2 }, []]);
  });

  it("merges alike after many other files have been used", () => {
    const warnings = collectWarnings();
    const file = fileWith(Flat, FLAT);
    const loaded = file.loadSync();
    for (let index = 0; index < 150; index++)
      file.with({ name: `other-${index}`, default: () => FLAT }).loadOrDefaultSync();
    plant(file, '{ "theme": "light", "width": 1 }').saveSync({ ...loaded, width: 2 });
    expect([file.loadSync(), warnings]).toEqual([{ theme: "light", width: 2 }, []]);
  });

  it("keeps the old file where its base has left memory with its handle", () => {
    const warnings = collectWarnings();
    const file = fileWith(Flat, FLAT, json(), { default: () => FLAT });
    const loaded = file.with({}).loadSync();
    for (let index = 0; index < 150; index++) file.with({ name: `other-${index}` }).loadOrDefaultSync();
    plant(file.with({}), '{ "theme": "light", "width": 1 }').saveSync({ ...loaded, width: 2 });
    expect([copiesOf(file).join(), codesOf(warnings)]).toEqual([expect.stringContaining("light"), ["OVERWRITTEN"]]);
  });

  it("is traced by an object at any depth, past the first fields too", () => {
    const warnings = collectWarnings();
    const numbers = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`n${index}`, index]));
    const value = { ...numbers, all: { ...FLAT, window: {} } };
    const file = fileWith(t.any, value);
    const loaded = file.loadSync();
    writeOutside(file, { ...value, n0: 7 }).loadSync();
    file.saveSync(produce(loaded, ({ all }) => void all.width++));
    expect([file.loadSync(), warnings]).toMatchObject([{ n0: 7, all: { width: 2 } }, []]);
  });

  it("leaves a line that repeats a default", () => {
    const file = fileOf(Flat, toml(), { writes: "changes", default: () => ({ ...FLAT }) });
    plant(file, 'theme = "dark" # pinned\nwidth = 5\n').saveSync({ ...file.loadSync(), width: 2 });
    expect(textOf(file)).toBe('theme = "dark" # pinned\nwidth = 2\n');
  });

  it.each([
    ["shares nothing", (stale) => structuredClone(stale)],
    ["has a part of a newer load", (stale, fresh) => ({ ...stale, window: fresh.window })],
  ])("that %s keeps the old file when it takes back an edit", (_name, copyOf) => {
    const warnings = collectWarnings();
    const file = fileWith(Nested, NESTED, messagepack());
    const stale = file.loadSync();
    writeOutside(file, { ...NESTED, theme: "light" }).loadSync();
    const fresh = writeOutside(file, { ...NESTED, theme: "sepia" }).loadSync();
    file.saveSync(copyOf(stale, fresh));
    expect([copiesOf(file).join(), codesOf(warnings)]).toEqual([expect.stringContaining("sepia"), ["OVERWRITTEN"]]);
  });

  it("replaces an edit quietly if the value that it is traced to has loaded the edit", () => {
    const warnings = collectWarnings();
    const file = fileWith(Nested, NESTED);
    file.loadSync();
    file.saveSync({ ...writeOutside(file, { ...NESTED, theme: "light" }).loadSync(), theme: "blue" });
    expect([file.loadSync().theme, warnings]).toEqual(["blue", []]);
  });

  it("of the defaults still replaces a file that does not load", () => {
    const warnings = collectWarnings();
    const file = fileWith(Flat, FLAT);
    file.loadSync();
    plant(file, '{ "theme": 5 , "width": [] }').saveSync({ ...FLAT });
    expect([file.loadSync(), codesOf(warnings)]).toEqual([FLAT, ["SET_ASIDE"]]);
  });
});

describe("an earlier state", () => {
  it("is an undo", () => {
    const file = fileWith(Nested, NESTED);
    const first = { ...file.loadSync(), theme: "blue" };
    for (const state of [first, { ...first, theme: "red" }, first]) {
      expect(file.isDirty(state)).toBe(true);
      file.saveSync(state);
      expect(file.loadSync()).toEqual(state);
    }
  });

  it.each([
    ["the same object", (defaults) => defaults],
    ["a spread", (defaults) => ({ ...defaults })],
  ])("of the defaults is written each time, as %s", (_name, copyOf) => {
    const file = fileWith(Nested, NESTED);
    const defaults = structuredClone(NESTED);
    for (const theme of ["blue", "red"]) {
      file.updateSync((value) => Object.assign(value, { theme }));
      file.saveSync(copyOf(defaults));
      expect(file.loadSync()).toEqual(NESTED);
    }
  });

  it("of a log is written after an append", () => {
    const log = fileWith(t.array(t.u8), [1], jsonl());
    log.loadSync();
    log.appendSync(2);
    log.saveSync([1]);
    expect(log.loadSync()).toEqual([1]);
  });

  it.each([
    [Flat, FLAT],
    [Nested, NESTED],
  ])("that is the loaded value itself needs its base named", (type, value) => {
    const warnings = collectWarnings();
    const file = fileWith(type, value);
    const loaded = file.loadSync();
    const changed = { ...loaded, theme: "blue" };
    for (const state of [changed, loaded]) file.saveSync(state);
    expect([textOf(file), codesOf(warnings)]).toEqual([expect.stringContaining("blue"), ["UNDO_NEEDS_BASE"]]);
    file.saveSync(loaded, { base: changed });
    expect([file.loadSync(), warnings.length]).toEqual([value, 1]);
  });
});

it.each([
  ["two loads", (file, loaded) => [loaded, file.loadSync()]],
  ["a clone and its original", (file, loaded) => [file.clone(loaded), loaded]],
  ["a spread and its original", (_file, loaded) => [{ ...loaded }, loaded]],
  ["a new load and a spread of an earlier one", (file, loaded) => [file.loadSync(), { ...loaded }]],
])("%s do not undo each other", (_name, pairOf) => {
  const warnings = collectWarnings();
  const file = fileWith(Nested, NESTED);
  const [first, second] = pairOf(file, file.loadSync());
  file.saveSync(Object.assign(first, { theme: "blue" }));
  file.saveSync(Object.assign(second, { width: 2 }));
  expect([file.loadSync(), warnings]).toEqual([{ ...NESTED, theme: "blue", width: 2 }, []]);
});

it("a new instance is a reset, which keeps the old file if it takes back an edit", () => {
  const warnings = collectWarnings();
  class Settings extends defineFile(place(toml(), { writes: "changes" })) {
    theme = "dark";
    width = 800;
  }
  const data = { ...plant(Settings, "width = 1\n").loadSync() };
  plant(Settings, 'width = 1\ntheme = "light"\n');
  Object.assign(new Settings(), data, { width: 3 }).saveSync();
  expect([textOf(Settings), copiesOf(Settings).join()]).toEqual(["width = 3\n", expect.stringContaining("light")]);
  expect(codesOf(warnings)).toEqual(["OVERWRITTEN"]);
});

it("a reset keeps the old file if it removes a line with a comment", () => {
  const warnings = collectWarnings();
  class Settings extends defineFile(place(toml(), { writes: "changes" })) {
    theme = "dark";
    width = 800;
  }
  const text = 'theme = "dark" # pinned\nwidth = 1\n';
  Object.assign(new Settings(), { ...plant(Settings, text).loadSync() }, { width: 2 }).saveSync();
  expect([textOf(Settings), copiesOf(Settings), codesOf(warnings)]).toEqual([
    "width = 2\n",
    [["edited", text]],
    ["REWRITTEN"],
  ]);
});

describe("a save's options", () => {
  it.each([undefined, "whole", "changes"])("base merges in a file with writes: %s", async (writes) => {
    const warnings = collectWarnings();
    const file = fileWith(Flat, { ...FLAT, theme: "light" }, json(), { writes, gzip: true });
    const base = { ...FLAT };
    const saves = [file.save({ ...FLAT, width: 2 }, { base }), file.save(FLAT, { base: FLAT })];
    base.width = 2;
    await Promise.all(saves);
    expect([await file.load(), warnings]).toEqual([{ theme: "light", width: 2 }, []]);

    await file.save({ ...FLAT, theme: "blue" }, { base: FLAT });
    expect([await file.load(), codesOf(warnings)]).toEqual([{ theme: "blue", width: 2 }, ["OVERWRITTEN"]]);
  });

  it("force gives an unchanged file a new time, also among saves that share a write", async () => {
    class Lease extends defineFile(place(json())) {
      owner = "a";
    }
    const lease = await Lease.loadOrCreate();
    utimesSync(Lease.path(), 1000, 1000);
    await lease.save();
    expect(statSync(Lease.path()).mtimeMs).toBe(1e6);
    await Promise.all([lease.save({ force: true }), lease.save()]);
    expect(statSync(Lease.path()).mtimeMs).toBeGreaterThan(1e6);
  });

  it("are ignored where they are none, as from forEach or a store's subscribe", () => {
    const warnings = collectWarnings();
    const file = fileOf(t.object({ base: t.string }), json());
    for (const given of [0, null, "force", new Event("click"), { base: "EUR", rate: 1 }, { force: "yes" }]) {
      const value = { base: randomUUID() };
      file.saveSync(value, given);
      expect(file.loadSync()).toEqual(value);
    }
    expect(warnings).toEqual([]);
    file.saveSync({ base: "USD" }, { base: { other: [] } });
    expect(codesOf(warnings)).toEqual(["BASE_IGNORED"]);
  });
});

it.each([
  ["text", "first", "second"],
  ["an object", { key: "first" }, { key: "second" }],
])("a t.custom of %s that never encodes alike counts as changed only if its value has", (_name, first, second) => {
  const warnings = collectWarnings();
  const sealed = t.custom(t.string, {
    encode: (value) => `${randomUUID()} ${JSON.stringify(value)}`,
    decode: (stored) => JSON.parse(stored.slice(37)),
  });
  const file = fileWith(t.object({ token: sealed, volume: t.u8 }), { token: first, volume: 1 });
  const mine = file.loadSync();
  expect(file.isDirty(mine)).toBe(false);
  writeOutside(file, { token: second, volume: 1 }).saveSync(Object.assign(mine, { volume: 2 }));
  expect([file.loadSync(), warnings]).toEqual([{ token: second, volume: 2 }, []]);
  file.saveSync(Object.assign(mine, { token: "third" }));
  expect([file.loadSync().token, codesOf(warnings)]).toEqual(["third", ["OVERWRITTEN"]]);
});

it.each([
  ["answers every key", (target, key) => target[key] ?? 0],
  ["answers with objects", (target, key) => target[key] ?? {}],
  ["throws for a symbol", (target, key) => target[`${key}`]],
])("a proxy that %s is saved", (_name, get) => {
  const file = fileOf(t.record(t.u8), json(), { writes: "changes" });
  file.saveSync(new Proxy({ a: 1 }, { get }));
  expect(file.loadSync()).toEqual({ a: 1 });
});

it("another process's append waits while saveEach rewrites the log", async () => {
  const options = place(jsonl());
  const log = defineFile(t.array(t.string), options);
  await log.append("old", "kept");
  const source = `
    import { jsonl } from "../../formats/jsonl.js";
    const appending = defineFile(t.array(t.string), { ...fileOptions, format: jsonl() }).append("new");
    await Promise.race([appending, new Promise((resolve) => setTimeout(resolve, 200))]);
    say("tried");
    await appending;`;
  let other;
  await log.saveEach(
    (async function* () {
      for await (const item of log.loadEach()) if (item !== "old") yield item;
      other = start(program(source), options);
      await other.firstLine;
    })(),
  );
  await other.ended;
  expect(await log.load()).toEqual(["kept", "new"]);
});

it("a log that someone removed has nothing of theirs to keep", () => {
  const warnings = collectWarnings();
  const log = fileOf(t.array(t.u8), jsonl());
  log.saveSync([1]);
  rmSync(log.path());
  log.appendSync(2);
  log.saveSync([3]);
  expect([log.loadSync(), warnings]).toEqual([[3], []]);
});

it("saveEach keeps what a person wrote meanwhile in a copy", async () => {
  const warnings = collectWarnings();
  const log = plant(fileOf(t.array(t.u8), jsonl()), "1\n");
  await log.saveEach(
    (function* () {
      plant(log, "1\n2\n");
      yield 3;
    })(),
  );
  expect([copiesOf(log), codesOf(warnings)]).toEqual([[["edited", "1\n2\n"]], ["OVERWRITTEN"]]);
});

describe("an edit that lands while a save is in flight", () => {
  /** `onRender` runs after the save has read the file, and before it renames. */
  function interrupted(writes, onRender) {
    const edit = (...given) => {
      onRender();
      return json().edit(...given);
    };
    return plant(fileOf(Flat, { ...json(), edit }, { writes }), '{"theme":"dark","width":1}');
  }

  it.each([
    ["changes", "pink", []],
    [undefined, "dark", ["OVERWRITTEN"]],
  ])("makes a save with writes: %s start again", async (writes, theme, codes) => {
    const warnings = collectWarnings();
    const edits = ['{"theme":"pink","width":1}'];
    const file = interrupted(writes, () => edits.length > 0 && plant(file, edits.pop()));
    await file.save(Object.assign(await file.load(), { width: 2 }));
    expect([await file.load(), codesOf(warnings)]).toEqual([{ theme, width: 2 }, codes]);
    expect([textOf(file), copiesOf(file)].join()).toContain("pink");
  });

  it("is kept in a copy if edits never stop", () => {
    const warnings = collectWarnings();
    let edits = 0;
    const file = interrupted("changes", () => plant(file, `{"theme":"edit ${++edits}","width":1}`));
    file.saveSync(Object.assign(file.loadSync(), { width: 2 }));
    expect([copiesOf(file).join(), codesOf(warnings)]).toEqual([
      expect.stringContaining(`"edit ${edits}"`),
      ["OVERWRITTEN"],
    ]);
  });
});

it.each([json(), toml(), yaml(), ron(), xml()])("a merging save parses $name at most three times", (format) => {
  const parse = vi.fn(format.parse);
  const comment = { JSON: "// mine", RON: "// mine", XML: "<!-- mine -->" }[format.name] ?? "# mine";
  const file = fileOf(Flat, { ...format, parse }, { writes: "changes" });
  const write = (value) => plant(file, `${file.toText(value)}${comment}\n`);
  const mine = write(FLAT).loadSync();
  for (const [theme, width] of [
    ["light", 2],
    ["sepia", 3],
  ]) {
    write({ theme, width: mine.width });
    parse.mockClear();
    file.saveSync(Object.assign(mine, { width }));
    expect(parse.mock.calls.length).toBeLessThanOrEqual(3);
    expect([file.with({ format }).loadSync(), textOf(file)]).toEqual([
      { theme, width },
      expect.stringContaining("mine"),
    ]);
  }
});

it.each([
  ["a load has found it missing", (file) => expect(() => file.loadSync()).toThrow(/does not exist/)],
  ["someone has removed it", (file) => writeOutside(file, FLAT).loadSync() && rmSync(file.path())],
])("a type with no defaults is saved whole after %s", (_name, prepare) => {
  const file = fileOf(Flat, json(), { writes: "changes" });
  prepare(file);
  file.saveSync({ ...FLAT, width: 2 });
  expect(file.loadSync()).toEqual({ ...FLAT, width: 2 });
});
