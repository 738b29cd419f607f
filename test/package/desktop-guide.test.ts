import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, it, onTestFinished, vi } from "vitest";
import { scratch } from "../support/files.js";
import { node, REPOSITORY } from "./consumer.js";

const guide = readFileSync(join(REPOSITORY, "docs/guides/desktop.md"), "utf8");
const programs = new Map(
  Array.from(guide.matchAll(/^```js\n\/\/ (\S+)\n(.*?)^```/gms), ([, name, code]) => [name, code]),
);
const alias = {
  "disk-file/json": "./formats/json/index.ts",
  "disk-file/live": "./src/live/index.ts",
  "disk-file": "./src/index.ts",
};

it.each(["vue.js", "mobx.js", "zustand.js", "redux.js"])(
  "the guide's %s keeps a change made just before it exits",
  (name) => {
    const folder = scratch();
    for (const each of ["state.js", name]) writeFileSync(join(folder, each), programs.get(each));
    const sources = { entryPoints: [join(folder, name)], nodePaths: [join(REPOSITORY, "node_modules")] };
    const options = {
      bundle: true,
      platform: "node",
      format: "esm",
      mainFields: ["module", "main"],
      conditions: ["browser"],
    };
    const { outputFiles } = buildSync({ ...options, ...sources, alias, absWorkingDir: REPOSITORY, write: false });
    writeFileSync(join(folder, "app.mjs"), outputFiles[0].text);
    vi.stubEnv("DISK_FILE_ROOT", folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const output of ["900", "1000"]) expect(node(folder, "app.mjs")).toMatchObject({ status: 0, output });
  },
);
