import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, it } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const BASE = ["errors", "rules"];
const VALUES = ["changes", "convert", "schema", ...BASE];
const TOOLS = ["text", "binary", ...VALUES];
const ENGINE = ["codec", "plugin", ...TOOLS, "location", "storage"];

/** The layers that each may import, besides itself. */
const ALLOWED = {
  cli: ["formats", "file", ...ENGINE],
  folder: ["file", ...ENGINE],
  index: ["file", ...ENGINE],
  config: ["layers", "file", ...ENGINE],
  preferences: ["layers", "file", ...ENGINE],
  live: ["layers", "file", ...ENGINE],
  layers: ["file", ...ENGINE],
  file: ENGINE,
  codec: ["plugin", ...TOOLS, "storage"],
  formats: ["plugin"],
  plugin: TOOLS,
  text: VALUES,
  binary: VALUES,
  changes: VALUES,
  convert: ["schema", ...BASE],
  schema: BASE,
  location: BASE,
  storage: BASE,
  rules: ["errors"],
  errors: [],
};

const layerOf = (path) => /^(?:src\/)?(\w+)/.exec(path)[1];

const modules = new Map(
  ["src", "formats"]
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
    )
    .filter((path) => path.endsWith(".ts"))
    .map((path) => {
      const text = readFileSync(join(ROOT, path), "utf8");
      const imports = Array.from(text.matchAll(/from "(\.[^"]+)\.js";/g), ([, to]) =>
        posix.join(path, "..", `${to}.ts`),
      );
      return [path, { text, imports }];
    }),
);

it("imports run one way between the layers", () => {
  const edges = [...modules].flatMap(([from, { imports }]) => imports.map((to) => [from, to]));
  expect(edges.length).toBeGreaterThan(modules.size);
  expect(edges.filter(([from, to]) => ![layerOf(from), ...ALLOWED[layerOf(from)]].includes(layerOf(to)))).toEqual([]);
});

it("no module imports itself by way of others, not even for types", () => {
  const cycles = [];
  const done = new Set();
  const visit = (path, trail) => {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(" -> "));
    else if (!done.has(path)) for (const next of modules.get(path).imports) visit(next, [...trail, path]);
    done.add(path);
  };
  for (const path of modules.keys()) visit(path, []);
  expect(cycles).toEqual([]);
});

it("no folder has more than 20 files", () => {
  const folders = [...modules.keys()].map((path) => posix.dirname(path));
  const crowded = [...new Set(folders)].filter((folder) => folders.filter((each) => each === folder).length > 20);
  expect(crowded).toEqual([]);
});

it("the formats' entry names each export", () => {
  expect(modules.get("src/plugin/index.ts").text).not.toContain("export *");
});

it("only storage touches the disk or starts a process", () => {
  const touching = [...modules].filter(([, { text }]) => /"node:(fs|child_process)/.test(text));
  expect([...new Set(touching.map(([path]) => layerOf(path)))]).toEqual(["storage"]);
});

it("formats reach the engine through one entry, which the engine itself never loads", () => {
  const importsOf = (folder) => [...modules].flatMap(([from, { imports }]) => (from.startsWith(folder) ? imports : []));
  expect([...new Set(importsOf("formats/"))].filter((to) => to.startsWith("src/"))).toEqual(["src/plugin/index.ts"]);
  expect(importsOf("src/")).not.toContain("src/plugin/index.ts");
});

it("the codec knows nothing of the disk or of gzip", () => {
  const texts = [...modules].filter(([path]) => layerOf(path) === "codec").map(([, { text }]) => text);
  const taken = texts.flatMap((text) =>
    Array.from(text.matchAll(/\{([^{}]*)\} from "\.\.\/storage\//g), ([, names]) => names.match(/\w+/g)).flat(),
  );
  // A migration or a schema may be async, so it is a step of a task, as is a pause in a long read.
  expect(new Set(taken)).toEqual(new Set(["type", "Task", "userCode", "Pauses", "reportProgress"]));
});

it("only the codec sees its own parts", () => {
  const parts = ["src/codec/coding.ts", "src/codec/converter.ts"];
  const users = [...modules].filter(([, { imports }]) => imports.some((to) => parts.includes(to)));
  expect([...new Set(users.map(([path]) => layerOf(path)))]).toEqual(["codec"]);
});

it("a load does not depend on saving", () => {
  const imports = [...modules].flatMap(([from, { imports }]) => (from.startsWith("src/file/load/") ? imports : []));
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((to) => /^src\/file\/(save|stream)\//.test(to))).toEqual([]);
});
