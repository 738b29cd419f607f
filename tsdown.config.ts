import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { defineConfig } from "tsdown";

const OUTSIDE_FORMATS: Record<string, string> = {
  index: "src/index.ts",
  preferences: "src/preferences/index.ts",
  pako: "src/storage/gzip/pako.ts",
  git: "src/storage/backups/git.ts",
};

function sourceOf(name: string): string {
  return (
    OUTSIDE_FORMATS[name] ?? (existsSync(`formats/${name}.ts`) ? `formats/${name}.ts` : `formats/${name}/index.ts`)
  );
}

const targets: string[] = Object.values(JSON.parse(readFileSync("package.json", "utf8")).exports);
const names = targets.flatMap((target) => /^\.\/dist\/(.+)\.js$/.exec(target)?.[1] ?? []);

const ENGINE =
  /[\\/](src[\\/](errors|rules|file|codec|plugin|changes|location|model|storage)|env-paths|is-safe-filename)\b/;
const NOT_ENGINE = /node_modules[\\/]yaml|\.d\.ts$|\b(git|pako|byte-\w+|plugin[\\/]index)\.ts$/;

/**
 * What `env-paths` gets for its imports. Importing `node:process` loads all of Node's streams, which is a
 * tenth of a short program's run, and `os.homedir()` throws for a user who has none, even with a `root`.
 */
const BUILT_INS: Record<string, string> = {
  "node:process": "export default process;",
  "node:path": 'export default process.getBuiltinModule("node:path");',
  "node:os": `const os = process.getBuiltinModule("node:os");
    export default { tmpdir: os.tmpdir, homedir() { try { return os.homedir(); } catch { return ""; } } };`,
};

const licenceOf = (file: string): string =>
  `/*! Includes ${file.split("/")[0]}:\n\n${readFileSync(`node_modules/${file}`, "utf8")}*/`;

const BANNERS: Record<string, string> = {
  "yaml.js": licenceOf("yaml/LICENSE"),
  "shared/engine.js": licenceOf("env-paths/license") + licenceOf("is-safe-filename/license"),
  "preferences.d.ts": '/// <reference lib="esnext.disposable" />',
};

const INLINED = ["yaml", "env-paths", "is-safe-filename"];

export default defineConfig({
  entry: Object.fromEntries(names.map((name) => [name, sourceOf(name)])),
  platform: "node",
  target: "node20.19",
  fixedExtension: false,
  dts: true,
  hash: false,
  logLevel: "warn",
  checks: { pluginTimings: false },
  // The Node build of `yaml` is CommonJS that requires built-ins, which fails in a user's ES module bundle.
  alias: { yaml: resolve("node_modules/yaml/browser/index.js") },
  deps: { alwaysBundle: INLINED, onlyBundle: INLINED },
  plugins: [
    {
      name: "banners and doc comments",
      generateBundle(_options, bundle) {
        for (const [fileName, file] of Object.entries(bundle)) {
          if (file.type !== "chunk") continue;
          if (BANNERS[fileName]) file.code = `${BANNERS[fileName]}\n${file.code}`;
          // The declaration bundler ends a line with the next member's doc comment, where no editor finds it.
          if (fileName.endsWith(".d.ts")) file.code = file.code.replaceAll("; /**", ";\n  /**");
        }
      },
    },
    {
      name: "built-ins for env-paths",
      resolveId: {
        order: "pre",
        handler: (id, importer) => (importer?.includes("env-paths") && BUILT_INS[id] ? `\0env-paths/${id}` : null),
      },
      load: (id) => BUILT_INS[id.replace("\0env-paths/", "")],
    },
  ],
  // Each file and each byte costs start-up time. Names and lines stay, for stack traces.
  outputOptions: {
    chunkFileNames: "shared/[name].js",
    comments: { jsdoc: false },
    codeSplitting: { groups: [{ name: "engine", test: (id) => ENGINE.test(id) && !NOT_ENGINE.test(id) }] },
  },
});
