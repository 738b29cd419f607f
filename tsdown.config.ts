import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { defineConfig, type Rolldown, type UserConfig } from "tsdown";
import { declarationsForImport, readableDeclarations } from "./build/declarations.ts";
import { INLINED, INLINING } from "./build/inlined.ts";
import { mockableBuiltIns } from "./build/mockable-built-ins.ts";

const OUTSIDE_FORMATS: Record<string, string> = {
  index: "src/index.ts",
  config: "src/config/index.ts",
  folder: "src/folder/index.ts",
  live: "src/live/index.ts",
  preferences: "src/preferences/index.ts",
  pako: "src/storage/gzip/pako.ts",
  git: "src/storage/backups/git.ts",
};

function sourceOf(name: string): string {
  return (
    OUTSIDE_FORMATS[name] ?? (existsSync(`formats/${name}.ts`) ? `formats/${name}.ts` : `formats/${name}/index.ts`)
  );
}

const names = Object.keys(JSON.parse(readFileSync("package.json", "utf8")).exports)
  .filter((subpath) => subpath !== "./package.json")
  .map((subpath) => subpath.slice("./".length) || "index");

const ENGINE_ENTRIES = ["src/index.ts", "src/plugin/index.ts"].map((path) => resolve(path));

/** Each file costs start-up time, so one holds the engine and the formats' tools, with all that they import. */
function chunkOf(id: string, graph: Rolldown.ChunkingContext): string | null {
  return graph.getModuleInfo(id)?.importers.some((importer) => ENGINE_ENTRIES.includes(importer)) ? "engine" : null;
}

/** The command imports each format's own file. Otherwise the two would share a third, which every program must load. */
const formatsByEntry: Rolldown.Plugin = {
  name: "formats by their entries",
  resolveId(source, importer) {
    const [, name] = /^\.\.\/\.\.\/formats\/([\w-]+)(?:\/index)?\.js$/.exec(source) ?? [];
    return name && /[\\/]cli[\\/][\w-]+\.ts$/.test(importer ?? "") ? { id: `./${name}.js`, external: true } : null;
  },
};

const common = {
  entry: Object.fromEntries(names.map((name) => [name, sourceOf(name)])),
  platform: "node",
  target: "node20.19",
  fixedExtension: false,
  hash: false,
  checks: { pluginTimings: false, legacyCjs: false },
  // The Node build of `yaml` is CommonJS that requires built-ins, which fails in a user's ES module bundle.
  alias: { yaml: resolve("node_modules/yaml/browser/index.js") },
  deps: { onlyBundle: INLINED },
} satisfies UserConfig;

const output = { comments: { jsdoc: false }, codeSplitting: { groups: [{ name: chunkOf }] } };

export default defineConfig([
  // What Node and bundlers load, through `require` as well as `import`, so that a program has one engine.
  {
    ...common,
    entry: { ...common.entry, cli: "src/cli/main.ts" },
    dts: false,
    plugins: [...INLINING, declarationsForImport, formatsByEntry],
    outputOptions: { ...output, chunkFileNames: "shared/[name].js" },
  },
  // For Jest, and other loaders that cannot `require` an ES module.
  {
    ...common,
    format: "cjs",
    outDir: "dist/cjs",
    dts: true,
    plugins: [...INLINING, mockableBuiltIns],
    outputOptions: { ...output, chunkFileNames: "shared/[name].cjs", strict: true, plugins: [readableDeclarations] },
  },
]);
