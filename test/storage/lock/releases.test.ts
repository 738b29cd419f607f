/** An app and its command-line tool may be on different releases, and share one file. */
import { mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { defineFile, t } from "../../../src/index.js";
import { openPreferences } from "../../../src/preferences/index.js";
import { errorOf, place } from "../../support/files.js";
import { kill, program, releasedCheckout, start } from "../../support/programs.js";

const released = releasedCheckout();

function setUp(more = {}) {
  const options = place(json(), more);
  const file = defineFile(t.any, { ...options, default: () => ({}) });
  return { options, file, lock: join(file.basePath(), ".data.json.disk-lock") };
}

describe.skipIf(!released)("processes on version 0.1.0 and on this one", () => {
  it("keep all of each other's updates", async () => {
    const { options, file } = setUp();
    const source = `
      say("ready");
      await new Promise((resolve) => process.stdin.once("data", resolve));
      for (let round = 0; round < 40; round++) await counter.update((value) => { block(1); value.count++; });
      process.exit();`;
    const [old, current] = [program(source, released), program(source)];
    const racers = [old, current, old, current].map((path) => start(path, options));
    await Promise.all(racers.map(({ firstLine }) => firstLine));
    for (const { child } of racers) child.stdin.write("go");
    await Promise.all(racers.map(({ ended }) => ended));
    expect(file.loadSync().count).toBe(160);
  });

  it.each([
    ["the old holds", released, undefined],
    ["the new holds", undefined, released],
  ])("wait for a live holder, and take over from a dead one: %s", async (_name, holding, waiting) => {
    const { options } = setUp({ lockTimeout: 100 });
    const holder = start(program(`counter.updateSync(() => { say("holding"); block(100_000); });`, holding), options);
    const waiter = program(
      "await counter.update((value) => value.count++).then(({ count }) => say(count), ({ message }) => say(message));",
      waiting,
    );
    await holder.firstLine;
    expect(await start(waiter, options).ended).toEqual([expect.stringContaining(`process ${holder.child.pid} holds`)]);
    await kill(holder);
    expect(await start(waiter, options).ended).toEqual(["1"]);
  });
});

describe("the lock on disk, which no release may change,", () => {
  it("is a folder with one empty file, named for host, process, thread, start and call", async () => {
    const { options, file, lock } = setUp();
    const token = `^[0-9a-f]{8}-${process.pid}-\\d+-\\d+-[0-9a-z]+`;
    await file.update(() => {
      expect(readdirSync(lock)).toEqual([expect.stringMatching(`${token}$`)]);
      expect(statSync(join(lock, readdirSync(lock)[0])).size).toBe(0);
    });
    const store = openPreferences({ ...options, exclusive: true });
    expect(readdirSync(lock)).toEqual([expect.stringMatching(`${token}\\.held$`)]);
    await store.close();
    expect(readdirSync(file.basePath())).toEqual(["data.json"]);
  });

  it("is held by whoever puts such a file there, until that is removed or 8 s old", () => {
    const { file, lock } = setUp({ lockTimeout: 0 });
    const token = join(lock, "0badcafe-7-7-1-a");
    const secondsAgo = (seconds) => utimesSync(token, Date.now() / 1000 - seconds, Date.now() / 1000 - seconds);
    for (const letGo of [() => rmSync(token), () => secondsAgo(9)]) {
      mkdirSync(lock, { recursive: true });
      writeFileSync(token, "");
      secondsAgo(3);
      expect(errorOf(() => file.updateSync(() => {})).code).toBe("LOCKED");
      letGo();
      file.updateSync(() => {});
    }
  });
});
