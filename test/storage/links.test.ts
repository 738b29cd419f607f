import { existsSync, mkdirSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { defineFile, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { collectWarnings, errorOf, place, scratch } from "../support/files.js";

const LINKS = {
  "a link": (file, vault) => symlinkSync(join(vault, "data.json"), join(file.mkdirSync(), "data.json")),
  "a chain of links"(file, vault) {
    symlinkSync(join(vault, "data.json"), join(file.mkdirSync(), "between"));
    symlinkSync("between", file.path());
  },
  "a linked folder": (file, vault) => symlinkSync(vault, file.projectPath()),
};

describe.skipIf(process.platform === "win32").each(Object.entries(LINKS))("behind %s", (_name, link) => {
  function onAnotherDisk() {
    const options = place(json());
    const file = defineFile(t.record(t.number), options);
    const vault = join(scratch(), "vault");
    mkdirSync(vault);
    link(file, vault);
    file.saveSync({ years: 10 });
    return { options, file, vault, unmount: () => renameSync(vault, `${vault}.away`) };
  }

  it("a file whose disk is away is not taken for a missing one, and its folder is not made", async () => {
    const { options, file, vault, unmount } = onAnotherDisk();
    unmount();
    const refusal = { code: "IO", message: expect.stringContaining(vault) };
    for (const method of ["load", "loadOrDefault", "loadOrCreate", "readText", "touch", "size"]) {
      await expect(file[method](), method).rejects.toMatchObject(refusal);
      expect(errorOf(() => file[`${method}Sync`]())).toMatchObject(refusal);
    }
    expect([await file.exists(), file.existsSync()]).toEqual([false, false]);
    for (const write of [file.save({}), file.saveAtomic({}), file.update(() => {})]) {
      await expect(write).rejects.toMatchObject(refusal);
    }
    expect(errorOf(() => openPreferences(options))).toMatchObject(refusal);
    expect(existsSync(vault)).toBe(false);

    renameSync(`${vault}.away`, vault);
    expect(await file.load()).toEqual({ years: 10 });
    expect(readdirSync(vault)).toEqual(["data.json"]);
  });

  it("an open store keeps its values while the disk is away", async () => {
    const warnings = collectWarnings();
    const { options, unmount } = onAnotherDisk();
    const store = openPreferences({ ...options, defaults: { years: 0 } });
    unmount();
    await delay(5);
    expect([store.get("years"), warnings.map(({ code }) => code)]).toEqual([10, ["DISK_FILE_STALE"]]);
    await expect(store.set("years", 11)).rejects.toMatchObject({ code: "IO" });
  });

  it("an update fails if the disk goes while it runs", async () => {
    const { file, vault, unmount } = onAnotherDisk();
    await expect(file.update(unmount)).rejects.toMatchObject({ code: "IO" });
    expect(existsSync(vault)).toBe(false);
  });
});

it.skipIf(process.platform === "win32")("a linked folder that is away is not listed as empty, nor removed from", () => {
  const file = defineFile(t.any, place(json()));
  symlinkSync(join(scratch(), "away"), file.projectPath());
  expect([errorOf(() => file.listSync()).code, errorOf(() => file.rmSync()).code]).toEqual(["IO", "IO"]);
});
