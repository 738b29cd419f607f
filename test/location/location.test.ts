import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, posix, resolve, win32 } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { toml } from "../../formats/toml/index.js";
import { Dir, defineFile, t } from "../../src/index.js";
import { errorOf } from "../support/files.js";

const crate = JSON.parse(readFileSync(join(import.meta.dirname, "../fixtures/rust/paths.json"), "utf8"));
const realPlatform = Object.getOwnPropertyDescriptor(process, "platform");
const fileWith = (options) => defineFile(t.any, { project: "MyApp", name: "state", format: toml(), ...options });

afterEach(() => {
  Object.defineProperty(process, "platform", realPlatform);
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** `Location` as it would load on another system. It does no I/O, so the paths need not exist. */
async function on(platform, environment) {
  const path = platform === "win32" ? win32 : posix;
  const os = { homedir: () => environment.HOME, tmpdir: () => path.join(environment.HOME, "tmp") };
  const { getBuiltinModule } = process;
  Object.defineProperty(process, "platform", { value: platform });
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  vi.spyOn(process, "getBuiltinModule").mockImplementation(
    (name) => ({ "node:path": path, "node:os": os })[name] ?? getBuiltinModule(name),
  );
  vi.doMock("node:path", () => ({ default: path }));
  vi.doMock("node:os", () => ({ default: os }));
  vi.resetModules();
  const { projectLocation } = await import("../../src/location/location.js");
  return { path, locate: (options, gzip = false) => projectLocation({ name: "state", ...options }, "toml", gzip) };
}

const WINDOWS = {
  HOME: "C:\\Users\\Alice",
  APPDATA: crate.windows.assumes.FOLDERID_RoamingAppData,
  LOCALAPPDATA: crate.windows.assumes.FOLDERID_LocalAppData,
};

describe("paths are the crate's", () => {
  it.each(crate.linux.environments)("on Linux, with XDG variables $xdg", async ({ env, rows }) => {
    const { path, locate } = await on("linux", env);
    for (const row of rows) {
      const options = { dir: Dir[row.dir], project: row.project, subdirs: row.sub };
      const location = locate(options);
      expect(location.projectPath()).toBe(path.resolve(row.project_dir_path));
      expect(location.subDirPath()).toBe(path.resolve(row.sub_dir_parent_path));
      expect(location.basePath()).toBe(path.resolve(row.base_path));
      if (row.absolute_path.error) continue;
      expect([location.path(), locate(options, true).path()]).toEqual([row.absolute_path, row.absolute_path_gzip]);
    }
  });

  it.each([
    ["darwin", crate.macos, crate.macos.assumes],
    ["win32", crate.windows, WINDOWS],
  ])("on %s", async (platform, { project_dir_path: projects }, environment) => {
    const { path, locate } = await on(platform, environment);
    for (const [project, paths] of Object.entries(projects)) {
      for (const [dir, expected] of Object.entries(paths)) {
        expect(locate({ dir: Dir[dir], project }).projectPath()).toBe(path.resolve(expected));
      }
    }
  });
});

describe("what the crate does not have", () => {
  it.each([
    [
      "linux",
      { HOME: "/h" },
      ["/h/.local/share/myapp", "/h/.local/state/myapp", "/h/tmp/h/myapp", "/etc/myapp", "/var/lib/myapp"],
    ],
    [
      "darwin",
      { HOME: "/h" },
      [
        "/h/Library/Application Support",
        "/h/Library/Application Support",
        "/h/tmp",
        "/Library/Preferences",
        "/Library/Application Support",
      ].map((folder) => `${folder}/Big-Corp.My-App`),
    ],
    [
      "win32",
      { HOME: "C:\\h", APPDATA: "C:\\R", LOCALAPPDATA: "C:\\L", ProgramData: "C:\\P" },
      ["C:\\R\\@\\data", "C:\\L\\@\\state", "C:\\h\\tmp\\@", "C:\\P\\@\\config", "C:\\P\\@\\data"].map((path) =>
        path.replace("@", "Big Corp\\My App"),
      ),
    ],
  ])(
    "has its place on %s: an author, State, Temp and the shared directories",
    async (platform, environment, expected) => {
      const { locate } = await on(platform, environment);
      const dirs = [undefined, Dir.State, Dir.Temp, Dir.SharedConfig, Dir.SharedData];
      expect(dirs.map((dir) => locate({ dir, project: "My App", author: "Big Corp" }).projectPath())).toEqual(expected);
    },
  );

  it("moves files by root and DISK_FILE_ROOT, read at each call", () => {
    const [rooted, usual] = [fileWith({ root: "$PLACE/x", project: "My App" }), fileWith({ dir: Dir.Config })];
    expect(errorOf(() => rooted.path())).toMatchObject({
      code: "INVALID_OPTIONS",
      message: expect.stringContaining("PLACE"),
    });
    vi.stubEnv("PLACE", "/place");
    vi.stubEnv("DISK_FILE_ROOT", "/everything");
    expect(rooted.path()).toBe(resolve("/place/x/My App/state.toml"));
    expect(usual.path()).toBe(resolve("/everything/config/MyApp/state.toml"));
    expect(fileWith({ root: "~/x" }).projectPath()).toBe(join(homedir(), "x", "MyApp"));
  });

  it("expands %VAR%, which must be set on Windows and may be a folder's name elsewhere", async () => {
    const { locate } = await on("win32", WINDOWS);
    const pathIn = (root) => locate({ project: "App", root }).projectPath();
    expect(pathIn("%APPDATA%\\portable")).toBe(`${WINDOWS.APPDATA}\\portable\\App`);
    expect(() => pathIn("%NOT_SET%\\portable")).toThrow("NOT_SET");
    const linux = await on("linux", { HOME: "/h" });
    expect(linux.locate({ project: "App", root: "%NOT_SET%" }).projectPath()).toMatch(/\/%NOT_SET%\/App$/);
  });

  it("reads the temporary directory at each call", () => {
    const file = fileWith({ dir: Dir.Temp });
    for (const name of ["TMPDIR", "TEMP"]) vi.stubEnv(name, resolve("/moved"));
    expect(file.path().startsWith(resolve("/moved"))).toBe(true);
  });

  it("takes an extension with or without its dot", () => {
    const names = ["cfg", ".cfg", ""].map((extension) => fileWith({ extension }).gzip().path());
    expect(names.map((path) => posix.basename(path.replaceAll("\\", "/")))).toEqual([
      "state.cfg.gz",
      "state.cfg.gz",
      "state.gz",
    ]);
  });
});

describe("names", () => {
  const BAD = [
    "",
    " ",
    ".",
    "..",
    ". .",
    ".\u00a0.",
    "a/b",
    "a\\b",
    "a:b",
    "a*",
    "a\0",
    "a\n",
    "CON",
    "nul.txt",
    "com1",
    " a",
    "a ",
    "a.",
    "é".repeat(128),
    "\uD800",
    7,
  ];

  it.each(BAD)("refuses %j wherever it could become part of a path", (name) => {
    const file = fileWith({});
    for (const option of ["project", "name", "author"])
      expect(errorOf(() => file.with({ [option]: name })).code).toBe("INVALID_OPTIONS");
    if (!/[/\\7]/.test(name)) expect(errorOf(() => fileWith({ subdirs: `a/${name}` })).code).toBe("INVALID_OPTIONS");
  });

  it.each([
    { subdirs: "/etc" },
    { extension: "/../../x" },
    { extension: "." },
    { name: "x".repeat(252) },
    { project: "c on" },
    { root: "" },
    { dir: "home" },
  ])("refuses %j", (options) => {
    expect(errorOf(() => fileWith(options)).code).toBe("INVALID_OPTIONS");
  });
});
