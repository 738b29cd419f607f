import { expect, it, onTestFinished, vi } from "vitest";
import { json } from "../../formats/json/index.js";
import { flushSync, t } from "../../src/index.js";
import { follow } from "../../src/live/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { fs } from "../../src/storage/tasks/host.js";
import { codesOf, collectWarnings, fileOf, place, plant, textOf } from "../support/files.js";

/** Nothing can be renamed over a file that is mounted into a container. */
function mount(path) {
  const { renameSync } = fs;
  const spy = vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    if (to === path) throw Object.assign(new Error("EXDEV"), { code: "EXDEV", errno: -18, syscall: "rename" });
    renameSync(from, to);
  });
  onTestFinished(() => spy.mockRestore());
}

it("a store writes a mounted file in place, and warns", () => {
  const warnings = collectWarnings();
  const prefs = plant(openPreferences(place(json())), '{ "a": 1 }');
  mount(prefs.path());
  prefs.setSync("a", 2);
  expect([textOf(prefs), codesOf(warnings)]).toEqual(['{ "a": 2 }', ["IN_PLACE"]]);
});

it("so does a link", async () => {
  const warnings = collectWarnings();
  const file = plant(fileOf(t.object({ a: t.u8 }), json()), '{ "a": 1 }');
  const value = await file.load();
  const link = follow(value);
  mount(file.path());
  value.a = 2;
  link.saveSoon();
  flushSync();
  await link.stop();
  expect([textOf(file), codesOf(warnings)]).toEqual(['{ "a": 2 }', ["IN_PLACE"]]);
});
