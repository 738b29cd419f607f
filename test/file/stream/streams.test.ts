import { readdirSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { jsonl } from "../../../formats/jsonl.js";
import { raw } from "../../../formats/raw.js";
import { t } from "../../../src/index.js";
import { collectWarnings, fileOf, plant } from "../../support/files.js";
import { SimulatedDisk } from "../../support/simulated-disk.js";

class Entry {
  id = 0n;
  text = "";
}

const entry = (id) => Object.assign(new Entry(), { id: BigInt(id), text: `é ${"x".repeat(id % 90)}` });
const entries = (count) => Array.from({ length: count }, (_, id) => entry(id));
const logFile = (options = {}) => fileOf(t.array(Entry), jsonl(), options);

async function all(items, into = []) {
  for await (const item of items) into.push(item);
  return into;
}

describe.each([false, true])("streams, with gzip: %s", (gzip) => {
  it.each([0, 1, 20_000])("write %i items that load reads, and the reverse", async (count) => {
    const [file, items, reports] = [logFile({ gzip }), entries(count), []];
    const options = { onProgress: (progress) => reports.push(progress) };
    const total = { items: count, bytes: file.toBytes(items).length };
    expect(await file.saveEach(items, options)).toEqual({ path: file.path(), size: await file.size() });
    expect(reports.splice(0).at(-1)).toEqual(total);
    expect(await file.load()).toStrictEqual(items);
    await file.save(items);
    expect(await all(file.loadEach(options))).toStrictEqual(items);
    expect(reports.at(-1)).toEqual(total);
  });

  it("carry chunks of bytes, even from a buffer that is used again", async () => {
    const file = fileOf(t.bytes, raw(), { gzip });
    const buffer = new Uint8Array(100_000);
    async function* chunks() {
      for (let byte = 0; byte < 9; byte++) yield buffer.fill(byte);
    }
    await file.saveEach(chunks());
    const expected = Buffer.concat(Array.from({ length: 9 }, (_, byte) => Buffer.alloc(100_000, byte)));
    expect(Buffer.concat(await all(file.loadEach())).equals(expected)).toBe(true);
  });

  it("leave the old file after an error, a bad item or an abort, and close the source", async () => {
    const file = logFile({ gzip });
    await file.save([entry(1)]);
    const [mine, controller] = [new Error("mine"), new AbortController()];
    let closed = 0;
    async function* source(last) {
      try {
        yield* entries(10_000);
        yield await last();
      } finally {
        closed++;
      }
    }
    await expect(file.saveEach(source(() => Promise.reject(mine)))).rejects.toBe(mine);
    await expect(file.saveEach(source(() => ({})))).rejects.toMatchObject({ code: "TYPE", field: "[10000]" });
    const stall = () => new Promise(() => controller.abort());
    await expect(file.saveEach(source(stall), controller)).rejects.toMatchObject({ name: "AbortError" });
    expect([await file.load(), readdirSync(file.basePath()).length, closed]).toEqual([[entry(1)], 1, 2]);
  });

  it("limit one item, not the file", async () => {
    const file = logFile({ gzip, limits: { maxBytes: 200 } });
    await file.saveEach(entries(5000));
    await file.saveEach(file.loadEach());
    expect(await all(file.loadEach())).toHaveLength(5000);
    const huge = Object.assign(new Entry(), { text: "x".repeat(300_000) });
    await expect(file.saveEach([entry(0), huge])).rejects.toMatchObject({ code: "LIMIT", field: "[1]" });
    await file.with({ limits: undefined }).saveEach([entry(0), huge]);
    await expect(all(file.loadEach())).rejects.toMatchObject({ code: "LIMIT", line: 2 });
  });

  it("close the file when the reader stops early or aborts", async () => {
    const [file, disk] = [logFile({ gzip }), new SimulatedDisk()];
    await disk.use(async () => {
      await file.saveEach(entries(9000));
      for await (const _item of file.loadEach()) break;
      const controller = new AbortController();
      const onProgress = () => controller.abort();
      await expect(all(file.loadEach({ signal: controller.signal, onProgress }))).rejects.toMatchObject({
        name: "AbortError",
      });
    });
    expect(disk.descriptors.size).toBe(0);
  });
});

describe("saveEach", () => {
  it("pulls items only as fast as the disk takes them", async () => {
    const [file, disk] = [fileOf(t.bytes, raw()), new SimulatedDisk()];
    let [written, mostAhead] = [0, 0];
    disk.beforeCall = (name, args) => {
      if (name === "write") written += args[3];
    };
    function* chunks() {
      for (let pulled = 0; pulled < 3_000_000; pulled += 10_000) {
        mostAhead = Math.max(mostAhead, pulled - written);
        yield new Uint8Array(10_000);
      }
    }
    await disk.use(() => file.saveEach(chunks()));
    expect(mostAhead).toBeLessThan(500_000);
  });

  it("gives way to a later saveSync", async () => {
    const file = logFile();
    async function* slow() {
      yield await delay(20, entry(1));
    }
    const older = file.saveEach(slow());
    file.saveSync([entry(2)]);
    await older;
    expect([await file.load(), readdirSync(file.basePath())]).toEqual([[entry(2)], ["data.jsonl"]]);
  });

  it("makes backups, and sets a damaged file aside", async () => {
    collectWarnings();
    const file = plant(logFile({ backups: 2 }), "{ damaged");
    await file.saveEach(entries(3));
    expect(await plant(file, "\0\0").load()).toEqual(entries(3));
    expect(readdirSync(file.basePath()).join()).toContain(".corrupt-");
  });

  it("needs a format that can be streamed", async () => {
    await expect(fileOf(t.array(Entry), json()).saveEach([])).rejects.toMatchObject({ code: "UNSUPPORTED" });
  });
});

describe("loadEach", () => {
  it("gives every item before a bad line, and then names the line", async () => {
    const file = logFile();
    const good = file.toText(entries(9000));
    for (const [line, expected] of [
      ['{"id": tru', { code: "PARSE" }],
      ['{"id": "x"}', { code: "TYPE", field: "[9000].id" }],
    ]) {
      const items = [];
      await expect(all(plant(file, `${good}\n${line}`).loadEach(), items)).rejects.toMatchObject({
        ...expected,
        line: 9002,
      });
      expect(items).toHaveLength(9000);
    }
  });

  it("reads every encoding and line end that load does", async () => {
    const file = logFile();
    const text = `\uFEFF${file.toText(entries(5000))}`;
    for (const bytes of [text.replaceAll("\n", "\r\n"), text.replaceAll("\n", "\r"), Buffer.from(text, "utf16le")]) {
      expect(await all(plant(file, bytes).loadEach())).toEqual(entries(5000));
    }
  });

  it("reports a missing file and a cut gzip, and reads a former file", async () => {
    const file = logFile({ gzip: true, formerly: [{ format: json() }] });
    await expect(all(file.loadEach())).rejects.toMatchObject({ code: "NOT_FOUND" });
    await file.with({ format: json() }).save(entries(2));
    expect(await all(file.loadEach())).toEqual(entries(2));
    await expect(
      all(plant(file, gzipSync(file.toBytes(entries(99))).subarray(0, -9)).loadEach()),
    ).rejects.toMatchObject({ code: "CORRUPT" });
  });
});

it.each([
  ["large", {}, `${"1\n".repeat(600_000)}{ oops\n`],
  ["gzipped", { gzip: true, backups: 2 }, gzipSync("1\n").subarray(0, -1)],
])(
  "saveEach sets aside a damaged file that is %s, and does not take it for a backup",
  async (_name, options, damaged) => {
    collectWarnings();
    const file = plant(fileOf(t.array(t.u8), jsonl(), options), damaged);
    await file.saveEach([1]);
    expect(readdirSync(file.basePath()).join()).toContain(".corrupt-");
    expect(await file.backups()).toHaveLength(options.backups ? 1 : 0);
  },
);
