import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { fltk } from "../../formats/fltk/index.js";
import { iarnaToml } from "../../formats/iarna-toml.js";
import { json } from "../../formats/json/index.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { objectOf, typedValues } from "../support/arbitraries.js";
import { seeded } from "../support/conformance.js";
import { collectWarnings, copiesOf, fileOf, plant, textOf } from "../support/files.js";
import { scaled } from "../support/sampling.js";
import { unlessRefused } from "./support.js";

class Window {
  static types = { width: t.field({ doc: "In pixels." }) };
  width = 800;
  port = 1;
}

class Settings {
  static types = {
    window: t.field({ doc: "The main window." }),
    port: t.field(t.u16, { doc: "The port to listen on." }),
    token: t.field({ secret: true }),
    proxy: t.optional(t.string),
  };
  window = new Window();
  port = 8080;
  tags = ["a", "b"];
  token = "hunter2";
}

const changes = { writes: "changes" };
const FORMATS = { TOML: toml, YAML: yaml, RON: ron };

const TEMPLATES = {
  TOML: `# The port to listen on.
#port = 8080

#tags = ["a", "b"]

# token is a secret, and is not shown.

# proxy is not set. It takes a string.

# The main window.
[window]
# In pixels.
#width = 800

#port = 1
`,
  YAML: `# The main window.
window:
  # In pixels.
  #width: 800

  #port: 1

# The port to listen on.
#port: 8080

#tags: [a, b]

# token is a secret, and is not shown.

# proxy is not set. It takes a string.
`,
  RON: `(
    // The main window.
    window: (
        // In pixels.
        //width: 800,

        //port: 1,
    ),

    // The port to listen on.
    //port: 8080,

    //tags: ["a", "b"],

    // token is a secret, and is not shown.

    // proxy is not set. It takes a string.
)
`,
};

const SWITCHED_OFF = /^( *)(?:#|\/\/)(?![ :]|$)/gm;
const uncommented = (text) =>
  Array.from(
    text.matchAll(SWITCHED_OFF),
    ({ 0: all, 1: indent, index }) => text.slice(0, index) + indent + text.slice(index + all.length),
  );

describe.each(Object.entries(FORMATS))("a template in %s", (name, format) => {
  const template = TEMPLATES[name];
  const live = (text, key, old, value) => text.replace(new RegExp(`(?:#|//)(${key}(?: =|:) )${old}\\b`), `$1${value}`);

  it("shows each field under its doc, with its default, and no secret", async () => {
    const file = fileOf(Settings, format(), changes);
    const value = await file.loadOrCreate();
    expect(textOf(file)).toBe(template);
    expect(await file.load()).toEqual(new Settings());
    expect(file.isDirty(value)).toBe(false);
    await file.save(value);
    expect(textOf(file)).toBe(template);
  });

  it("gets a saved key at its commented line, in its own group", async () => {
    const warnings = collectWarnings();
    const file = fileOf(Settings, format(), changes);
    const value = await file.loadOrCreate();
    value.window.port = 2;
    await file.save(value);
    expect(textOf(file)).toBe(live(template, "port", 1, 2));
    await file.update((settings) => {
      settings.port = 3;
    });
    expect(textOf(file)).toBe(live(live(template, "port", 1, 2), "port", 8080, 3));
    expect([warnings, copiesOf(file)]).toEqual([[], []]);
  });

  it("gets a secret at its line, and a key with no line where the format puts it", async () => {
    const file = plant(fileOf(Settings, format(), changes), template.replace(/.*tags.*\n/, ""));
    await file.update((settings) => Object.assign(settings, { token: "new", tags: ["c"] }));
    expect(textOf(file)).toMatch(/8080,?\n+ *token(?: =|:) "?new"?,?\n.*proxy is not set/s);
    expect(textOf(file)).not.toContain("is a secret");
    expect(await file.load()).toMatchObject({ token: "new", tags: ["c"], port: 8080 });
  });

  it("keeps a value that a person has switched off", async () => {
    const file = plant(fileOf(Settings, format(), changes), template.replace("8080", "9000"));
    await file.update((settings) => {
      settings.port = 3;
    });
    expect(textOf(file)).toMatch(/(?:#|\/\/)port(?: =|:) 9000,?\n *port(?: =|:) 3/);
  });

  it("comes back when the value is reset", async () => {
    const file = fileOf(Settings, format(), changes);
    await file.save(Object.assign(await file.loadOrCreate(), { port: 3 }));
    await file.save(new Settings());
    expect(textOf(file)).toBe(template);
  });

  it("states its version, so that it is not migrated", async () => {
    const file = fileOf(Settings, format(), { ...changes, migrations: { 2: () => ({ port: 1 }) } });
    await file.loadOrCreate();
    expect(textOf(file)).toMatch(/^ *_version(?: =|:) 2/m);
    expect((await file.load()).port).toBe(8080);
  });

  it("writes down a default that is new each time", async () => {
    let count = 0;
    const file = fileOf(
      class {
        id = count++;
        port = 1;
      },
      format(),
      changes,
    );
    const { id } = await file.loadOrCreate();
    expect((await file.load()).id).toBe(id);
    expect(uncommented(textOf(file))).toHaveLength(1);
  });

  it("serves a Standard Schema, whose group may have a default only as a whole", async () => {
    const schema = z.object({
      fontSize: z.number().default(14).describe("In points."),
      open: z.object({ a: z.number().default(1), b: z.number().default(2) }).prefault({}),
      closed: z.object({ c: z.number(), d: z.number() }).default({ c: 3, d: 4 }),
    });
    const file = fileOf(schema, format(), { ...changes, keys: "snake_case" });
    const value = await file.loadOrCreate();
    expect(textOf(file)).toMatch(/In points\.\n *(?:#|\/\/)font_size/);
    expect(uncommented(textOf(file)).map((text) => file.fromText(text))).toEqual(Array(4).fill(value));
    value.open.b = 5;
    const before = textOf(file);
    await file.save(value);
    expect(textOf(file)).toBe(live(before, "b", 2, 5));
  });

  it("loads as the defaults for random types, with any one line uncommented too, and takes any value", () => {
    const warnings = collectWarnings();
    const fields = fc.array(typedValues({ wild: true }), { minLength: 1, maxLength: 3 });
    const cases = fields.chain((parts) => {
      const { type, values, label } = objectOf(parts.map((part, index) => [`field${index}`, part]));
      return fc.record({ type: fc.constant(type), label: fc.constant(label), defaults: values, next: values });
    });
    let [lines, edits] = [0, 0];
    fc.assert(
      fc.property(cases, ({ type, defaults, next }) => {
        const file = fileOf(type, format(), { ...changes, default: () => defaults });
        const [expected, changed] = [defaults, next].map((value) =>
          unlessRefused(() => file.fromText(file.toText(value))),
        );
        fc.pre(expected !== undefined);
        const value = file.loadOrCreateSync();
        for (const text of [textOf(file), ...uncommented(textOf(file))])
          expect(file.fromText(text), text).toEqual(expected);
        lines += uncommented(textOf(file)).length;
        if (!changed) return;
        for (const key of Object.keys(value)) delete value[key];
        file.saveSync(Object.assign(value, next));
        expect(file.loadSync(), textOf(file)).toEqual(changed);
        edits++;
      }),
      seeded(120, 17),
    );
    expect(lines).toBeGreaterThan(scaled(200));
    expect(edits).toBeGreaterThan(scaled(60));
    expect(warnings.filter(({ code }) => code === "DISK_FILE_REWRITTEN")).toEqual([]);
  });
});

it.each([
  ["JSON", json(), {}, "{}\n"],
  ["gzip", toml(), { gzip: true }, "\n"],
])("a new file in %s, which has no template, is empty of choices", async (_name, format, options, text) => {
  const file = fileOf(Settings, format, { ...changes, ...options });
  await file.loadOrCreate();
  expect(await file.readText()).toBe(text);
});

describe.each(Object.entries({ ...FORMATS, "iarna's TOML": iarnaToml, XML: xml, FLTK: fltk }))(
  "a doc in %s",
  (_name, format) => {
    it("stands above its field in any new file, and stays through saves", async () => {
      const warnings = collectWarnings();
      const file = fileOf(Settings, format());
      const value = await file.loadOrCreate();
      value.port = 1;
      await file.save(value);
      await file.with({}).update((settings) => settings.window.width++);
      expect(textOf(file)).toMatch(/The port to listen on\..*\n *<?port\W+1/);
      expect(textOf(file)).toMatch(/In pixels\..*\n *<?width\W+801/);
      expect(textOf(file)).toMatch(/The main window\..*\n\W*window/);
      expect(warnings).toEqual([]);
    });

    it("stays a comment, whatever it holds", async () => {
      const doc = `one\nport = 1\r\nport: 2\rport:3\u2028<port>4</port> --> --- */ \0 \uD800 #\n\n[x] ${"é".repeat(1100)} -`;
      for (const options of format().template ? [{}, changes] : [{}]) {
        const file = fileOf(t.object({ port: t.field(t.u8, { doc }) }), format(), {
          ...options,
          default: () => ({ port: 9 }),
        });
        await file.loadOrCreate();
        expect(textOf(file)).toContain("port = 1");
        expect(await file.load()).toEqual({ port: 9 });
      }
    });

    it("is written for the first item of a list only", () => {
      const file = fileOf(t.object({ windows: t.array(Window) }), format());
      const value = { windows: [new Window(), new Window()] };
      expect(file.toText(value).match(/In pixels/g)).toHaveLength(1);
      expect(file.fromText(file.toText(value))).toEqual(value);
    });

    it("is not added to a file that lacks it", async () => {
      const bare = fileOf(t.object({ port: t.u16 }), format()).toText({ port: 1 });
      const file = plant(fileOf(t.object({ port: t.field(t.u16, { doc: "A port." }) }), format()), bare);
      await file.update((value) => value.port++);
      expect(textOf(file)).not.toContain("A port.");
    });
  },
);

describe("schemaUrl", () => {
  const schemaUrl = "https://example.com/acme.json";

  it.each([
    ["JSON", json, `{\n  "$schema": "${schemaUrl}"`],
    ["TOML", toml, `#:schema ${schemaUrl}\n`],
    ["YAML", yaml, `# yaml-language-server: $schema=${schemaUrl}\n`],
  ])("starts a new file in %s, stays there, and is no part of the value", async (_name, format, start) => {
    for (const options of [{}, changes, { unknownKeys: "reject" }]) {
      const file = fileOf(Settings, format(), { ...options, schemaUrl });
      const value = await file.loadOrCreate();
      expect(textOf(file).slice(0, start.length)).toBe(start);
      expect(file.isDirty(value)).toBe(false);
      plant(file, `${textOf(file)}\n`);
      await file.update((settings) => settings.port++);
      await file.save(new Settings());
      expect(textOf(file).slice(0, start.length)).toBe(start);
      expect(await file.load()).toStrictEqual(new Settings());
    }
  });

  it("must be one line", () => {
    expect(() => fileOf(Settings, toml(), { schemaUrl: "a\nport = 1" })).toThrow("schemaUrl must be");
  });
});
