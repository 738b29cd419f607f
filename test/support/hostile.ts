/** Loads a file that was made to do harm, in a process of its own with a small heap. */
import { execFile } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { REPOSITORY, writeProgram } from "./bundle.js";
import { scratch } from "./files.js";

/** It counts processor time, which a busy machine does not stretch. The clock only ends a process that hangs. */
const MAX_SECONDS = 30;
const HANG_MILLISECONDS = 110_000;

/**
 * Gives the `DiskError`'s `{ code, message, line }`, or `{ code: "loaded" }`. It throws if the process dies, throws
 * anything else or takes too long. `format` names a module in formats/. `type`, `options` (the format's) and
 * `afterwards` are source text. The last runs after a load that succeeds, and may use `file` and `value`.
 */
export async function loadHostile(format, content, settings = {}) {
  const { type = "t.any", options = "", afterwards = "", heap = 512, flags = [], inWorker = false } = settings;
  const root = scratch();
  const entry = existsSync(join(REPOSITORY, "formats", format)) ? `${format}/index` : format;
  const program = writeProgram(`
    import { mkdirSync, renameSync } from "node:fs";
    import * as formats from "../../formats/${entry}.js";
    import { DiskError, defineFile, t } from "../../src/index.js";
    const format = Object.values(formats)[0](${options});
    const file = defineFile(${type}, { root: process.cwd(), project: "app", name: "data", format });
    mkdirSync("app");
    renameSync("content", file.path());
    let outcome = { code: "loaded" };
    try {
      const value = await file.load();
      ${afterwards};
    } catch (error) {
      if (!(error instanceof DiskError)) throw error;
      outcome = { code: error.code, message: error.message, line: error.line };
    }
    console.log(JSON.stringify([outcome, process.cpuUsage().user / 1e6]));
  `);
  writeFileSync(join(root, "content"), content);
  try {
    const resourceLimits = JSON.stringify({ maxOldGenerationSizeMb: heap, maxYoungGenerationSizeMb: 4 });
    const start = inWorker
      ? [
          "-e",
          `new worker_threads.Worker(${JSON.stringify(program)}, { execArgv: [], resourceLimits: ${resourceLimits} })`,
        ]
      : [`--max-old-space-size=${heap}`, program];
    const { stdout } = await promisify(execFile)(process.execPath, ["--single-threaded-gc", ...flags, ...start], {
      cwd: root,
      timeout: HANG_MILLISECONDS,
      killSignal: "SIGKILL",
    });
    const [outcome, seconds] = JSON.parse(stdout);
    if (seconds > MAX_SECONDS) throw new Error(`It took ${Math.round(seconds)} s to give ${outcome.code}`);
    return outcome;
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** `part` over and over, as bytes. In a string, each character is one byte. */
export function repeated(part, count) {
  return Buffer.alloc(part.length * count, Buffer.from(part, "latin1"));
}

/** The parts one after another, each as `repeated` takes it. */
export function joined(...parts) {
  return Buffer.concat(parts.map((part) => (Buffer.isBuffer(part) ? part : Buffer.from(part, "latin1"))));
}
