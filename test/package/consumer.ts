/** Empty projects into which the package is installed, as a user would. */
import { exec, execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { scratch } from "../support/files.js";

export const REPOSITORY = join(import.meta.dirname, "../..");
export const SUBPATHS = Object.keys(JSON.parse(readFileSync(join(REPOSITORY, "package.json"), "utf8")).exports)
  .filter((subpath) => subpath !== "./package.json")
  .map((subpath) => `disk-file${subpath.slice(1)}`);
export const OK = { status: 0, output: "ok" };

const PUBLISHED_FROM = [
  "src",
  "formats",
  "build",
  "docs",
  "package.json",
  "package-lock.json",
  "tsconfig.json",
  "tsdown.config.ts",
  "README.md",
  "LICENSE",
  ".gitignore",
];

/** It reads the user's npm settings, for the registry, but writes only to the scratch folder. */
export async function npm(command, cwd) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|cache))/i.test(name),
  );
  const settings = {
    npm_config_userconfig: join(process.env.REAL_HOME, ".npmrc"),
    npm_config_audit: "false",
    npm_config_fund: "false",
  };
  const env = {
    ...settings,
    ...Object.fromEntries(inherited),
    npm_config_cache: join(process.env.SCRATCH, "npm-cache"),
  };
  const { stdout, stderr } = await promisify(exec)(`npm ${command}`, { cwd, env });
  return stdout + stderr;
}

function copyOfSources() {
  const copy = scratch();
  for (const name of PUBLISHED_FROM) cpSync(join(REPOSITORY, name), join(copy, name), { recursive: true });
  return copy;
}

/** A copy of the repository with its tools installed, and nothing built. */
export function clone() {
  const copy = copyOfSources();
  symlinkSync(join(REPOSITORY, "node_modules"), join(copy, "node_modules"), "junction");
  return copy;
}

export async function packTarball() {
  const copy = clone();
  await npm("pack", copy);
  return join(
    copy,
    readdirSync(copy).find((name) => name.endsWith(".tgz")),
  );
}

export function gitUrl() {
  const copy = copyOfSources();
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=test", "-c", "user.email=", ...args], { cwd: copy, stdio: "pipe" });
  git("init");
  git("add", ".");
  git("commit", "--message", "Test");
  return `git+${pathToFileURL(copy)}`;
}

export async function projectWith(...packages) {
  const project = scratch();
  writeFileSync(join(project, "package.json"), '{ "type": "module", "private": true }');
  await npm(`install "${packages.join('" "')}"`, project);
  cpSync(join(import.meta.dirname, "main-job.js"), join(project, "main-job.js"));
  return project;
}

export function write(folder, files) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

/** Gives `{ status, output }`, with both streams in `output`. */
export function node(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8", timeout: 300_000 });
  return { status, output: (stdout + stderr).trim() };
}

export function tool(cwd, script, ...args) {
  const path = join(REPOSITORY, "node_modules", script);
  if (!existsSync(path)) throw new Error(`${path} is not installed`);
  return node(cwd, path, ...args);
}
