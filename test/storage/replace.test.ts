import { execFileSync } from "node:child_process";
import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { t } from "../../src/index.js";
import { collectWarnings, errorOf, fileOf, plant, scratch } from "../support/files.js";

const numberFile = (options = {}) => fileOf(t.number, json(), { default: () => 0, ...options });
const modeOf = (path) => statSync(path).mode & 0o777;

it("list leaves out what macOS keeps beside each file on a foreign disk", () => {
  const file = plant(numberFile(), "0");
  plant(file.with({ name: "._data" }), "\0\x05\x16\x07");
  expect(file.listSync()).toEqual(["data"]);
});

describe.skipIf(process.platform === "win32")("a save", () => {
  it("goes through relative, chained and dangling links, and leaves them links", async () => {
    const file = numberFile();
    const elsewhere = scratch();
    for (const folder of ["deep", "new"]) mkdirSync(join(elsewhere, folder));
    await file.mkdir();
    symlinkSync(join(elsewhere, "deep"), join(file.basePath(), "folder"));
    symlinkSync("folder/second", file.path());
    // After a link, `..` is the parent of where the link leads.
    symlinkSync("../new/real.json", join(elsewhere, "deep/second"));

    expect(await file.loadOrCreate()).toBe(0);
    await file.save(1);
    file.updateSync((value) => value + 1);
    expect(readFileSync(join(elsewhere, "new/real.json"), "utf8")).toBe("2\n");
    expect(lstatSync(file.path()).isSymbolicLink()).toBe(true);
  });

  it("refuses a circle of links, and a pipe, without hanging", () => {
    const [circle, pipe] = [numberFile(), numberFile()];
    for (const file of [circle, pipe]) file.mkdirSync();
    symlinkSync("data.json", circle.path());
    execFileSync("mkfifo", [pipe.path()]);
    for (const file of [circle, pipe]) {
      expect(errorOf(() => file.saveSync(1)).code).toBe("IO");
      expect(errorOf(() => file.loadOrDefaultSync()).code).toBe("IO");
    }
  });

  it("keeps the file's mode, whatever the umask", async () => {
    const file = plant(numberFile(), "0");
    for (const mode of [0o600, 0o666, 0o750]) {
      chmodSync(file.path(), mode);
      await file.save(1);
      expect(modeOf(file.path())).toBe(mode);
    }
  });

  it("gives `mode` to the file and to everything beside it", async () => {
    collectWarnings();
    const file = plant(numberFile({ mode: 0o600, backups: 2 }), "damaged");
    const modes = () =>
      readdirSync(file.basePath(), { recursive: true }).map((name) => modeOf(join(file.basePath(), name)));
    await file.save(1);
    await file.update((value) => {
      expect(modes().sort()).toEqual([0o600, 0o600, 0o600, 0o600, 0o700, 0o700]);
      return value;
    });
  });

  it("refuses a read-only file, unless that is the mode it was given", async () => {
    const file = plant(numberFile(), "0");
    chmodSync(file.path(), 0o444);
    await expect(file.save(1)).rejects.toMatchObject({ code: "IO", message: expect.stringContaining("read-only") });
    expect(await file.load()).toBe(0);
    await file.with({ mode: 0o444 }).save(2);
    expect(await file.load()).toBe(2);
  });

  it.each(["x".repeat(250), "é".repeat(125)])(
    "works for a name of 255 bytes, with all that goes beside it",
    async (name) => {
      collectWarnings();
      const file = numberFile({ name, backups: 2 });
      await file.loadOrCreate();
      await file.update((value) => value + 1);
      plant(file, "damaged");
      expect(await file.update((value) => value + 1)).toBe(2);
      expect((await file.rmTmp()).size).toBe(0);
      expect(await file.list()).toEqual([name]);
    },
  );
});
