import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { raw } from "../../formats/raw.js";
import { defineFile, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { codesOf, collectWarnings, errorOf, fileOf, place, plant, scratch, textOf } from "../support/files.js";
import { NAMED_FORMATS } from "../support/formats.js";

const Counts = t.record(t.u8);

describe("gzip with no suffix", () => {
  const gzip = { suffix: false };

  it("says how to compress a plain file of that name, and that works", () => {
    const plain = fileOf(t.u8, json());
    plain.saveSync(200);
    expect(errorOf(() => plain.with({ gzip }).loadSync()).message).toContain("moveTo can then compress it");
    plain.moveToSync({ gzip });
    expect(plain.with({ gzip }).loadSync()).toBe(200);
  });

  it.each([json(), messagepack()])("is what the error for a gzipped $name file asks for", (format) => {
    const plain = fileOf(Counts, format, { extension: "sav" });
    plant(plain, gzipSync(plain.toBytes({ level: 4 })));
    expect(errorOf(() => plain.loadSync()).message).toContain("gzip: { suffix: false }");
    const file = plain.with({ gzip });
    file.updateSync((value) => value.level++);
    expect([file.path(), file.listSync()]).toEqual([plain.path(), ["data"]]);
    expect(plain.fromBytes(gunzipSync(readFileSync(file.path())))).toEqual({ level: 5 });
  });

  it("holds for a path, and for the other names and paths of its handle", () => {
    const folder = scratch();
    const file = defineFile(Counts, { path: join(folder, "a.sav"), format: json(), gzip });
    for (const each of [file, file.with({ name: "b" }), file.with({ path: join(folder, "c.sav") })]) each.saveSync({});
    for (const name of ["a", "b", "c"])
      expect(String(gunzipSync(readFileSync(join(folder, `${name}.sav`))))).toBe("{}\n");
  });

  it("does not start afresh beside the .gz file, and can take that over", () => {
    const old = fileOf(Counts, json(), { gzip: true });
    old.saveSync({ level: 4 });
    expect(errorOf(() => old.with({ gzip }).loadOrDefaultSync()).message).toContain("formerly: [{ gzip: true }]");
    expect(old.with({ gzip, formerly: [{ gzip: true }] }).loadSync()).toEqual({ level: 4 });
  });

  it("can be turned on in place by moveTo", () => {
    const plain = fileOf(Counts, json());
    plain.saveSync({ level: 4 });
    expect(plain.moveToSync({ gzip }).loadSync()).toEqual({ level: 4 });
    expect(String(gunzipSync(readFileSync(plain.path())))).toContain("level");
  });
});

describe("a name that promises another compression", () => {
  it.each(["zst", "br", "xz", "bz2"])(".%s gets a warning when the file is created", (ending) => {
    const warnings = collectWarnings();
    const file = defineFile(Counts, { path: join(scratch(), `a.json.${ending}`), format: json() });
    file.saveSync({});
    file.saveSync({ a: 1 });
    file.with({ path: join(scratch(), `b.${ending}`) }).loadOrCreateSync();
    file.moveToSync({ name: "c" });
    expect(codesOf(warnings)).toEqual(["NOT_COMPRESSED", "NOT_COMPRESSED", "NOT_COMPRESSED"]);
  });

  it("is the program's own business where it gives the bytes", () => {
    const warnings = collectWarnings();
    fileOf(t.bytes, raw(), { extension: "xz" }).saveSync(Uint8Array.of(1));
    expect(warnings).toEqual([]);
  });
});

describe("undefinedValues", () => {
  const value = { last: { folder: undefined, name: "a", list: [{ gone: undefined }] }, none: undefined };
  const stored = { last: { name: "a", list: [{}] } };

  it("is named by the error, as a store's types are", async () => {
    expect(errorOf(() => fileOf(t.any, json()).saveSync(value)).message).toContain('undefinedValues: "omit"');
    await expect(openPreferences(place(json())).set("last", value.last)).rejects.toThrow(/store's types.*"omit"/);
  });

  it.each([undefined, "changes"])("leaves such properties out of untyped data (writes: %s)", (writes) => {
    for (const type of [t.any, t.record(t.any), t.object({})]) {
      for (const format of NAMED_FORMATS.filter(({ traits }) => !traits.untyped)) {
        const file = fileOf(type, format, { undefinedValues: "omit", writes });
        file.saveSync({ last: { folder: "old" }, none: 1 });
        const loaded = Object.assign(file.loadSync(), value);
        file.saveSync(loaded);
        expect([file.loadSync(), file.isDirty(loaded)]).toStrictEqual([stored, false]);
      }
    }
  });

  it("holds for preferences", async () => {
    const store = openPreferences(place(json(), { undefinedValues: "omit" }));
    await store.set("last", value.last);
    expect(JSON.parse(textOf(store))).toEqual(stored);
  });

  it("leaves no item out of a list, and nothing out of typed data", () => {
    const options = { undefinedValues: "omit" };
    expect(errorOf(() => fileOf(t.any, json(), options).saveSync([undefined])).code).toBe("UNSUPPORTED");
    expect(errorOf(() => fileOf(Counts, json(), options).saveSync({ a: undefined })).code).toBe("TYPE");
  });
});

describe.skipIf(process.platform === "win32")("dirMode", () => {
  const modeOf = (path) => statSync(path).mode & 0o777;

  it.each([
    ["save", (file) => file.save([])],
    ["update", (file) => file.update(() => {})],
    ["loadOrCreate", (file) => file.loadOrCreate()],
    ["append", (file) => file.append(1)],
    ["saveEach", (file) => file.saveEach([1])],
    ["touch", (file) => file.touch()],
    ["mkdir", (file) => file.mkdir()],
  ])("is given to each folder that %s creates, whatever the umask", async (_name, write) => {
    for (const dirMode of [0o700, 0o770]) {
      const file = fileOf(t.array(t.u8), jsonl(), { subdirs: "a/b", dirMode });
      await write(file);
      expect([file.projectPath(), file.subDirPath(), file.basePath()].map(modeOf)).toEqual([dirMode, dirMode, dirMode]);
    }
  });

  it("is given to the backups' folder and to that of a move, and leaves an existing folder alone", () => {
    const file = fileOf(Counts, json(), { backups: 1 });
    const before = modeOf(file.mkdirSync());
    file.with({ dirMode: 0o710 }).saveSync({});
    expect([file.basePath(), `${file.path()}.backups`].map(modeOf)).toEqual([before, 0o710]);
    expect(modeOf(file.moveToSync({ subdirs: "new", dirMode: 0o750 }).basePath())).toBe(0o750);
  });

  it("refuses a decimal number", () => {
    expect(errorOf(() => fileOf(Counts, json(), { dirMode: 700 })).code).toBe("INVALID_OPTIONS");
  });
});
