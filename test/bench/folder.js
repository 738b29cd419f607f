/** Many small files: by name, and through `disk-file/folder`. */
import fs from "node:fs";
import { join } from "node:path";
import { defineFile } from "disk-file";
import { openFolder } from "disk-file/folder";
import { json } from "disk-file/json";
import persist from "node-persist";
import { Row, row } from "./data.js";
import { race } from "./measure.js";

const KEYS = Array.from({ length: 3000 }, (_, index) => `row-${index}`);

/** A save of an unchanged value would write nothing. */
let saves = 0;
const changed = () => row(saves++);

function bareFolder(root) {
  const folder = join(root, "bare");
  const pathOf = (key) => join(folder, `${key}.json`);
  fs.mkdirSync(folder);
  return {
    folder,
    read: (key) => JSON.parse(fs.readFileSync(pathOf(key), "utf8")),
    write(key, durable) {
      fs.writeFileSync(`${pathOf(key)}.tmp`, JSON.stringify(changed(), null, 2), { flush: durable });
      fs.renameSync(`${pathOf(key)}.tmp`, pathOf(key));
      if (!durable || process.platform === "win32") return;
      const directory = fs.openSync(folder, "r");
      fs.fsyncSync(directory);
      fs.closeSync(directory);
    },
  };
}

const each = (action) => () => {
  for (const key of KEYS) action(key);
};

export async function* names(root) {
  const file = defineFile(Row, { root, project: "bench", name: "row", format: json() });
  const bare = bareFolder(root);
  const writes = await race(
    { ours: each((name) => file.with({ name }).saveSync(changed())), theirs: each((key) => bare.write(key, false)) },
    { rounds: 7 },
  );
  yield ["3,000 saveSync by name", writes.ours, "bare write, rename", writes.theirs, 2.5];
  const reads = await race(
    { ours: each((name) => file.with({ name }).loadSync()), theirs: each(bare.read) },
    { rounds: 21 },
  );
  yield ["3,000 loadSync by name", reads.ours, "bare read, parse", reads.theirs, 4];
}

export async function* records(root) {
  const folder = openFolder(Row, { root, project: "bench", format: json() });
  const bare = bareFolder(root);
  // Its write queue only delays a write, and its timer would keep the process alive.
  const store = persist.create({ dir: join(root, "persist"), writeQueue: false, expiredInterval: false });
  await store.init();
  const all = (action) => () => Promise.all(KEYS.map(action));
  const writes = await race(
    {
      ours: all((key) => folder.set(key, changed())),
      persist: all((key) => store.setItem(key, changed())),
      bare: each((key) => bare.write(key, true)),
    },
    { rounds: 5 },
  );
  yield ["folder, 3,000 set at once", writes.ours, "node-persist (no rename, no sync)", writes.persist];
  yield ["folder, 3,000 set at once", writes.ours, "bare write, 2 syncs, rename", writes.bare];

  const reads = await race(
    {
      ours: all((key) => folder.get(key)),
      persist: all((key) => store.getItem(key)),
      sync: each(folder.getSync),
      bare: each(bare.read),
    },
    { rounds: 11 },
  );
  yield ["folder, 3,000 get at once", reads.ours, "node-persist", reads.persist];
  yield ["folder, 3,000 getSync", reads.sync, "bare read, parse", reads.bare];

  const lists = await race(
    { ours: folder.keys, persist: () => store.keys(), bare: () => fs.readdirSync(bare.folder) },
    { rounds: 11 },
  );
  yield ["folder, keys of 3,000", lists.ours, "node-persist", lists.persist];
  yield ["folder, keys of 3,000", lists.ours, "bare readdir, unsorted", lists.bare];
}
