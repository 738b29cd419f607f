import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { defineFormat, t } from "../../src/index.js";
import { collectWarnings, errorOf, fileOf, plant, textOf } from "../support/files.js";

class Settings {
  name = "";
  port = 0;
}

const ini = defineFormat({
  name: "INI",
  extension: ".ini",
  parse(text) {
    const lines = text.split("\n");
    const bad = lines.findIndex((line) => !/^(;|$)|=/.test(line));
    if (bad >= 0) throw Object.assign(new Error(`bad line: ${lines[bad]}`), { line: bad + 1 });
    return Object.fromEntries(lines.filter((line) => /^\w+=/.test(line)).map((line) => line.split("=")));
  },
  stringify: (data) =>
    Object.entries(data)
      .map(([key, value]) => `${key}=${value}\n`)
      .join(""),
});

const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a BOM": (text) => Buffer.from(`\uFEFF${text}`),
  "UTF-16LE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  "UTF-16LE with no BOM": (text) => Buffer.from(text, "utf16le"),
};

const copiesBeside = (file) =>
  readdirSync(file.basePath())
    .slice(1)
    .map((name) => [name.replace(/[0-9a-f]{12}$/, ""), readFileSync(join(file.basePath(), name), "utf8")]);

describe.each([
  [json(), '{\n  // mine\n  "port": 80,\n  "name": "Zoë 😀",\n}\n'],
  [toml(), "# mine\nport = 80\nname = 'Zoë 😀'\n"],
  [yaml(), "# mine\nport: 80\nname: Zoë 😀\n"],
  [ini, "name=Zoë 😀\nport=80\n"],
])("a file in $name", (format, text) => {
  it.each(Object.entries(ENCODINGS))("loads from %s with any line ends, and a save keeps both", (_name, encode) => {
    for (const end of ["\n", "\r\n", "\r"]) {
      const written = text.replaceAll("\n", end);
      const file = plant(fileOf(Settings, format), encode(written));
      const settings = file.loadSync();
      expect({ ...settings }).toEqual({ name: "Zoë 😀", port: 80 });
      for (const port of [80, 81, 82]) {
        file.saveSync(Object.assign(settings, { port }));
        expect(readFileSync(file.path())).toEqual(encode(written.replace("80", port)));
      }
    }
  });

  it("is refused in a legacy code page, with the line, and set aside by a save", () => {
    const warnings = collectWarnings();
    const file = plant(fileOf(Settings, format), Buffer.from(text.replace(" 😀", ""), "latin1"));
    const line = text.slice(0, text.indexOf("ë")).split("\n").length;
    expect(errorOf(() => file.loadSync())).toMatchObject({
      code: "PARSE",
      line,
      message: expect.stringContaining("UTF-8"),
    });
    file.saveSync(new Settings());
    expect(copiesBeside(file)).toEqual([[`data.${format.extension}.corrupt-`, expect.stringContaining("Zo")]]);
    expect(warnings.map(({ code }) => code)).toEqual(["DISK_FILE_SET_ASIDE"]);
  });
});

describe("saving over a file", () => {
  it("keeps each line's own end where they are mixed", () => {
    const file = plant(fileOf(Settings, toml()), '# a\r\nname = ""\nport = 1\r\n');
    file.updateSync((settings) => settings.port++);
    expect(textOf(file)).toBe('# a\r\nname = ""\nport = 2\r\n');
  });

  it("notices an edit of the same length made just after its own save", () => {
    const file = fileOf(Settings, toml());
    file.saveSync(Object.assign(new Settings(), { port: 1234 }));
    plant(file, textOf(file).replace("1234", "1 #!"));
    file.saveSync(new Settings());
    expect(textOf(file)).toContain("port = 0 #!");
  });

  it("does not parse again what it wrote, small or large", () => {
    const format = { ...json(), parse: vi.fn(json().parse) };
    const file = fileOf(t.string, format);
    for (const length of [1, 2, 100_000, 100_001, 3]) file.saveSync("x".repeat(length));
    expect(format.parse).not.toHaveBeenCalled();
  });

  it("writes afresh, keeps the person's version and warns, if an edit reads back wrong", () => {
    const warnings = collectWarnings();
    const file = plant(fileOf(Settings, { ...toml(), edit: (text) => text }), "port = 1 # mine\n");
    file.updateSync((settings) => settings.port++);
    expect(file.loadSync().port).toBe(2);
    expect(copiesBeside(file)).toEqual([["data.toml.edited-", "port = 1 # mine\n"]]);
    expect(warnings.map(({ code }) => code)).toEqual(["DISK_FILE_REWRITTEN"]);
  });

  it("never leaves zero bytes", () => {
    const file = fileOf(t.record(t.string), toml(), { default: () => ({ a: "b" }) });
    expect(file.saveSync({}).size).toBeGreaterThan(0);
    expect(file.loadSync()).toEqual({});
  });
});

describe("defineFormat", () => {
  it("gives a format types, and errors that do not quote the file", () => {
    const file = fileOf(t.object({ id: t.u64, at: t.date, on: t.bool }), ini);
    const value = { id: 2n ** 63n, at: new Date(5), on: true };
    expect(file.fromText(file.toText(value))).toEqual(value);
    const error = errorOf(() => file.fromText("id=1\ns3cret\n"));
    expect(error).toMatchObject({ code: "PARSE", line: 2, cause: expect.any(Error) });
    expect(error.message).not.toContain("s3cret");
  });

  it("refuses what the format would not bring back", () => {
    const file = fileOf(Settings, ini);
    expect(errorOf(() => file.saveSync(Object.assign(new Settings(), { name: "a=b" })))).toMatchObject({
      code: "UNSUPPORTED",
      field: "name",
    });
    expect(file.existsSync()).toBe(false);
  });

  it("keeps a commented file beside the new one, as it cannot edit", () => {
    collectWarnings();
    const file = plant(fileOf(Settings, ini), "; mine\nname=\nport=1\n");
    file.updateSync(() => {});
    expect(copiesBeside(file)).toEqual([]);
    file.updateSync((settings) => settings.port++);
    expect(copiesBeside(file)).toEqual([["data.ini.edited-", "; mine\nname=\nport=1\n"]]);
  });
});

describe("limits", () => {
  it("refuse on saving what they would on loading, and replace nothing that they hide", () => {
    const file = fileOf(t.string, json());
    const limited = file.with({ limits: { maxBytes: 100 } });
    for (const [wide, narrow] of [
      [file, limited],
      [file.gzip(), limited.gzip()],
    ]) {
      expect(errorOf(() => narrow.saveSync("x".repeat(98))).code).toBe("LIMIT");
      narrow.saveSync("x".repeat(97));
      expect(narrow.loadSync()).toHaveLength(97);
      wide.saveSync("x".repeat(98));
      expect(errorOf(() => narrow.loadSync()).code).toBe("LIMIT");
    }
    expect(errorOf(() => limited.saveSync("")).code).toBe("LIMIT");
  });

  it("turn nesting beyond the stack into LIMIT too", () => {
    const file = fileOf(t.any, json(), { limits: { maxDepth: Number.POSITIVE_INFINITY } });
    expect(errorOf(() => file.fromText("[".repeat(100_000) + "]".repeat(100_000))).code).toBe("LIMIT");
  });
});
