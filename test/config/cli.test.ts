import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, expect, it } from "vitest";
import { scratch } from "../support/files.js";
import { write } from "./support.js";

const REPOSITORY = join(import.meta.dirname, "../..");
let program = "";

beforeAll(() => {
  program = join(scratch(), "cli.mjs");
  const sources = { "disk-file": "src", "disk-file/config": "src/config", "disk-file/toml": "formats/toml" };
  const alias = Object.fromEntries(
    Object.entries(sources).map(([name, folder]) => [name, join(REPOSITORY, folder, "index.ts")]),
  );
  const entryPoints = [join(REPOSITORY, "docs/examples/cli.ts")];
  buildSync({ entryPoints, alias, outfile: program, bundle: true, platform: "node", format: "esm", logLevel: "error" });
});

function install() {
  const [root, project] = [scratch(), scratch()];
  const cwd = join(project, "src");
  mkdirSync(cwd);
  const acme = (args, variables = {}) => {
    const env = { ...process.env, DISK_FILE_ROOT: root, ...variables };
    const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...args], { cwd, env, encoding: "utf8" });
    return status === 0 && stderr === "" ? stdout : { status, stdout, stderr };
  };
  return { acme, root, project, path: join(root, "config/acme/config.toml") };
}

it("leaves a commented file at the first run, and later writes only its own change into it", () => {
  const { acme, root, project, path } = install();
  expect(acme([])).toBe("Port 8080, 14 points, 800 wide\n");
  const template = readFileSync(path, "utf8");
  expect(template).toMatch(/^#:schema https:.*\n\n# The port to listen on\.\n#port = 8080\n/);

  write(join(root, "shared-config/acme/config.toml"), "font-size = 10\n");
  write(join(project, ".acme.toml"), "window.width = 640\n");
  expect(acme(["--port", "80", "--zoom"], { ACME_WINDOW_HEIGHT: "1" })).toBe("Port 80, 12 points, 640 wide\n");
  expect(readFileSync(path, "utf8")).toBe(template.replace("#font-size = 14", "font-size = 12"));
});

it("has a config command, which follows --config", () => {
  const { acme, project } = install();
  const other = ["--config", join(project, "other.toml"), "config"];
  expect(acme([...other, "set", "port", "81"])).toBe("");
  expect(acme([...other, "get", "port"])).toBe("81\n");
  expect(acme(["config", "list", "--origin"], { ACME_PORT: "82" })).toMatch(
    /^env:ACME_PORT\tport=82\ndefault\tfont-size=14\n/,
  );
  expect(acme(["config", "get", "prot"])).toEqual({
    status: 1,
    stdout: "",
    stderr: "There is no key prot (did you mean port?).\n",
  });
});

it("takes config as a flag's value too", () => {
  const { acme } = install();
  expect(acme(["--config", "config", "config", "set", "port", "81"])).toBe("");
  expect(acme(["--config", "config"])).toBe("Port 81, 14 points, 800 wide\n");
});
