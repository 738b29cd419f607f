import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync, inflateRawSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { jsonl } from "../../../formats/jsonl.js";
import { raw } from "../../../formats/raw.js";
import { t } from "../../../src/index.js";
import { pako } from "../../../src/storage/gzip/pako.js";
import { errorOf, fileOf, plant } from "../../support/files.js";

const records = (count) => Array.from({ length: count }, (_, id) => ({ id, name: `récord ${(id * 7919) % 1000}` }));

describe.each([
  ["zlib", undefined],
  ["pako", pako()],
])("gzip with %s", (_name, engine) => {
  it.each([0, 3, 120_000])("writes %i records as one standard member, the same sync and async", async (count) => {
    const file = fileOf(t.any, json(), { gzip: { engine } });
    const value = records(count);
    const { size } = await file.save(value);
    const bytes = readFileSync(file.path());
    expect(size).toBe(bytes.length);
    expect(bytes.toString("hex", 0, 10)).toBe("1f8b08000000000004ff");
    // The crate reads only the first member.
    expect(inflateRawSync(bytes.subarray(10)).equals(file.toBytes(value))).toBe(true);
    expect(gunzipSync(bytes).equals(file.toBytes(value))).toBe(true);
    file.saveSync(value);
    expect(readFileSync(file.path()).equals(bytes)).toBe(true);
    expect(await file.load()).toHaveLength(count);
  });

  // pako has no output limit, so a load must never go through the engine.
  it("stops at the limit when it reads", async () => {
    const file = fileOf(t.bytes, raw(), { gzip: { engine }, limits: { maxBytes: 100_000 } });
    await expect(plant(file, gzipSync(Buffer.alloc(20_000_000))).load()).rejects.toMatchObject({ code: "LIMIT" });
  });

  it("takes a level, and holds no bytes at all", async () => {
    const sizeAt = (level) => fileOf(t.any, json(), { gzip: { engine, level } }).saveSync(records(3000)).size;
    expect(sizeAt(9)).toBeLessThan(sizeAt(1));
    expect(sizeAt(1)).toBeLessThan(sizeAt(0));
    const file = fileOf(t.bytes, raw(), { gzip: { engine } });
    await file.save(new Uint8Array());
    expect(await file.load()).toEqual(new Uint8Array());
  });
});

describe("a gzip file", () => {
  it("from pako has bytes that do not depend on the runtime", () => {
    const file = fileOf(t.any, json(), { gzip: { engine: pako() } });
    file.saveSync(records(1000));
    expect(createHash("sha256").update(readFileSync(file.path())).digest("hex").slice(0, 16)).toMatchInlineSnapshot(
      `"36cab5ddf91fc2e0"`,
    );
  });

  it("is CORRUPT wherever it is cut", async () => {
    const file = fileOf(t.any, json(), { gzip: true });
    const whole = gzipSync(JSON.stringify(records(20)));
    for (let length = 0; length < whole.length; length++) {
      await expect(plant(file, whole.subarray(0, length)).load()).rejects.toMatchObject({
        code: "CORRUPT",
        path: file.path(),
      });
    }
  });

  it("may have several members, and stops at the limit whatever its trailer says", () => {
    const file = fileOf(t.bytes, raw(), { gzip: true, limits: { maxBytes: 100_000 } });
    expect(plant(file, Buffer.concat([gzipSync("a".repeat(9999)), gzipSync("b")])).loadSync()).toHaveLength(10_000);
    plant(file, Buffer.concat([gzipSync(Buffer.alloc(20_000_000)), gzipSync("b")]));
    expect(errorOf(() => file.loadSync()).code).toBe("LIMIT");
  });

  it("is named when it stands under the other name", () => {
    const file = fileOf(t.any, json());
    expect(errorOf(() => plant(file, gzipSync("1")).loadSync()).message).toContain("gzip data under a plain name");
    expect(errorOf(() => plant(file.gzip(), "[1, 2]").loadSync()).message).toContain("take .gz off");
  });

  it("is not passed over for the defaults when only the twin is asked for", async () => {
    const file = fileOf(t.array(t.number), json());
    for (const [present, asked] of [
      [file.gzip(), file],
      [file, file.gzip()],
    ]) {
      await present.save([1]);
      for (const result of [asked.load(), asked.loadOrDefault(), asked.loadOrCreate(), asked.update(() => {})]) {
        await expect(result).rejects.toMatchObject({
          code: "NOT_FOUND",
          message: expect.stringContaining(`but ${present.path()} does`),
        });
      }
      await present.rm();
    }
  });
});

describe("zero padding between gzip members", () => {
  const member = gzipSync("1\n");
  const logOf = (...parts) => plant(fileOf(t.array(t.u8), jsonl(), { gzip: true }), Buffer.concat(parts));
  const streamed = async (file) => {
    const items = [];
    for await (const item of file.loadEach()) items.push(item);
    return items;
  };

  it.each([1, 2 ** 17 - member.length, 300_000])("of %i bytes hides nothing that follows", async (length) => {
    const file = logOf(member, Buffer.alloc(length), gzipSync("2\n"), Buffer.alloc(length), gzipSync("3\n"));
    await file.append(4);
    for (const items of [file.loadSync(), await file.load(), await streamed(file)]) expect(items).toEqual([1, 2, 3, 4]);
  });

  it("may end the file, but what follows it must be a member", async () => {
    const padded = logOf(member, Buffer.alloc(9));
    expect([padded.loadSync(), await streamed(padded)]).toEqual([[1], [1]]);
    const holed = logOf(member, Buffer.alloc(9), member.subarray(12));
    expect(errorOf(() => holed.loadSync()).code).toBe("CORRUPT");
    await expect(streamed(holed)).rejects.toMatchObject({ code: "CORRUPT" });
  });
});
