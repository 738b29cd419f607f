/** Carries out scripts on one version of the library, and writes down what each step gives and leaves. */
import { cpSync, existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describeFiles, describeValue } from "./observe.js";
import { PROGRAMS } from "./programs.js";

/**
 * Gives, for each script, the `outcome` and the `files` of each step. The `warnings`, and whether a saved value
 * `isCopy`, are not compared, but help to explain a difference.
 */
export async function replay(library, scripts, folder) {
  const warnings = [];
  process.emitWarning = (_message, { code }) => warnings.push(code.replace("DISK_FILE_", ""));
  const records = [];
  for (const [index, { kind, setup, steps }] of scripts.entries()) {
    let [root, program] = [undefined, undefined];
    let starts = 0;
    /** The library knows a file by its path, so in a copy of the folder it is as ignorant as a new process. */
    const start = async (isFirst) => {
      await program?.close?.();
      const [old, fresh] = [root, join(folder, String(index), String(starts++))];
      mkdirSync(fresh, { recursive: true });
      if (old && existsSync(old)) cpSync(old, fresh, { recursive: true, preserveTimestamps: true });
      root = fresh;
      process.chdir(root);
      program = PROGRAMS[kind](library, setup, root, program?.lasting);
      if (isFirst) await program.prepare?.();
    };
    const record = [];
    for (const step of [{ call: "start" }, ...steps]) {
      const run = () => (step.call.endsWith("start") ? start(step.call === "start") : program.run(step));
      const isCopy = program?.isCopy?.(step);
      const outcome = await outcomeOf(library, run, () => root);
      record.push({ outcome, files: describeFiles(root), warnings: warnings.splice(0), isCopy });
    }
    records.push(record);
    await program?.close?.();
    process.chdir(folder);
    rmSync(join(folder, String(index)), { recursive: true });
  }
  return records;
}

/** A message may be reworded, so an error is known by its code and its place. */
async function outcomeOf({ DiskError }, run, root) {
  try {
    return describeValue(await run(), root());
  } catch (error) {
    if (!(error instanceof DiskError)) return `throws ${error.name}: ${error.message}`;
    // A plain handle of an encrypted file stops at a random line.
    const isRandom =
      error.code === "PARSE" && /key \d|encrypted|gzip\(damaged/.test(Object.values(describeFiles(root())));
    return ["throws", error.code, error.field, !isRandom && error.line && `line ${error.line}`]
      .filter(Boolean)
      .join(" ");
  }
}
