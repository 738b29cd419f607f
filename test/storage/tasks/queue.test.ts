import { readdirSync } from "node:fs";
import { setTimeout as delay, setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { t } from "../../../src/index.js";
import { seeded } from "../../support/conformance.js";
import { errorOf, fileOf } from "../../support/files.js";
import { SimulatedDisk } from "../../support/simulated-disk.js";

const listFile = (options = {}) => fileOf(t.array(t.number), json(), options);

function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

describe("operations on one file", () => {
  it("take effect in call order, in any mix of sync and async, across handles", async () => {
    const operation = fc.record({
      name: fc.constantFrom("save", "saveAtomic", "update", "loadOrDefault", "rm", "rmProject"),
      isSync: fc.oneof({ weight: 3, arbitrary: fc.constant(false) }, fc.constant(true)),
      handle: fc.nat(1),
      turnsAfter: fc.nat(4),
    });
    const property = fc.asyncProperty(fc.array(operation, { minLength: 4, maxLength: 12 }), async (operations) => {
      const first = listFile();
      const handles = [first, first.with({})];
      const checks = [];
      let model = [];
      for (const [number, { name, isSync, handle, turnsAfter }] of operations.entries()) {
        const result = handles[handle][isSync ? `${name}Sync` : name](
          name === "update" ? (list) => list.push(number) : [number],
        );
        if (name !== "loadOrDefault")
          model = name === "update" ? [...model, number] : name.startsWith("save") ? [number] : [];
        checks.push([result, name === "update" || name === "loadOrDefault" ? model : expect.anything()]);
        for (let count = 0; count < turnsAfter; count++) await turn();
      }
      for (const [result, expected] of checks) expect(await result).toEqual(expected);
      expect(await first.loadOrDefault()).toEqual(model);
    });
    await fc.assert(property, seeded(150));
  });

  it("never let an async save, stopped at any step, land on a later sync one", async () => {
    for (let turns = 0; turns < 30; turns++) {
      const file = listFile({ gzip: turns % 2 === 1 });
      const older = file.saveAtomic([1]);
      for (let count = 0; count < turns; count++) await turn();
      file.saveSync([2]);
      await older;
      expect(await file.load()).toEqual([2]);
      expect(readdirSync(file.basePath())).toHaveLength(1);
    }
  });

  it("capture the value when they are called", async () => {
    const file = listFile();
    const list = [1];
    const saved = file.save(list);
    list.push(2);
    await saved;
    expect(await file.load()).toEqual([1]);
  });
});

describe("saves that queue up", () => {
  it.skipIf(process.platform === "win32")("share one write, as durable as any of them asked", async () => {
    const file = listFile();
    const disk = new SimulatedDisk();
    let renames = 0;
    disk.beforeCall = (name) => name === "rename" && renames++;
    await disk.use(() =>
      Promise.all([file.saveAtomic([0]), ...Array.from({ length: 999 }, (_, index) => file.save([index + 1]))]),
    );
    expect(renames).toBe(1);
    expect(disk.crashStates().map((state) => state.use(() => file.loadSync()))).toEqual([[999]]);
  });

  it("are not lost when the last of them is refused", async () => {
    const file = listFile({ limits: { maxBytes: 20 } });
    const results = await Promise.allSettled([file.save([1]), file.save([2]), file.save(Array(99).fill(3))]);
    expect(results.map(({ status, reason }) => reason?.code ?? status)).toEqual(["fulfilled", "fulfilled", "LIMIT"]);
    expect(await file.load()).toEqual([2]);
  });
});

describe("update", () => {
  it("ignores what the function returns, unless the value is a primitive", async () => {
    const list = listFile({ default: () => [1, 2, 3] });
    expect(await list.update((items) => items.splice(1))).toEqual([1]);
    const count = fileOf(t.number, json(), { default: () => 0 });
    await Promise.all(Array.from({ length: 20 }, () => count.update(async (value) => value + 1)));
    expect(count.updateSync((value) => value + 1)).toBe(21);
  });

  it("passes on the function's own error, saves nothing and lets go of the lock", async () => {
    const file = listFile();
    await file.save([1]);
    const mine = new Error("mine");
    await expect(file.update(async (list) => list.push(2) && Promise.reject(mine))).rejects.toBe(mine);
    expect(errorOf(() => file.updateSync(async (list) => list.push(3))).code).toBe("INVALID_OPTIONS");
    expect(await file.load()).toEqual([1]);
    expect(readdirSync(file.basePath())).toEqual(["data.json"]);
  });

  it("lets its function read the file, and refuses a write at once", async () => {
    const file = listFile({ lockTimeout: 60_000 });
    await file.save([1]);
    await file.update(async (list) => {
      await delay(1);
      expect([await file.load(), file.with({}).loadSync()]).toEqual([[1], [1]]);
      for (const write of [
        () => file.save([9]),
        () => file.update(() => {}),
        () => file.rmProject(),
        async () => file.saveSync([9]),
      ]) {
        await expect(write()).rejects.toMatchObject({
          code: "LOCKED",
          message: expect.stringContaining("inside an update"),
        });
      }
      await file.with({ name: "other" }).update(async () => {
        await expect(file.save([9])).rejects.toMatchObject({ code: "LOCKED" });
      });
      list.push(2);
    });
    file.updateSync(() => expect(errorOf(() => file.saveSync([9])).code).toBe("LOCKED"));
    expect(await file.load()).toEqual([1, 2]);
  });

  it("does not take a timer that outlives its function for a write inside it", async () => {
    const file = listFile();
    let later;
    await file.update(() => {
      later = delay(5).then(() => file.save([7]));
    });
    await later;
    expect(await file.load()).toEqual([7]);
  });

  it("makes updateSync fail at once while it waits, and gives way to a later saveSync", async () => {
    const file = listFile({ lockTimeout: 60_000 });
    const { open, opened } = gate();
    const earlier = [file.update((list) => opened.then(() => list.push(1))), file.save([2])];
    expect(errorOf(() => file.updateSync(() => {})).message).toContain("async update");
    file.saveSync([3]);
    open();
    await Promise.all(earlier);
    expect(await file.load()).toEqual([3]);
  });

  it("ends in LOCKED when two updates each wait for the other's file", async () => {
    const [first, second] = [listFile({ lockTimeout: 50 }), listFile({ lockTimeout: 50 })];
    const { open, opened } = gate();
    const results = await Promise.allSettled([
      first.update(() => opened.then(() => second.save([1]))),
      second.update(() =>
        delay(20)
          .then(open)
          .then(() => first.save([2])),
      ),
    ]);
    expect(results.map(({ reason }) => reason?.code)).toContain("LOCKED");
    expect(await first.update((list) => list.splice(0))).toEqual([]);
  });
});

describe("a look at a whole folder", () => {
  it("does not tie the files in it together", async () => {
    const first = listFile({ lockTimeout: 60_000 });
    const second = first.with({ name: "second" });
    const updated = first.update(async (list) => list.push(...(await delay(5).then(() => second.load()))));
    const [saved, listed] = [first.with({ name: "third" }).save([3]), first.list()];
    second.saveSync([2]);
    await Promise.all([updated, saved]);
    expect([await first.load(), await listed]).toEqual([[2], ["data", "second", "third"]]);
  });
});
