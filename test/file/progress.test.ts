import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { postcard } from "../../formats/postcard.js";
import { toml } from "../../formats/toml/index.js";
import { defineFile, t } from "../../src/index.js";
import { fileOf, place } from "../support/files.js";

const Rows = t.array(t.object({ id: t.u32, text: t.string }));
const rows = (count = 20_000) => Array.from({ length: count }, (_, id) => ({ id, text: `row ${id}`.padEnd(110) }));

/** Runs the method, and checks that its progress rises in several steps to the content's size. */
async function progressOf(method, size) {
  const seen = [];
  await method({ onProgress: (progress) => seen.push(progress) });
  const bytes = seen.map((progress) => progress.bytes);
  expect(bytes).toEqual(bytes.toSorted((first, second) => first - second));
  expect(seen.length).toBeGreaterThan(2);
  expect(seen.at(-1)).toEqual({ bytes: size, total: size });
  return seen;
}

function abortedMidway() {
  const [controller, reason] = [new AbortController(), new Error("Enough")];
  return { reason, options: { signal: controller.signal, onProgress: () => controller.abort(reason) } };
}

describe.each(
  [json(), jsonl(), messagepack(), postcard()].flatMap((format) =>
    [false, true].map((gzip) => [format.name, gzip, format]),
  ),
)("in %s, with gzip %s,", (_, gzip, format) => {
  it("a save and a load report their progress", async () => {
    const [file, value] = [fileOf(Rows, format, { gzip }), rows()];
    const { length } = file.toBytes(value);
    await progressOf((options) => file.save(value, options), length);
    await progressOf((options) => file.load(options), length);
    await file.rm();
    const [first] = await progressOf((options) => file.save(value, { ...options, snapshot: false }), length);
    expect("total" in first).toBe(format.name === "postcard");
  });

  it.each([true, false])("an aborted save leaves the old file and nothing else (snapshot: %s)", async (snapshot) => {
    const [file, { reason, options }] = [fileOf(Rows, format, { gzip }), abortedMidway()];
    await file.save(rows(1));
    await expect(file.saveAtomic(rows(), { ...options, snapshot })).rejects.toBe(reason);
    expect(await file.load()).toEqual(rows(1));
    expect(readdirSync(file.basePath())).toHaveLength(1);
  });
});

it("aborts a load, and does not take that for damage", async () => {
  const [file, { reason, options }] = [fileOf(Rows, json(), { backups: 1 }), abortedMidway()];
  await file.save(rows());
  await expect(file.loadOrDefault(options)).rejects.toBe(reason);
  await expect(file.loadFrom(file.path(), options)).rejects.toBe(reason);
});

it("aborts only its own save among those that wait, and reports a small file once", async () => {
  class Settings extends defineFile(place(toml())) {
    size = 1;
  }
  const [controller, seen] = [new AbortController(), []];
  const kept = new Settings().save({ onProgress: (progress) => seen.push(progress) });
  const dropped = Object.assign(new Settings(), { size: 2 }).save({ signal: controller.signal });
  controller.abort();
  await Promise.all([kept, expect(dropped).rejects.toMatchObject({ name: "AbortError" })]);
  expect(await Settings.load({ signal: 1, onProgress: "no" })).toEqual({ size: 1 });
  expect(seen).toEqual([{ bytes: 9, total: 9 }]);
});

describe.each([json(), jsonl(), messagepack()])("a save with snapshot: false in $name", (format) => {
  it.each([
    ["shrinks", (value) => value.pop()],
    ["grows", (value) => value.push({ id: 1, text: "" })],
  ])("leaves a file that loads if the value %s meanwhile", async (_, change) => {
    const [file, value] = [fileOf(Rows, format), rows()];
    await file.save(value, { snapshot: false, onProgress: () => change(value) });
    expect((await file.load()).length).toBeGreaterThan(19_000);
  });

  it("names a wrong value, and keeps its place among other saves", async () => {
    const file = fileOf(Rows, format);
    const wrong = rows().with(15_000, { id: -1, text: "" });
    await expect(file.save(wrong, { snapshot: false })).rejects.toMatchObject({ code: "TYPE", field: "[15000].id" });
    const first = file.save(rows(), { snapshot: false });
    await Promise.all([first, file.save(rows(2))]);
    expect(await file.load()).toEqual(rows(2));
  });
});
