import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { plain } from "../../formats/plain.js";
import { toml } from "../../formats/toml/index.js";
import { openFolder } from "../../src/folder/index.js";
import { defineFile, t } from "../../src/index.js";
import { seeded } from "../support/conformance.js";
import { codesOf, collectWarnings, errorOf, place, scratch } from "../support/files.js";

class User {
  age = 0;
  city = "";
}
const user = (age) => Object.assign(new User(), { age });
const where = (options) => ({ root: scratch(), project: "app", subdirs: "users", format: json(), ...options });
const pathOf = (folder) => folder.file("any").basePath();

async function entriesOf(folder, options) {
  const entries = [];
  for await (const entry of folder.entries(options)) entries.push(entry);
  return entries;
}

describe.each(["", "Sync"])("a folder's methods (%s)", (twin) => {
  const open = (options) => {
    const folder = openFolder(User, where(options));
    return async (name, ...args) => await folder[name + twin](...args);
  };

  it("keep a value for each key", async () => {
    const call = open();
    expect([await call("get", "a"), await call("has", "a"), await call("keys")]).toEqual([undefined, false, []]);
    for (const age of [10, 9, 100]) await call("set", `user-${age}`, user(age));
    await call("update", "user-9", (value) => value.age++);
    await call("update", "new", (value) => value.age++);
    await call("delete", "user-100");
    await call("delete", "never");
    expect(await call("keys")).toEqual(["new", "user-9", "user-10"]);
    expect([await call("get", "user-9"), await call("get", "new")]).toStrictEqual([user(10), user(1)]);
    expect(await call("has", "new")).toBe(true);
  });

  it("let one create of a key succeed, with a value that is valid", async () => {
    const call = open({ validate: z.object({ age: z.number().min(1) }) });
    const results = await Promise.allSettled([0, 1, 2].map((age) => call("create", "a", user(age))));
    expect(results.map(({ reason }) => reason?.code)).toEqual(["TYPE", undefined, "EXISTS"]);
    expect(await call("get", "a")).toEqual(user(1));
  });

  it("refuse a key that is too long, or no text", async () => {
    const call = open({ backups: 1 });
    await call("set", "k".repeat(250), user(1));
    for (const key of ["k".repeat(251), "/".repeat(90), "é".repeat(130)])
      await expect(call("set", key, user(1))).rejects.toThrow(/the key is too long.*Use a hash/);
    await expect(call("get", 7)).rejects.toMatchObject({ name: "DiskError", code: "INVALID_OPTIONS" });
    expect(await call("keys")).toEqual(["k".repeat(250)]);
  });
});

const AWKWARD = [
  ...["", " ", ".", "..", "../up", "/", "a/b", "a\\b", "C:", "a:b", "con", "NUL.txt", "a", "a.", "a ", "\0", "\n"],
  ...[
    "%",
    "%=",
    "%=a%2Fb",
    "%=%25",
    "a%2Fb",
    "%u0041",
    "\ud800",
    "\ufffd",
    "😀",
    "\u3000",
    "~",
    "__proto__",
    "_",
    "._a",
  ],
  ...["a.json", "a.gz", "a.tmp", "a.git", "a.backups", ".a.disk-lock", ".a.1.tmp", "a.former-0123456789ab"],
  "a.20260102T030405678Z-abcdef",
];

it.each([
  ["JSON", () => where({ backups: 1 })],
  ["no extension", () => where({ format: plain(), backups: 1, formerly: [{ format: json() }] })],
  ["gzip at a path", () => ({ path: join(scratch(), "a", "b"), format: plain(), gzip: true })],
])("gives back any set of keys, each with its own value (%s)", (_name, optionsOf) => {
  function check(keys) {
    const options = optionsOf();
    const folder = openFolder(t.string, { ...options, default: () => "new" });
    for (const [index, key] of keys.entries()) folder.updateSync(key, (old) => `${old} ${index}`);
    expect(folder.keysSync().sort()).toEqual(keys.toSorted());
    expect(keys.map(folder.getSync)).toEqual(keys.map((_key, index) => `new ${index}`));
    for (const key of keys) expect(dirname(folder.file(key).path())).toBe(pathOf(folder));
    expect(readdirSync(dirname(pathOf(folder)))).toHaveLength(1);
    for (const key of keys) folder.deleteSync(key);
    expect(folder.keysSync()).toEqual([]);
  }
  check(AWKWARD);
  const part = fc.oneof(
    fc.constantFrom(...AWKWARD),
    fc.string({ unit: "binary", maxLength: 4 }),
    fc.string({ maxLength: 6 }),
  );
  const key = fc.array(part, { maxLength: 2 }).map((parts) => parts.join(""));
  // Some file systems take two spellings for one name.
  const selector = (text) => text.normalize().toUpperCase().toLowerCase();
  fc.assert(fc.property(fc.uniqueArray(key, { selector, minLength: 1, maxLength: 8 }), check), seeded(20));
});

it("has names that never change", () => {
  const folder = openFolder(t.u8, where());
  const names = {
    "a b.c": "a b.c",
    "a%2Fb": "a%2Fb",
    "a/b.c": "%=a%2Fb%2Ec",
    "": "%=",
    "é\ud800": "%=é%uD800",
    con: "%=con",
  };
  for (const [key, name] of Object.entries(names))
    expect(folder.file(key).path()).toBe(join(pathOf(folder), `${name}.json`));
});

it("has two keys that differ in case where the file system does, and otherwise one", () => {
  const folder = openFolder(t.u8, where());
  folder.setSync("Ada", 1);
  const ignoresCase = folder.file("ada").existsSync();
  folder.setSync("ada", 2);
  expect([folder.keysSync().length, folder.getSync("Ada")]).toEqual(ignoresCase ? [1, 2] : [2, 1]);
});

it("takes over a folder as it is, with its unusual names", async () => {
  const path = scratch();
  const unusual = process.platform === "win32" ? [] : ["12:30", "con", "a\\b", "a?"];
  const names = ["a%20b", " lead", "dot.", "%=zz", ".hidden", ...unusual];
  for (const name of names) writeFileSync(join(path, `${name}.json`), '{ "age": 1 }');
  writeFileSync(join(path, "notes.txt"), "");
  mkdirSync(join(path, "folder.json"));
  const before = readdirSync(path);
  const folder = openFolder(User, { path, format: json() });
  for (const name of names) await folder.update(name, (value) => value.age++);
  expect(new Map(await entriesOf(folder))).toEqual(new Map(names.map((name) => [name, user(2)])));
  expect(readdirSync(path)).toEqual(before);
});

it("lets an instance save itself to its key", async () => {
  class Game extends defineFile(place(json())) {
    level = 1;
  }
  const slots = openFolder(Game, where());
  const [first, second] = [new Game(), new Game()];
  await Promise.all([slots.set("a", first), slots.create("b", second), slots.set("c", new Game())]);
  await expect(slots.create("b", first)).rejects.toMatchObject({ code: "EXISTS" });
  for (const [index, game] of [first, second, await slots.get("c")].entries())
    await Object.assign(game, { level: index + 2 }).save();
  expect([(await entriesOf(slots)).map(([, { level }]) => level), Game.existsSync()]).toEqual([[2, 3, 4], false]);
});

it("merges two changes to one key, and lists what was set before it was asked", async () => {
  const folder = openFolder(t.object({ a: t.u8, b: t.u8 }), where({ writes: "changes" }));
  folder.set("k", { a: 0, b: 0 });
  expect(await folder.keys()).toEqual(["k"]);
  const [one, other] = [await folder.get("k"), await folder.get("k")];
  await Promise.all([folder.set("k", Object.assign(one, { a: 1 })), folder.set("k", Object.assign(other, { b: 2 }))]);
  expect(await folder.get("k")).toEqual({ a: 1, b: 2 });
});

it("gives entries in order, and a file that does not load to onError", async () => {
  const folder = openFolder(t.u8, where());
  const keys = Array.from({ length: 40 }, (_, index) => String(index));
  await Promise.all(keys.map((key) => folder.set(key, Number(key))));
  writeFileSync(folder.file("20").path(), "{");
  await expect(entriesOf(folder)).rejects.toMatchObject({ code: "PARSE", path: folder.file("20").path() });
  const onError = vi.fn();
  expect(await entriesOf(folder, { onError })).toEqual(keys.toSpliced(20, 1).map((key) => [key, Number(key)]));
  expect(onError.mock.calls).toMatchObject([[{ code: "PARSE" }, "20"]]);
});

it("names each key's own file in a warning", () => {
  const [warnings, folder] = [collectWarnings(), openFolder(User, where({ invalidValues: "default" }))];
  for (const key of ["a", "b"]) {
    folder.setSync(key, user(1));
    writeFileSync(folder.file(key).path(), '{ "age": "old", "City": "x" }');
    folder.getSync(key);
    expect(warnings.splice(0).map(({ message }) => message.startsWith(folder.file(key).path()))).toEqual([true, true]);
  }
});

describe("formerly", () => {
  it.each([
    ["format", () => [where(), { format: messagepack(), gzip: true }, { format: json(), gzip: false }]],
    ["folder", () => [where(), { subdirs: "people" }, { subdirs: "users" }]],
    ["format at a path", () => [{ path: scratch(), format: json() }, { format: toml() }, { format: json() }]],
    [
      "path",
      (path = scratch()) => [
        { path, format: json() },
        { path: scratch(), format: toml() },
        { path, format: json() },
      ],
    ],
  ])("holds for every key, after a change of %s", async (_what, make) => {
    const [options, changes, entry] = make();
    const old = openFolder(User, options);
    for (const key of ["a", "b/c", "d"]) old.setSync(key, user(1));
    const folder = openFolder(User, { ...options, ...changes, formerly: [entry] });
    expect([await folder.keys(), await folder.has("d")]).toEqual([["a", "b/c", "d"], true]);
    await expect(folder.create("a", user(5))).rejects.toMatchObject({ code: "EXISTS" });
    await folder.update("b/c", (value) => value.age++);
    await folder.delete("d");
    expect(await entriesOf(folder)).toEqual([
      ["a", user(1)],
      ["b/c", user(2)],
    ]);
    expect(old.keysSync()).toEqual(["a"]);
  });

  it("is asked for when a key is there in another format", () => {
    const [warnings, options] = [collectWarnings(), where()];
    openFolder(User, options).setSync("a", user(1));
    expect(openFolder(User, { ...options, format: toml() }).getSync("a")).toBeUndefined();
    expect(codesOf(warnings)).toEqual(["OTHER_FORMAT"]);
  });
});

it("reports the keys that change, from before the folder exists until after it is gone", async () => {
  const folder = openFolder(t.u8, where({ backups: 1 }));
  const reported = [];
  onTestFinished(folder.watch((keys) => reported.push(...keys)));
  async function expectReport(keys) {
    await vi.waitFor(() => expect([...new Set(reported)].sort()).toEqual(keys), { timeout: 60_000 });
    reported.length = 0;
  }
  for (const key of ["a", "b/c", "d"]) folder.setSync(key, 1);
  await expectReport(["a", "b/c", "d"]);
  writeFileSync(folder.file("a").path(), `${readFileSync(folder.file("a").path())} `);
  folder.deleteSync("d");
  await expectReport(["a", "d"]);
  rmSync(pathOf(folder), { recursive: true });
  await expectReport(["a", "b/c"]);
});

it.each([{ name: "a" }, { formerly: [{ name: "a" }] }, { formerly: 7 }, { path: "" }, { colour: 1 }])(
  "refuses %j",
  (options) => {
    expect(errorOf(() => openFolder(User, where(options))).code).toBe("INVALID_OPTIONS");
  },
);
