/** Where each system keeps a project's folder, as Rust's `directories` crate has it. */
import envPaths from "env-paths";
import { Fault } from "../errors.js";
import type { Dir } from "./dir.js";

const { basename, dirname, join, resolve, win32 } = process.getBuiltinModule("node:path");

/** Read at import, as `env-paths` reads the home directory. */
const userName = basename(homeDirectory());

export const linuxName = (name: string): string => name.replace(/\s/g, "").toLowerCase();
export const macName = (name: string): string => name.replaceAll(" ", "-");

export function projectFolder(dir: Dir, project: string, author: string | undefined): string {
  const layout = process.platform === "win32" ? windows : process.platform === "darwin" ? mac : linux;
  const folder = layout(dir, project, author);
  // Windows' test takes both kinds of absolute path.
  if (win32.isAbsolute(folder)) return folder;
  throw new Fault("INVALID_OPTIONS", "the home directory is unknown. Set HOME, or give a root");
}

/** Empty for a user with no HOME and no passwd entry. */
export function homeDirectory(): string {
  try {
    return process.getBuiltinModule("node:os").homedir();
  } catch {
    return "";
  }
}

/** `env-paths` knows the system's directories, but names the folder in them differently from the crate. */
function systemDirectory(kind: "data" | "config" | "cache" | "log"): string {
  return dirname(envPaths("_", { suffix: "" })[kind]);
}

/** `env-paths` reads this once, at import. */
function temporaryDirectory(): string {
  return process.getBuiltinModule("node:os").tmpdir();
}

function linux(dir: Dir, project: string): string {
  const name = linuxName(project);
  switch (dir) {
    case "data":
    case "data-local":
      return join(xdg("data", ".local/share"), name);
    case "config":
    case "preference":
      return join(xdg("config", ".config"), name);
    case "cache":
      return join(xdg("cache", ".cache"), name);
    case "state":
      return join(xdg("log", ".local/state"), name);
    case "temp":
      return resolve(temporaryDirectory(), userName, name);
    case "project":
      return resolve(name);
    case "shared-config":
      return join("/etc", name);
    case "shared-data":
      return join("/var/lib", name);
  }
}

/** The folders in which XDG looks for configuration below the user's own, the weakest first. */
export function sharedConfigRoots(list = process.env.XDG_CONFIG_DIRS): string[] {
  if (process.platform === "win32" || process.platform === "darwin") return [];
  return (list || "/etc/xdg")
    .split(":")
    .filter((folder) => folder.startsWith("/"))
    .reverse();
}

/** The XDG specification says to ignore a relative value, which `env-paths` accepts. */
function xdg(kind: "data" | "config" | "cache" | "log", underHome: string): string {
  const directory = systemDirectory(kind);
  return directory.startsWith("/") ? directory : join(homeDirectory(), underHome);
}

function mac(dir: Dir, project: string, author: string | undefined): string {
  const name = macName(author === undefined ? project : `${author}.${project}`);
  switch (dir) {
    case "data":
    case "data-local":
    case "config":
    case "state":
      return join(systemDirectory("data"), name);
    case "preference":
      return join(systemDirectory("config"), name);
    case "cache":
      return join(systemDirectory(dir), name);
    case "temp":
      return join(temporaryDirectory(), name);
    case "project":
      return resolve(name);
    case "shared-config":
      return join("/Library/Preferences", name);
    case "shared-data":
      return join("/Library/Application Support", name);
  }
}

function windows(dir: Dir, project: string, author: string | undefined): string {
  const name = join(author ?? "", project);
  const roaming = dirname(systemDirectory("config"));
  const local = dirname(systemDirectory("data"));
  const shared = process.env.ProgramData || "C:\\ProgramData";
  switch (dir) {
    case "data":
      return join(roaming, name, "data");
    case "config":
    case "preference":
      return join(roaming, name, "config");
    case "data-local":
      return join(local, name, "data");
    case "cache":
    case "state":
      return join(local, name, dir);
    case "temp":
      return join(temporaryDirectory(), name);
    case "project":
      return resolve(name);
    case "shared-config":
      return join(shared, name, "config");
    case "shared-data":
      return join(shared, name, "data");
  }
}
