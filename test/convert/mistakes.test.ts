import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { collectWarnings, errorOf, fileOf, place, plant, resave, textOf } from "../support/files.js";
import { TEXT_FORMATS } from "../support/formats.js";

class Server {
  host = "";
  port = 80;
}

class Settings {
  static types = { servers: t.array(Server), sizes: t.array(t.u8), limits: t.record(t.u8), nick: t.optional(t.u8) };
  theme = "dark";
  fontSize = 14;
  sizes = [1, 2];
  window = { width: 800, height: 600 };
  limits = {};
  servers = [];
}

describe("DiskError.issues", () => {
  it("has every wrong value with its line, and the error's own fields are the first one's", () => {
    const text = "fontSize: big\nsizes: [1, 300]\nwindow:\n  width: []\nlimits:\n  a: x\nservers:\n- port: x\n";
    const error = errorOf(() => fileOf(Settings, yaml()).fromText(text));
    expect(error.issues.map(({ field, line }) => `${field}:${line}`)).toEqual([
      "fontSize:1",
      "sizes[1]:2",
      "window.width:4",
      "limits.a:6",
      "servers[0].port:8",
    ]);
    expect(error.issues[0]).toEqual({ field: "fontSize", line: 1, column: 11, message: "fontSize is not a number" });
    expect(error).toMatchObject({ field: "fontSize", line: 1, message: expect.stringMatching(/\(and 4 more\)\.$/) });
  });

  it("has missing fields and rejected keys too", () => {
    const file = fileOf(t.object({ a: t.u8, b: t.u8, c: t.u8 }), json(), { unknownKeys: "reject" });
    expect(errorOf(() => file.fromText('{ "a": "", "x": 1 }')).issues.map(({ field }) => field)).toEqual([
      "a",
      "x",
      "b",
      "c",
    ]);
  });

  it("ends at 100", () => {
    const text = JSON.stringify(Array(1000).fill([[], [], []]));
    const { issues } = errorOf(() => fileOf(t.array(t.array(t.u8)), json()).fromText(text));
    expect([issues.length, issues[99].field]).toEqual([100, "[33][0]"]);
  });

  it("has all that validate found, with lines on a load", () => {
    const validate = z.object({ fontSize: z.number().max(9), servers: z.array(z.object({ port: z.number().max(9) })) });
    const file = fileOf(Settings, json(), { validate, keys: "snake_case" });
    const text = '{\n"font_size": 10,\n"servers": [\n{ "port": 10 }] }';
    expect(errorOf(() => file.fromText(text)).issues).toMatchObject([
      { field: "fontSize", line: 2, message: expect.stringMatching(/^font_size fails validation/) },
      { field: "servers[0].port", line: 4 },
    ]);
    expect(errorOf(() => file.toText(Object.assign(new Settings(), { servers: [new Server()] }))).issues).toHaveLength(
      2,
    );
  });

  it("is there when a store does not open, and empty where no value is at fault", () => {
    const options = place(json(), { name: "data" });
    plant(fileOf(t.any, json(), options), '{ "a": "x", "b": "y" }');
    expect(errorOf(() => openPreferences({ ...options, defaults: { a: 1, b: 2 } })).issues).toHaveLength(2);
    expect(errorOf(() => fileOf(Settings, json()).fromText("{")).issues).toEqual([]);
  });
});

describe('invalidValues: "default"', () => {
  const lenient = (format, text, type = Settings) => plant(fileOf(type, format, { invalidValues: "default" }), text);

  it("reads each wrong value as its default, with a warning that has its line and not the value", () => {
    const warnings = collectWarnings();
    const text =
      "theme: light\nfontSize: s3cret\nsizes: [3, x]\nwindow: {width: x, height: 1}\nlimits: {a: x, b: 1}\nnick: x\n";
    expect(lenient(yaml(), text).loadSync()).toEqual({
      ...new Settings(),
      theme: "light",
      window: { width: 800, height: 1 },
      limits: { b: 1 },
    });
    expect(warnings.map(({ code }) => code)).toEqual(Array(5).fill("DISK_FILE_INVALID_VALUE"));
    expect(warnings[0].message).toMatch(/data\.yml:2:11: fontSize is not a number\. The default/);
  });

  it.each(TEXT_FORMATS)("leaves its text in $name until the program changes that field", (format) => {
    const warnings = collectWarnings();
    const Loose = t.object({
      fontSize: t.string,
      nick: t.string,
      limits: t.record(t.string),
      servers: t.array(t.object({ host: t.string, port: t.string })),
    });
    const wrong = { fontSize: "big", nick: "x", limits: { a: "x" }, servers: [{ host: "a", port: "x" }] };
    const loose = fileOf(Loose, format);
    const file = lenient(format, loose.toText(wrong));
    file.updateSync((settings) => void settings.servers.push(Object.assign(new Server(), { host: "b", port: 1 })));
    const text = textOf(file);
    expect(text.match(/\b(x|big)\b/g)).toHaveLength(4);
    file.updateSync((settings) => {
      Object.assign(settings, { fontSize: 15, nick: 1, limits: { a: 1 } });
      settings.servers[0].port = 2;
    });
    expect(
      file
        .with({ invalidValues: "reject" })
        .loadSync()
        .servers.map(({ port }) => port),
    ).toEqual([2, 1]);
    expect(warnings.filter(({ code }) => code !== "DISK_FILE_INVALID_VALUE")).toEqual([]);
  });

  it.each(['[7, "x"]', '["x"]'])("keeps a copy when a change replaces %s, which a wrong item had hidden", (list) => {
    collectWarnings();
    const file = lenient(json(), `{ "sizes": ${list} }`);
    file.updateSync((settings) => void settings.sizes.splice(1, 1, 3));
    expect(JSON.parse(textOf(file)).sizes).toEqual([1, 3]);
    expect(readdirSync(file.basePath())).toHaveLength(2);
  });

  it("still refuses a wrong value that has no default, and a rejected key", () => {
    collectWarnings();
    expect(errorOf(() => lenient(json(), '{ "id": "x" }', t.object({ id: t.u8 })).loadSync()).message).toContain(
      "id is not",
    );
    const strict = lenient(json(), '{ "window": { "depth": 1 } }').with({ unknownKeys: "reject" });
    expect(errorOf(() => strict.loadSync()).field).toBe("window.depth");
  });

  it("applies to a file of one scalar, and to the items of a stream", async () => {
    const warnings = collectWarnings();
    expect(
      lenient(json(), '"x"', t.u8)
        .with({ default: () => 7 })
        .loadSync(),
    ).toBe(7);
    const ports = [];
    for await (const { port } of lenient(jsonl(), '{"port":1}\n{"port":"x"}\n', t.array(Server)).loadEach())
      ports.push(port);
    expect([ports, warnings.length]).toEqual([[1, 80], 2]);
  });

  it("works in a binary format, and never excuses a save", () => {
    collectWarnings();
    const file = lenient(messagepack(), fileOf(t.any, messagepack()).toBytes({ fontSize: "big", theme: "light" }));
    const settings = file.loadSync();
    expect(settings).toMatchObject({ fontSize: 14, theme: "light" });
    expect(errorOf(() => file.saveSync(Object.assign(settings, { fontSize: "big" }))).code).toBe("TYPE");
  });

  it("lets a store open, and repair itself by set, delete or clear", () => {
    collectWarnings();
    const options = place(toml(), { invalidValues: "default" });
    plant(fileOf(t.any, toml(), options), 'a = "x"\nb = "x"\nc = "x"\nd = 1\n');
    const preferences = openPreferences({ ...options, defaults: { a: 1, b: 2, c: 3, d: 4 } });
    expect(preferences.toObject()).toEqual({ a: 1, b: 2, c: 3, d: 1 });
    preferences.setSync("a", 1);
    preferences.deleteSync("b");
    preferences.setSync("d", 5);
    expect(textOf(preferences)).toBe('a = 1\nc = "x"\nd = 5\n');
    preferences.clearSync();
    expect(textOf(preferences).trim()).toBe("");
  });
});

describe("a key that is not used", () => {
  const warningsFor = (text, type = Settings) => {
    const warnings = collectWarnings();
    fileOf(type, toml()).fromText(text);
    return warnings.map(
      ({ code, message }) => `${code} ${message.replace(/.*has the key (\S+),.*mean (\S+)\?/, "$1 $2")}`,
    );
  };

  it.each([
    ["fontSzie = 20", "MISSPELT_KEY fontSzie fontSize"],
    ["font_size = 20", "MISSPELT_KEY font_size fontSize"],
    ["them = ''", "MISSPELT_KEY them theme"],
    ["[[servers]]\nprot = 1\n[[servers]]\nprot = 2", "MISSPELT_KEY prot port"],
    ["[window]\nwidth = 900\ntheme = 'light'", "MISPLACED_KEY window.theme theme"],
    ["width = 900", "MISPLACED_KEY width window.width"],
  ])("is named with the one that was meant: %j", (text, expected) => {
    expect(warningsFor(text)).toEqual([`DISK_FILE_${expected}`]);
  });

  it.each([
    "theme = ''\nthemes = []\n_theme = 'old'\nscheme = ''\ntheme2 = ''",
    "[window]\nweight = 1",
    "[[servers]]\npost = 1\nsort = 1\ntheme = ''",
    "theme = ''\n[window]\ntheme = ''",
    "[window]\ntheme = 5",
    "[limits]\nfontSize = 1\nfont_size = 1",
    "[plugin]\ntheme = ''",
    "theme = 'dark'\nthemes = ['light']\n_theme = 'old'",
    "theme = 'dark'\nthemes = 'dark'\n[window]\ntheme = 'dark'",
    "theme = 'blue'\nthemes = 'light'\n[window]\ntheme = 'light'",
    "[[servers]]\nport = 1\nprot = 2",
  ])("gets no warning where it may well be meant: %j", (text) => {
    expect(warningsFor(text)).toEqual([]);
  });

  const Schema = z.object({
    theme: z.string().default("dark"),
    window: z.object({ width: z.number().default(800) }).prefault({}),
  });

  it.each([
    "fontSite = 20\nfontSize = 14",
    "THEME = 'light'\ntheme = 'dark'",
    "theme = 'dark'\n[window]\ntheme = 'light'",
    "width = 900\n[window]\nwidth = 800",
  ])("gets no warning where the file has the declared field too, even with its default: %j", (text) => {
    expect([warningsFor(text), warningsFor(text, Schema)]).toEqual([[], []]);
  });

  it.each([
    ["themes = 'light'\n[window]\n", "MISSPELT_KEY themes theme"],
    ["[window]\ntheme = 'light'\n", "MISPLACED_KEY window.theme theme"],
  ])("is named under a Standard Schema too: %j", (text, expected) => {
    expect(warningsFor(text, Schema)).toEqual([`DISK_FILE_${expected}`]);
  });

  it("is tolerated and kept under reject if it is $schema at the top", () => {
    const file = plant(fileOf(Settings, json(), { unknownKeys: "reject" }), '{ "$schema": "./schema.json" }');
    file.updateSync((settings) => settings.fontSize++);
    expect(JSON.parse(textOf(file))).toMatchObject({ $schema: "./schema.json", fontSize: 15 });
    expect(errorOf(() => file.fromText('{ "window": { "$schema": "" } }')).field).toBe("window.$schema");
  });
});

it("takes 0 and 1 as booleans, and leaves them as they are", () => {
  const type = t.object({ a: t.bool, b: t.bool });
  expect(fileOf(type, toml()).fromText("a = 1\nb = 0")).toEqual({ a: true, b: false });
  expect(resave(type, toml(), "a = 1\nb = 0\n")).toBe("a = 1\nb = 0\n");
  expect(errorOf(() => fileOf(type, toml()).fromText("a = 2\nb = 0")).field).toBe("a");
});

it("a failed migration's message has the step's own, unless that is a parser's, which quotes its input", () => {
  const failure = (step) =>
    errorOf(() => fileOf(Settings, json(), { migrations: { 2: step } }).fromText('{ "a": "s3cret" }'));
  expect(failure((old) => old.window.width).message).toMatch(/version 2 failed: Cannot read properties of undefined/);
  expect(failure((old) => JSON.parse(old.a)).message).not.toContain("s3cret");
});
