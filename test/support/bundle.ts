/** The library as JavaScript, for programs that run in processes of their own. A worker bundles it once. */
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";

export const REPOSITORY = join(import.meta.dirname, "../..");

const ENTRY = /^formats\/[\w-]+\.ts$|\/(index|git)\.ts$/;

const bundles = new Map();
let programs = 0;

/**
 * Writes `source` as a module beside the bundle of `checkout`, and returns its path. It may import the library's
 * entries as a test two folders deep does: `../../src/index.js`.
 */
export function writeProgram(source, checkout = REPOSITORY) {
  if (!bundles.has(checkout))
    bundles.set(checkout, bundle(checkout, join(process.env.SCRATCH, `bundle-${bundles.size}`)));
  const { folder, files } = bundles.get(checkout);
  // The scratch folder is emptied after each test file.
  if (!existsSync(folder)) for (const { path, contents } of files) write(path, contents);
  return write(join(folder, "test/programs", `${++programs}.js`), source);
}

function bundle(checkout, folder) {
  const sources = ["src", "formats"].flatMap((top) =>
    readdirSync(join(checkout, top), { recursive: true }).map((name) => `${top}/${name.replaceAll("\\", "/")}`),
  );
  const { outputFiles } = buildSync({
    absWorkingDir: checkout,
    entryPoints: sources.filter((path) => ENTRY.test(path)),
    nodePaths: [join(REPOSITORY, "node_modules")],
    outbase: ".",
    outdir: folder,
    // Some dependencies are CommonJS, and require Node's built-ins.
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
    bundle: true,
    splitting: true,
    platform: "node",
    format: "esm",
    write: false,
    logLevel: "error",
  });
  return { folder, files: [...outputFiles, { path: join(folder, "package.json"), contents: '{ "type": "module" }' }] };
}

function write(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}
