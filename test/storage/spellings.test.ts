import { existsSync, mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { sealed } from "../../formats/sealed/index.js";
import { t } from "../../src/index.js";
import { canonicalPath } from "../../src/storage/spellings.js";
import { runNow } from "../../src/storage/tasks/task.js";
import { seeded } from "../support/conformance.js";
import { collectWarnings, fileOf, scratch } from "../support/files.js";
import { SimulatedDisk } from "../support/simulated-disk.js";

const listFile = (options = {}) => fileOf(t.array(t.number), json(), options);
const hasLinks = process.platform !== "win32";

function ignoresCase() {
  const folder = scratch();
  mkdirSync(join(folder, "a"));
  return existsSync(join(folder, "A"));
}

/** Wine and Linux's FAT drivers keep the old one. */
function renameChangesCase() {
  const folder = scratch();
  writeFileSync(join(folder, "a"), "");
  renameSync(join(folder, "a"), join(folder, "A"));
  return readdirSync(folder).includes("A");
}

function linkTo(file) {
  const link = listFile();
  for (const each of [file, link]) each.mkdirSync();
  symlinkSync(file.path(), link.path());
  return link;
}

function behindLinkedFolder(file) {
  const root = join(scratch(), "linked");
  symlinkSync(join(file.projectPath(), ".."), root);
  return file.with({ root });
}

const inOtherCase = (file) => file.with({ project: "APP", name: "Data" });

/** Any mix of operations through `handles` must act as if there were one handle. */
function keepsOrder(handlesOf, use = (action) => action()) {
  const operation = fc.record({
    name: fc.constantFrom("save", "saveAtomic", "update", "loadOrDefault"),
    suffix: fc.constantFrom("", "", "Sync"),
    handle: fc.nat(5),
    turnsAfter: fc.nat(3),
  });
  const property = fc.asyncProperty(fc.array(operation, { minLength: 3, maxLength: 8 }), (operations) =>
    use(async () => {
      const handles = handlesOf(listFile());
      const checks = [];
      let model = [];
      for (const [number, { name, suffix, handle, turnsAfter }] of operations.entries()) {
        const argument = name === "update" ? (list) => list.push(number) : [number];
        const result = handles[handle % handles.length][name + suffix](argument);
        if (name !== "loadOrDefault") model = name === "update" ? [...model, number] : [number];
        checks.push([result, name.startsWith("save") ? expect.anything() : model]);
        for (let count = 0; count < turnsAfter; count++) await turn();
      }
      for (const [result, expected] of checks) expect(await result).toEqual(expected);
      expect(await handles[0].loadOrDefault()).toEqual(model);
    }),
  );
  return fc.assert(property, seeded(40));
}

describe("operations on one file take effect in call order", () => {
  it.skipIf(!hasLinks)("through a link, a linked folder and the real path", () =>
    keepsOrder((file) => [file, linkTo(file), behindLinkedFolder(file)]),
  );

  it.skipIf(!hasLinks)("through a linked folder, before the file's own folders exist", () =>
    keepsOrder((file) => [file, behindLinkedFolder(file)]),
  );

  it.skipIf(!ignoresCase())("in two spellings, where this disk ignores case", () =>
    keepsOrder((file) => [file, inOtherCase(file)]),
  );

  it("in two spellings, on a simulated disk that ignores case", () =>
    keepsOrder(
      (file) => file.with({ project: "other" }).mkdirSync() && [file, inOtherCase(file)],
      (action) => Object.assign(new SimulatedDisk(), { ignoresCase: true }).use(action),
    ));

  it.skipIf(!hasLinks)("when one of them removes its folder by another path", async () => {
    const file = listFile();
    const saved = behindLinkedFolder(file).saveAtomic([1]);
    await Promise.all([saved, file.rmProject()]);
    expect(existsSync(file.projectPath())).toBe(false);
  });
});

describe("an update that is waiting", () => {
  it.skipIf(!hasLinks)("gives way to a saveSync through a link, but not to the link's removal", async () => {
    for (const [overtake, expected] of [
      [(link) => link.saveSync([2]), [2]],
      [(link) => link.rmSync(), [1]],
    ]) {
      const file = listFile();
      const link = linkTo(file);
      const updated = file.update((list) => turn().then(() => list.push(1)));
      overtake(link);
      await updated;
      expect(file.loadSync()).toEqual(expected);
    }
  });

  it.skipIf(ignoresCase())("has nothing to do with a name in another case, where case counts", async () => {
    const file = listFile();
    const other = file.with({ name: "Data" });
    const updated = file.update(async (list) => {
      await turn();
      await other.update((items) => items.push(3));
      list.push(1);
    });
    other.saveSync([2]);
    await updated;
    expect([file.loadSync(), other.loadSync()]).toEqual([[1], [2, 3]]);
  });
});

it("follows the disk's case rule as it is now, and does not list a folder to learn it", () => {
  const [file, disk, calls] = [listFile(), new SimulatedDisk(), []];
  const canonical = () => runNow(canonicalPath(file.with({ name: "Data" }).path()));
  disk.use(() => {
    file.with({ name: "Data" }).saveSync([0]);
    expect(canonical()).toMatch(/Data\.json$/);
    Object.assign(disk, { ignoresCase: true, beforeCall: (name) => calls.push(name) });
    expect(canonical()).toMatch(/data\.json$/);
  });
  expect(calls).not.toContain("readdir");
});

it("no path is looked up while operations come for one path only", async () => {
  const file = listFile();
  const disk = new SimulatedDisk();
  const calls = [];
  await disk.use(async () => {
    // A definition finds the file's history once.
    file.saveSync([0]);
    disk.beforeCall = (name) => calls.push(name);
    file.saveSync([1]);
    await Promise.all([file.save([2]), file.load(), file.saveSync([3])]);
    expect(calls).not.toContain("realpath");
    await Promise.all([file.save([4]), file.with({ name: "other" }).save([5])]);
    expect(calls).toContain("realpath");
  });
});

describe("where case is ignored", () => {
  const onSuchADisk = (action) =>
    ignoresCase() ? action() : Object.assign(new SimulatedDisk(), { ignoresCase: true }).use(action);
  const historyOf = (file) => file.backupsSync().map(({ path }) => file.loadFromSync(path));

  it.each([
    ["name", { name: "Data" }, ["Data"]],
    ["folder", { subdirs: "Saves" }, ["data"]],
    ["name and the format", { name: "Data", format: sealed(json()), extension: "json" }, ["Data"]],
    ["backups' folder", { backups: { keep: 3, directory: "Old" } }, ["data"]],
  ])("moveTo another spelling of the %s keeps the file and its backups", (_what, options, listed) =>
    onSuchADisk(() => {
      const file = listFile({ subdirs: "saves", backups: { keep: 3, directory: "old" } });
      for (const number of [1, 2]) file.saveSync([number]);
      const moved = file.moveToSync(options);
      expect([moved.loadSync(), historyOf(moved)]).toEqual([[2], [[2], [1]]]);
      expect(moved.listSync()).toEqual(renameChangesCase() ? listed : ["data"]);
    }),
  );

  it("a save in another spelling is this process's own, and no former file", () =>
    onSuchADisk(() => {
      const warnings = collectWarnings();
      const file = listFile();
      file.mkdirSync();
      file.saveSync([1]);
      const older = file.loadSync();
      file.with({ name: "Data", formerly: [{ name: "data" }] }).saveSync([2]);
      file.saveSync(older);
      expect([file.loadSync(), warnings]).toEqual([[1], []]);
    }));

  it.each([
    ["beside it", {}],
    ["in a directory of their own", { directory: "../../backups" }],
  ])("two spellings have one history of backups %s", (_where, rules) =>
    onSuchADisk(() => {
      const file = listFile({ subdirs: "saves", backups: { keep: 3, ...rules } });
      const other = inOtherCase(file).with({ subdirs: "Saves" });
      for (const number of [1, 2, 3, 4]) (number % 2 ? file : other).saveSync([number]);
      for (const each of [file, other]) expect(historyOf(each)).toEqual([[4], [3], [2]]);
    }),
  );
});

it.skipIf(ignoresCase())("where case counts, two names keep their backups apart in one directory", () => {
  const file = listFile({ backups: { keep: 1, directory: "backups" } });
  const files = [file, file.with({ name: "Data" })];
  for (const [number, each] of files.entries()) each.saveSync([number]);
  expect(files.map((each) => each.backupsSync().map(({ path }) => each.loadFromSync(path)))).toEqual([[[0]], [[1]]]);
});

it.skipIf(!hasLinks)("moveTo the same place, by way of a linked folder, keeps the file and its backups", () => {
  const file = listFile({ backups: 2 });
  file.saveSync([1]);
  const moved = file.moveToSync({ root: join(behindLinkedFolder(file).projectPath(), "..") });
  expect([moved.loadSync(), moved.backupsSync().length]).toEqual([[1], 1]);
});
