/** `npm run bench [name...]` runs the parts and groups that are named, or all. With every group, it redraws the chart. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { chart } from "./chart.js";
import { duration, median } from "./measure.js";

const FORMATS = [
  "json",
  "jsonl",
  "toml",
  "iarna-toml",
  "yaml",
  "messagepack",
  "bson",
  "bincode",
  "postcard",
  "pickle",
  "ron",
  "xml",
  "fltk",
];

/** The groups of rows, by the module that exports them. */
const PARTS = {
  small: ["save", "burst", "preferences", "append", "start"],
  large: ["gzip", "load", "blocks", "resave", "outsideEdit", "messagepack", "positional"],
  shapes: ["shapes", "saveBlocks"],
  text: ["toml", "edits"],
  folder: ["names", "records"],
};

/** A format that has taken this long is not run again. */
const SCALING_MS = 4000;

const asked = process.argv.slice(2);
const isWanted = (...names) => asked.length === 0 || names.some((name) => asked.includes(name));
const allGroups = Object.entries(PARTS).flatMap(([part, groups]) => groups.map((group) => [part, group]));

/** Each script gets a new folder. */
function inProcess(script, ...args) {
  const root = mkdtempSync(join(tmpdir(), "disk-file-bench-"));
  try {
    const command = [...process.execArgv, join(import.meta.dirname, script), root, ...args];
    return execFileSync(process.execPath, command, { encoding: "utf8" });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

function ratios(groups) {
  const results = [];
  console.log(
    "| Work | Ours | Against | Theirs | Ratio | Target | Added MB, ours and theirs |\n|---|--:|---|--:|--:|--:|--:|",
  );
  for (const group of groups) {
    for (const { work, ours, against, theirs, target, memory } of JSON.parse(inProcess("group.js", ...group))) {
      const ratio = ours / theirs;
      const verdict = target === undefined ? "" : `${target}${ratio > target ? ", missed" : ""}`;
      const added = memory?.ours === undefined ? "" : `${Math.round(memory.ours)}, ${Math.round(memory.theirs)}`;
      console.log(
        `| ${work} | ${duration(ours)} | ${against} | ${duration(theirs)} | ${ratio.toPrecision(ratio < 1 ? 2 : 3)} | ${verdict} | ${added} |`,
      );
      results.push({ work, against, ratio });
    }
  }
  if (groups.length < allGroups.length) return;
  writeFileSync(join(import.meta.dirname, "../../docs/performance.svg"), chart(results));
}

/** The median time and memory of up to three processes. */
function costOf(format, rows) {
  const runs = [];
  while (runs.length < 3 && runs.reduce((total, [time]) => total + time, 0) < SCALING_MS) {
    runs.push(JSON.parse(inProcess("scaling.js", format, rows)));
  }
  return { time: median(runs.map(([time]) => time)), memory: median(runs.map(([, memory]) => memory)) };
}

function scaling() {
  console.log("| Format | Save and load 200,000 rows | Time, over 20,000 | Memory, over 20,000 |\n|---|--:|--:|--:|");
  for (const name of FORMATS) {
    const [tenth, whole] = [costOf(name, 20_000), costOf(name, 200_000)];
    const [time, memory] = ["time", "memory"].map((cost) => (whole[cost] / tenth[cost]).toFixed(1));
    console.log(`| ${name} | ${duration(whole.time)} | ${time} | ${memory} |`);
  }
}

function folderScaling() {
  console.log("\n| Records | Time for each | Memory for each |\n|--:|--:|--:|");
  for (const count of [3000, 30_000]) {
    const [time, memory] = JSON.parse(inProcess("folder-scaling.js", count));
    console.log(`| ${count.toLocaleString("en")} | ${duration(time)} | ${memory.toPrecision(2)} kB |`);
  }
}

const names = [...new Set([...allGroups.flat(), "stream", "scaling", "growth"])];
if (!asked.every((name) => names.includes(name))) {
  console.error(`Name any of: ${names.join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${process.platform}, ${cpus().length} × ${cpus()[0].model}\n`);
const groups = allGroups.filter((group) => isWanted(...group));
if (groups.length > 0) ratios(groups);
if (isWanted("stream")) console.log(`\n${inProcess("stream.js")}`);
if (isWanted("scaling")) scaling();
if (isWanted("folder", "growth")) folderScaling();
