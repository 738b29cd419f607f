import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { collectWarnings, errorOf, fileOf, plant, resave, textOf } from "../support/files.js";
import { NAMED_FORMATS } from "../support/formats.js";

const VALIBOT = v.object({
  listenPort: v.optional(v.pipe(v.number(), v.minValue(1024)), 8080),
  isOpen: v.optional(v.boolean(), false),
  hosts: v.optional(v.array(v.object({ hostName: v.string() })), []),
  width: v.optional(v.union([v.number(), v.literal("auto")]), "auto"),
});

const SCHEMAS = {
  Zod: z.object({
    listenPort: z.number().min(1024).default(8080),
    isOpen: z.boolean().default(false),
    hosts: z.array(z.object({ hostName: z.string() })).default([]),
    width: z.union([z.number(), z.literal("auto")]).default("auto"),
  }),
  Valibot: toStandardJsonSchema(VALIBOT),
  ArkType: type({
    listenPort: "number >= 1024 = 8080",
    isOpen: "boolean = false",
    hosts: type({ hostName: "string" })
      .array()
      .default(() => []),
    width: "number | 'auto' = 'auto'",
  }).onDeepUndeclaredKey("delete"),
};

const DEFAULTS = { listenPort: 8080, isOpen: false, hosts: [], width: "auto" };
const VALUE = { listenPort: 2000, isOpen: true, hosts: [{ hostName: "1" }], width: 5 };

describe.each(Object.entries(SCHEMAS))("%s as the type", (_name, schema) => {
  it("starts from its defaults, and fills them in", async () => {
    const file = fileOf(schema, toml());
    expect(await file.loadOrCreate()).toEqual(DEFAULTS);
    expect(file.fromText("isOpen = true")).toEqual({ ...DEFAULTS, isOpen: true });
  });

  it.each(NAMED_FORMATS)("brings a value back from $name, with renamed keys", (format) => {
    const file = fileOf(schema, format, { keys: "snake_case" });
    expect(Buffer.from(file.toBytes(VALUE)).toString()).toContain("host_name");
    expect(file.fromBytes(file.toBytes(VALUE))).toEqual(VALUE);
  });

  it("reports every wrong value with its line, and without the value", () => {
    const file = fileOf(schema, yaml(), { keys: "kebab-case" });
    const error = errorOf(() => file.fromText("listen-port: 777\nis-open: s3cret\n"));
    expect(error.issues.toSorted((a, b) => a.line - b.line)).toMatchObject([
      { field: "listenPort", line: 1, message: expect.stringMatching(/^listen-port /) },
      { field: "isOpen", line: 2 },
    ]);
    expect(JSON.stringify(error.issues)).not.toMatch(/777|s3cret/);
  });

  it("refuses to save what it would refuse, or drop", () => {
    const file = fileOf(schema, json(), { keys: "snake_case" });
    expect(errorOf(() => file.saveSync({ ...VALUE, listenPort: 1 }))).toMatchObject({
      code: "TYPE",
      field: "listenPort",
    });
    expect(errorOf(() => file.saveSync({ ...VALUE, extra: 1 }))).toMatchObject({ field: "extra" });
    expect(file.existsSync()).toBe(false);
  });

  it("leaves the keys that it strips in the text, in items that move too", () => {
    const text =
      "future: 1 # Mine.\nlistenPort: 2000\nisOpen: true\nwidth: 5\nhosts:\n- hostName: a\n  note: x\n- hostName: b\n";
    const file = plant(fileOf(schema, yaml()), text);
    const value = file.loadSync();
    file.saveSync({ ...value, width: 6, hosts: value.hosts.toReversed() });
    expect(textOf(file)).toBe(
      "future: 1 # Mine.\nlistenPort: 2000\nisOpen: true\nwidth: 6\nhosts:\n- hostName: b\n- hostName: a\n  note: x\n",
    );
  });

  it("warns of a stripped key that is near a field, and rejects any on request", () => {
    const warnings = collectWarnings();
    const file = fileOf(schema, json());
    file.fromText('{ "listen_port": 1, "other": 1 }');
    expect(warnings).toMatchObject([{ message: expect.stringMatching(/listen_port.*listenPort/) }]);
    const strict = file.with({ unknownKeys: "reject" });
    expect(
      errorOf(() => strict.fromText('{ "$schema": "", "hosts": [{ "hostName": "", "x": 1 }] }')).issues,
    ).toMatchObject([{ field: "hosts[0].x" }]);
  });

  it("gives its default for a wrong value on request, whose text stays", () => {
    collectWarnings();
    const file = plant(fileOf(schema, toml(), { invalidValues: "default" }), "listenPort = 1\nisOpen = true\n");
    expect(file.updateSync((value) => Object.assign(value, { isOpen: false }))).toEqual(DEFAULTS);
    expect(textOf(file)).toMatch(/^listenPort = 1\nisOpen = false\n/);
  });

  it("is the type after a migration", () => {
    const file = fileOf(schema, json(), { migrations: { 2: ({ port }) => ({ listenPort: port }) } });
    expect(plant(file, '{ "port": 2000 }').updateSync(() => {})).toEqual({ ...DEFAULTS, listenPort: 2000 });
    expect(JSON.parse(textOf(file))).toMatchObject({ _version: 2, listenPort: 2000 });
  });
});

describe("a Standard Schema", () => {
  it.each(NAMED_FORMATS)("brings back from $name what its coercions and transforms make", (format) => {
    const schema = z.object({
      at: z.coerce.date(),
      count: z.coerce.bigint(),
      home: z.url().transform((text) => new URL(text)),
      tags: z.array(z.string()).transform((tags) => new Set(tags)),
      note: z.string().nullable().default(null),
    });
    const value = {
      at: new Date(5),
      count: 7n,
      home: new URL("https://example.com/"),
      tags: new Set(["a"]),
      note: null,
    };
    const file = fileOf(schema, format);
    expect(file.fromBytes(file.toBytes(value))).toEqual(value);
    expect(file.clone(value)).toEqual(value);
  });

  it.each([
    [z.number().transform((seconds) => seconds * 1000), 5000],
    [z.string().trim(), " padded "],
    [z.date(), new Date(0)],
    [z.unknown(), new Date(0)],
  ])("refuses a value that would not come back through it (%#)", (field, value) => {
    expect(errorOf(() => fileOf(z.object({ field }), json()).toText({ field: value })).field).toBe("field");
  });

  it("keeps a spelling that it coerces, and mends one that it refuses", () => {
    const text = '{ "port": "80", "n": 1 }';
    expect(resave(z.object({ port: z.coerce.number(), n: z.number() }), json(), text, (value) => value.n++)).toBe(
      '{ "port": "80", "n": 2 }',
    );
    const strict = plant(fileOf(z.object({ port: z.number(), n: z.number() }), json()), text);
    collectWarnings();
    strict.saveSync({ port: 80, n: 1 });
    expect(strict.loadSync()).toEqual({ port: 80, n: 1 });
  });

  it("does not let a key that a transform reads undo a change", () => {
    collectWarnings();
    const schema = z.preprocess((input) => ({ size: input.old ?? input.size }), z.object({ size: z.number() }));
    resave(schema, json(), '{ "old": 1 }', (value) => value.size++);
  });

  it("renames through records, unions and recursion", () => {
    const Node = z.object({
      nodeName: z.string(),
      get childNodes() {
        return z.record(z.string(), Node);
      },
      body: z.discriminatedUnion("type", [
        z.object({ type: z.literal("a"), someText: z.string() }),
        z.object({ type: z.literal("b") }),
      ]),
    });
    const leaf = { nodeName: "", childNodes: {}, body: { type: "a", someText: "" } };
    expect(
      JSON.parse(fileOf(Node, json(), { keys: "snake_case" }).toText({ ...leaf, childNodes: { myKey: leaf } }))
        .child_nodes,
    ).toEqual({
      myKey: { node_name: "", child_nodes: {}, body: { type: "a", some_text: "" } },
    });
  });

  it("needs no JSON Schema, except for keys", () => {
    expect(resave(VALIBOT, toml(), "other = 1\n")).toContain("other = 1\nlistenPort = 8080\n");
    expect(fileOf(v.array(v.string()), json()).loadOrDefaultSync()).toEqual([]);
    expect(errorOf(() => fileOf(VALIBOT, json(), { keys: "snake_case" }).toText(VALUE)).message).toContain(
      "toStandardJsonSchema",
    );
  });

  it("lets a strict schema's file name its $schema", () => {
    const text = '{ "$schema": "./schema.json", "n": 1 }';
    expect(resave(z.strictObject({ n: z.number() }), json(), text, (value) => value.n++)).toBe(text.replace("1", "2"));
  });

  it("says why it cannot be async, lack a default, or be stored without names", () => {
    const slow = z.object({}).refine(async () => true);
    expect(errorOf(() => fileOf(slow, json()).fromText("{}")).message).toContain("async");
    expect(errorOf(() => fileOf(z.object({ id: z.string() }), json()).loadOrDefaultSync()).message).toContain(
      "id has no default",
    );
    expect(errorOf(() => fileOf(SCHEMAS.Zod, postcard()).toBytes(VALUE)).code).toBe("UNSUPPORTED");
  });
});

it("takes a class with ~standard for a schema, as Effect makes them, and quotes nothing that it found", () => {
  const validate = (value) =>
    typeof value.port === "number"
      ? { value }
      : { issues: [{ path: ["port"], message: `Expected number, actual ${JSON.stringify(value.port)}` }] };
  const file = fileOf(Object.assign(class {}, { "~standard": { version: 1, vendor: "effect", validate } }), json());
  expect(file.fromText('{ "port": 1 }')).toStrictEqual({ port: 1 });
  const { message } = errorOf(() => file.fromText('{ "port": { "token": "hunter2" } }'));
  expect(message).toMatch(/port fails validation: Expected number\.$/);
});

it("renames the keys of objects under a catchall and in a tuple's rest", () => {
  const Size = z.object({ maxWidth: z.number() });
  const Layout = z.object({ allRows: z.tuple([z.string()], Size) }).catchall(Size);
  const file = fileOf(Layout, json({ indent: 0 }), { keys: "snake_case" });
  const value = { allRows: ["a", { maxWidth: 1 }], sidePane: { maxWidth: 2 } };
  expect(file.toText(value)).toBe('{"all_rows":["a",{"max_width":1}],"sidePane":{"max_width":2}}\n');
  expect([file.fromText(file.toText(value)), file.fromText(JSON.stringify(value))]).toEqual([value, value]);
});
