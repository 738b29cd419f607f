import { expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { flushSync, t } from "../../../src/index.js";
import { fileOf, place } from "../../support/files.js";
import { program, start } from "../../support/programs.js";

const many = (file, count = 200) => Array.from({ length: count }, (_, index) => file.with({ name: `n${index}` }));

it.skipIf(process.platform === "win32")("has few files open, however many operations are called at once", async () => {
  const source = `
    const files = Array.from({ length: 300 }, (_, index) => counter.with({ name: "n" + index }));
    let arrived = 0;
    await Promise.all(files.map((file) => file.loadOrCreate()));
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    await Promise.all(files.map((file) => file.update(async (value) => {
      if (++arrived === files.length) open();
      await gate;
      value.count++;
    })));
    say((await Promise.all(files.map((file) => file.load()))).reduce((sum, { count }) => sum + count, 0));`;
  const wrapper = ["sh", "-c", 'ulimit -n 100; exec "$0" "$@"'];
  expect(await start(program(source), place(), [], { wrapper }).ended).toEqual(["300"]);
});

it("lets each of many updates wait for an operation on another file", async () => {
  const files = many(fileOf(t.u8, json(), { default: () => 0 }));
  const copy = (file) => file.update(async () => (await file.with({ extension: "copy" }).save(1)).size);
  expect(await Promise.all(files.map(copy))).toEqual(files.map(() => 2));
});

it("lets a Sync method and flushSync finish the saves that wait for a slot", async () => {
  const files = many(fileOf(t.u8, json()));
  const saves = files.map((file, index) => file.save(index));
  await new Promise(setImmediate);
  expect(files[199].loadSync()).toBe(199);
  flushSync();
  expect(files.map((file) => file.loadSync())).toEqual([...files.keys()]);
  await Promise.all(saves);
  expect(await Promise.all(files.map((file) => file.load()))).toEqual([...files.keys()]);
});
