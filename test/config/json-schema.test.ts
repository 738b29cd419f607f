import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { jsonSchemaOf } from "../../src/config/index.js";
import { t } from "../../src/index.js";
import { documents } from "../support/arbitraries.js";
import { seeded } from "../support/conformance.js";
import { fileOf, textOf } from "../support/files.js";
import { scaled } from "../support/sampling.js";
import { Settings, unlessRefused } from "./support.js";

const ajv = new Ajv2020({ strict: true, allowUnionTypes: true });
const checkerOf = (file) => ajv.compile(jsonSchemaOf(file));

const isRefused = (action) => unlessRefused(() => [action()]) === undefined;

it("accepts every JSON file that we write for random types, and no value of a kind that a load refuses", () => {
  const options = fc.record(
    {
      keys: fc.constant("kebab-case"),
      unknownKeys: fc.constant("reject"),
      migrations: fc.constant({ 2: (old) => old }),
      schemaUrl: fc.constant("https://example.com/schema.json"),
      writes: fc.constant("changes"),
    },
    { requiredKeys: [] },
  );
  let refusals = 0;
  fc.assert(
    fc.property(documents({ wild: true }), options, fc.boolean(), (document, given, hasDefault) => {
      const { type, first, second } = document;
      const file = fileOf(type, json(), { ...given, ...(hasDefault && { default: () => first }) });
      fc.pre(!isRefused(() => [file.toText(first), file.toText(second)]));
      const accepts = checkerOf(file);
      for (const value of [first, second]) {
        file.saveSync(value);
        expect(accepts(JSON.parse(textOf(file))) || accepts.errors, textOf(file)).toBe(true);
      }
      for (const field of [null, true, 1.5, "not it", [[[[[true]]]]], { not: { it: { at: { all: true } } } }]) {
        const wrong = { ...JSON.parse(textOf(file)), field };
        if (!isRefused(() => file.fromText(JSON.stringify(wrong)))) continue;
        // JSON Schema does not see into base64, a URL or the text of a map's key.
        if (accepts(wrong) && /bytes|custom|map\(/.test(fc.stringify(document))) continue;
        expect(accepts(wrong), JSON.stringify(field)).toBe(false);
        refusals++;
      }
    }),
    seeded(150, 17),
  );
  expect(refusals).toBeGreaterThan(scaled(500));
});

it("has the file's keys, the docs and the defaults, but no secret", () => {
  class Own extends Settings {
    token = "hunter2";
  }
  const schema = jsonSchemaOf(fileOf(Own, json(), { keys: "kebab-case" }));
  expect(schema).toMatchObject({
    $schema: "https://json-schema.org/draft/2020-12/schema",
    properties: {
      port: { description: "The port to listen on.", type: "integer", minimum: 0, maximum: 65535, default: 8080 },
      "font-size": { type: "number", default: 14 },
      size: { type: "number", deprecated: true },
      labels: { additionalProperties: { type: "number" }, default: { a: 1 } },
      window: { properties: { "max-width": { default: 800 } } },
    },
  });
  expect(schema).not.toHaveProperty("required");
  expect(JSON.stringify(schema)).not.toContain("hunter2");
});

it("describes a recursive type, and requires a field with no default", () => {
  const node = t.object({ name: t.string, children: t.array(t.lazy(() => node)) });
  const accepts = checkerOf(fileOf(node, json()));
  const tree = (leaf) => ({ name: "a", children: [{ name: "b", children: [{ children: [], ...leaf }] }] });
  expect([{ name: "c" }, { name: 1 }, {}].map((leaf) => accepts(tree(leaf)))).toEqual([true, false, false]);
});

it("gives a Standard Schema's own, with the file's keys", () => {
  const schema = z.strictObject({
    fontSize: z.number().describe("In points."),
    mainWindow: z.object({ maxWidth: z.number() }).default({ maxWidth: 1 }),
    byName: z.record(z.string(), z.number()).default({ fontSize: 1 }),
  });
  const file = fileOf(schema, json(), {
    keys: "snake_case",
    schemaUrl: "schema.json",
    migrations: { 2: (old) => old },
  });
  expect(jsonSchemaOf(file)).toMatchObject({
    required: ["font_size"],
    properties: {
      font_size: { description: "In points." },
      main_window: { default: { max_width: 1 } },
      by_name: { default: { fontSize: 1 } },
    },
  });
  const [accepts, written] = [checkerOf(file), JSON.parse(file.toText(schema.parse({ fontSize: 1 })))];
  expect([accepts(written), accepts({ ...written, font_size: "x" })]).toEqual([true, false]);
});

it("refuses a format without field names", () => {
  expect(() => jsonSchemaOf(fileOf(Settings, postcard()))).toThrow("stores no field names");
});
