/** Small programs that use disk-file from processes of their own. */
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { REPOSITORY, writeProgram } from "./bundle.js";
import { scratch } from "./files.js";

/** Wine has none. */
export const hasGit = spawnSync("git", ["--version"]).status === 0;

const PRELUDE = `
  import fs from "node:fs";
  import { json } from "../../formats/json/index.js";
  import { defineFile, t } from "../../src/index.js";
  import { openPreferences } from "../../src/preferences/index.js";
  const [given, ...args] = JSON.parse(process.argv[2]);
  const options = { ...given, format: json() };
  const { defaults, exclusive, ...fileOptions } = options;
  const counter = defineFile(class { count = 0; padding = ""; }, fileOptions);
  const say = (line) => fs.writeSync(1, line + "\\n");
  const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
`;

/**
 * Writes `source`, which may use `options`, `args`, `counter`, `say` and `block`, and returns its path.
 * `checkout` is the folder whose src and formats it uses.
 */
export function program(source, checkout = REPOSITORY) {
  return writeProgram(PRELUDE + source, checkout);
}

/** The commit of each release, oldest first. */
export const RELEASES = { "0.1.0": "3fef374", "0.2.0": "f1f2286" };

/** A release's source, from Git's history or from where `.ci/windows` has put the first. A shallow clone has none. */
export function releasedCheckout(version = "0.1.0") {
  if (process.env.RELEASED_CHECKOUT && version === "0.1.0") return process.env.RELEASED_CHECKOUT;
  const folder = scratch();
  const archive = ["archive", `--output=${join(folder, "release.tar")}`, RELEASES[version], "src", "formats"];
  if (spawnSync("git", archive, { cwd: REPOSITORY }).status !== 0) return undefined;
  execFileSync("tar", ["-xf", "release.tar"], { cwd: folder });
  return folder;
}

/** `ended` gives the lines that it said. The process is killed when the test ends. */
export function start(path, options, args = [], { wrapper = [], flags = [] } = {}) {
  const [command, ...rest] = [
    ...wrapper,
    process.execPath,
    ...flags,
    path,
    JSON.stringify([{ ...options, format: undefined }, ...args]),
  ];
  const child = spawn(command, rest, { stdio: ["pipe", "pipe", "pipe"] });
  onTestFinished(() => child.kill("SIGKILL"));
  const lines = [];
  let errors = "";
  const output = createInterface({ input: child.stdout }).on("line", (line) => lines.push(line));
  child.stderr.on("data", (chunk) => {
    errors += chunk;
  });
  const ended = once(child, "close").then(([code]) => {
    if (code) throw new Error(`The program failed:\n${errors}`);
    return lines;
  });
  const firstLine = Promise.race([once(output, "line"), ended]);
  // A test that expects the program to fail awaits only its end.
  firstLine.catch(() => {});
  return { child, lines, ended, firstLine };
}

export async function kill({ child, ended }) {
  child.kill("SIGKILL");
  await ended;
}
