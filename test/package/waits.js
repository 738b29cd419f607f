/** What waits for time to pass, and so could hang under fake timers. */
import { rejects, strictEqual } from "node:assert";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { defineFile, t } from "disk-file";
import { json } from "disk-file/json";

export async function waits() {
  const place = { root: mkdtempSync(join(tmpdir(), "waits-")), project: "app", name: "count" };
  const file = defineFile(t.object({ count: t.u8 }), { ...place, format: json(), lockTimeout: 50 });
  await file.save({ count: 1 });

  let stop;
  const heard = new Promise((resolve) => {
    stop = file.watch(resolve);
  });
  await file.save({ count: 2 });
  strictEqual((await heard).count, 2);
  stop();

  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const holder = file.update(() => held);
  await rejects(
    file.update(() => {}),
    { code: "LOCKED" },
  );
  release();
  await holder;
}
