import { appendFileSync, closeSync, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { toml } from "../../formats/toml/index.js";
import { flush, flushSync, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { codesOf, collectWarnings, errorOf, place } from "../support/files.js";

it("a typo in an open store rolls nothing back to a backup, and goes to onError", async () => {
  const warnings = collectWarnings();
  const prefs = openPreferences(place(toml(), { backups: 3, defaults: { host: "", runs: 0 } }));
  const errors = [];
  const stop = prefs.onChange("host", () => {}, { onError: (error) => errors.push(error.code) });
  await prefs.set("host", "old");
  writeFileSync(prefs.path(), 'host = "new"\n');
  await vi.waitFor(() => expect(prefs.get("host")).toBe("new"));
  appendFileSync(prefs.path(), "half typed = \n");
  await vi.waitFor(() => expect(errors).toEqual(["PARSE"]), 10_000);
  await expect(prefs.set("runs", 1)).rejects.toMatchObject({ code: "PARSE" });
  expect([prefs.get("host"), warnings]).toEqual(["new", []]);
  stop();
});

it("a store that was opened on a damaged file goes on from its backup", async () => {
  collectWarnings();
  const options = place(json(), { backups: 3 });
  const first = openPreferences(options);
  await first.set("a", 1);
  writeFileSync(first.path(), "{ oops");
  await openPreferences(options).set("b", 2);
  expect(JSON.parse(readFileSync(first.path(), "utf8"))).toEqual({ a: 1, b: 2 });
});

it.each([
  ["zeroed", json(), {}, (bytes) => bytes.fill(0)],
  ["half zeroed", toml(), {}, (bytes) => bytes.fill(0, 3)],
  ["overwritten with binary data", json(), {}, () => Buffer.of(0x89, 0x50, 0x1a, 0x07, 0x01)],
  ["binary and cut short", messagepack(), {}, (bytes) => bytes.subarray(0, -1)],
  ["gzipped and cut short", json(), { gzip: true }, (bytes) => bytes.subarray(0, -1)],
])("an open store heals a file that is %s from its backup", async (_how, format, options, damage) => {
  collectWarnings();
  const given = place(format, { ...options, backups: 3 });
  const prefs = openPreferences(given);
  await prefs.set("a", 1);
  writeFileSync(prefs.path(), damage(readFileSync(prefs.path())));
  await prefs.set("b", 2);
  expect(openPreferences({ ...given, backups: undefined }).toObject()).toEqual({ a: 1, b: 2 });
});

it.each(["utf16le", "latin1"])("an open store waits for half-typed text in %s", async (encoding) => {
  const prefs = openPreferences(place(json(), { backups: 3 }));
  await prefs.set("a", 1);
  writeFileSync(prefs.path(), '{\r\n\t"é": ', encoding);
  collectWarnings();
  await expect(prefs.set("b", 2)).rejects.toMatchObject({ code: expect.stringMatching(/PARSE|CORRUPT/) });
});

it("async batches that count lose no step, and run once each", async () => {
  const options = place(json(), { defaults: { runs: 0 } });
  const stores = [openPreferences(options), openPreferences(options)];
  let calls = 0;
  const count = (prefs) =>
    prefs.batch(async () => {
      calls++;
      const runs = prefs.get("runs");
      await setTimeout(1);
      await prefs.set("runs", runs + 1);
    });
  await Promise.all([...stores, ...stores, ...stores].map(count));
  expect([openPreferences(options).get("runs"), calls]).toEqual([6, 6]);
});

it("an async batch may wait for a later one, and runs again if that has changed what it read", async () => {
  const prefs = openPreferences(place(json(), { defaults: { runs: 0 }, lockTimeout: 50 }));
  const count = (step, before) =>
    prefs.batch(async () => {
      const runs = prefs.get("runs");
      await before();
      await prefs.set("runs", runs + step);
    });
  const first = count(1, () => setTimeout(1).then(() => second));
  const second = count(10, () => {});
  await first;
  expect(prefs.get("runs")).toBe(11);
});

it("an async batch that fails does not fail the next, and close waits for both", async () => {
  const options = place(json());
  const prefs = openPreferences(options);
  const batches = [async () => Promise.reject(new Error("mine")), async () => prefs.set("a", 1)].map((fill) =>
    prefs.batch(fill),
  );
  const ends = await Promise.allSettled([...batches, prefs.close()]);
  expect(ends.map(({ status }) => status)).toEqual(["rejected", "fulfilled", "fulfilled"]);
  expect(openPreferences(options).get("a")).toBe(1);
});

it("a listener's values are compared once for each write to the disk, not for each set", async () => {
  const encode = vi.fn(String);
  const prefs = openPreferences(
    place(json(), { types: { url: t.custom(t.string, { encode, decode: (text) => new URL(text) }) } }),
  );
  await prefs.set("url", new URL("https://example.com"));
  const stop = prefs.onChange(() => {});
  encode.mockClear();
  await Promise.all(Array.from({ length: 500 }, (_, index) => prefs.set(`key${index}`, index)));
  stop();
  expect(encode.mock.calls.length).toBeLessThan(100);
});

describe("a key reaches into a list", () => {
  const open = () => openPreferences(place(json(), { defaults: { items: [{ on: true }, { on: true }], free: [] } }));

  it("to read, set and delete", () => {
    const prefs = open();
    expect([prefs.get("items.0.on"), prefs.get("items.2.on"), prefs.has("items.length")]).toEqual([
      true,
      undefined,
      false,
    ]);
    prefs.setSync("items.1.on", false);
    prefs.setSync("free.0", { any: 1 });
    prefs.setSync("free.0.any", 2);
    expect(prefs.toObject()).toEqual({ items: [{ on: true }, { on: false }], free: [{ any: 2 }] });
    prefs.deleteSync("items.0");
    expect(JSON.parse(readFileSync(prefs.path(), "utf8")).items).toEqual([{ on: false }]);
  });

  it.each([
    ["items.5", { on: true }],
    ["items.name", 1],
    ["items.0.on", "maybe"],
  ])("but cannot set %s", (key, value) => {
    expect(errorOf(() => open().setSync(key, value)).code).toBe("TYPE");
  });
});

it("flush waits for async batches, and flushSync says that it cannot", async () => {
  const prefs = openPreferences(place(json(), { defaults: { runs: 0 } }));
  for (const [round, finish] of [flush, () => prefs.flush()].entries()) {
    for (let count = 0; count < 3; count++) {
      prefs.batch(async () => prefs.setSync("runs", await setTimeout(1, prefs.get("runs") + 1)));
    }
    expect(errorOf(flushSync).code).toBe("LOCKED");
    await finish();
    expect(JSON.parse(readFileSync(prefs.path(), "utf8"))).toEqual({ runs: 3 * (round + 1) });
  }
});

it.each([json, toml])(
  "an open store keeps its values for as long as an editor holds the file empty: %o",
  async (format) => {
    const warnings = collectWarnings();
    const prefs = openPreferences(place(format(), { defaults: { size: 1, zoom: 1 } }));
    await prefs.set("size", 5);
    const text = readFileSync(prefs.path());
    const editor = openSync(prefs.path(), "w");
    await expect(prefs.set("zoom", 2)).rejects.toMatchObject({ code: "CORRUPT" });
    await setTimeout(300);
    expect([prefs.get("size"), codesOf(warnings)]).toEqual([5, ["STALE"]]);
    writeSync(editor, text);
    closeSync(editor);
    await prefs.set("zoom", 2);
    expect(prefs.toObject()).toEqual({ size: 5, zoom: 2 });
  },
);

it("an open store follows the former file while that is in use", async () => {
  const options = place(json(), { name: "old" });
  const former = openPreferences(options);
  await former.set("a", 1);
  const [prefs, heard] = [openPreferences({ ...options, name: "new", formerly: [{ name: "old" }] }), []];
  const stop = prefs.onChange("a", (value) => heard.push(value));
  writeFileSync(former.path(), '{ "a": 2 }');
  await vi.waitFor(() => expect(heard).toEqual([2]), 10_000);
  stop();
});
