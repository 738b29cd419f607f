/** What only Windows does: a file that someone has open is in the way. `.ci/windows` runs these under Wine. */
import { closeSync, existsSync, mkdirSync, openSync, readdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay, setImmediate as turn } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { raw } from "../../formats/raw.js";
import { defineFile, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { ownToken } from "../../src/storage/lock/owner.js";
import { EXCLUSIVE } from "../../src/storage/tasks/windows.js";
import { errorOf, fileOf, place } from "../support/files.js";
import { program, start } from "../support/programs.js";

const numberFile = (options = {}) => fileOf(t.number, json(), { default: () => 0, ...options });

/** As a virus scanner does. */
function scan(path, milliseconds) {
  const descriptor = openSync(path, EXCLUSIVE);
  return delay(milliseconds).then(() => closeSync(descriptor));
}

describe("a Sync call amid an async one, at any step", () => {
  it.each([
    ["saveAtomic, saveSync", (file) => file.saveAtomic({ n: 1 }), (file) => file.saveSync({ n: 2 }), 2],
    ["saveAtomic, loadSync", (file) => file.saveAtomic({ n: 1 }), (file) => file.loadSync(), 1],
    ["load, saveSync", (file) => file.load(), (file) => file.saveSync({ n: 2 }), 2],
    ["set, setSync", (_file, store) => store.set("n", 1), (_file, store) => store.setSync("n", 2), 2],
    ["saveAtomic, rmProjectSync", (file) => file.saveAtomic({ n: 1 }), (file) => file.rmProjectSync(), undefined],
  ])("fails neither: %s", async (_name, begin, interrupt, expected) => {
    for (let turns = 0, hasEnded = false; !hasEnded; turns++) {
      const options = place(json());
      const file = defineFile(t.record(t.number), options);
      file.saveSync({ n: 0 });
      const store = openPreferences({ ...options, defaults: { n: 0 } });
      const pending = begin(file, store).then(() => {
        hasEnded = true;
      });
      await null;
      for (let count = 0; count < turns && !hasEnded; count++) {
        // The pool answers meanwhile, so that each turn is one step.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
        await turn();
      }
      const endedFirst = hasEnded;
      interrupt(file, store);
      await pending;
      hasEnded = endedFirst;
      expect(file.loadOrDefaultSync().n).toBe(expected);
    }
  });
});

describe("a stream that is open", () => {
  const lines = Array.from({ length: 3000 }, (_, index) => String(index).padEnd(200));

  async function halfRead(options) {
    const file = defineFile(t.array(t.string), options);
    file.saveSync(lines);
    const stream = file.loadEach();
    const read = [];
    while (read.length < 1000) read.push((await stream.next()).value);
    const readRest = async () => {
      for await (const line of stream) read.push(line);
      return read;
    };
    return { file, readRest };
  }

  it.each(["save", "saveSync", "rm", "rmProjectSync"])("lets %s pass, and reads on as it began", async (method) => {
    const { file, readRest } = await halfRead(place(jsonl()));
    await file[method](["new"]);
    expect(file.loadOrDefaultSync()).toEqual(method.startsWith("save") ? ["new"] : []);
    expect(await readRest()).toEqual(lines);
  });

  it("lets a saveSync pass that comes while it is being opened", async () => {
    const file = fileOf(t.array(t.string), jsonl());
    file.saveSync(["old"]);
    const stream = file.loadEach();
    const first = stream.next();
    file.saveSync(["new"]);
    expect([(await first).value, (await stream.next()).done, file.loadSync()]).toEqual(["old", true, ["new"]]);
  });

  it("lets another process save", async () => {
    const options = place(jsonl());
    const { file, readRest } = await halfRead(options);
    const source = `
      import { jsonl } from "../../formats/jsonl.js";
      defineFile(t.array(t.string), { ...options, format: jsonl() }).saveSync(["new"]);`;
    await start(program(source), options).ended;
    expect([file.loadSync(), await readRest()]).toEqual([["new"], lines]);
  });
});

it.each(["rmProject", "rmProjectSync"])("%s takes a folder that is watched, and the watch goes on", async (method) => {
  const file = numberFile({ subdirs: "a/b" });
  file.saveSync(1);
  const heard = [];
  onTestFinished(file.watch((value) => heard.push(value), { onError() {} }));
  await file[method]();
  expect(existsSync(file.projectPath())).toBe(false);
  file.saveSync(2);
  await expect.poll(() => heard, { timeout: 30_000 }).toEqual([2]);
});

describe.runIf(process.platform === "win32")("on Windows", () => {
  it.each(["load", "save", "update", "rm", "rmProject"])("%s outwaits a scanner", async (method) => {
    const file = numberFile();
    file.saveSync(1);
    const scanned = scan(file.path(), 100);
    await file[method](method === "update" ? (value) => value + 1 : 2);
    await scanned;
    expect(file.loadOrDefaultSync()).toBe({ load: 1, save: 2, update: 2 }[method] ?? 0);
  });

  it("a file that stays open elsewhere is said to be so, and is left as it was", () => {
    const file = numberFile();
    file.saveSync(1);
    for (const flags of ["r", EXCLUSIVE]) {
      const descriptor = openSync(file.path(), flags);
      const error = errorOf(() => file.saveSync(2));
      closeSync(descriptor);
      expect(error).toMatchObject({ code: "IO", message: expect.stringContaining("Another program has it open") });
    }
    expect([file.loadSync(), readdirSync(file.basePath())]).toEqual([1, ["data.json"]]);
  });

  it("the event loop turns while a large file is written and read", async () => {
    const file = fileOf(t.bytes, raw());
    const bytes = Buffer.alloc(16 << 20, "any bytes");
    for (const operation of [() => file.save(bytes), () => file.load()]) {
      let hasEnded = false;
      let turns = 0;
      operation().then(() => {
        hasEnded = true;
      });
      for (; !hasEnded; await turn()) turns++;
      expect(turns).toBeGreaterThanOrEqual(16);
    }
    expect(bytes.equals(await file.load())).toBe(true);
  });

  it("no scanner can hold the lock's token, which goes with the update", async () => {
    const file = numberFile();
    await file.update((value) => {
      const lock = join(file.basePath(), ".data.json.disk-lock");
      expect(() => openSync(join(lock, readdirSync(lock)[0]), "r")).toThrow("EBUSY");
      return value;
    });
    expect(readdirSync(file.basePath())).toEqual(["data.json"]);
  });

  it.each(["", ".held"])("a token%s that a power cut left is taken over, though its PID is in use", (suffix) => {
    const file = numberFile({ lockTimeout: 0 });
    const lock = join(file.mkdirSync(), ".data.json.disk-lock");
    const token = join(lock, `${ownToken().split("-")[0]}-${process.ppid}-0-1000000000-1${suffix}`);
    mkdirSync(lock);
    writeFileSync(token, "");
    expect(errorOf(() => file.updateSync((value) => value + 1)).code).toBe("LOCKED");
    utimesSync(token, 1e9, 1e9);
    expect(file.updateSync((value) => value + 1)).toBe(1);
    expect(existsSync(lock)).toBe(false);
  });

  it("a file with mode 0o400 can be saved again, and stays read-only", async () => {
    const file = numberFile({ mode: 0o400, backups: 1 });
    file.saveSync(1);
    await file.save(2);
    expect(file.updateSync((value) => value + 1)).toBe(3);
    await file.saveAtomic(3);
    expect(statSync(file.path()).mode & 0o200).toBe(0);
    expect(errorOf(() => file.with({ mode: undefined }).saveSync(4)).message).toContain("read-only");
  });

  it("a drive that is not there is not taken for a missing file", async () => {
    const drive = [..."QRSTUVW"].map((letter) => `${letter}:\\`).find((root) => !existsSync(root));
    const file = numberFile({ root: `${drive}portable` });
    for (const attempt of [file.loadOrDefault(), file.save(1)]) {
      await expect(attempt).rejects.toMatchObject({
        code: "IO",
        message: expect.stringContaining("Connect that disk"),
      });
    }
  });
});
