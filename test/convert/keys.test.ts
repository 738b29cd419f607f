import { statSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { ron } from "../../formats/ron/index.js";
import { sealed } from "../../formats/sealed/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { defineFile, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { collectWarnings, errorOf, fileOf, place, plant, resave, textOf } from "../support/files.js";
import { NAMED_FORMATS, NAMELESS_FORMATS, TEXT_FORMATS } from "../support/formats.js";

class Settings {
  static types = {
    fontSize: t.field({ aliases: ["size"] }),
    apiToken: t.field(t.string, { key: "token" }),
    recentFiles: t.array(t.object({ openedAt: t.u32 })),
    byName: t.record(t.object({ isOn: t.bool })),
  };
  fontSize = 14;
  apiToken = "";
  mainWindow = { maxWidth: 800 };
  recentFiles = [];
  byName = {};
}

const filled = () =>
  Object.assign(new Settings(), { apiToken: "x", recentFiles: [{ openedAt: 1 }], byName: { myKey: { isOn: true } } });

describe("keys", () => {
  it("renames fixed fields at every depth, and never a record's keys or unknown ones", () => {
    const file = fileOf(Settings, json(), { keys: "kebab-case" });
    expect(JSON.parse(file.toText(Object.assign(filled(), { someExtra: { innerKey: 1 } })))).toEqual({
      "font-size": 14,
      token: "x",
      "main-window": { "max-width": 800 },
      "recent-files": [{ "opened-at": 1 }],
      "by-name": { myKey: { "is-on": true } },
      someExtra: { innerKey: 1 },
    });
  });

  it.each([
    ["apiURL", "api_url", "api-url"],
    ["parseHTMLText", "parse_html_text", "parse-html-text"],
    ["userIDs", "user_ids", "user-ids"],
    ["ipv4Address", "ipv4_address", "ipv4-address"],
    ["font_size", "font_size", "font-size"],
    ["größeÄndern", "größe_ändern", "größe-ändern"],
    ["Content-Type", "Content-Type", "Content-Type"],
  ])("spells %s as %s or %s", (name, ...expected) => {
    const keyIn = (keys) => fileOf(t.object({ [name]: t.u8 }), json(), { keys }).toText({ [name]: 1 });
    expect(["snake_case", "kebab-case"].flatMap((keys) => Object.keys(JSON.parse(keyIn(keys))))).toEqual(expected);
  });

  it.each(NAMED_FORMATS)("brings the value back from $name, and reads a file from before the renaming", (format) => {
    const file = fileOf(Settings, format);
    const renamed = file.with({ keys: "snake_case" });
    expect(Buffer.from(renamed.toBytes(filled())).toString()).toContain("max_width");
    for (const writer of [renamed, file]) expect(renamed.fromBytes(writer.toBytes(filled()))).toStrictEqual(filled());
  });

  it.each([...NAMELESS_FORMATS, sealed(postcard()), sealed(NAMELESS_FORMATS[2])])(
    "changes nothing in $name",
    (format) => {
      const plain = fileOf(t.object({ fontSize: t.u8, name: t.string }), format);
      const type = t.object({ fontSize: t.u8, name: t.field(t.string, { key: "title", doc: "A name." }) });
      const renamed = fileOf(type, format, { keys: "snake_case" });
      const value = { fontSize: 1, name: "a" };
      expect([renamed.fromBytes(plain.toBytes(value)), plain.fromBytes(renamed.toBytes(value))]).toEqual([
        value,
        value,
      ]);
    },
  );

  it("names the key in an error as the file spells it, and the field as the program does", () => {
    const file = fileOf(Settings, toml(), { keys: "kebab-case" });
    const error = errorOf(() => file.fromText('size = "big"\n\n[main-window]\nmax-width = true\n'));
    expect(error.issues).toMatchObject([
      { field: "fontSize", line: 1, message: expect.stringMatching(/^size is/) },
      { field: "mainWindow.maxWidth", line: 4, message: expect.stringMatching(/^main-window\.max-width is/) },
    ]);
    expect(errorOf(() => file.toText(Object.assign(filled(), { mainWindow: { maxWidth: "" } }))).field).toBe(
      "mainWindow.maxWidth",
    );
  });

  it("gives the program's path for what a format refuses", () => {
    const file = fileOf(t.object({ inkColour: t.enum("#f00") }), ron(), { keys: "snake_case" });
    expect(errorOf(() => file.toText({ inkColour: "#f00" }))).toMatchObject({
      code: "UNSUPPORTED",
      field: "inkColour",
    });
  });

  it("refuses an unknown key that a load would take for a field", () => {
    const file = fileOf(Settings, json(), { keys: "snake_case" });
    for (const key of ["font_size", "size"])
      expect(errorOf(() => file.toText(Object.assign(filled(), { [key]: 1 })))).toMatchObject({
        code: "TYPE",
        field: key,
      });
  });

  it.each([
    [{ fontSize: t.u8, font_size: t.u8 }, "snake_case"],
    [{ a: t.field(t.u8, { key: "b" }), b: t.u8 }, undefined],
    [{ a: t.field(t.u8, { aliases: ["c"] }), b: t.field(t.u8, { aliases: ["c"] }) }, undefined],
  ])("refuses two fields that would share a key (%#)", (fields, keys) => {
    const file = fileOf(t.array(t.object(fields)), json(), { keys });
    expect(errorOf(() => file.loadOrDefaultSync())).toMatchObject({
      code: "INVALID_OPTIONS",
      message: expect.stringContaining("would share the key"),
    });
  });

  it("lets two fields take each other's names, in a long list too", () => {
    const file = fileOf(t.array(t.object({ a: t.field(t.u8, { key: "b" }), b: t.field(t.u8, { key: "a" }) })), json());
    const rows = Array.from({ length: 1000 }, () => ({ a: 1, b: 2 }));
    expect(JSON.parse(file.toText(rows))[0]).toEqual({ b: 1, a: 2 });
    expect(file.fromText(file.toText(rows))).toEqual(rows);
  });

  it("gives a migration's function the file's keys, and a typed step the program's names", () => {
    const Second = t.object({ textSize: t.u8 });
    const migrations = {
      2: (old) => ({ text_size: old.old_size }),
      3: { from: Second, up: ({ textSize }) => ({ fontSize: textSize, apiToken: "new" }) },
    };
    const file = fileOf(Settings, json(), { keys: "snake_case", migrations });
    for (const text of ['{ "old_size": 9 }', '{ "_version": 2, "text_size": 9 }'])
      expect(file.fromText(text)).toMatchObject({ fontSize: 9, apiToken: "new" });
  });

  it("applies to preferences, as attributes do", () => {
    const options = place(toml(), { keys: "kebab-case", defaults: { mainWindow: { maxWidth: 1 }, fontSize: 14 } });
    const types = { fontSize: t.field({ aliases: ["size"] }), "mainWindow.isOpen": t.field(t.bool, { key: "open" }) };
    const preferences = plant(openPreferences({ ...options, types }), "size = 20 # Large.\n");
    preferences.setSync("mainWindow.maxWidth", 2);
    preferences.setSync("mainWindow.isOpen", true);
    preferences.setSync("fontSize", preferences.get("fontSize") + 1);
    expect(textOf(preferences)).toBe("size = 21 # Large.\n\n[main-window]\nmax-width = 2\nopen = true\n");
  });
});

describe("an alias", () => {
  const Item = t.object({ name: t.string, tags: t.field(t.array(t.string), { aliases: ["labels"] }) });

  it.each(TEXT_FORMATS)("keeps its spelling in $name", (format) => {
    const warnings = collectWarnings();
    const old = fileOf(t.object({ name: t.string, labels: t.array(t.string) }), format);
    const text = resave(Item, format, old.toText({ name: "a", labels: ["x"] }), (item) => item.tags.push("y"));
    expect([old.fromText(text), warnings]).toEqual([{ name: "a", labels: ["x", "y"] }, []]);
  });

  it("moves with its item", () => {
    const text = "- name: first # One.\n  labels: [x]\n- name: second\n  tags: [y]\n";
    expect(resave(t.array(Item), yaml(), text, (items) => items.reverse()[1].tags.push("z"))).toBe(
      "- name: second\n  tags: [y]\n- name: first # One.\n  labels: [x, z]\n",
    );
  });

  it("loses to the main key, with a warning, and goes when its field does", () => {
    const warnings = collectWarnings();
    const type = t.object({ size: t.field(t.optional(t.u8), { aliases: ["old"] }), other: t.u8 });
    const text = "old = 1\nsize = 2\nother = 0\n";
    expect(resave(type, toml(), text, (value) => value.size++)).toBe("old = 1\nsize = 3\nother = 0\n");
    expect(warnings[0]).toEqual({ code: "DISK_FILE_DUPLICATE_KEY", message: expect.stringMatching(/size and old/) });
    expect(resave(type, toml(), text, (value) => delete value.size)).toBe("other = 0\n");
  });
});

describe("t.field", () => {
  it.each([
    t.field(t.u8),
    t.field(t.u8, { alias: ["b"] }),
    t.field({ key: "__proto__" }),
    t.field({ aliases: "b" }),
    t.array(t.field({})),
  ])("that makes no sense is INVALID_OPTIONS (%#)", (a) => {
    expect(errorOf(() => fileOf(t.object({ a }), json()).toText({})).code).toBe("INVALID_OPTIONS");
  });

  it.skipIf(process.platform === "win32")("with a secret, at any depth, makes a new file private", () => {
    const type = t.array(t.object({ token: t.field(t.string, { secret: true }) }));
    const [saved, created, given] = [{}, {}, { mode: 0o640 }].map((options) =>
      defineFile(type, place(json(), options)),
    );
    saved.saveSync([]);
    created.loadOrCreateSync();
    given.saveSync([]);
    expect([saved, created, given].map((file) => statSync(file.path()).mode & 0o777)).toEqual([0o600, 0o600, 0o640]);
  });
});
