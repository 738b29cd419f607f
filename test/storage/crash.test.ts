import { describe, expect, it } from "vitest";
import { collectWarnings } from "../support/files.js";
import { SCENARIOS, stage } from "../support/scenarios.js";

/** What is seen after a power cut at any step, and after one that follows the end. */
async function outcomesOf(scenario, suffix, ignoredSync = undefined) {
  collectWarnings();
  const staged = stage(scenario);
  const { disk, look, run } = staged;
  const states = [];
  const { mostBytesPerWrite = 16 } = scenario;
  Object.assign(disk, { ignoredSync, mostBytesPerWrite, beforeCall: () => states.push(...disk.crashStates()) });
  await run(suffix);
  return { ...staged, midway: [...new Set(states.map(look))], atEnd: [...new Set(disk.crashStates().map(look))] };
}

describe.skipIf(process.platform === "win32")("a power cut", () => {
  describe.each(Object.entries(SCENARIOS))("during %s", (_name, scenario) => {
    it.each(["", "Sync"])("leaves the old state or the new, and the new once it has ended %s", async (suffix) => {
      const { midway, atEnd, during, after } = await outcomesOf(scenario, suffix);
      expect([...new Set([...midway, ...atEnd])].sort()).toEqual(during.toSorted());
      if (scenario.isDurable !== false) expect(atEnd).toEqual([after]);
    });
  });

  it("would tear the file if it were not synced", async () => {
    const { midway } = await outcomesOf(SCENARIOS["saveAtomic over a file"], "", "file");
    expect(midway).toEqual(expect.arrayContaining(["CORRUPT", "PARSE"]));
  });

  it("would undo the save if the directory were not synced", async () => {
    expect((await outcomesOf(SCENARIOS["saveAtomic over a file"], "", "directory")).atEnd).toContain("old");
    expect((await outcomesOf(SCENARIOS["saveAtomic into new folders"], "", "directory")).atEnd).toContain("NOT_FOUND");
  });
});
