import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Conf from "conf";
import * as v from "valibot";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { bincode } from "../../../formats/bincode.js";
import { fltk } from "../../../formats/fltk/index.js";
import { json } from "../../../formats/json/index.js";
import { messagepack } from "../../../formats/messagepack/index.js";
import { postcard } from "../../../formats/postcard.js";
import { ron } from "../../../formats/ron/index.js";
import { sealed } from "../../../formats/sealed/index.js";
import { toml } from "../../../formats/toml/index.js";
import { xml } from "../../../formats/xml/index.js";
import { yaml } from "../../../formats/yaml/index.js";
import { t } from "../../../src/index.js";
import { errorOf, fileOf, plant, scratch, textOf } from "../../support/files.js";

class First {
  font = "Mono 12";
}
class Third {
  family = "";
  size = 0;
  theme = "dark";
}

const migrations = {
  2: ({ font }) => ({ parts: font.split(" ") }),
  3: async ({ parts }) => ({ family: parts[0], size: Number(parts[1]) }),
};
const listing = (file) => readdirSync(file.basePath()).map((name) => name.replace(/[0-9a-f]{12}$/, ""));

function upgraded(format, options = {}) {
  const root = scratch();
  const old = fileOf(First, format, { root, gzip: options.gzip });
  old.saveSync(new First());
  return { old, file: fileOf(Third, format, { root, migrations, ...options }) };
}

describe("migrations", () => {
  it.each([json(), toml(), yaml(), ron(), xml(), fltk(), messagepack(), sealed(json())])(
    "bring an old .$extension file up in memory, and the first save keeps it",
    async (format) => {
      const { old, file } = upgraded(format);
      const before = readFileSync(file.path());
      const value = await file.load();
      expect(value).toStrictEqual(Object.assign(new Third(), { family: "Mono", size: 12 }));
      expect([await file.fileVersion(), listing(file).length, file.isDirty(value)]).toEqual([1, 1, true]);

      await file.save(value);
      await file.with({}).save(value);
      expect([await file.fileVersion(), await old.fileVersion(), file.loadSync()]).toStrictEqual([3, 3, value]);
      const [, copy, ...more] = readdirSync(file.basePath());
      expect([copy, more, readFileSync(join(file.basePath(), copy))]).toEqual([
        expect.stringContaining(".v1-"),
        [],
        before,
      ]);
      expect(errorOf(() => old.loadSync()).code).toBe("VERSION");
    },
  );

  it("keep a person's comments, and take another versionKey", () => {
    const file = plant(
      fileOf(Third, toml(), { versionKey: "v", migrations: { 2: ({ pt, ...rest }) => ({ ...rest, size: pt }) } }),
      '# mine\nfamily = "Mono" # too\npt = 9\n',
    );
    file.updateSync(() => {});
    expect(textOf(file)).toBe('# mine\nfamily = "Mono" # too\nv = 2\nsize = 9\ntheme = "dark"\n');
  });

  it("never run on a missing file", () => {
    const step = vi.fn();
    const file = fileOf(Third, json(), { migrations: { 2: step } });
    file.loadOrCreateSync();
    file.loadSync();
    expect([step.mock.calls, JSON.parse(textOf(file))._version]).toEqual([[], 2]);
  });

  it("refuse to save over a newer file, gzipped too", async () => {
    for (const gzip of [false, true]) {
      const { file } = upgraded(json(), { gzip });
      await file.update(() => {});
      await expect(file.with({ migrations: { 2: migrations[2] } }).save(new Third())).rejects.toMatchObject({
        code: "VERSION",
      });
      expect(await file.fileVersion()).toBe(3);
    }
  });

  it("name the step that fails, and leave the file", async () => {
    const { file } = upgraded(json());
    const [before, cause] = [textOf(file), new Error("no theme")];
    for (const [step, reason] of [
      [() => Promise.reject(cause), "failed: no theme"],
      [() => {}, "returned nothing"],
      [() => ({ size: "s3cret" }), ""],
    ]) {
      const failing = file.with({ migrations: { ...migrations, 3: step } }).update(() => {});
      await expect(failing).rejects.toMatchObject({
        name: "DiskError",
        message: expect.stringMatching(`^(?!.*s3cret).*migration to version 3.?${reason}`),
      });
    }
    expect(errorOf(() => file.loadSync()).message).toContain("returned a promise");
    expect([textOf(file), listing(file)]).toEqual([before, ["data.json"]]);
  });

  it.each([
    [Third, json(), { 3: migrations[3] }],
    [Third, json(), { 2: migrations[2], 4: migrations[3] }],
    [Third, json(), { 1: migrations[2] }],
    [t.array(Third), json(), migrations],
    [Third, postcard(), { 2: { from: First, up: migrations[2] } }],
    [Third, sealed(postcard()), migrations],
    [Third, bincode({ header: "h".repeat(24), version: 3 }), { 2: { from: First, up: migrations[2] } }],
  ])("that cannot work are refused at definition (%#)", (type, format, steps) => {
    expect(errorOf(() => fileOf(type, format, { migrations: steps })).code).toBe("INVALID_OPTIONS");
  });

  it("go by old types where the format has no field names", () => {
    const Shape = t.variants({ Dot: t.unit, Circle: t.u32 });
    const link = t.custom(t.string, { encode: String, decode: (text) => new URL(text) });
    class Fourth {
      static types = { shape: Shape, link };
      shape = { type: "Circle", value: 3 };
      link = new URL("https://example.com/");
    }
    const Fifth = t.object({ tags: t.set(t.string), shape: Shape, link });
    const Sixth = t.object({ count: t.u8, shape: Shape, link });
    const at = (version) => bincode({ header: "h".repeat(24), version });
    const root = scratch();
    const steps = {
      5: { from: Fourth, up: (old) => ({ ...old, tags: new Set([old.link.host]) }) },
      6: { from: Fifth, up: ({ tags, ...rest }) => ({ ...rest, count: tags.size }) },
    };
    const file = fileOf(Sixth, at(6), { root, migrations: steps });
    fileOf(Fourth, at(3), { root }).saveSync(new Fourth());
    expect(errorOf(() => file.loadSync()).code).toBe("VERSION");
    fileOf(Fourth, at(4), { root }).saveSync(new Fourth());
    expect(file.updateSync(() => {})).toEqual({ ...new Fourth(), count: 1 });
    expect(file.fileVersionSync()).toBe(6);
  });

  it("do not let data pass for a version", () => {
    expect(errorOf(() => fileOf(t.record(t.number), json()).saveSync({ _version: 2 }))).toMatchObject({
      code: "TYPE",
      field: "_version",
    });
  });
});

describe("formerly", () => {
  function renamed(text = '{ "size": 9 }') {
    const file = fileOf(Third, toml(), { formerly: [{ name: "older" }, { format: json() }] });
    plant(file.with({ format: json() }), text);
    return file;
  }

  it("loads the former file without writing, and the first save puts it aside", async () => {
    const file = renamed();
    const value = await file.loadOrCreate();
    expect([value.size, listing(file)]).toEqual([9, ["data.json"]]);
    await file.save(value);
    expect(listing(file)).toEqual(["data.json.former-", "data.toml"]);
  });

  it("does not let the former file come back after a removal", async () => {
    const file = renamed();
    await file.rm();
    expect([(await file.loadOrDefault()).size, listing(file)]).toEqual([0, ["data.json.former-"]]);
  });

  it("names a former file that is damaged, and is dropped when the name changes", () => {
    const file = renamed("{");
    expect(errorOf(() => file.loadOrDefaultSync())).toMatchObject({
      code: "PARSE",
      path: expect.stringMatching(/data\.json$/),
    });
    expect(file.with({ name: "other" }).loadOrDefaultSync().size).toBe(0);
  });

  it("carries comments to the new name, and turns gzip on", () => {
    const file = renamed();
    plant(file.with({ name: "older" }), 'size = 1 # mine\nfamily = ""\ntheme = ""\n');
    file.updateSync((value) => value.size++);
    expect(textOf(file)).toContain("size = 2 # mine");
    const packed = file.with({ gzip: true, formerly: [{ gzip: false }] });
    expect([packed.updateSync((value) => value.size++).size, file.existsSync()]).toEqual([3, false]);
  });

  it("takes over a real conf store", () => {
    const root = scratch();
    const store = new Conf({
      cwd: join(root, "app-nodejs"),
      projectVersion: "1.0.0",
      migrations: { "1.0.0": (old) => old.set("size", 7) },
    });
    store.set("theme", "light");
    const file = fileOf(Third, toml(), { root, formerly: [{ project: "app-nodejs", name: "config", format: json() }] });
    expect(file.updateSync(() => {})).toMatchObject({ size: 7, theme: "light", family: "" });
    expect([file.loadSync().theme, store.size]).toEqual(["light", 0]);
  });
});

describe.each([
  ["Zod", z.object({ family: z.email(), size: z.number().transform(String) })],
  ["Valibot", v.object({ family: v.pipe(v.string(), v.email()), size: v.pipe(v.number(), v.transform(String)) })],
  [
    "async Valibot",
    v.objectAsync({
      family: v.pipeAsync(
        v.string(),
        v.checkAsync(async (text) => text.includes("@")),
      ),
    }),
  ],
])("validate with %s", (_name, validate) => {
  it("checks loads and saves, quotes no value, and changes none", async () => {
    const file = fileOf(Third, json(), { validate });
    const good = Object.assign(new Third(), { family: "a@example.com" });
    const refusal = { code: "TYPE", field: "family", message: expect.not.stringContaining("s3cret") };
    await file.save(good);
    await expect(file.save(Object.assign(new Third(), { family: "s3cret" }))).rejects.toMatchObject(refusal);
    await expect(file.update((value) => Object.assign(value, { family: "s3cret" }))).rejects.toMatchObject(refusal);
    expect(await file.load()).toStrictEqual(good);
    await expect(plant(file, '{ "family": "s3cret" }').load()).rejects.toMatchObject(refusal);
  });
});

it("validates the value that was captured, not what it became", async () => {
  const validate = z.any().refine(async (value) => (await Promise.resolve(value)).size >= 0);
  const value = Object.assign(new Third(), { size: -1 });
  const saved = fileOf(Third, json(), { validate }).save(value);
  value.size = 1;
  await expect(saved).rejects.toMatchObject({ code: "TYPE" });
});

it("lets neither touch nor an older program hide a former file", async () => {
  const file = fileOf(Third, toml(), { formerly: [{ format: json() }] });
  const former = file.with({ format: json() });
  const saved = former.save(Object.assign(new Third(), { size: 9 }));
  expect(file.loadSync().size).toBe(9);
  await Promise.all([saved, file.touch()]);
  plant(former, '{ "_version": 5 }');
  await expect(file.save(new Third())).rejects.toMatchObject({ code: "VERSION" });
  expect(listing(file)).toEqual(["data.json"]);
});

it("converts a t.custom field that a typed migration hands over as it was", () => {
  const Old = t.object({ link: t.string });
  const New = t.object({ link: t.custom(t.string, { encode: String, decode: (text) => new URL(text) }) });
  const file = fileOf(New, json(), { migrations: { 2: { from: Old, up: (old) => old } } });
  expect(file.fromText('{ "link": "https://example.com/" }').link).toBeInstanceOf(URL);
});
