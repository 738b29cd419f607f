import { describe, expect, it } from "vitest";
import { getLanguageService as jsonService, TextDocument } from "vscode-json-languageservice";
import { getLanguageService as yamlService } from "yaml-language-server/lib/umd/languageservice/yamlLanguageService.js";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { jsonSchemaOf } from "../../src/config/index.js";
import { t } from "../../src/index.js";
import { fileOf, textOf } from "../support/files.js";
import { Settings } from "./support.js";

const schemaUrl = "file:///schemas/settings.json";
// YAML's server keeps what it has parsed, by the document's version.
let version = 0;

/** What an editor would underline. The servers get the schema from here, and can fetch nothing. */
async function complaintsAbout(file, text = textOf(file)) {
  const schemaRequestService = async (url) => {
    if (url.replace(/#$/, "") !== schemaUrl) throw new Error(`No schema at ${url}`);
    return JSON.stringify(jsonSchemaOf(file));
  };
  const workspaceContext = { resolveRelativePath: (path, base) => new URL(path, base).href };
  const isJson = file.path().endsWith(".json");
  const document = TextDocument.create(`file:///work/settings.${isJson ? "json" : "yml"}`, "", ++version, text);
  const service = (isJson ? jsonService : yamlService)({ schemaRequestService, workspaceContext });
  // YAML's server refuses every tag that the editor's settings do not list.
  service.configure({ validate: true, customTags: ["!Circle scalar", "!Rect mapping", "!Line sequence"] });
  const found = await service.doValidation(document, isJson && service.parseJSONDocument(document));
  return found.map(({ message }) => message);
}

const Node = z.object({
  name: z.string(),
  get children() {
    return z.array(Node);
  },
});
const tree = { name: "a", children: [{ name: "b", children: [] }] };
const shape = t.variants({ Dot: t.unit, Circle: t.u8, Rect: t.object({ width: t.u8 }), Line: t.tuple(t.u8, t.u8) });
const member = (kind) => z.strictObject({ kind: z.literal(kind), size: z.number() });
const node = t.object({ name: t.string, children: t.array(t.lazy(() => node)) });

describe.each([json, yaml])("an editor of %o", (format) => {
  it.each([
    ["a strict union", z.union([member("a"), member("b")]), { kind: "b", size: 1 }],
    ["a strict tagged union", z.discriminatedUnion("kind", [member("a"), member("b")]), { kind: "b", size: 1 }],
    ["an object with an id", member("a").meta({ id: "Settings" }), { kind: "a", size: 1 }],
    ["a recursive schema", Node, tree],
    [
      "a recursive schema as a field",
      t.object({ size: t.u8, first: Node, second: Node }),
      { size: 1, first: tree, second: tree },
    ],
    [
      "a field with an id",
      t.object({ size: t.u8, inner: z.object({ a: member("a").meta({ id: "A/b" }) }) }),
      { size: 1, inner: { a: { kind: "a", size: 1 } } },
    ],
    ["a recursive type", t.object({ size: t.u8, first: node }), { size: 1, first: tree }],
    [
      "variants",
      t.object({ size: t.u8, shapes: t.array(shape) }),
      {
        size: 1,
        shapes: [
          { type: "Dot" },
          { type: "Circle", value: 3 },
          { type: "Rect", value: { width: 1 } },
          { type: "Line", value: [1, 2] },
        ],
      },
    ],
  ])("accepts our file of %s, and flags a wrong value", async (_name, type, value) => {
    const file = fileOf(type, format(), { schemaUrl, migrations: { 2: (old) => old }, unknownKeys: "reject" });
    await file.save(value);
    expect(await complaintsAbout(file)).toEqual([]);
    const wrong = textOf(file).replace(/(name"?: )"?b"?|(size"?: )1(?!.*name)/s, "$1$2[]");
    expect(await complaintsAbout(file, wrong)).toEqual([expect.stringContaining("Incorrect type")]);
  });

  it("accepts the template", async () => {
    const file = fileOf(Settings, format(), { schemaUrl, writes: "changes" });
    await file.loadOrCreate();
    expect(await complaintsAbout(file)).toEqual([]);
    const flat = fileOf(z.object({ port: z.number().default(1) }), format(), { schemaUrl, writes: "changes" });
    await flat.loadOrCreate();
    expect(await complaintsAbout(flat)).toEqual([]);
  });
});

it("accepts the YAML template of a Standard Schema's group", async () => {
  const type = z.object({ window: z.object({ width: z.number().default(1) }).prefault({}) });
  const file = fileOf(type, yaml(), { schemaUrl, writes: "changes" });
  await file.loadOrCreate();
  expect([textOf(file), await complaintsAbout(file)]).toEqual([expect.stringContaining("\nwindow:\n"), []]);
});
