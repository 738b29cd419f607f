/** The main job, in every format, for each way of loading the package and each runtime. It prints "ok". */
import { deepStrictEqual, strictEqual } from "node:assert";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { Dir, DiskError, defineFile, t } from "disk-file";
import { bincode } from "disk-file/bincode";
import { bson } from "disk-file/bson";
import { loadConfig, sourceOf } from "disk-file/config";
import { encrypted } from "disk-file/encrypted";
import { fltk } from "disk-file/fltk";
import { iarnaToml } from "disk-file/iarna-toml";
import { json } from "disk-file/json";
import { jsonl } from "disk-file/jsonl";
import { messagepack } from "disk-file/messagepack";
import { pako } from "disk-file/pako";
import { pickle } from "disk-file/pickle";
import { postcard } from "disk-file/postcard";
import { openPreferences } from "disk-file/preferences";
import { ron } from "disk-file/ron";
import { sealed } from "disk-file/sealed";
import { toml } from "disk-file/toml";
import { xml } from "disk-file/xml";
import { yaml } from "disk-file/yaml";

class Settings extends defineFile({ dir: Dir.Config, project: "MyApp", name: "settings", format: toml(), backups: 2 }) {
  static types = { tags: t.set(t.string) };
  fontSize = 14;
  lastRun = new Date(0);
  tags = new Set(["é"]);
}

async function everyFormat() {
  const settings = await Settings.loadOrCreate();
  settings.fontSize = 16;
  await settings.saveAtomic();
  deepStrictEqual(await Settings.load(), settings);

  const formats = [json, iarnaToml, yaml, messagepack, bson, postcard, pickle, ron, xml, fltk].map((format) =>
    format(),
  );
  formats.push(sealed(bincode({ header: "h".repeat(24), version: 1 })), encrypted(json(), { key: "a passphrase" }));
  for (const format of formats) {
    await Settings.with({ format }).saveAtomicGzip(settings);
    deepStrictEqual(Settings.with({ format }).loadGzipSync(), settings);
  }
}

async function commentedFiles() {
  for (const [format, text] of [
    [json(), '{\n  "fontSize": 14 // mine\n}\n'],
    [toml(), "fontSize = 14 # mine\n"],
    [yaml(), "fontSize: 14 # mine\nnote: >\n  folded\n  text\n"],
  ]) {
    const file = defineFile(t.any, { dir: Dir.Config, project: "MyApp", name: "edited", format });
    writeFileSync(file.path(), text);
    file.saveSync({ ...file.loadSync(), fontSize: 16 });
    strictEqual(await file.readText(), text.replace("14", "16"));
  }
}

async function layers() {
  const settings = await loadConfig(Settings, { overrides: { fontSize: "20" } });
  deepStrictEqual([settings.fontSize, sourceOf(settings, "fontSize").layer], [20, "override"]);
  await settings.save();
  strictEqual(Settings.loadSync().fontSize, 16);
}

async function largePayload() {
  const file = defineFile(t.array(t.u32), { project: "MyApp", name: "large", format: jsonl(), gzip: true });
  const numbers = Array.from({ length: 300_000 }, (_, index) => index);
  await file.saveEach(numbers);
  deepStrictEqual(await file.load(), numbers);
  let count = 0;
  for await (const number of file.loadEach()) strictEqual(number, count++);
  strictEqual(count, numbers.length);

  await file.with({ gzip: { engine: pako() } }).save(numbers);
  strictEqual(createHash("sha256").update(readFileSync(file.path())).digest("hex").slice(0, 16), "083570f3cdca7841");
  writeFileSync(file.path(), readFileSync(file.path()).subarray(0, 999));
  strictEqual((await file.load().catch((error) => error)).code, "CORRUPT");
}

async function sharedFiles() {
  await Promise.all([1, 2, 3].map(() => Settings.update(async (settings) => settings.fontSize++)));
  strictEqual(Settings.loadSync().fontSize, 19);
  const prefs = openPreferences({ project: "MyApp", format: json(), defaults: { window: { width: 800 } } });
  await prefs.set("window.width", 1024);
  strictEqual(prefs.get("window.width"), 1024);
  await Settings.rmProject();
  strictEqual((await Settings.load().catch((error) => error)) instanceof DiskError, true);
}

async function main() {
  const root = mkdtempSync(join(tmpdir(), "disk-file-job-"));
  process.env.DISK_FILE_ROOT = root;
  try {
    for (const part of [everyFormat, commentedFiles, layers, largePayload, sharedFiles]) await part();
    console.log("ok");
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

// Not awaited, so that this also works as CommonJS.
export const finished = main();
