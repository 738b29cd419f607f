import { constants } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { json } from "../../formats/json/index.js";
import { loadConfig } from "../../src/config/index.js";
import { flushSync, t } from "../../src/index.js";
import { follow } from "../../src/live/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { fs } from "../../src/storage/tasks/host.js";
import { codesOf, collectWarnings, errorOf, fileOf, place, plant, textOf } from "../support/files.js";

/** Nothing can be renamed over a file that is mounted into a container. */
function mount(path) {
  const { renameSync } = fs;
  const spy = vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    if (to === path) throw Object.assign(new Error("EXDEV"), { code: "EXDEV", errno: -18, syscall: "rename" });
    renameSync(from, to);
  });
  onTestFinished(() => spy.mockRestore());
}

/** Its folder may also be read-only, and then has room for neither a draft nor a lock. */
function mountInReadOnlyFolder(path) {
  const refuse = (syscall) => {
    throw Object.assign(new Error("EROFS"), { code: "EROFS", errno: -30, syscall });
  };
  const { openSync } = fs;
  const spies = [
    vi.spyOn(fs, "mkdirSync").mockImplementation(() => refuse("mkdir")),
    vi
      .spyOn(fs, "openSync")
      .mockImplementation((name, flags, mode) =>
        name !== path && flags & constants.O_CREAT ? refuse("open") : openSync(name, flags, mode),
      ),
  ];
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });
}

describe.each([mount, mountInReadOnlyFolder])("after %o", (mount) => {
  it("a store writes the file in place, and warns", () => {
    const warnings = collectWarnings();
    const prefs = plant(openPreferences(place(json())), '{ "a": 1 }');
    mount(prefs.path());
    prefs.setSync("a", 2);
    expect([textOf(prefs), codesOf(warnings)]).toEqual(['{ "a": 2 }', ["IN_PLACE"]]);
  });

  it("so does a save of changes, unless it must be durable", async () => {
    collectWarnings();
    const file = plant(fileOf(t.object({ a: t.u8 }), json(), { writes: "changes" }), '{ "a": 1 }');
    const value = Object.assign(await file.load(), { a: 2 });
    mount(file.path());
    expect(errorOf(() => file.saveAtomicSync(value)).code).toBe("IO");
    file.saveSync(value);
    expect(textOf(file)).toBe('{ "a": 2 }');
  });

  it.each([
    ["a load", (file) => file.load()],
    ["loadConfig", loadConfig],
  ])("so does a link to a value from %s", async (_how, load) => {
    const warnings = collectWarnings();
    const file = plant(fileOf(t.object({ a: t.u8 }), json()), '{ "a": 1 }');
    const value = await load(file);
    const link = follow(value);
    mount(file.path());
    value.a = 2;
    link.saveSoon();
    flushSync();
    await link.stop();
    expect([textOf(file), codesOf(warnings)]).toEqual(['{ "a": 2 }', ["IN_PLACE"]]);
  });
});
