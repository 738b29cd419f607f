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
const alias = { "disk-file/json": "./formats/json/index.ts", "disk-file": "./src/index.ts" };

it.each([
  ["state.js", ["900", "1000"]],
  ["store.js", ["1", "2"]],
])("the guide's %s keeps a change made just before it exits", (name, outputs) => {
  const folder = scratch();
  const stdin = { contents: programs.get(name), resolveDir: REPOSITORY };
  const options = {
    bundle: true,
    platform: "node",
    format: "esm",
    mainFields: ["module", "main"],
    conditions: ["browser"],
  };
  const { outputFiles } = buildSync({ ...options, stdin, alias, absWorkingDir: REPOSITORY, write: false });
  writeFileSync(join(folder, "app.mjs"), outputFiles[0].text);
  vi.stubEnv("DISK_FILE_ROOT", folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const output of outputs) expect(node(folder, "app.mjs")).toMatchObject({ status: 0, output });
});
