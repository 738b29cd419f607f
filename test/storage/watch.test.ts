import { statSync, writeFileSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { json } from "../../formats/json/index.js";
import { defineFile, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { fs, host } from "../../src/storage/tasks/host.js";
import { place, plant } from "../support/files.js";

const PATIENT = { timeout: 30_000 };

/** As on exFAT, where the times of a file do not move between two quick edits. */
function stopFileTimes(at) {
  const stop = (stats) => stats && Object.assign(stats, { mtimeMs: at, ctimeMs: at });
  host.fs = { ...fs, statSync: (...args) => stop(statSync(...args)) };
  onTestFinished(() => {
    host.fs = fs;
  });
}

describe("a second edit of the same size, within one tick of the file system's clock,", () => {
  it("reaches onChange with its event", async () => {
    const options = place(json());
    const file = plant(defineFile(t.any, options), '{"n":1}');
    // The tick outlasts the test, so nothing but the event can show the edit.
    stopFileTimes((Math.floor(Date.now() / 1000) + 3600) * 1000);
    const store = openPreferences({ ...options, defaults: { n: 0 } });
    const heard = [];
    onTestFinished(store.onChange("n", (value) => heard.push(value)));
    for (const n of [2, 3]) {
      writeFileSync(file.path(), `{"n":${n}}`);
      await expect.poll(() => heard.at(-1), PATIENT).toBe(n);
    }
  });

  it("reaches watch when the tick has ended, where there are no events", async () => {
    const watching = vi.spyOn(fs, "watch").mockImplementation(() => {
      throw Object.assign(new Error("no watches left"), { code: "ENOSPC" });
    });
    onTestFinished(() => watching.mockRestore());
    const file = plant(defineFile(t.any, place(json())), "1");
    stopFileTimes(Math.ceil(Date.now() / 1000) * 1000);
    const heard = [];
    onTestFinished(file.watch((value) => heard.push(value)));
    writeFileSync(file.path(), "2");
    await expect.poll(() => heard, PATIENT).toEqual([2]);
  });
});

it.skipIf(process.platform === "win32")("a watch is set on the real path of a linked folder", () => {
  const [real, linked] = [place(json()), place(json())];
  const [file, link] = [real, linked].map((options) => defineFile(t.any, options));
  fs.symlinkSync(file.mkdirSync(), link.projectPath());
  const watching = vi.spyOn(fs, "watch");
  onTestFinished(() => watching.mockRestore());
  link.watch(() => {})();
  expect(watching.mock.calls.map(([folder]) => folder)).toEqual([file.basePath()]);
});
