// A large payload with gzip: whole, and then as a stream, with progress bars.
import "./scratch.js";
import { Dir, defineFile, t } from "disk-file";
import { jsonl } from "disk-file/jsonl";

class Reading {
  sensor = "";
  celsius = 0;
}

const COUNT = 200_000;

function* readings(): Generator<Reading> {
  for (let index = 0; index < COUNT; index++) {
    yield Object.assign(new Reading(), { sensor: `room-${index % 40}`, celsius: 18 + (index % 70) / 10 });
  }
}

function showBar(label: string, done: number, total: number): void {
  const bar = "#".repeat(Math.round(30 * Math.min(done / total, 1))).padEnd(30, ".");
  if (process.stdout.isTTY) process.stdout.write(`\r${label} [${bar}]`);
}

const log = defineFile(t.array(Reading), { dir: Dir.Cache, project: "MyApp", name: "readings", format: jsonl() });

const all = [...readings()];
const plain = await log.saveAtomic(all, { onProgress: ({ bytes, total = 1 }) => showBar("Saving", bytes, total) });
// With no snapshot the event loop keeps turning, but the total is known only at the end. The last size is a good guess.
const packed = await log.saveAtomicGzip(all, {
  snapshot: false,
  onProgress: ({ bytes, total = plain.size }) => showBar("Packing", bytes, total),
});
for (const { path, size } of [plain, packed]) console.log(`\n${path} (${size.toLocaleString("en")} bytes)`);

const loaded = await log.loadGzip({ onProgress: ({ bytes, total = 1 }) => showBar("Loading", bytes, total) });
console.log(`\nLoaded ${loaded.length} readings`);

// The same file, without ever holding all of it.
await log.gzip().saveEach(readings(), { onProgress: ({ items }) => showBar("Streaming", items, COUNT) });
let sum = 0;
for await (const { celsius } of log.gzip().loadEach()) sum += celsius;
console.log(`\nStreamed them again: ${(sum / COUNT).toFixed(2)} °C on average`);
