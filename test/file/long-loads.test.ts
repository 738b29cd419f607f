import { setImmediate } from "node:timers";
import { isDeepStrictEqual } from "node:util";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { bincode } from "../../formats/bincode.js";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { postcard } from "../../formats/postcard.js";
import { t } from "../../src/index.js";
import { fileOf, plant, textOf } from "../support/files.js";

const COUNT = 40_000;
const rows = Array.from({ length: COUNT }, (_, id) => ({ id, text: `${id}`.padEnd(60, "x") }));

/** A type that counts the rows that it decodes. Each moves the clock on, so that pauses do not depend on speed. */
function counting() {
  const seen = { rows: 0 };
  const clock = vi.spyOn(process, "uptime").mockImplementation(() => seen.rows / 100_000);
  onTestFinished(() => clock.mockRestore());
  const decode = (stored) => {
    seen.rows++;
    return stored;
  };
  const id = t.custom(t.u32, { encode: (value) => value, decode });
  return { seen, Rows: t.array(t.object({ id, text: t.string })) };
}

/** Calls `onTurn` in every turn of the event loop until `promise` settles. */
async function during(promise, onTurn) {
  let isDone = false;
  const turn = () => {
    if (isDone) return;
    onTurn();
    setImmediate(turn);
  };
  turn();
  try {
    return await promise;
  } finally {
    isDone = true;
  }
}

describe.each([json(), jsonl(), messagepack(), postcard(), bincode({ header: "h".repeat(24), version: 1 })])(
  "a long $name file",
  (format) => {
    function saved(options) {
      const { seen, Rows } = counting();
      class Library {
        static types = { shelf: t.object({ rows: Rows }) };
        title = "Library";
        shelf = { rows: [] };
      }
      const isList = format.extension === "jsonl";
      const file = fileOf(isList ? Rows : Library, format, options);
      const value = isList ? rows : Object.assign(new Library(), { shelf: { rows } });
      file.saveSync(value);
      seen.rows = 0;
      return { file, value, seen };
    }

    it.each([false, true])("lets the event loop turn while it loads (gzip: %s)", async (gzip) => {
      const { file, value, seen } = saved({ gzip });
      const counted = new Set();
      expect(isDeepStrictEqual(await during(file.load(), () => counted.add(seen.rows)), value)).toBe(true);
      const steps = [...counted, seen.rows].map((count, index, counts) => count - (counts[index - 1] ?? 0));
      expect(seen.rows).toBe(COUNT);
      expect(Math.max(...steps)).toBeLessThan(COUNT / 10);
    });

    it.each([false, true])("is finished by a Sync call that comes in a pause (gzip: %s)", async (gzip) => {
      const { file, value, seen } = saved({ gzip });
      let rowsAtRemoval = 0;
      const loaded = await during(file.load(), () => {
        if (seen.rows === 0 || rowsAtRemoval > 0) return;
        rowsAtRemoval = seen.rows;
        file.rmSync();
      });
      expect(rowsAtRemoval).toBeLessThan(COUNT);
      expect(isDeepStrictEqual(loaded, value)).toBe(true);
      expect(file.existsSync()).toBe(false);
    });
  },
);

it("names the line and the field of a wrong value at the end of a long file", async () => {
  const file = fileOf(t.array(t.object({ id: t.u32, text: t.string })), json());
  await file.save(rows);
  plant(file, textOf(file).replace(`"id": ${COUNT - 1},`, '"id": -1,'));
  await expect(file.load()).rejects.toMatchObject({ code: "TYPE", field: `[${COUNT - 1}].id`, line: COUNT * 4 - 1 });
});

it("validates a long file, and names the line", async () => {
  const file = fileOf(t.any, json());
  await file.save(rows);
  const validate = {
    "~standard": { version: 1, vendor: "test", validate: () => ({ issues: [{ message: "No", path: [1, "id"] }] }) },
  };
  await expect(file.with({ validate }).load()).rejects.toMatchObject({ code: "TYPE", line: 7 });
});
