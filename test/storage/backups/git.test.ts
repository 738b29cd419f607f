import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { json } from "../../../formats/json/index.js";
import { defineFile, t } from "../../../src/index.js";
import { gitBackups } from "../../../src/storage/backups/git.js";
import { collectWarnings, fileOf, place, plant, scratch } from "../../support/files.js";
import { hasGit, program, start } from "../../support/programs.js";
import { sampled } from "../../support/sampling.js";

afterEach(() => vi.unstubAllEnvs());

function saved(...levels) {
  const file = fileOf(t.number, json(), { backups: gitBackups(), default: () => 0, onRecover() {} });
  for (const level of levels) file.saveSync(level);
  const repository = `${file.path()}.git`;
  const git = (...args) => execFileSync("git", [`--git-dir=${repository}`, ...args], { encoding: "utf8" }).trim();
  const fileOfObject = (name) => join(repository, "objects", git("rev-parse", name).replace(/^../, "$&/"));
  return { file, repository, git, fileOfObject };
}

function rewrite(path, change) {
  chmodSync(path, 0o644);
  writeFileSync(path, change(readFileSync(path)));
}

const DAMAGE = {
  emptied: (path) => rewrite(path, () => ""),
  "cut short": (path) => rewrite(path, (bytes) => bytes.subarray(0, -8)),
  overwritten: (path) => rewrite(path, () => "something else"),
  removed: (path) => rmSync(path),
};

const levelsIn = (file) => file.backupsSync().map((backup) => file.restoreSync(backup) && file.loadSync());

describe.skipIf(!hasGit)("gitBackups", () => {
  describe.each(sampled(Object.entries(DAMAGE), 1))("with an object that was %s", (_how, damage) => {
    it.each(["main", "main^{tree}", "main:data.json"])(
      "recovers from the commit before %s, and goes on",
      async (name) => {
        const warnings = collectWarnings();
        const { file, git, fileOfObject } = saved(1, 2, 3);
        damage(fileOfObject(name));
        expect(await plant(file, "{").load()).toBe(2);
        // The same content again needs the very objects that are damaged.
        await file.save(3);
        expect(plant(file, "{").loadSync()).toBe(3);
        file.saveSync(4);
        expect(git("log", "--patch").match(/^\+\d/gm)).toEqual(["+4", "+3", "+2", "+1"]);
        expect(warnings.filter(({ code }) => code === "DISK_FILE_BACKUP_FAILED")).toEqual([]);
      },
    );

    it("keeps the commits on both sides of one in the middle", () => {
      const warnings = collectWarnings();
      const { file, fileOfObject } = saved(1, 2, 3);
      damage(fileOfObject("main~1"));
      file.saveSync(4);
      expect([levelsIn(file), warnings]).toEqual([[4, 3, 1], []]);
    });
  });

  it("finds its commits again when the branch's own file was emptied", () => {
    collectWarnings();
    const { file, repository, git } = saved(1, 2);
    writeFileSync(join(repository, "refs/heads/main"), "");
    expect(plant(file, "{").loadSync()).toBe(2);
    file.saveSync(3);
    expect(git("rev-list", "--count", "main")).toBe("3");
  });

  it("goes on after git gc", () => {
    const { file, git } = saved(1, 2);
    git("gc", "--quiet");
    file.saveSync(1);
    expect(levelsIn(file)).toEqual([1, 2, 1]);
  });

  it("goes on in a repository that keeps its branches in a reftable", ({ skip }) => {
    const warnings = collectWarnings();
    const { file, repository } = saved();
    file.mkdirSync();
    const { status } = spawnSync("git", ["init", "--bare", "--ref-format=reftable", "-b", "main", repository]);
    skip(status !== 0, "this Git has no reftables");
    for (const level of [1, 2]) file.saveSync(level);
    expect([levelsIn(file), warnings]).toEqual([[2, 1], []]);
  });

  it("needs no file for its branch, which a reftable does not have", () => {
    const warnings = collectWarnings();
    const { file, repository } = saved();
    // Every Git takes its branches from the common directory, so the stub that a reftable leaves can be planted.
    const common = join(scratch(), "common.git");
    execFileSync("git", ["init", "--quiet", "--bare", common]);
    for (const folder of ["objects", "refs"]) mkdirSync(join(repository, folder), { recursive: true });
    writeFileSync(join(repository, "refs/heads"), "");
    writeFileSync(join(repository, "HEAD"), "ref: refs/heads/main\n");
    writeFileSync(join(repository, "commondir"), common);
    for (const level of [1, 2]) file.saveSync(level);
    expect([levelsIn(file), warnings]).toEqual([[2, 1], []]);
  });

  it.skipIf(process.platform === "win32")("works when the working directory has been removed", async () => {
    const options = place(json());
    const source = `
      import { gitBackups } from "../../src/storage/backups/git.js";
      process.chdir(args[0]);
      fs.rmdirSync(args[0]);
      const file = defineFile(t.any, { ...options, backups: gitBackups() });
      file.saveSync(1);
      await file.save(2);`;
    await start(program(source), options, [scratch()]).ended;
    expect(defineFile(t.any, { ...options, backups: gitBackups() }).backupsSync()).toHaveLength(2);
  });
});

it.runIf(process.platform === "win32")(
  "gitBackups takes git.exe from the path, never the working directory",
  async () => {
    const folder = scratch();
    // Given Git's arguments, Node complains of the first.
    copyFileSync(process.execPath, join(folder, "git.exe"));
    const source = `
    import { gitBackups } from "../../src/storage/backups/git.js";
    process.emitWarning = say;
    process.chdir(args[0]);
    process.env.PATH = args[1];
    defineFile(t.any, { ...options, backups: gitBackups() }).saveSync(1);`;
    const path = program(source);
    const warningWith = async (...entries) =>
      String(await start(path, place(json()), [folder, entries.join(delimiter)]).ended);
    expect(await warningWith(".", "", scratch())).toContain("Install Git");
    expect(await warningWith(scratch(), `"${folder}"`)).toContain("bad option");
  },
);
