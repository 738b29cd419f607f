import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { scratch } from "../support/files.js";
import { node, OK, packTarball, projectWith, REPOSITORY, SUBPATHS, tool, write } from "./consumer.js";

const MEMFS = "memfs@4.80.1";
const projects = {};

beforeAll(async () => {
  const tarball = await packTarball();
  [projects.latest, projects.jest29] = await Promise.all([
    projectWith(tarball, MEMFS, "jest@30.5.2", "webpack@5.114.1"),
    projectWith(tarball, MEMFS, "jest@29.7.0"),
  ]);

  const guide = readFileSync(join(REPOSITORY, "docs/guides/testing.md"), "utf8");
  const blocks = Array.from(guide.matchAll(/^```js\n\/\/ (\S+)\n(.*?)^```/gms), ([, name, code]) => [name, code]);
  for (const project of Object.values(projects)) {
    write(project, Object.fromEntries(blocks));
    cpSync(join(import.meta.dirname, "waits.js"), join(project, "waits.js"));
    const entryPoints = ["main-job.js", "waits.js"].map((name) => join(project, name));
    buildSync({ entryPoints, outdir: project, outExtension: { ".js": ".cjs" }, format: "cjs", platform: "node" });
  }
}, 900_000);

/** Expects a test runner's report of `count` tests, all passed, and nothing written where the real files would be. */
function expectToPass(count, run) {
  const realFiles = join(scratch(), "real");
  vi.stubEnv("DISK_FILE_ROOT", realFiles).stubEnv("TMPDIR", scratch()).stubEnv("NO_COLOR", "1");
  onTestFinished(() => void vi.unstubAllEnvs());
  const { status, output } = run();
  expect(output).toMatch(new RegExp(`Tests:? +${count} passed|^# pass ${count}$`, "m"));
  expect(status, output).toBe(0);
  expect(existsSync(realFiles)).toBe(false);
}

describe("in a minified bundle, away from node_modules", { timeout: 300_000 }, () => {
  function webpack(entry, externals = []) {
    const path = scratch();
    const config = { mode: "production", target: "node", entry, externals, output: { path, filename: "bundle.cjs" } };
    const script = `require("webpack")(${JSON.stringify(config)}, (error, stats) =>
      console.log(error ?? stats.toString("errors-warnings")))`;
    expect(node(projects.latest, "--eval", script).output).toBe("webpack compiled successfully");
    return path;
  }

  /** What webpack 5.114 makes of `!(typeof x === "object" && x !== null)`, and of its mirror images. */
  const MISCOMPILED =
    /!\((?:[^()]*?(?:&&|\|\|))?(?:"object"!=typeof ([\w$]+)&&\1|"object"==typeof ([\w$]+)\|\|!\2|([\w$]+)&&"object"!=typeof \3|!([\w$]+)\|\|"object"==typeof \4)[)&|].{0,80}/g;

  it("the main job runs from webpack", () => {
    expect(node(webpack("./main-job.js"), "bundle.cjs")).toEqual(OK);
  });

  it("no subpath has the condition that webpack gets wrong", () => {
    const imports = SUBPATHS.map((name) => `require("${name}")`);
    const bait = `(x) => { if (!(typeof x === "object" && x !== null)) throw "bait"; }`;
    write(projects.latest, { "everything.cjs": `globalThis.kept = [${[...imports, bait]}];` });
    const bundle = readFileSync(join(webpack("./everything.cjs", ["bson", "pako"]), "bundle.cjs"), "utf8");
    expect(bundle.match(MISCOMPILED)).toEqual([expect.stringContaining("bait")]);
  });

  it("the main job runs from Vite", () => {
    const outDir = scratch();
    const build = {
      ssr: "main-job.js",
      minify: true,
      outDir,
      rolldownOptions: { output: { entryFileNames: "bundle.mjs" } },
    };
    write(projects.latest, {
      "bundle.config.js": `export default ${JSON.stringify({ build, ssr: { noExternal: true } })};`,
    });
    expect(tool(projects.latest, "vite/bin/vite.js", "build", "--config", "bundle.config.js")).toMatchObject({
      status: 0,
    });
    expect(node(outDir, "bundle.mjs")).toEqual(OK);
  });
});

describe.each([
  [30, "latest"],
  [29, "jest29"],
])("in the default mode of Jest %i", (_version, project) => {
  const jest = (name, ...flags) =>
    node(projects[project], "node_modules/jest/bin/jest.js", "--testRegex", name, ...flags);
  const runJobs = (setUp) => {
    write(projects[project], {
      "jobs.test.cjs": `${setUp}
        test("main job", () => require("./main-job.cjs").finished);
        test("waits", () => require("./waits.cjs").waits());`,
    });
    expectToPass(2, () => jest("jobs.test.cjs", "--testTimeout=100000"));
  };

  it("the main job runs, and every wait ends, under fake timers", () => {
    runJobs("jest.useFakeTimers();");
  });

  // The job reads and writes the same files through its own `node:fs`, so it fails if the mock is bypassed.
  it("the main job runs on memfs", () => {
    runJobs(`jest.mock("node:fs", () => require("memfs").fs);
      require("memfs").fs.mkdirSync(require("node:os").tmpdir(), { recursive: true });`);
  });

  it.each(["node:fs", "fs"])("the guide's test passes with a mock of %s", (name) => {
    const test = readFileSync(join(projects[project], "memfs.test.cjs"), "utf8");
    write(projects[project], { "named.test.cjs": test.replace('"node:fs"', `"${name}"`) });
    expectToPass(1, () => jest("named.test.cjs"));
  });
});

describe("in Vitest", () => {
  const vitest = (name) => tool(projects.latest, "vitest/vitest.mjs", "run", name, "--testTimeout=100000");

  it.each([
    ["before", ""],
    ["after", SUBPATHS.map((name) => `import "${name}";`).join("")],
  ])("the main job runs, and every wait ends, under timers faked %s the import", (_order, firstImports) => {
    write(projects.latest, {
      "jobs.test.js": `import { test, vi } from "vitest"; ${firstImports}
        vi.useFakeTimers({ toFake: ${JSON.stringify([
          ...["setTimeout", "clearTimeout", "setInterval", "clearInterval", "setImmediate", "clearImmediate"],
          ...["queueMicrotask", "Date", "performance", "hrtime"],
        ])} });
        test("main job", async () => (await import("./main-job.js")).finished);
        test("waits", async () => (await import("./waits.js")).waits());`,
    });
    expectToPass(2, () => vitest("jobs.test.js"));
  });

  it("the guide's test passes on memfs", () => {
    expectToPass(1, () => vitest("memfs.test.js"));
  });
});

describe("in node:test", () => {
  const nodeTest = (...names) => node(projects.latest, "--test", "--test-reporter=tap", ...names);

  it("the guide's tests pass", () => {
    expectToPass(3, () => nodeTest("settings.test.js", "preferences.test.js"));
  });

  it("every wait ends under fake timers", () => {
    write(projects.latest, {
      "waits.test.js": `import { test } from "node:test";
        import { waits } from "./waits.js";
        test("waits", ({ mock }) => (mock.timers.enable(), waits()));`,
    });
    expectToPass(1, () => nodeTest("waits.test.js"));
  });
});
