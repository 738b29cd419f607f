/** Runs scripts on a version of the library, and finds where two runs part. */
import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { writeProgram } from "../../support/bundle.js";
import { scratch } from "../../support/files.js";
import { BINARY, TEXT } from "./scripts.js";

/** Gives the records of `replay.js`, from a process that has the source in `checkout` as its library. */
export async function replayOn(checkout, scripts) {
  /** Source text that imports whichever of these modules the version has. */
  const importOf = (...modules) => {
    const module = modules.find((path) => existsSync(join(checkout, `${path}.ts`)));
    return module ? `(await import("../../${module}.js"))` : "{}";
  };
  const formats = [...TEXT, ...BINARY, "jsonl", "encrypted", "sealed"].map(
    (name) => `"${name}": ${importOf(`formats/${name}`, `formats/${name}/index`)}.${name.replace("-t", "T")}`,
  );
  const program = writeProgram(
    `import fs from "node:fs";
    import { replay } from ${JSON.stringify(pathToFileURL(join(import.meta.dirname, "replay.js")))};
    const library = {
      ...${importOf("src/index")},
      ...${importOf("src/preferences/index")},
      ...${importOf("src/storage/backups/git", "src/storage/git")},
      config: ${importOf("src/config/index")},
      formats: { ${formats} },
    };
    const scripts = JSON.parse(fs.readFileSync("scripts.json", "utf8"));
    const records = await replay(library, scripts, process.cwd());
    fs.writeFileSync("records.json", JSON.stringify(records));`,
    checkout,
  );
  const cwd = scratch();
  writeFileSync(join(cwd, "scripts.json"), JSON.stringify(scripts));
  await promisify(execFile)(process.execPath, [program], { cwd });
  return JSON.parse(readFileSync(join(cwd, "records.json"), "utf8"));
}

/**
 * Compares the two runs of one script, step by step. Gives the number of steps compared, and the first difference that none explains.
 */
export function compare(script, released, current, corrections) {
  const steps = [{ call: "start" }, ...script.steps];
  for (const [index, step] of steps.entries()) {
    let [old, now] = [released[index], current[index]];
    const before = { old: released[index - 1]?.files ?? {}, now: current[index - 1]?.files ?? {} };
    const warnings = current.slice(0, index + 1).flatMap((record) => record.warnings);
    const context = { kind: script.kind, setup: script.setup, step, earlier: steps.slice(0, index), before, warnings };
    if (agree(old, now)) continue;
    for (const { ignore } of corrections) {
      if (ignore) [old, now] = [ignore(old, { ...context, old, now }), ignore(now, { ...context, old, now })];
    }
    if (agree(old, now)) continue;
    const correction = corrections.find(({ explains }) =>
      explains?.({ ...context, old, now, names: differences(old, now) }),
    );
    if (!correction) return { compared: index, unexplained: report(context, old, now) };
    // From here on, the two programs hold different data.
    return { compared: index + 1 };
  }
  return { compared: steps.length };
}

const agree = (old, now) => differences(old, now).length === 0;

/** The names of the files that differ, and "outcome" if that does. */
function differences(old, now) {
  const names = Object.keys({ ...old.files, ...now.files }).filter((name) => old.files[name] !== now.files[name]);
  return old.outcome === now.outcome ? names : ["outcome", ...names];
}

function report({ kind, setup, earlier, step, before }, old, now) {
  const line = ({ call, ...rest }) => `${call} ${Object.values(rest).length > 0 ? JSON.stringify(rest) : ""}`;
  const side = (record, name) => JSON.stringify(name === "outcome" ? record.outcome : record.files[name]);
  return [
    `${kind} ${JSON.stringify(setup)}`,
    ...[...earlier, step].map((each) => `  ${line(each)}`),
    ...differences(old, now).flatMap((name) => [
      `${name}:`,
      ...(name in before.now ? [`  before   ${JSON.stringify(before.now[name])}`] : []),
      `  released ${side(old, name)}`,
      `  today    ${side(now, name)}`,
    ]),
    `warnings: released [${old.warnings}], today [${now.warnings}]`,
  ].join("\n");
}
