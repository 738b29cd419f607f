import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Rolldown } from "tsdown";

const ENGINE = "dist/shared/engine.js";

/**
 * V8 parses a function twice, with its module and at its first call, unless it is in parentheses. So those that a first
 * load calls become `var f=(function f(){})`, at the top of the file, which is where their declarations were hoisted to.
 */
export const eagerFunctions: Rolldown.Plugin = {
  name: "eager functions",
  writeBundle() {
    const code = readFileSync(ENGINE, "utf8");
    const called = calledByFirstLoad();
    let [top, rest, from] = ["", "", 0];
    for (const node of this.parse(code).body) {
      if (node.type !== "FunctionDeclaration" || !called.has(node.start)) continue;
      top += `var ${node.id?.name}=(${code.slice(node.start, node.end)});\n`;
      rest += code.slice(from, node.start).trimEnd();
      from = node.end;
    }
    writeFileSync(ENGINE, top + rest + code.slice(from));
  },
};

/** Runs `first-load.js` on the build, and gives the start of each function of the engine that it called. */
function calledByFirstLoad(): Set<number> {
  const scratch = mkdtempSync(join(tmpdir(), "disk-file-build-"));
  try {
    const reports = join(scratch, "coverage");
    const env = { ...process.env, NODE_OPTIONS: "", NODE_V8_COVERAGE: reports, DISK_FILE_ROOT: scratch };
    execFileSync(process.execPath, ["build/first-load.js"], { env });
    const scripts: Profiler.ScriptCoverage[] = readdirSync(reports).flatMap(
      (name) => JSON.parse(readFileSync(join(reports, name), "utf8")).result,
    );
    const functions = scripts.flatMap(({ url, functions }) => (url.endsWith(ENGINE) ? functions : []));
    return new Set(functions.flatMap(({ ranges: [whole] }) => (whole?.count ? whole.startOffset : [])));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
