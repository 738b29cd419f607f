import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { jsonl } from "../../../formats/jsonl.js";
import { defineFile, t } from "../../../src/index.js";
import { codesOf, collectWarnings, copiesOf, errorOf, fileOf, place, plant, textOf } from "../../support/files.js";
import { program, start } from "../../support/programs.js";
import { SimulatedDisk } from "../../support/simulated-disk.js";

const Log = t.array(t.object({ id: t.u32 }));
const events = (...ids) => ids.map((id) => ({ id }));

describe.each([false, true])("append, with gzip: %s", (gzip) => {
  const log = (options) => fileOf(Log, jsonl(), { gzip, ...options });

  it("adds items in the order of the calls, to a new file or a saved one", async () => {
    const file = log();
    const appends = [file.append({ id: 1 }), file.append(...events(2, 3))];
    file.appendSync({ id: 4 });
    await Promise.all(appends);
    await file.update((list) => list.push({ id: 5 }));
    expect(await file.append({ id: 6 })).toEqual({ path: file.path(), size: file.sizeSync() });
    const streamed = [];
    for await (const event of file.loadEach()) streamed.push(event);
    expect([await file.load(), streamed]).toEqual(Array(2).fill(events(1, 2, 3, 4, 5, 6)));
  });

  it("goes on after another program's last line, which has no end", () => {
    const warnings = collectWarnings();
    const file = plant(log(), gzip ? gzipSync('{"id":1}') : '{"id":1}');
    for (const id of [2, 3]) file.appendSync({ id });
    expect([file.loadSync(), warnings]).toEqual([events(1, 2, 3), []]);
  });

  it("mends a log that is cut anywhere, or ends in zeros, and a load says so", () => {
    const warnings = collectWarnings();
    const file = log({ backups: 1 });
    file.saveSync(events(1));
    const { size } = file.appendSync({ id: 2 });
    file.appendSync({ id: 3 });
    const whole = readFileSync(file.path());
    for (let end = size + 1; end < whole.length - 1; end += 3) {
      writeFileSync(file.path(), whole.subarray(0, end));
      if (end > size + 2) expect(errorOf(() => file.loadSync()).message).toContain("append() with no items");
      if (end % 2) appendFileSync(file.path(), Buffer.alloc(40));
      file.appendSync({ id: 4 });
      expect([events(1, 2, 4), events(1, 2, 3, 4)]).toContainEqual(file.loadSync());
      expect(codesOf(warnings.splice(0))).toEqual(["SET_ASIDE"]);
    }
  });

  it("keeps the whole lines of a saved log that was cut", () => {
    collectWarnings();
    const file = log();
    file.saveSync(events(1, 2, 300_000));
    plant(file, readFileSync(file.path()).subarray(0, gzip ? -19 : -4)).appendSync();
    expect([file.loadSync(), copiesOf(file).length]).toEqual([events(1, 2), 1]);
  });

  it("reads and writes as little of a long file as of a short one", () => {
    const disk = new SimulatedDisk();
    disk.use(() => {
      const file = log();
      file.saveSync(Array.from({ length: 100_000 }, (_, id) => ({ id })));
      let bytes = 0;
      disk.beforeCall = (name, args) => {
        if (name === "read" || name === "write") bytes += args[3];
      };
      file.appendSync({ id: 1 });
      expect(bytes).toBeGreaterThan(0);
      expect(bytes).toBeLessThan(40_000);
    });
  });

  it("loses nothing of four processes", async () => {
    const options = place(jsonl(), { gzip });
    const path = program(`
      import { jsonl } from "../../formats/jsonl.js";
      const file = defineFile(t.array(t.u8), { ...fileOptions, format: jsonl() });
      for (let count = 0; count < 20; count++) await file.append(args[0] + count);`);
    await Promise.all([0, 20, 40, 60].map((first) => start(path, options, [first]).ended));
    const ids = defineFile(t.array(t.u8), options).loadSync();
    expect(ids.sort((first, second) => first - second)).toEqual([...Array(80).keys()]);
  });
});

it.each([
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
])("append keeps a log in %s so", (_name, encode) => {
  const file = plant(fileOf(Log, jsonl()), encode('{"id":1}\n'));
  file.appendSync({ id: 2 });
  expect(readFileSync(file.path())).toEqual(encode('{"id":1}\n{"id":2}\n'));
});

it("append takes over a former file", () => {
  const old = plant(fileOf(Log, json()), '[{ "id": 1 }]');
  const file = old.with({ format: jsonl(), formerly: [{ format: json() }] });
  file.appendSync({ id: 2 });
  expect(file.loadSync()).toEqual(events(1, 2));
});

it("append refuses a wrong item and another format, and adds nothing", () => {
  const file = plant(fileOf(Log, jsonl()), '{"id":1}\n');
  expect(errorOf(() => file.appendSync({ id: 2 }, { id: "x" }))).toMatchObject({ code: "TYPE", field: "[1].id" });
  expect(textOf(file)).toBe('{"id":1}\n');
  expect(errorOf(() => fileOf(Log, json()).appendSync({ id: 2 })).code).toBe("UNSUPPORTED");
});

it("mending a log does not make another's items pass for our own", () => {
  const warnings = collectWarnings();
  const file = plant(fileOf(Log, jsonl()), '{"id":1}\n');
  const stale = file.loadSync();
  plant(file, '{"id":1}\n{"id":2}\n{"id').appendSync();
  file.saveSync(stale);
  expect(codesOf(warnings)).toEqual(["SET_ASIDE", "OVERWRITTEN"]);
});
