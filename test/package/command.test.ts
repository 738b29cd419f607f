import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { ExtData, encode } from "@msgpack/msgpack";
import { ObjectId } from "bson";
import { beforeAll, describe, expect, it } from "vitest";
import { bincode } from "../../formats/bincode.js";
import { bson } from "../../formats/bson/index.js";
import { encrypted } from "../../formats/encrypted.js";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { pickle } from "../../formats/pickle/index.js";
import { postcard } from "../../formats/postcard.js";
import { sealed } from "../../formats/sealed/index.js";
import { toml } from "../../formats/toml/index.js";
import { t } from "../../src/index.js";
import { fileOf, scratch } from "../support/files.js";
import { NAMED_FORMATS } from "../support/formats.js";
import { packTarball, projectWith, REPOSITORY } from "./consumer.js";

let command;

beforeAll(async () => {
  command = join(await projectWith(await packTarball()), "node_modules/.bin/disk-file");
}, 900_000);

function run(args, { env, input } = {}) {
  const { status, stdout, stderr } = spawnSync(command, args, { input, env: { ...process.env, ...env } });
  expect(String(stderr)).not.toMatch(/^\s+at /m);
  return { status, stdout: String(stdout), stderr: String(stderr) };
}

function shown(...args) {
  const { status, stdout, stderr } = run(["show", ...args]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

function saved(value, format, options, type = t.any) {
  const file = fileOf(type, format, options);
  return file.saveSync(value).path;
}

function written(name, content) {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

const HERO = { name: "Ada", bag: { left: "lamp", right: "rope" } };

describe("show", () => {
  it.each(NAMED_FORMATS)("prints $name as JSON, under gzip and a seal too", (format) => {
    expect(shown(saved(HERO, format))).toEqual(HERO);
    expect(shown(saved(HERO, sealed(format, { id: "game" }), { gzip: true }))).toEqual(HERO);
  });

  it("prints dates, bytes, long integers and a format's own values exactly", () => {
    const fine = new ExtData(-1, Buffer.from("0000000400000001", "hex"));
    const value = {
      at: new Date(5),
      fine,
      key: Uint8Array.of(1, 2),
      id: 2n ** 63n + 1n,
      ext: new ExtData(3, Uint8Array.of(9)),
      nan: NaN,
    };
    const { stdout } = run(["show", written("a.msgpack", encode(value, { useBigInt64: true }))]);
    expect(stdout).toContain('"id": 9223372036854775809,');
    expect(JSON.parse(stdout)).toMatchObject({
      at: "1970-01-01T00:00:00.005Z",
      fine: "1970-01-01T00:00:01.000000001Z",
      key: "AQI=",
      ext: { type: 3, data: "CQ==" },
      nan: "NaN",
    });
    const id = new ObjectId();
    expect(shown(saved({ id }, bson()))).toEqual({ id: { $oid: String(id) } });
    expect(shown(written("a.toml", "day = 2020-01-02\n_version = 3\n"))).toEqual({ day: "2020-01-02", _version: 3 });
    expect(
      shown(
        saved(
          [
            new Map([[1, "a"]]),
            new Map([
              [1, "a"],
              ["1", "b"],
            ]),
          ],
          pickle(),
        ),
      ),
    ).toEqual([
      { 1: "a" },
      [
        [1, "a"],
        ["1", "b"],
      ],
    ]);
  });

  it("reads a backup, standard input, and a file whose name says nothing", () => {
    const file = fileOf(t.any, messagepack(), { backups: 1, gzip: { suffix: false }, extension: "sav" });
    file.saveSync(HERO);
    expect(run(["show", file.path()])).toMatchObject({ status: 1, stderr: expect.stringContaining("--format") });
    expect(shown(file.path(), "--format", "messagepack")).toEqual(HERO);
    const input = readFileSync(file.path());
    expect(run(["show", "-", "--format=msgpack", "--as", "toml"], { input }).stdout).toContain('name = "Ada"');
    const other = fileOf(t.any, toml(), { backups: 1 });
    other.saveSync(HERO);
    expect(shown(other.backupsSync()[0].path)).toEqual(HERO);
  });

  it.each([messagepack(), bson(), pickle(), json(), toml(), sealed(messagepack())])(
    "prints what it can of a truncated .$extension file, and then fails",
    (format) => {
      const rows = Array.from({ length: 400 }, (_, id) => ({ title: `title-${id}-${(id * 7919) % 1000}` }));
      for (const gzip of format.name === "TOML" ? [true] : [false, true]) {
        const path = saved({ rows }, format, { gzip });
        writeFileSync(path, readFileSync(path).subarray(0, statSync(path).size * 0.6));
        const { status, stdout, stderr } = run(["show", path]);
        expect([status, stdout.includes(rows[100].title), stdout.includes(rows[399].title)]).toEqual([1, true, false]);
        expect(stderr).toMatch(/cut|ends/);
        if (/MessagePack|BSON/.test(format.name)) expect(JSON.parse(stdout).rows[100]).toEqual(rows[100]);
      }
    },
  );

  it("gives only the header of a format that needs the type", () => {
    const header = "myapp save file.........";
    const first = run(["show", saved(7, bincode({ header, version: 2 }), {}, t.u8)]);
    expect(JSON.parse(first.stdout)).toEqual({ header, version: 2, bytes: 26 });
    const second = run(["show", saved(7, sealed(postcard()), {}, t.u8)]);
    expect(JSON.parse(second.stdout)).toEqual({ version: 1, bytes: 1 });
    for (const result of [first, second])
      expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining("the type is needed") });
  });

  it("names what the format of --as leaves out", () => {
    const { stdout, stderr } = run(["show", written("a.yml", "a: 1\nlist: [1, null]\n"), "--as", "toml"]);
    expect([stdout, stderr]).toEqual(["a = 1\n", expect.stringMatching(/warning: .*list/)]);
  });

  it("lets no escape reach the terminal, in data or in an error", () => {
    const text = "\x1b[2J\x9b1m\x7f\u202e\r";
    const path = saved({ [text]: text }, messagepack());
    expect(shown(path)).toEqual({ [text]: text });
    const results = [
      ...["json", "yaml", "toml", "ron", "xml", "fltk"].map((as) => run(["show", path, "--as", as])),
      run(["show", written("a\x1b.json", `{ "${text}`)]),
      run(["check", written("a.json", '{ "\x9b": 1, "\x9b": 2 }')]),
    ];
    for (const { stdout, stderr } of results) expect(stdout + stderr).toMatch(/^[\n\t -~]+$/);
  });

  it("is quiet when its reader closes the pipe", async () => {
    const child = spawn(command, ["show", saved(Array.from({ length: 200_000 }, String), jsonl())]);
    const errors = child.stderr.toArray();
    await once(child.stdout, "data");
    child.stdout.destroy();
    expect([(await once(child, "close"))[0], await errors]).toEqual([0, []]);
  });
});

describe("a key", () => {
  const raw = Buffer.alloc(32, 7);

  it.each([
    ["a passphrase", "open sesame", "open sesame"],
    ["bytes in hexadecimal", raw, raw.toString("hex")],
    ["bytes in base64", raw, raw.toString("base64")],
  ])("comes from a variable, as %s", (_name, key, KEY) => {
    const [path, copy] = [saved(HERO, encrypted(json(), { key })), fileOf(t.any, encrypted(toml(), { key }))];
    expect(JSON.parse(run(["show", path, "--key-env", "KEY"], { env: { KEY } }).stdout)).toEqual(HERO);
    run(["convert", path, copy.path(), "--key-env", "KEY"], { env: { KEY } });
    expect([copy.loadSync(), statSync(copy.path()).mode & 0o777]).toEqual([HERO, 0o600]);
  });

  it("is asked for, and is never an argument or repeated", () => {
    const path = saved(HERO, encrypted(json(), { key: raw }));
    expect(run(["show", path])).toMatchObject({ status: 1, stderr: expect.stringContaining("--key-env") });
    expect(run(["show", path, "--key-env", "KEY"], { env: { KEY: "wrong" } }).stderr).toContain("another key");
    for (const args of [["--key=s3cret"], ["--key-env", "s3cret"]])
      expect(run(["show", path, ...args])).toMatchObject({ status: 2, stderr: expect.not.stringContaining("s3cret") });
  });
});

describe("convert", () => {
  it("goes by the extensions, keeps a seal's id, and replaces a file only with --force", () => {
    const from = saved(HERO, sealed(json(), { id: "game" }));
    const to = fileOf(t.any, sealed(messagepack(), { id: "game" }), { gzip: true });
    to.saveSync("mine");
    expect(run(["convert", from, to.path()])).toMatchObject({ status: 1, stderr: expect.stringContaining("--force") });
    expect(to.loadSync()).toBe("mine");
    chmodSync(from, 0o600);
    expect(run(["convert", from, to.path(), "--force"])).toEqual({ status: 0, stdout: "", stderr: "" });
    expect([to.loadSync(), statSync(to.path()).mode & 0o777]).toEqual([HERO, 0o600]);
  });

  it("warns of what the new format does not keep", () => {
    const { status, stdout, stderr } = run(["convert", "-", "-", "--as", "toml"], {
      input: '{ "a": 1, "gone": null }',
    });
    expect([status, stdout, stderr]).toEqual([0, "a = 1\n", expect.stringMatching(/warning: .*gone/)]);
  });

  it("warns that it does not compress as the new name says", () => {
    expect(run(["convert", written("a.json", "{}"), join(scratch(), "a.json.zst")]).stderr).toContain("not compressed");
  });

  it("writes nothing for a damaged file", () => {
    const to = join(scratch(), "a.json");
    expect(run(["convert", written("a.yml.gz", gzipSync("a: 1\nb: 2\n").subarray(0, -4)), to]).status).toBe(1);
    expect(() => statSync(to)).toThrow("ENOENT");
  });
});

it("check names each bad file, with the line and the cause", () => {
  const [good, bad] = [written("a.json", "{}"), written("b.toml", "a = 1\nb = \n")];
  expect(run(["check", good, good])).toEqual({ status: 0, stdout: "", stderr: "" });
  const { status, stderr } = run(["check", bad, good, `${good}.gz`]);
  expect([status, ...stderr.trim().split("\n")]).toEqual([
    1,
    expect.stringMatching(/b\.toml:2:\d+: \w/),
    expect.stringContaining("a.json.gz: it does not exist"),
  ]);
});

it("has --help and --version, and exits with 2 for a wrong command line", () => {
  const { version } = JSON.parse(readFileSync(join(REPOSITORY, "package.json"), "utf8"));
  expect(run(["--version"])).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
  expect(run(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("disk-file convert FROM TO") });
  for (const args of [[], ["show"], ["list", "a"], ["show", "a.json", "--as", "ini"]])
    expect(run(args)).toMatchObject({ status: 2, stderr: expect.stringContaining("--help") });
});
