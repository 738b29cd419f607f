import { truncateSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { plain } from "../../formats/plain.js";
import { raw } from "../../formats/raw.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { codesOf, collectWarnings, copiesOf, errorOf, fileOf, plant, textOf } from "../support/files.js";

describe.each([
  ["null", t.nullable(t.object({ a: t.u8 })), { a: 1 }, null],
  ["a Date", t.date, new Date(1), new Date(2)],
  ["a Set", t.set(t.u8), new Set([1]), new Set()],
  ["a Map", t.map(t.u8, t.u8), new Map(), new Map([[1, 2]])],
  ["a variant", t.variants({ On: t.unit, Dim: t.u8 }), { type: "Dim", value: 1 }, { type: "On" }],
  ["a record", t.record(t.u8), { a: 1 }, { b: 2 }],
])("an update whose function returns %s", (_name, type, old, next) => {
  it("warns, unless it is told to replace the value", async () => {
    const warnings = collectWarnings();
    const file = fileOf(type, json());
    await file.save(old);
    expect(await file.update(() => next)).toEqual(old);
    expect(await file.update(async () => next, { replace: true })).toEqual(next);
    expect([await file.load(), codesOf(warnings)]).toEqual([next, ["RESULT_IGNORED"]]);
  });
});

it("an update that replaces with nothing is refused", () => {
  const file = plant(fileOf(t.record(t.u8), json()), '{ "a": 1 }');
  expect(errorOf(() => file.updateSync(() => {}, { replace: true })).code).toBe("TYPE");
  expect(textOf(file)).toBe('{ "a": 1 }');
});

it("watch with ignoreOwn reports only what others did, also when a save of ours follows at once", async () => {
  const file = fileOf(t.record(t.u8), json(), { writes: "changes" });
  const [value, heard, echoed] = [await file.loadOrCreate(), [], []];
  const stops = [file.watch((next) => heard.push(next), { ignoreOwn: true }), file.watch((next) => echoed.push(next))];
  await file.save(Object.assign(value, { a: 1 }));
  await vi.waitFor(() => expect(echoed).toEqual([{ a: 1 }]), 10_000);
  plant(file, '{ "a": 1, "b": 2 }').saveSync(Object.assign(value, { a: 3 }));
  await vi.waitFor(() => expect(heard).toEqual([{ a: 3, b: 2 }]), 10_000);
  for (const stop of stops) stop();
});

it.each([json(), messagepack()])(
  "a $name file with one wrong value is set aside when the program resets it",
  (format) => {
    const warnings = collectWarnings();
    const file = fileOf(t.object({ port: t.u16, token: t.string }), format);
    plant(file, fileOf(t.any, format).toBytes({ port: "auto", token: "only copy" }));
    expect(errorOf(() => file.loadSync()).code).toBe("TYPE");
    file.saveSync({ port: 1, token: "" });
    expect([copiesOf(file), codesOf(warnings)]).toEqual([
      [["corrupt", expect.stringContaining("only copy")]],
      ["SET_ASIDE"],
    ]);
  },
);

it.each([
  [jsonl(), t.array(t.u8), [1], []],
  [plain(), t.string, "token", ""],
  [raw(), t.bytes, Uint8Array.of(1), new Uint8Array()],
])("an emptied $0.name file names its backup in a warning", (format, type, value, nothing) => {
  const warnings = collectWarnings();
  const file = fileOf(type, format, { backups: 3 });
  file.saveSync(nothing);
  file.loadSync();
  file.saveSync(value);
  truncateSync(file.path());
  expect(file.loadSync()).toEqual(nothing);
  expect(warnings).toEqual([{ code: "DISK_FILE_EMPTY", message: expect.stringContaining(file.backupsSync()[0].path) }]);
});

it("an export leaves the former file where it is", () => {
  const old = plant(fileOf(t.record(t.string), json()), '{ "theme": "mine" }');
  const file = old.with({ format: toml(), formerly: [{ format: json() }] });
  for (const other of [{ format: yaml() }, { extension: "bak" }]) file.with(other).saveSync(file.loadSync());
  expect(file.loadSync()).toEqual({ theme: "mine" });
  file.with({ backups: 1 }).saveSync(file.loadSync());
  expect(old.existsSync()).toBe(false);
});

it.each(["rmSync", "rmProjectSync"])(
  "what %s removes in another format does not come back from a former file",
  (remove) => {
    const old = plant(fileOf(t.record(t.string), json()), '{ "theme": "mine" }');
    const file = old.with({ format: toml(), formerly: [{ format: json() }] });
    file.with({ format: yaml() }).saveSync({ theme: "new" });
    file.with({ format: yaml() })[remove]();
    expect(errorOf(() => file.with({ format: yaml() }).loadSync()).code).toBe("NOT_FOUND");
  },
);

it("moveTo another versionKey does not migrate again", () => {
  const file = fileOf(t.object({ ms: t.number }), json(), { migrations: { 2: ({ ms }) => ({ ms: ms * 1000 }) } });
  file.saveSync({ ms: 5 });
  expect(file.moveToSync({ versionKey: "v" }).loadSync()).toEqual({ ms: 5 });
});

describe("a .yaml file where a .yml is expected", () => {
  const misnamed = () => plant(fileOf(t.record(t.u8), yaml(), { extension: "yaml" }), "a: 1 # mine\n");

  it("is taken as a former file, with a warning", () => {
    const warnings = collectWarnings();
    const file = misnamed().with({ extension: undefined });
    file.updateSync((value) => value.a++);
    expect([textOf(file), codesOf(warnings)]).toEqual(["a: 2 # mine\n", ["OTHER_EXTENSION"]]);
    expect(copiesOf(file)).toEqual([["former", "a: 1 # mine\n"]]);
  });

  it("is taken over by a save through another handle than the one that loaded it", () => {
    collectWarnings();
    const other = misnamed();
    const fresh = () => other.with({ extension: undefined, writes: "changes" });
    fresh().saveSync(Object.assign(fresh().loadSync(), { b: 2 }));
    expect([textOf(fresh()), other.existsSync()]).toEqual(["a: 1 # mine\nb: 2\n", false]);
    other.saveSync({ a: 3 });
    fresh().rmSync();
    fresh().rmSync();
    expect(other.loadSync()).toEqual({ a: 3 });
  });

  it("is left alone by a removal or a save that has not loaded it", () => {
    const other = misnamed();
    const file = other.with({ extension: undefined });
    file.rmSync();
    file.saveSync({ b: 2 });
    expect([textOf(other), textOf(file), copiesOf(file)]).toEqual(["a: 1 # mine\n", "b: 2\n", []]);
  });

  it("is left alone if both exist", () => {
    const other = misnamed();
    plant(other.with({ extension: undefined }), "a: 5\n").updateSync((value) => value.a++);
    expect(other.loadSync()).toEqual({ a: 1 });
  });
});

describe.each([
  [json(), (text) => `{\n"dir": ${text}}`],
  [toml(), (text) => `\ndir = ${text}`],
  [yaml(), (text) => `\ndir: ${text}`],
])("a Windows path in $name", (format, document) => {
  it.each([
    [String.raw`"C:\temp\new"`, 1],
    [String.raw`"C:\\temp\\new"`, 0],
    [String.raw`"C:\\x\temp"`, 1],
    [String.raw`"C:/x\new"`, 1],
    [String.raw`"C:\\temp\nD:\\more\n"`, 0],
    ['"C:/temp"', 0],
  ])("%s gives %i warnings", (text, count) => {
    const warnings = collectWarnings();
    const file = plant(fileOf(t.record(t.string), format), document(text));
    file.loadSync();
    expect(warnings).toEqual(
      Array(count).fill({ code: "DISK_FILE_DOUBTFUL_VALUE", message: expect.stringContaining(`${file.path()}:2:`) }),
    );
  });
});

it("plain data replaces a file that fails to migrate, which is kept", () => {
  collectWarnings();
  const options = { writes: "changes", migrations: { 2: (old) => old } };
  const file = plant(fileOf(t.object({ port: t.u16 }), json(), options), '{ "port": "auto" }');
  expect(errorOf(() => file.loadSync()).code).toBe("TYPE");
  file.saveSync({ port: 1 });
  expect(file.loadSync()).toEqual({ port: 1 });
  expect(copiesOf(file)).toContainEqual(["v1", '{ "port": "auto" }']);
});
