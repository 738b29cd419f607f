import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { encrypted } from "../../../formats/encrypted.js";
import { fltk } from "../../../formats/fltk/index.js";
import { json } from "../../../formats/json/index.js";
import { postcard } from "../../../formats/postcard.js";
import { toml } from "../../../formats/toml/index.js";
import { t } from "../../../src/index.js";
import { gitBackups } from "../../../src/storage/backups/git.js";
import { collectWarnings, errorOf, fileOf, plant, scratch, textOf } from "../../support/files.js";
import { hasGit } from "../../support/programs.js";
import { SimulatedDisk, systemError } from "../../support/simulated-disk.js";

class Game {
  level = 0;
}

const game = (level) => Object.assign(new Game(), { level });
const levelsIn = (file) => file.backupsSync().map(({ path }) => file.loadFromSync(path).level);
const everything = (file) =>
  readdirSync(file.projectPath(), { recursive: true }).map((name) => [
    name,
    statSync(join(file.projectPath(), name)).mtimeMs,
  ]);

function played(levels, options = {}, format = json()) {
  const file = fileOf(Game, format, { backups: 3, ...options });
  for (const level of levels) file.saveSync(game(level));
  return file;
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

describe("backups", () => {
  it("are the newest saves, and a save with no change pushes none out", () => {
    const file = played([1, 2, 3, 4, 4, 4]);
    expect(levelsIn(file)).toEqual([4, 3, 2]);
    expect(file.backupsSync()[0]).toEqual({
      path: expect.stringMatching(/\.bak$/),
      size: file.sizeSync(),
      time: expect.any(Date),
    });
  });

  it("expire by age, all but the newest, and stay in order when the clock goes back", () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const file = played([1, 2, 3, 4], { backups: { maxAge: 60_000 } });
    vi.setSystemTime(Date.now() - 5000);
    file.saveSync(game(5));
    expect(levelsIn(file)).toEqual([5, 4, 3, 2, 1]);
    vi.setSystemTime(Date.now() + 100_000);
    file.saveSync(game(6));
    expect(levelsIn(file)).toEqual([6]);
  });

  it("of files with one name stay apart in a shared directory", () => {
    const backups = { directory: scratch(), extension: "old" };
    const [first, second] = [played([1], { backups }), played([2], { backups })];
    expect([levelsIn(first), levelsIn(second)]).toEqual([[1], [2]]);
    first.rmBackupsSync();
    expect(readdirSync(backups.directory)).toEqual([expect.stringMatching(/\.old$/)]);
  });

  it("keep a good file that someone else changed, even with room for one", () => {
    const file = plant(played([1], { backups: 1 }), '{ "level": 50 }');
    file.saveSync(game(2));
    expect(levelsIn(file)).toEqual([2, 50]);
  });

  it("outlive the file, and its defaults do not push them out", () => {
    const file = played([7], { backups: 1 });
    file.rmSync();
    expect(file.loadOrCreateSync().level).toBe(0);
    expect(levelsIn(file)).toEqual([0, 7]);
  });

  it("can be restored and removed", async () => {
    const file = played([1, 2]);
    await file.restore((await file.backups())[1]);
    expect([file.loadSync().level, levelsIn(file)]).toEqual([1, [1, 2, 1]]);
    const [newest] = await file.backups();
    writeFileSync(newest.path, "{");
    await expect(file.restore(newest)).rejects.toMatchObject({ code: "PARSE", path: newest.path });
    await expect(file.restore({ ...newest, path: file.path() })).rejects.toMatchObject({ code: "NOT_FOUND" });
    expect((await file.rmBackups()).size).toBeGreaterThan(0);
    expect(readdirSync(file.basePath())).toEqual(["data.json"]);
  });

  it("that fail leave the save standing, with a warning", () => {
    const warnings = collectWarnings();
    const file = played([]);
    file.mkdirSync();
    writeFileSync(`${file.path()}.backups`, "in the way");
    file.saveSync(game(1));
    expect([file.loadSync().level, warnings.map(({ code }) => code)]).toEqual([1, ["DISK_FILE_BACKUP_FAILED"]]);
  });
});

describe.each([
  ["JSON", json(), {}],
  ["gzip", json(), { gzip: true }],
  ["postcard", postcard(), {}],
])("recovery of %s", (_name, format, options) => {
  it.each([
    ["zeroed", (bytes) => Buffer.alloc(bytes.length + 1)],
    ["cut", (bytes) => bytes.subarray(0, 5)],
    ["emptied", () => ""],
  ])("gives the newest good save of a file that was %s, tells, and writes nothing", async (_how, damage) => {
    const onRecover = vi.fn();
    const file = played([1, 2, 3], { ...options, onRecover }, format);
    const [newest, good] = file.backupsSync();
    for (const path of [file.path(), newest.path]) writeFileSync(path, damage(readFileSync(path)));
    const before = everything(file);
    expect((await file.load()).level).toBe(2);
    expect(onRecover.mock.calls).toEqual([
      [{ backup: good, error: expect.objectContaining({ name: "DiskError", path: file.path() }) }],
    ]);
    expect(everything(file)).toEqual(before);
  });

  it("loses neither the damaged bytes nor a good backup, however often the program restarts", () => {
    collectWarnings();
    const file = played([1, 2, 3], options, format);
    for (let restarts = 0; restarts < 5; restarts++) {
      const restarted = plant(file.with({}), "{ damaged!");
      restarted.saveSync(restarted.loadOrCreateSync());
    }
    const aside = readdirSync(file.basePath()).filter((name) => name.includes(".corrupt-"));
    expect(aside.map((name) => readFileSync(join(file.basePath(), name), "utf8"))).toEqual(["{ damaged!"]);
    expect(levelsIn(file)).toEqual([3, 2, 1]);
  });
});

describe("what is not damage causes no recovery and no write", () => {
  const onRecover = () => expect.unreachable();

  it("one wrong value", () => {
    expect(errorOf(() => plant(played([1], { onRecover }), '{ "level": "high" }').loadSync()).code).toBe("TYPE");
  });

  it("a wrong key", () => {
    const file = played([1], { onRecover }, encrypted(json(), { key: Buffer.alloc(32, 1) }));
    const wrong = file.with({ format: encrypted(json(), { key: Buffer.alloc(32, 2) }) });
    const before = everything(file);
    for (const action of [() => wrong.loadOrCreateSync(), () => wrong.saveSync(game(2))])
      expect(errorOf(action).code).toBe("WRONG_KEY");
    expect(everything(file)).toEqual(before);
  });

  it("a newer version, of the file or of its newest backup", () => {
    const file = played([1], { onRecover });
    file.with({ migrations: { 2: (old) => old } }).saveSync(game(2));
    for (const action of [() => file.loadSync(), () => file.saveSync(game(3))])
      expect(errorOf(action).code).toBe("VERSION");
    expect(errorOf(() => plant(file, "{").loadSync()).code).toBe("VERSION");
  });

  it("a passing read error", () => {
    const disk = new SimulatedDisk();
    disk.use(() => {
      const file = played([1], { onRecover });
      disk.beforeCall = (name) => {
        if (name !== "read") return;
        disk.beforeCall = () => {};
        throw systemError("EIO");
      };
      expect(errorOf(() => file.loadOrCreateSync()).code).toBe("IO");
    });
  });
});

describe("moveTo", () => {
  it("takes the file, as it is, and its backups along", async () => {
    const file = plant(played([1, 2]), '{ "level": 2 } // mine');
    const moved = await file.moveTo({ name: "slot", subdirs: "saves" });
    expect([textOf(moved), levelsIn(moved)]).toEqual(['{ "level": 2 } // mine', [2, 1]]);
    expect(readdirSync(file.basePath())).toEqual(["saves"]);
  });

  it("converts both to another format", () => {
    const moved = played([1, 2]).moveToSync({ format: toml(), gzip: true });
    expect([basename(moved.path()), moved.loadSync().level, levelsIn(moved)]).toEqual(["data.toml.gz", 2, [2, 1]]);
    expect(readdirSync(moved.basePath())).toEqual(["data.toml.gz", "data.toml.gz.backups"]);
  });

  it("refuses a taken name and a missing file", async () => {
    const file = played([1]);
    const taken = file.with({ name: "taken" });
    await expect(taken.moveTo({ name: "free" })).rejects.toMatchObject({ code: "NOT_FOUND" });
    await taken.save(game(9));
    await expect(file.moveTo({ name: "taken" })).rejects.toMatchObject({ code: "EXISTS" });
    expect([file.loadSync().level, taken.loadSync().level, levelsIn(taken)]).toEqual([1, 9, [9]]);
  });
});

describe("gitBackups", () => {
  it.skipIf(!hasGit)("commits each save, recovers and restores, and leaves the user's repository alone", async () => {
    const warnings = collectWarnings();
    const root = scratch();
    const git = (...args) => execFileSync("git", args, { cwd: root, encoding: "utf8" });
    git("init", "--quiet");
    vi.stubEnv("GIT_DIR", join(root, ".git"));
    vi.stubEnv("GIT_OBJECT_DIRECTORY", join(root, ".git/objects"));
    const file = played([1, 2], { root, name: "-my $(file) é", backups: gitBackups() });
    const overtaken = file.save(game(3));
    await new Promise((resolve) => setTimeout(resolve, 15));
    file.saveSync(game(4));
    await overtaken;
    const backups = await file.backups();
    expect([backups.length, warnings]).toEqual([4, []]);
    expect(git("count-objects")).toMatch(/^0 objects/);

    expect((await plant(file, "{").load()).level).toBe(4);
    await file.restore(backups[3]);
    const moved = await file.moveTo({ name: "moved" });
    expect([moved.loadSync().level, moved.backupsSync().length]).toEqual([1, 5]);
    vi.unstubAllEnvs();
    git(`--git-dir=${moved.path()}.git`, "fsck", "--strict");
    await moved.rmBackups();
    expect(existsSync(`${moved.path()}.git`)).toBe(false);
  });

  it("warns where there is no git", async () => {
    const warnings = collectWarnings();
    vi.stubEnv("PATH", scratch());
    await played([1], { backups: gitBackups() }).save(game(2));
    expect(warnings.map(({ message }) => message)).toEqual(Array(2).fill(expect.stringContaining("Install Git")));
  });
});

describe("nothing is lost", () => {
  const copiesIn = (file) =>
    readdirSync(file.basePath()).flatMap((name) => /\.(\w+)-[0-9a-f]{12}$/.exec(name)?.[1] ?? []);

  it("when moveTo converts a file that is damaged, commented or of an older version", () => {
    collectWarnings();
    const cases = [
      ["{ oops", {}],
      ['{ "level": 1 } // mine', {}],
      ['{ "level": 1 }', { migrations: { 2: (old) => old } }],
    ];
    const moved = cases.map(([text, options]) => plant(played([1], options), text).moveToSync({ format: toml() }));
    expect(moved.map(copiesIn)).toEqual([["corrupt"], ["edited"], ["v1"]]);
    expect(textOf(plant(played([1]), "{} // mine").moveToSync({ name: "moved", format: json() }))).toBe("{} // mine");
  });

  it("when moveTo changes the key or the backups' place, and not the name", () => {
    const withKey = (byte) => encrypted(json(), { key: Buffer.alloc(32, byte) });
    const rekeyed = played([1, 2], {}, withKey(1)).moveToSync({ format: withKey(2) });
    expect([rekeyed.loadSync().level, levelsIn(rekeyed)]).toEqual([2, [2, 1]]);
    expect(levelsIn(rekeyed.moveToSync({ backups: { directory: "elsewhere" } }))).toEqual([2, 1]);
  });

  it("when someone else's file cannot be backed up", () => {
    collectWarnings();
    const file = plant(played([]), '{ "level": 50 }');
    writeFileSync(`${file.path()}.backups`, "in the way");
    file.saveSync(game(1));
    expect(copiesIn(file)).toEqual(["edited"]);
  });

  it.each(["", "{ oops"])("of the comments in a file that is recovered from %j", (damage) => {
    collectWarnings();
    const file = plant(played([]), '{ "level": 1 } // mine');
    for (const spoil of [false, true]) (spoil ? plant(file, damage) : file).updateSync((value) => value.level++);
    expect(textOf(file)).toBe('{ "level": 3 } // mine');
  });

  it("when half of an FLTK file is zeroed", () => {
    collectWarnings();
    const file = played([7], {}, fltk());
    const bytes = readFileSync(file.path());
    expect(plant(file, bytes.fill(0, bytes.length >> 1)).loadSync().level).toBe(7);
  });

  it.skipIf(!hasGit)("when Git has left a lock, or its newest copy is damaged", () => {
    collectWarnings();
    const file = played([1], { backups: gitBackups() });
    const repository = `${file.path()}.git`;
    writeFileSync(join(repository, "refs/heads/main.lock"), "");
    utimesSync(join(repository, "refs/heads/main.lock"), 0, 0);
    for (const level of [2, 3]) file.saveSync(game(level));
    const blob = execFileSync("git", [`--git-dir=${repository}`, "rev-parse", "main:data.json"], { encoding: "utf8" });
    const object = join(repository, "objects", blob.slice(0, 2), blob.slice(2).trim());
    chmodSync(object, 0o644);
    writeFileSync(object, "");
    expect(plant(file, "{").loadSync().level).toBe(2);
  });
});

it("a save of what the file holds already backs that up, once", () => {
  const file = fileOf(t.number, json(), { backups: 2, onRecover() {} });
  for (const value of [1, 2, 3]) {
    plant(file, file.toText(value));
    for (const _time of [1, 2]) file.saveSync(value);
    expect(plant(file, "{").loadSync()).toBe(value);
  }
  expect(file.backupsSync().map(({ path }) => file.loadFromSync(path))).toEqual([3, 2]);
});
