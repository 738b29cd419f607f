/** What a load passes over is not lost by the quick ways to save. */
import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { sealed } from "../../formats/sealed/index.js";
import { defineFile, t } from "../../src/index.js";
import { collectWarnings, place } from "../support/files.js";

const rows = Array.from({ length: 30_000 }, (_, index) => index);

class Counter {
  count = 0;
  size = 1;
  rows = [0];
}

it.each([
  ["large", json(), {}],
  ["gzipped", json(), { gzip: true }],
  ["sealed", sealed(json()), {}],
])("a %s JSON file keeps a stripped key and a wrong value", async (_name, format, options) => {
  collectWarnings();
  for (const type of [z.object({ count: z.number(), rows: z.array(z.number()) }), Counter]) {
    const where = place(format, options);
    await defineFile(t.any, where).save({ count: 1, size: "big", rows });
    const file = defineFile(type, type === Counter ? { ...where, invalidValues: "default" } : where);
    const value = await file.load();
    for (const count of [2, 3]) await file.save(Object.assign(value, { count }));
    expect(await defineFile(t.any, where).load()).toMatchObject({ count: 3, size: "big" });
  }
});

it("a binary file with a wrong value is set aside, once, by the save that replaces it", () => {
  const warnings = collectWarnings();
  const where = place(messagepack());
  defineFile(t.any, where).saveSync({ rows: [1, "x"] });
  const file = defineFile(Counter, { ...where, invalidValues: "default" });
  for (const _time of [1, 2]) file.updateSync((counter) => counter.count++);
  expect(warnings.map(({ code }) => code)).toEqual(["DISK_FILE_INVALID_VALUE", "DISK_FILE_SET_ASIDE"]);
  expect(readdirSync(file.basePath())).toHaveLength(2);
});
