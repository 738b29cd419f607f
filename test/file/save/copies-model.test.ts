/**
 * The model of `model.test.ts`, for a program that saves copies. Another writer shares the file, also in the middle
 * of a save. Each write has a mark of its own, which is the number of its step.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { produce } from "immer";
import { expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { messagepack } from "../../../formats/messagepack/index.js";
import { postcard } from "../../../formats/postcard.js";
import { t } from "../../../src/index.js";
import { collectWarnings, fileOf, plant } from "../../support/files.js";

const KEYS = ["a", "b", "c"];
const Shared = t.object({ a: t.u16, b: t.u16, c: t.u16, padding: t.string, part: t.object({}) });

const COPIES = {
  "in place": (value, change) => Object.assign(Object.isFrozen(value) ? { ...value } : value, change),
  spread: (value, change) => ({ ...value, ...change }),
  Immer: (value, change) => produce(value, (draft) => void Object.assign(draft, change)),
  structuredClone: (value, change) => Object.assign(structuredClone(value), change),
  JSON: (value, change) => Object.assign(JSON.parse(JSON.stringify(value)), change),
  picked: ({ a, b, c, padding }, change) => ({ a, b, c, padding, part: {}, ...change }),
};

const key = fc.constantFrom(...KEYS);
const steps = fc.array(
  fc.oneof(
    fc.record({ kind: fc.constantFrom("load", "update", "edit", "edit"), key, isFreshHandle: fc.boolean() }),
    fc.record({
      kind: fc.constantFrom("save", "saveSync"),
      key,
      isFreshHandle: fc.boolean(),
      copy: fc.constantFrom(...Object.keys(COPIES), "unchanged"),
      // How far back the state is that the program starts from.
      age: fc.nat(3),
      editMeanwhile: fc.option(fc.record({ key, turns: fc.nat(40) })),
    }),
  ),
  { minLength: 10, maxLength: 20, size: "max" },
);

async function run(script, { format, padding = "", ...options }, warnings) {
  const file = fileOf(Shared, format, options);
  const read = (path = file.path()) => file.with({ name: "reader" }).loadFromSync(path);
  const write = (value) => plant(file, options.gzip ? gzipSync(file.toBytes(value)) : file.toBytes(value));
  const copies = () => readdirSync(file.basePath()).filter((name) => name.includes(".edited-"));
  write({ a: 0, b: 0, c: 0, padding, part: {} });
  const states = [{ value: await file.load(), loadedAt: 0 }];
  const isOthers = new Set();
  let lastLoad = 0;
  const edit = (name, mark) => {
    write({ ...read(), [name]: mark });
    isOthers.add(mark);
  };

  for (const [index, { kind, key, isFreshHandle, copy, age, editMeanwhile }] of script.entries()) {
    const [mark, handle] = [2 * index + 1, isFreshHandle ? file.with({}) : file];
    if (kind === "edit") edit(key, mark);
    if (kind === "load") states.push({ value: await handle.load(), loadedAt: mark });
    if (kind === "update") await handle.update((value) => Object.assign(value, { [key]: mark }));
    if (kind === "load" || kind === "update") lastLoad = mark;
    if (!copy) continue;

    const { value: source, loadedAt } = states.at(-1 - age) ?? states[0];
    const value = copy === "unchanged" ? source : COPIES[copy](source, { [key]: mark });
    const [written, warned] = [read(), warnings.length];
    states.push({ value, loadedAt });
    const saving = handle[kind](value);
    if (editMeanwhile) {
      for (let turn = 0; turn < editMeanwhile.turns; turn++) await setImmediate();
      edit(editMeanwhile.key, mark + 1);
      written[editMeanwhile.key] = mark + 1;
    }
    await saving;

    const after = read();
    if (copy !== "unchanged" && editMeanwhile?.key !== key) expect(after[key], "not written").toBe(mark);
    // The program replaces knowingly what it wrote itself, and what its value had loaded.
    // With no `writes`, what any load of the process gave counts as known.
    const knownUntil = options.writes === "changes" ? loadedAt : lastLoad;
    const lost = KEYS.filter(
      (name) => after[name] !== written[name] && isOthers.has(written[name]) && written[name] > knownUntil,
    );
    const kept = copies().map((name) => file.fromBytes(readFileSync(join(file.basePath(), name))));
    for (const name of lost) {
      expect(
        kept.map((old) => old[name]),
        "lost in silence",
      ).toContain(written[name]);
      expect(warnings.length, "lost in silence").toBeGreaterThan(warned);
    }
    if (isOthers.size === 0) expect(copies(), "a needless copy").toEqual([]);
  }
}

const settings = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 10), endOnFailure: true };
const LARGE = "x".repeat(70_000);

it.each([
  ["JSON", { format: json(), writes: "changes" }],
  ["gzip", { format: json(), writes: "changes", gzip: true }],
  ["MessagePack", { format: messagepack(), writes: "changes" }],
  ["postcard", { format: postcard(), writes: "changes" }],
  ["a large file", { format: json(), writes: "changes", padding: LARGE }],
  ["JSON with no writes option", { format: json() }],
  ["a large file with no writes option", { format: json(), padding: LARGE }],
])("in %s, what others wrote is in the file or in a copy, or was replaced knowingly", async (_name, options) => {
  const warnings = collectWarnings();
  await fc.assert(
    fc.asyncProperty(steps, (script) => run(script, options, warnings)),
    settings,
  );
});

it("fails for a save that simply writes the whole value", async () => {
  const property = fc.asyncProperty(steps, (script) => run(script, { format: json(), writes: "whole" }, []));
  expect((await fc.check(property, settings)).errorInstance.message).toContain("lost in silence");
});
