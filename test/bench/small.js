import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { writeFile as writeAtomically } from "atomically";
import Conf from "conf";
import { defineFile, t } from "disk-file";
import { json } from "disk-file/json";
import { jsonl } from "disk-file/jsonl";
import { openPreferences } from "disk-file/preferences";
import { LowSync } from "lowdb";
import { JSONFileSync } from "lowdb/node";
import { large, Row, row, Small } from "./data.js";
import { race } from "./measure.js";

function bareSave(path, value, durable) {
  const descriptor = fs.openSync(`${path}.tmp`, "w");
  fs.writeSync(descriptor, JSON.stringify(value, null, 2));
  if (durable) fs.fsyncSync(descriptor);
  fs.closeSync(descriptor);
  fs.renameSync(`${path}.tmp`, path);
  if (!durable || process.platform === "win32") return;
  const directory = fs.openSync(join(path, ".."), "r");
  fs.fsyncSync(directory);
  fs.closeSync(directory);
}

/** The least that a save must do to keep a link and a mode, and to notice a person's edit. */
function carefulSave(path, value) {
  fs.lstatSync(path);
  fs.readFileSync(path);
  bareSave(path, value, false);
}

async function setUp(root) {
  const options = { root, project: "bench", name: "small", format: json() };
  const file = defineFile(Small, options);
  const value = await file.loadOrCreate();
  const beside = (name) => join(file.basePath(), name);
  const conf = new Conf({ cwd: file.basePath(), configName: "conf", defaults: { ...value } });
  const changed = () => Object.assign(value, { setting1: value.setting1 + 1 });
  return { options, file, value, beside, conf, changed };
}

export async function* save(root) {
  const { file, value, beside, conf, changed } = await setUp(root);
  const low = new LowSync(new JSONFileSync(beside("low.json")), value);
  bareSave(beside("bare.json"), value, false);
  const saves = await race(
    {
      atomic: () => file.saveAtomicSync(changed()),
      bareAtomic: () => bareSave(beside("bare.json"), changed(), true),
      conf: () => conf.set("setting1", changed().setting1),
      plain: () => file.saveSync(changed()),
      careful: () => carefulSave(beside("bare.json"), changed()),
      bare: () => bareSave(beside("bare.json"), changed(), false),
      lowdb: () => changed() && low.write(),
    },
    { rounds: 61, calls: 50 },
  );
  yield ["small saveAtomicSync", saves.atomic, "bare write, 2 syncs, rename", saves.bareAtomic, 1.3];
  yield ["small saveAtomicSync", saves.atomic, "conf (no directory sync)", saves.conf];
  yield ["small saveSync", saves.plain, "lstat, read, write, rename", saves.careful, 1.4];
  yield ["small saveSync", saves.plain, "bare write, rename", saves.bare];
  yield ["small saveSync", saves.plain, "lowdb", saves.lowdb];
}

export async function* burst(root) {
  const { file, beside, changed } = await setUp(root);
  const thousand = (save) => () => Promise.all(Array.from({ length: 1000 }, save));
  const bursts = await race(
    {
      ours: thousand(() => file.saveAtomic(changed())),
      theirs: thousand(() => writeAtomically(beside("atomically.json"), JSON.stringify(changed(), null, 2))),
    },
    { rounds: 5 },
  );
  yield ["1,000 concurrent saveAtomic", bursts.ours, "atomically", bursts.theirs, 0.05];
}

export async function* preferences(root) {
  const { options, value, conf, changed } = await setUp(root);
  const prefs = openPreferences({ ...options, defaults: { ...value } });
  const gets = await race(
    { ours: () => prefs.get("setting3"), theirs: () => conf.get("setting3") },
    { rounds: 21, calls: 2000 },
  );
  yield ["preferences get", gets.ours, "conf", gets.theirs, 0.05];

  const sets = await race(
    {
      ours: () => prefs.setSync("setting1", changed().setting1),
      theirs: () => conf.set("setting1", changed().setting1),
    },
    { rounds: 21, calls: 30 },
  );
  yield ["preferences setSync", sets.ours, "conf (no lock, no directory sync)", sets.theirs];
}

export async function* append(root) {
  const logOf = (lines) => {
    const file = defineFile(t.array(Row), { root, project: "bench", name: `log-${lines}`, format: jsonl() });
    return { file, ...file.saveAtomicSync(large(lines).rows) };
  };
  const [long, short] = [logOf(100_000), logOf(10)];
  const before = () => {
    for (const { path, size } of [long, short]) fs.truncateSync(path, size);
  };
  const times = await race(
    { long: () => long.file.appendSync(row(0)), short: () => short.file.appendSync(row(0)) },
    { rounds: 61, calls: 5, before },
  );
  yield ["appendSync to 100,000 lines", times.long, "ten lines", times.short, 1.5];
}

export async function* start(root) {
  await setUp(root);
  // These slow every start alike, and would hide the difference.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };
  const startUp = (library) => () =>
    execFileSync(process.execPath, [join(import.meta.dirname, `start-${library}.js`), root], { env });
  const starts = await race({ ours: startUp("ours"), lowdb: startUp("lowdb"), conf: startUp("conf") }, { rounds: 61 });
  yield ["start, import, load", starts.ours, "lowdb", starts.lowdb];
  yield ["start, import, load", starts.ours, "conf", starts.conf, 0.7];
}
