import { readdirSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { defineFile, flush, flushSync, t } from "../../../src/index.js";
import { openPreferences } from "../../../src/preferences/index.js";
import { errorOf, fileOf, place, plant } from "../../support/files.js";
import { program, start } from "../../support/programs.js";

const listFile = (options = {}) => fileOf(t.array(t.number), json(), options);

const withFlush = (source) => program(`import { flush, flushSync } from "../../src/index.js"; ${source}`);

const UNAWAITED = `
  const file = (name, more) => defineFile(t.any, { ...options, name, ...more });
  file("plain").save(1);
  file("durable", { backups: 2 }).saveAtomic(2);
  file("packed", { gzip: true }).save(Array(300_000).fill(3));
  counter.update((value) => value.count++);
  counter.update((value) => value.count++);
  openPreferences({ ...options, name: "preferences", defaults: { width: 0 } }).set("width", 4);
  for (let turns = args[0]; turns > 0; turns--) await new Promise(setImmediate);`;

describe("a process that exits with writes under way", () => {
  it.each([
    ["flushSync in an exit listener", `process.on("exit", flushSync); ${UNAWAITED} process.exit();`],
    ["flush before it", `${UNAWAITED} await flush(); process.exit();`],
  ])("loses none with %s", async (_name, source) => {
    const path = withFlush(source);
    for (const turns of [0, 3, 12]) {
      const options = place(json());
      await start(path, options, [turns]).ended;
      const read = (name, gzip) => defineFile(t.any, { ...options, name, gzip }).loadSync();
      expect(["plain", "durable", "preferences"].map((name) => read(name))).toEqual([1, 2, { width: 4 }]);
      expect([read("data").count, read("packed", true).length]).toEqual([2, 300_000]);
      expect(readdirSync(`${options.root}/app`).filter((name) => name.startsWith("."))).toEqual([]);
    }
  });

  it.each([
    ["flushSync", `process.on("exit", flushSync); counter.update(() => {}); process.exit();`],
    ["flush", "counter.update(() => {}); await flush(); process.exit();"],
  ])("fails aloud if %s cannot store one", async (_name, source) => {
    const options = place(json());
    plant(defineFile(t.any, options), "{ damaged");
    await expect(start(withFlush(source), options).ended).rejects.toThrow("PARSE");
  });
});

describe("flush", () => {
  it("waits for an async update, and leaves a failure to the write's own promise", async () => {
    const file = listFile();
    file.update((list) => delay(20).then(() => list.push(1)));
    const failed = file.update(() => Promise.reject(new Error("mine"))).catch(({ message }) => message);
    await flush();
    expect([file.loadSync(), await failed]).toEqual([[1], "mine"]);
  });

  it("refuses to wait for the update that calls it", async () => {
    const file = listFile();
    await expect(file.update(() => delay(1).then(flush))).rejects.toMatchObject({ code: "LOCKED", path: file.path() });
  });
});

describe("flushSync", () => {
  it("throws the failure of a save or a preference, after it has done the rest", async () => {
    const options = place(json(), { limits: { maxBytes: 20 } });
    const store = openPreferences({ ...options, defaults: { name: "" } });
    for (const tooLarge of [
      () => defineFile(t.any, options).save("x".repeat(99)),
      () => store.set("name", "x".repeat(99)),
    ]) {
      const other = listFile();
      const writes = Promise.allSettled([tooLarge(), other.save([1])]);
      expect(errorOf(flushSync).code).toBe("LIMIT");
      expect(readdirSync(other.basePath())).toEqual(["data.json"]);
      await writes;
    }
  });

  it("finishes what it can, and names the file whose update it cannot", async () => {
    const [waiting, other] = [listFile(), listFile()];
    const writes = [waiting.update((list) => delay(5).then(() => list.push(1))), other.save([2])];
    expect(errorOf(flushSync)).toMatchObject({ code: "LOCKED", path: waiting.path() });
    expect(readdirSync(other.basePath())).toEqual(["data.json"]);
    await Promise.all(writes);
    expect(waiting.loadSync()).toEqual([1]);
  });
});
