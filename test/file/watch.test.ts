import { rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { json } from "../../formats/json/index.js";
import { t } from "../../src/index.js";
import { fileOf, place, plant, scratch } from "../support/files.js";
import { program, start } from "../support/programs.js";

const numberFile = (options = {}) => fileOf(t.number, json(), { subdirs: "a/b", ...options });

/** `heard(...)` waits until exactly these have been reported since the last time. */
function watched(file, options = {}) {
  const events = [];
  onTestFinished(file.watch((value) => events.push(value), { onError: ({ code }) => events.push(code), ...options }));
  return async (...expected) => {
    await expect.poll(() => events, { timeout: 20_000, interval: 10 }).toEqual(expected);
    events.length = 0;
  };
}

describe("watch", () => {
  it.each([false, true])("sees the former file until the file itself exists, with ignoreOwn: %s", async (ignoreOwn) => {
    const file = numberFile({ formerly: [{ name: "old" }] });
    const former = plant(file.with({ name: "old" }), "1");
    const heard = watched(file, { ignoreOwn });
    plant(former, "2");
    await heard(2);
    plant(file, "3");
    await heard(3);
    plant(former, "4");
    plant(file, "5");
    await heard(5);
  });

  it("reports each settled change once, through renames and the loss of its folder", async () => {
    const file = numberFile();
    const heard = watched(file);
    await file.save(1);
    await heard(1);
    for (const text of ["2", "3", "4"]) plant(file, text);
    await heard(4);
    await file.rmProject();
    await heard("NOT_FOUND");
    await file.saveAtomic(5);
    await heard(5);
  });

  it("sends a half-typed file to onError, backups or not, and goes on", async () => {
    const file = numberFile({ backups: 2 });
    await file.save(1);
    const heard = watched(file);
    plant(file, "[");
    await heard("PARSE");
    plant(file, "2");
    await heard(2);
  });

  it("says nothing of a save that changes nothing, or after an abort", async () => {
    const file = numberFile();
    await file.save(1);
    const [heard, aborted] = [watched(file), watched(file, { signal: AbortSignal.abort() })];
    await file.save(1);
    await new Promise((resolve) => setTimeout(resolve, 150));
    await file.save(2);
    await heard(2);
    await aborted();
  });

  it.skipIf(process.platform === "win32")("follows a link, also when it is pointed elsewhere", async () => {
    const file = numberFile();
    const [first, second] = [join(scratch(), "first"), join(scratch(), "second")];
    await file.mkdir();
    symlinkSync(first, file.path());
    const heard = watched(file);
    writeFileSync(first, "1");
    await heard(1);
    writeFileSync(second, "2");
    rmSync(file.path());
    symlinkSync(second, file.path());
    await heard(2);
    writeFileSync(second, "3");
    await heard(3);
  });

  it("keeps the process alive until it is stopped, and no longer", async () => {
    const source = `
      const stop = counter.watch(({ count }) => { say(count); stop(); });
      const prefs = openPreferences(options);
      const unsubscribe = prefs.onChange("count", (count) => { say(count); unsubscribe(); });
      say("ready");`;
    const options = place(json());
    const { firstLine, ended } = start(program(source), options);
    await firstLine;
    await fileOf(t.any, json(), options).save({ count: 7 });
    expect(await ended).toEqual(["ready", "7", "7"]);
  });
});
