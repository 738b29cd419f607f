/** Two processes and a person use one file at random. Each writes values that nobody else does, so each can be traced. */
import { once } from "node:events";
import { createInterface } from "node:readline";
import fc from "fast-check";
import { expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { defineFile } from "../../../src/index.js";
import { collectWarnings, copiesOf, place, plant, textOf } from "../../support/files.js";
import { program, start } from "../../support/programs.js";

class Shared {
  a = 0;
  b = 0;
  c = 0;
}

/** What a program does in one step. It runs in this process and, as text, in the second. */
async function act(file, values, { kind, slot, key }, mark) {
  if (kind === "update") return void (await file.update((value) => Object.assign(value, { [key]: mark })));
  if (kind === "load" || !values[slot]) values[slot] = await file.loadOrDefault();
  if (kind === "load") return;
  values[slot][key] = mark;
  if (kind === "saveSync") file.saveSync(values[slot]);
  else await file[kind](values[slot]);
}

const steps = fc.array(
  fc.oneof(
    fc.record({
      who: fc.constantFrom("first", "first", "second"),
      kind: fc.constantFrom("load", "update", "save", "saveSync", "saveAtomic"),
      slot: fc.nat(1),
      key: fc.constantFrom("a", "b", "c"),
    }),
    fc.record({ who: fc.constant("person"), key: fc.constantFrom("a", "b", "c", "unknown") }),
  ),
  { minLength: 8, maxLength: 16 },
);

function secondProcess() {
  const path = program(`
    import { createInterface } from "node:readline";
    process.removeAllListeners("warning");
    const act = ${act};
    let [file, values] = [];
    for await (const line of createInterface({ input: process.stdin })) {
      const [place, step, mark] = JSON.parse(line);
      if (!file?.path().startsWith(place.root)) [file, values] = [defineFile(${Shared}, { ...place, format: json() }), []];
      await act(file, values, step, mark);
      say("done");
    }`);
  const { child, ended } = start(path, place(json()));
  const answers = createInterface({ input: child.stdout });
  return (options, step, mark) => {
    child.stdin.write(`${JSON.stringify([{ ...options, format: undefined }, step, mark])}\n`);
    return Promise.race([once(answers, "line"), ended]);
  };
}

/** Runs the steps with `writes`, and holds each to what `promised` says. */
async function run(script, writes, promised, inSecond) {
  const options = place(json(), { writes });
  const file = defineFile(Shared, options);
  const [values, authors, loadedAt] = [[], [], {}];
  await file.loadOrCreate();
  for (const [index, step] of script.entries()) {
    const { who, kind, slot, key } = step;
    const [mark, before, copiesBefore] = [index + 1, JSON.parse(textOf(file)), copiesOf(file)];
    authors[mark] = who;
    if (kind === "load" || (kind !== "update" && !loadedAt[who + slot])) loadedAt[who + slot] = mark;
    if (who === "person") plant(file, JSON.stringify({ ...before, [key]: mark }));
    else await (who === "first" ? act(file, values, step, mark) : inSecond(options, step, mark));

    const after = JSON.parse(textOf(file));
    if (kind !== "load") expect(after[key]).toBe(mark);
    const lost = Object.keys(before).filter((name) => before[name] !== 0 && after[name] !== before[name]);
    if (promised === "changes" || kind === "update") expect(lost.filter((name) => name !== key)).toEqual([]);

    // A writer replaces knowingly what it wrote itself, or what it had loaded.
    const mayBeBlind = who !== "person" && kind !== "update" && promised !== "whole";
    const unseen = lost.filter(
      (name) => mayBeBlind && authors[before[name]] !== who && before[name] > loadedAt[who + slot],
    );
    const copies = copiesOf(file).map(([, text]) => JSON.parse(text));
    for (const name of unseen)
      expect(
        copies.map((copy) => copy[name]),
        "lost in silence",
      ).toContain(before[name]);
    const isOwnAffair = promised === "whole" || lost.every((name) => authors[before[name]] === who);
    // The other process may have put a default back, which leaves no mark.
    const isAlone = script.slice(0, index).every((earlier) => [who, "person"].includes(earlier.who));
    if (isOwnAffair && isAlone) expect(copiesOf(file), "a needless copy").toEqual(copiesBefore);
  }
}

const settings = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 30), endOnFailure: true };

it.each([undefined, "whole", "changes"])(
  "with writes: %s, what anyone wrote is in the file or in a copy, or was replaced knowingly",
  async (writes) => {
    collectWarnings();
    const inSecond = secondProcess();
    await fc.assert(
      fc.asyncProperty(steps, (script) => run(script, writes, writes, inSecond)),
      settings,
    );
  },
);

it("fails for a save that simply writes the whole value", async () => {
  const inSecond = secondProcess();
  const { errorInstance } = await fc.check(
    fc.asyncProperty(steps, (script) => run(script, "whole", undefined, inSecond)),
    settings,
  );
  expect(errorInstance.message).toContain("lost in silence");
});
