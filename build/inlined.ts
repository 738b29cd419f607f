/**
 * The libraries that are copied into the build.
 * They are development dependencies, since no user loads an installed copy.
 */
import { readFileSync } from "node:fs";
import type { Rolldown } from "tsdown";

const LICENCE_FILES: Record<string, string> = {
  yaml: "LICENSE",
  "env-paths": "license",
  "is-safe-filename": "license",
};

export const INLINED = Object.keys(LICENCE_FILES);

/** Gives each file the licences of the libraries in it. */
const licences: Rolldown.Plugin = {
  name: "licences",
  generateBundle(_options, bundle) {
    for (const file of Object.values(bundle)) {
      if (file.type !== "chunk") continue;
      for (const name of INLINED) {
        if (!file.moduleIds.some((id) => id.replaceAll("\\", "/").includes(`/node_modules/${name}/`))) continue;
        const licence = readFileSync(`node_modules/${name}/${LICENCE_FILES[name]}`, "utf8");
        file.code = `/*! Includes ${name}:\n\n${licence}*/\n${file.code}`;
      }
    }
  },
};

const BUILT_INS: Record<string, string> = {
  "node:process": "export default process;",
  "node:path": 'export default process.getBuiltinModule("node:path");',
  "node:os": `const os = process.getBuiltinModule("node:os");
    export default { tmpdir: os.tmpdir, homedir() { try { return os.homedir(); } catch { return ""; } } };`,
};

/**
 * What `env-paths` gets for its imports. Importing `node:process` loads all of Node's streams, which is a
 * tenth of a short program's run, and `os.homedir()` throws for a user who has none, even with a `root`.
 */
const builtInsForEnvPaths: Rolldown.Plugin = {
  name: "built-ins for env-paths",
  resolveId: {
    order: "pre",
    handler: (id, importer) => (importer?.includes("env-paths") && BUILT_INS[id] ? `\0env-paths/${id}` : null),
  },
  load: (id) => BUILT_INS[id.replace("\0env-paths/", "")],
};

export const INLINING = [builtInsForEnvPaths, licences];
