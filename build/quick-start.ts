/** Two rewrites of the built engine that spare V8 work at start-up. Names and the text of lines stay, for stack traces. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Rolldown } from "tsdown";
import ts from "typescript";

const ENGINE = "dist/shared/engine.js";

export const quickStart: Rolldown.Plugin = {
  name: "quick start",
  writeBundle() {
    writeFileSync(ENGINE, deferUnicodePatterns(readEngine()));
    writeFileSync(ENGINE, parenthesise(readEngine(), calledByFirstLoad()));
  },
};

function readEngine(): ts.SourceFile {
  return ts.createSourceFile(ENGINE, readFileSync(ENGINE, "utf8"), ts.ScriptTarget.Latest, true);
}

/** To check the syntax of a literal with `\p{…}`, V8 searches all of Unicode, even in a function that never runs. */
function deferUnicodePatterns(file: ts.SourceFile): string {
  let [code, from] = ["", 0];
  const visit = (node: ts.Node): void => {
    if (ts.isRegularExpressionLiteral(node) && /\\p\{/i.test(node.text)) {
      const end = node.text.lastIndexOf("/");
      const [pattern, flags] = [node.text.slice(1, end), node.text.slice(end + 1)].map((part) => JSON.stringify(part));
      code += `${file.text.slice(from, node.getStart())}/* @__PURE__ */ new RegExp(${pattern}, ${flags})`;
      from = node.end;
    }
    node.forEachChild(visit);
  };
  visit(file);
  return code + file.text.slice(from);
}

/**
 * V8 parses a function twice, with its module and at its first call, unless it is in parentheses. So these become
 * `var f = (function f() {})`, at the top of the file, which is where their declarations were hoisted to.
 */
function parenthesise(file: ts.SourceFile, starts: Set<number>): string {
  let [top, rest, from] = ["", "", 0];
  for (const node of file.statements) {
    if (!ts.isFunctionDeclaration(node) || !starts.has(node.getStart())) continue;
    top += `var ${node.name?.text} = (${node.getText()});\n`;
    rest += file.text.slice(from, node.getStart()).trimEnd();
    from = node.end;
  }
  return top + rest + file.text.slice(from);
}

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
