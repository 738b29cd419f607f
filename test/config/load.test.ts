import { chownSync, existsSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { loadConfig, loadConfigSync, sourceOf } from "../../src/config/index.js";
import { Dir, defineFile, t } from "../../src/index.js";
import { documents } from "../support/arbitraries.js";
import { seeded } from "../support/conformance.js";
import { codesOf, collectWarnings, errorOf, fileOf, place, plant, scratch } from "../support/files.js";
import { enterProject, Settings, setVariables, TYPES, unlessRefused, write } from "./support.js";

const env = "ACME_";

describe.each(TYPES)("the layers of %s", (_name, Type) => {
  const fileWith = (options = {}) =>
    fileOf(Type, toml(), { keys: "kebab-case", formats: [yaml(), json()], ...options });

  it("give the defaults, and write nothing, if all are missing", async () => {
    const file = fileWith();
    enterProject({});
    const config = await loadConfig(file, {
      system: join(scratch(), "none.toml"),
      findUp: ".acme.toml",
      env,
      overrides: {},
    });
    expect(config).toStrictEqual(await file.loadOrDefault());
    expect(sourceOf(config, "port")).toEqual({ layer: "default" });
    expect(existsSync(file.projectPath())).toBe(false);
  });

  it("merge by key from the weakest, and each value knows its source", async () => {
    const system = write(join(scratch(), "system.json"), '{\n"port": 1,\n"tags": ["s"], "window": {"height": 1}}');
    const file = plant(fileWith(), 'tags = ["f", "g"]\nfont-size = 2\n[labels]\nb = 2\n');
    const top = enterProject({
      ".acme.yaml": "font-size: 3\nlabels:\n  c: 3\nverbose: false\n",
      "a/other.toml": "port = 0",
    });
    setVariables({ ACME_WINDOW_MAX_WIDTH: "4", ACME_VERBOSE: "yes", ACME_TOKEN: "from env", ACME_PROXY: "" });
    const layers = { system, findUp: [".acme.toml", ".acme.yaml"], env, overrides: { token: "flag", port: undefined } };
    const config = await loadConfig(file, layers);
    expect({ ...config }).toEqual({
      ...{ port: 1, fontSize: 3, verbose: true, token: "flag", tags: ["f", "g"] },
      ...{ labels: { b: 2, c: 3 }, window: { maxWidth: 4, height: 1 } },
    });
    expect(loadConfigSync(file, layers)).toStrictEqual(config);
    const keys = [
      "port",
      "tags[1]",
      "labels.b",
      "labels.c",
      "font-size",
      "window.maxWidth",
      "window",
      "token",
      "proxy",
    ];
    const variable = { layer: "env", name: "ACME_WINDOW_MAX_WIDTH" };
    expect(keys.map((key) => sourceOf(config, key))).toEqual([
      { layer: "system", name: system, line: 2 },
      { layer: "file", name: file.path(), line: 1 },
      { layer: "file", name: file.path(), line: 4 },
      { layer: "project", name: join(top, ".acme.yaml"), line: 3 },
      { layer: "project", name: join(top, ".acme.yaml"), line: 1 },
      ...[variable, variable, { layer: "override" }, { layer: "default" }],
    ]);
    expect(() => sourceOf(config, "fontSise")).toThrow("did you mean font-size?");
  });

  it("add to a default dictionary and to a default group", async () => {
    const config = await loadConfig(fileWith(), {
      overrides: { labels: { b: "2" }, "window.max-width": 1, help: true },
    });
    expect(config).toMatchObject({ labels: { a: 1, b: 2 }, window: { maxWidth: 1, height: 600 } });
  });

  it("report every wrong value at once, each by its place, and quote none", () => {
    const file = plant(fileWith(), '\nfont-size = "secret1"\nverbose = "secret2"\n');
    const top = enterProject({ ".acme.toml": "tags = 333\n" });
    setVariables({ ACME_WINDOW_HEIGHT: "secret4" });
    const error = errorOf(() => loadConfigSync(file, { findUp: ".acme.toml", env, overrides: { port: "55555555" } }));
    expect(error.code).toBe("TYPE");
    expect(Object.fromEntries(error.issues.map(({ field, message }) => [field, message.split(": ")[0]]))).toEqual({
      fontSize: `${file.path()}:2:13`,
      verbose: `${file.path()}:3:11`,
      tags: `${join(top, ".acme.toml")}:1:8`,
      "window.height": "the variable ACME_WINDOW_HEIGHT",
      port: "the overrides",
    });
    expect(error.message).toContain("ACME_WINDOW_HEIGHT");
    expect(error.message + JSON.stringify(error.issues)).not.toMatch(/secret|333|55555/);
  });

  it("name a file that does not parse", () => {
    const top = enterProject({ ".acme.toml": "\nport = = 1\n" });
    const error = errorOf(() => loadConfigSync(fileWith(), { findUp: ".acme.toml" }));
    expect(error).toMatchObject({ code: "PARSE", path: join(top, ".acme.toml"), line: 2 });
  });

  it("pass over wrong values with invalidValues", async () => {
    const warnings = collectWarnings();
    setVariables({ ACME_VERBOSE: "perhaps" });
    const file = plant(fileWith({ invalidValues: "default" }), 'port = "x"\nfont-size = 1\n');
    expect(await loadConfig(file, { env })).toMatchObject({ port: 8080, fontSize: 1, verbose: false });
    expect(codesOf(warnings)).toEqual(["INVALID_VALUE", "INVALID_VALUE"]);
  });

  it("warn of a key or a variable that is nearly right, and of no other", async () => {
    const warnings = collectWarnings();
    setVariables({ ACME_FONTSIZE: "1", ACME_HOME: "/opt" });
    await loadConfig(plant(fileWith(), "verbsoe = true\n"), { env });
    expect(warnings.map(({ message }) => message)).toEqual([
      "The variable ACME_FONTSIZE is not used. Did you mean ACME_FONT_SIZE?",
      expect.stringMatching(/data\.toml has the key verbsoe.*Did you mean verbose/),
    ]);
  });

  it("refuse unknown keys if the file does", () => {
    const file = plant(fileWith({ unknownKeys: "reject" }), "\nother = 1\n");
    expect(errorOf(() => loadConfigSync(file))).toMatchObject({ field: "other", line: 2, path: file.path() });
  });

  it("are each migrated", async () => {
    const migrations = { 2: ({ zoom, ...rest }) => ({ ...rest, fontSize: zoom }) };
    enterProject({ ".acme.toml": "zoom = 5\n" });
    const config = await loadConfig(plant(fileWith({ migrations }), "_version = 2\nport = 1\n"), {
      findUp: ".acme.toml",
    });
    expect(config).toMatchObject({ port: 1, fontSize: 5 });
  });

  it("are validated together, and the fault is put down to its layer", async () => {
    const validate = z.object({ token: z.string().min(3) });
    const file = plant(fileWith({ validate }), "port = 1\n");
    setVariables({ ACME_TOKEN: "long enough" });
    expect((await loadConfig(file, { env })).token).toBe("long enough");
    setVariables({ ACME_TOKEN: "ab" });
    await expect(loadConfig(file, { env })).rejects.toThrow(/the variable ACME_TOKEN: token fails validation/);
  });
});

it("gives an instance of the class form, with the system's file under Dir.SharedConfig", async () => {
  setVariables({ DISK_FILE_ROOT: scratch() });
  class Own extends defineFile({ dir: Dir.Config, project: "acme", name: "config", format: toml() }) {
    port = 1;
  }
  const system = plant(Own.with({ dir: Dir.SharedConfig }), "port = 2\n");
  for (const file of [Own, Own.with({ path: join(scratch(), "other.toml") })]) {
    const config = await loadConfig(file, { system: true });
    expect(config).toBeInstanceOf(Own);
    expect(sourceOf(config, "port")).toEqual({ layer: "system", name: system.path(), line: 1 });
  }
});

it("reads an alias in one layer and the key in another as one field, and a field's own variable", async () => {
  const warnings = collectWarnings();
  enterProject({ ".acme.toml": "\nsize = 2\n" });
  setVariables({ ACME_TEST_PORT: "3", ACME_PORT: "4" });
  const config = await loadConfig(plant(fileOf(Settings, toml()), "fontSize = 1\n"), { findUp: ".acme.toml", env });
  expect(config).toMatchObject({ fontSize: 2, port: 3 });
  expect(sourceOf(config, "fontSize").line).toBe(2);
  expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("Did you mean ACME_TEST_PORT?")]);
});

it("takes a field with no default from any layer, and says when none has it", async () => {
  const file = fileOf(t.object({ token: t.string, port: t.u16 }), toml());
  expect(errorOf(() => loadConfigSync(file)).message).toMatch(/token is missing/);
  setVariables({ ACME_TOKEN: "abc" });
  expect(await loadConfig(plant(file, "port = 1"), { env })).toEqual({ token: "abc", port: 1 });
});

it.each([
  [t.array(t.u8), "1, 2", [1, 2]],
  [t.array(t.u8), "[1, 2]", [1, 2]],
  [t.array(t.string), '["a,b"]', ["a,b"]],
  [t.array(t.string), "[::1]:80,[::2]:80", ["[::1]:80", "[::2]:80"]],
  [t.set(t.bool), "on,0", new Set([true, false])],
  [t.tuple(t.string, t.u8), "1,2", ["1", 2]],
  [t.string, " 007 ", " 007 "],
  [t.string, "[1]", "[1]"],
  [t.nullable(t.u8), "null", null],
  [t.u64, "18446744073709551615", 2n ** 64n - 1n],
  [t.date, "2031-12-31", new Date("2031-12-31")],
  [t.union(t.number, t.literal("auto")), "auto", "auto"],
  [t.union(t.number, t.array(t.number)), "1,2", [1, 2]],
  [t.map(t.u8, t.string), '{"1": "a"}', new Map([[1, "a"]])],
  [t.variants({ Dot: t.unit, Line: t.u8 }), '{"Line": 1}', { type: "Line", value: 1 }],
  [
    t.custom(t.string, { encode: String, decode: (text) => new URL(text) }),
    "https://example.com/",
    new URL("https://example.com/"),
  ],
])("reads text by the field's type (%#), and takes the value itself as an override", (field, text, value) => {
  const file = fileOf(t.object({ field }), json());
  setVariables({ ACME_FIELD: text });
  for (const layers of [{ env }, { overrides: { field: text } }, { overrides: { field: value } }])
    expect(loadConfigSync(file, layers)).toEqual({ field: value });
});

it("refuses broken JSON in a variable without quoting it", () => {
  setVariables({ ACME_TAGS: '["hunter2' });
  const { message } = errorOf(() => loadConfigSync(fileOf(Settings, toml()), { env }));
  expect(message).toBe("Cannot load the variable ACME_TAGS: tags is not valid JSON.");
});

it("refuses two fields that would share a variable", () => {
  const file = fileOf(
    class {
      windowSize = 1;
      window = { size: 2 };
    },
    toml(),
  );
  expect(() => loadConfigSync(file, { env })).toThrow(
    "windowSize and window.size would share the variable ACME_WINDOW_SIZE",
  );
});

it.each([
  ["Valibot", toStandardJsonSchema(v.object({ port: v.optional(v.number(), 1), name: v.optional(v.string(), "") }))],
  ["ArkType", type({ port: "number = 1", name: "string = ''" })],
])("reads variables for %s", (_name, schema) => {
  setVariables({ ACME_PORT: "2", ACME_NAME: "3" });
  expect(loadConfigSync(fileOf(schema, toml()), { env })).toEqual({ port: 2, name: "3" });
});

it("runs a schema's transform once, on the merged input", () => {
  const file = plant(
    fileOf(z.object({ a: z.string().transform((text) => text.length), b: z.number() }), toml()),
    'a = "xyz"',
  );
  expect(loadConfigSync(file, { overrides: { b: "2" } })).toEqual({ a: 3, b: 2 });
});

it("follows a recursive type only as far as it repeats", () => {
  const node = t.object({ name: t.string, next: t.optional(t.lazy(() => node)) });
  setVariables({ ACME_NAME: "a", ACME_NEXT: '{"name": "b"}' });
  expect(loadConfigSync(fileOf(node, json()), { env })).toEqual({ name: "a", next: { name: "b" } });
});

it.runIf(process.geteuid?.() === 0)("passes over another user's project file, with a warning", () => {
  const warnings = collectWarnings();
  const top = enterProject({ ".acme.toml": "port = 1", "a/.acme.toml": "port = 2" });
  chownSync(join(top, "a/.acme.toml"), 12345, 12345);
  expect(loadConfigSync(fileOf(Settings, toml()), { findUp: ".acme.toml" }).port).toBe(1);
  expect(codesOf(warnings)).toEqual(["FOREIGN_FILE"]);
});

it("refuses what is no file, no layer, or no configuration", async () => {
  const file = defineFile(Settings, place(toml()));
  await expect(loadConfig(Settings)).rejects.toThrow("must be a class that extends defineFile");
  await expect(loadConfig(file, { findup: "x" })).rejects.toThrow("findup is none of");
  expect(() => sourceOf(file.loadOrDefaultSync(), "port")).toThrow("a value that loadConfig gave");
});

it("gives what a plain load does for random types, and saves any change", () => {
  const FORMATS = { json, toml, yaml, ron, postcard };
  const formats = fc.constantFrom(...Object.keys(FORMATS));
  fc.assert(
    fc.property(documents({ wild: true }), formats, fc.boolean(), ({ type, first, second }, format, isPlanted) => {
      const file = fileOf(type, FORMATS[format](), isPlanted ? {} : { default: () => first });
      const [before, after] = [first, second].map((value) => unlessRefused(() => file.fromBytes(file.toBytes(value))));
      fc.pre(before !== undefined && after !== undefined);
      // A merge works on clones, and knows a Map's keys by their content. RON refuses two that are equal.
      fc.pre(
        unlessRefused(() => [first, second].map((value) => fileOf(type, ron()).toText(file.clone(value)))) !==
          undefined,
      );
      if (isPlanted) file.saveSync(first);
      const config = loadConfigSync(file);
      expect(config).toEqual(file.loadOrDefaultSync());
      delete config.field;
      file.saveSync(Object.assign(config, second));
      expect([file.loadSync(), loadConfigSync(file)]).toEqual([after, after]);
    }),
    seeded(200, 17),
  );
});

it("gives no cause that could hold a variable's or an override's value", () => {
  const file = fileOf(
    t.object({ db: t.custom(t.string, { encode: String, decode: (text) => new URL(text) }) }),
    toml(),
  );
  setVariables({ ACME_DB: "hunter2" });
  for (const layers of [{ env }, { overrides: { db: "hunter2" } }]) {
    const error = errorOf(() => loadConfigSync(file, layers));
    expect([error.field, inspect(error).includes("hunter2")]).toEqual(["db", false]);
  }
});

describe.each(TYPES)("a project's older file for %s", (_name, Type) => {
  const migrations = {
    2: ({ quiet, ...rest }) => ({ ...rest, verbose: Boolean(quiet === false), proxy: quiet ? "q" : "none" }),
  };
  const own = '_version = 2\nverbose = true\nproxy = "own"\n';
  const loadWith = (name, text) => {
    collectWarnings();
    enterProject({ [name]: text });
    const file = plant(fileOf(Type, toml(), { migrations, formats: [yaml(), json(), ron()] }), own);
    return loadConfigSync(file, { findUp: name });
  };

  it.each([
    [".acme.toml", "\nport = 3\n"],
    [".acme.yaml", "\nport: 3\n"],
    [".acme.json", '{\n"port": 3}'],
    [".acme.ron", "(\nport: 3)"],
  ])("gives no key that a step invents, and keeps its lines: %s", (name, text) => {
    const config = loadWith(name, text);
    expect(config).toMatchObject({ port: 3, verbose: true, proxy: "own" });
    expect(sourceOf(config, "port")).toMatchObject({ layer: "project", line: 2 });
  });

  it("gives what a step makes of its values, and has no line for what a step changed", () => {
    expect(loadWith(".acme.toml", "quiet = false\n").proxy).toBe("none");
    const changed = loadWith(".acme.toml", 'proxy = "old"\n');
    expect([changed.proxy, sourceOf(changed, "proxy").line]).toEqual(["none", undefined]);
  });

  it("has the line of a wrong value", () => {
    expect(errorOf(() => loadWith(".acme.toml", '\nport = "x"\n'))).toMatchObject({ field: "port", line: 2 });
  });
});

it.each(TYPES)("lets the user's record replace the default one above a system's file, for %s", (_name, Type) => {
  const system = write(join(scratch(), "system.toml"), "labels.s = 2\n");
  const file = fileOf(Type, toml());
  expect(loadConfigSync(file, { system }).labels).toEqual({ a: 1, s: 2 });
  expect(loadConfigSync(plant(file, "labels.u = 3\n"), { system }).labels).toEqual({ s: 2, u: 3 });
});

it("reads a gzipped system's file beside a given path", () => {
  setVariables({ DISK_FILE_ROOT: scratch() });
  const file = defineFile(Settings, { project: "acme", name: "config", format: toml(), gzip: true });
  file.with({ dir: Dir.SharedConfig }).saveSync(Object.assign(new Settings(), { port: 2 }));
  expect(loadConfigSync(file.with({ path: join(scratch(), "given.toml") }), { system: true }).port).toBe(2);
});

it.each([
  ["a refinement", z.object({ min: z.number().default(1), max: z.number().default(9) }).refine((x) => x.min < x.max)],
  [
    "a transform",
    z.object({
      min: z
        .string()
        .transform((text) => new URL(text))
        .optional(),
      max: z.number(),
    }),
  ],
])("puts a fault of %s down to the variable that causes it", (_name, schema) => {
  setVariables({ ACME_MIN: "99999" });
  const error = errorOf(() => loadConfigSync(fileOf(schema, toml()), { env, overrides: { max: 10 } }));
  expect(error.message).toMatch(/^Cannot load the variable ACME_MIN: /);
  expect([error.path, inspect(error).includes("99999")]).toEqual([undefined, false]);
});

it("reports a file's wrong type and what fails validation together, with no warning", () => {
  const warnings = collectWarnings();
  const validate = z.object({ fontSize: z.number().max(20) });
  const file = plant(fileOf(Settings, toml(), { validate }), 'port = "x"\nfontSize = 99\n');
  const { issues } = errorOf(() => loadConfigSync(file));
  expect(issues.map(({ field, line }) => [field, line])).toEqual([
    ["port", 1],
    ["fontSize", 2],
  ]);
  expect(warnings).toEqual([]);
});

it("names every layer that has a part in a fault of the whole, and validates only the real value", () => {
  const seen = [];
  const validate = z.any().refine(({ port, fontSize }) => seen.push([port, fontSize]) && port < fontSize);
  const file = plant(fileOf(Settings, toml(), { validate }), "port = 50\n");
  setVariables({ ACME_FONT_SIZE: "20" });
  const { message } = errorOf(() => loadConfigSync(file, { env }));
  expect(message).toMatch(/^Cannot load the variable ACME_FONT_SIZE: /);
  expect(message).toContain(`The cause may also be in ${file.path()}.`);
  expect(seen).toEqual([[50, 20]]);
});

describe("the steps of a system's older file", () => {
  const loadWith = (text, migrations) =>
    loadConfig(fileOf(Settings, toml(), { migrations }), { system: write(join(scratch(), "system.toml"), text) });

  it("run once, on what the file holds", async () => {
    const seen = [];
    await loadWith('key = "k"', { 2: async (old) => seen.push(old) && {} });
    expect(seen).toEqual([{ key: "k" }]);
  });

  it.each([
    ["removes", ({ mode, ...rest }) => ({ ...rest, port: mode === "open" ? 80 : 1 })],
    ["keeps", (old) => ({ ...old, port: old.mode === "open" ? 80 : 1 })],
    ["deletes in place", (old) => delete old.mode && Object.assign(old, { port: 1 })],
  ])("give what one derives from a key that it %s", async (_how, step) => {
    expect((await loadWith('mode = "closed"', { 2: step })).port).toBe(1);
  });

  it("give nothing that one adds by itself, and say so", async () => {
    const warnings = collectWarnings();
    const migrations = { 2: (old) => ({ ...old, port: 1 }), 3: ({ zoom, ...rest }) => ({ ...rest, fontSize: zoom }) };
    expect(await loadWith("zoom = 5", migrations)).toMatchObject({ port: 8080, fontSize: 5 });
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("add port without")]);
  });

  it("give no default that one adds beside a key that it renames", async () => {
    const warnings = collectWarnings();
    const migrations = { 2: ({ zoom, ...rest }) => ({ ...rest, fontSize: zoom, port: 1 }) };
    expect(await loadWith("zoom = 5", migrations)).toMatchObject({ port: 8080, fontSize: 5 });
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("add port without")]);
  });

  it("give none of the old type's defaults", async () => {
    collectWarnings();
    class Old {
      port = 1;
      fontSize = 1;
    }
    const config = await loadWith("fontSize = 5", { 2: { from: Old, up: (old) => old } });
    expect(config).toMatchObject({ port: 8080, fontSize: 5 });
  });
});
