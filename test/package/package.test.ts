import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, it } from "vitest";
import { scratch } from "../support/files.js";
import { apiReport, undocumented } from "./api-report.js";
import {
  clone,
  gitUrl,
  node,
  npm,
  OK,
  packTarball,
  projectWith,
  REPOSITORY,
  SUBPATHS,
  tool,
  write,
} from "./consumer.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(REPOSITORY, "docs"), { recursive: true }).map((name) => join("docs", name)),
]
  .filter((name) => name.endsWith(".md"))
  .map((name) => ({ name, text: readFileSync(join(REPOSITORY, name), "utf8") }));

let tarball;
const projects = {};

beforeAll(async () => {
  tarball = await packTarball();
  [projects.tarball, projects.git] = await Promise.all([projectWith(tarball), projectWith(gitUrl())]);
}, 900_000);

describe.each(["tarball", "git"])("installed from %s, the main job runs", (source) => {
  const build = (outfile, options) =>
    buildSync({
      entryPoints: [join(projects[source], "main-job.js")],
      outfile,
      platform: "node",
      logLevel: "error",
      ...options,
    });

  it("through import, with no code made from strings", () => {
    expect(node(projects[source], "--disallow-code-generation-from-strings", "main-job.js")).toEqual(OK);
  });

  it.each([
    ["the ES modules", "--no-warnings"],
    ["the CommonJS build", "--no-experimental-require-module"],
  ])("through require, of %s", (_build, flag) => {
    build(join(projects[source], "required.cjs"), { format: "cjs" });
    expect(node(projects[source], flag, "required.cjs")).toEqual(OK);
  });

  it.each([
    ["esm", "bundle.mjs"],
    ["cjs", "bundle.cjs"],
  ])("bundled and minified as %s, away from node_modules", (format, name) => {
    const elsewhere = scratch();
    build(join(elsewhere, name), { format, bundle: true, minify: true });
    expect(node(elsewhere, name)).toEqual(OK);
  });
});

describe("the package", () => {
  const installed = (path) => join(projects.tarball, "node_modules/disk-file", path);

  it("is clean for publint and for arethetypeswrong", () => {
    expect(tool(REPOSITORY, "publint/src/cli.js", "run", tarball, "--strict").output).toContain("All good");
    expect(tool(REPOSITORY, "@arethetypeswrong/cli/dist/index.js", tarball)).toMatchObject({ status: 0 });
  });

  it("gives Node one engine through import and require", () => {
    write(projects.tarball, {
      "same.cjs": `for (const name of ${JSON.stringify(SUBPATHS)}) {
        const required = require(name);
        import(name).then((imported) => require("node:assert").deepStrictEqual({ ...required }, { ...imported }));
      }`,
    });
    expect(node(projects.tarball, "--no-warnings", "same.cjs")).toEqual({ status: 0, output: "" });
  });

  it("gives a bundle one engine through import and require", () => {
    const contents = `import { t } from "disk-file"; console.log(t === require("disk-file").t ? "ok" : "two");`;
    const stdin = { contents, resolveDir: projects.tarball };
    buildSync({ stdin, bundle: true, platform: "node", outfile: join(projects.tarball, "mixed.cjs") });
    expect(node(projects.tarball, "mixed.cjs")).toEqual(OK);
  });

  it("works beside a second copy of itself", () => {
    cpSync(installed(""), join(projects.tarball, "node_modules/second-copy"), { recursive: true });
    cpSync(join(import.meta.dirname, "two-copies.js"), join(projects.tarball, "two-copies.js"));
    expect(node(projects.tarball, "two-copies.js", scratch())).toEqual(OK);
  });

  it("has the CommonJS build in strict mode, as the ES modules are", () => {
    const files = readdirSync(installed("dist/cjs"), { recursive: true }).filter((name) => name.endsWith(".cjs"));
    const isSloppy = (name) =>
      !/^(\/\*.*?\*\/\s*)*"use strict"/s.test(readFileSync(installed(`dist/cjs/${name}`), "utf8"));
    expect(files.length).toBeGreaterThan(SUBPATHS.length);
    expect(files.filter(isSloppy)).toEqual([]);
  });

  it("keeps the engine quick to start", () => {
    const engine = readFileSync(installed("dist/shared/engine.js"), "utf8");
    expect(engine).toContain("function defineFile(");
    expect(engine).not.toMatch(/^import |^\/\/#region (formats|src\/(config|preferences))\//m);
  });

  it("keeps the names of functions and private methods in a stack trace", () => {
    write(projects.tarball, {
      "trace.js": `import { defineFile, t } from "disk-file";
        import { json } from "disk-file/json";
        Error.stackTraceLimit = 100;
        const file = defineFile(t.any, { root: process.argv[2], project: "app", name: "trace", format: json() });
        await file.save({});
        await file.update(() => console.log(new Error().stack));`,
    });
    const { output } = node(projects.tarball, "trace.js", scratch());
    const names = Array.from(output.matchAll(/at (?:\w+\.)*(\S+) \(.*engine\.js:\d+:\d+\)/g), ([, name]) => name);
    expect(names).toContainEqual(expect.stringMatching(/^#\w{3}/));
    expect(names.filter((name) => /^#?\w{1,2}$/.test(name))).toEqual([]);
  });

  it("shows an uncaught error with a readable line of code", () => {
    write(projects.tarball, {
      "fails.js": `import { defineFile, t } from "disk-file";
        import { json } from "disk-file/json";
        defineFile(t.u8, { root: process.argv[2], project: "app", name: "trace", format: json() }).fromText("true");`,
    });
    const { output } = node(projects.tarball, "fails.js", scratch());
    const [place, line] = output.split(/\r?\n/);
    expect(place).toMatch(/engine\.js:\d+$/);
    expect(line).toMatch(/^\s+.*new DiskError\(\w{3,}, \w{3,}, /);
  });

  it("starts a JSON program from four files", () => {
    const stdin = {
      contents: 'export * from "disk-file"; export * from "disk-file/json";',
      resolveDir: projects.tarball,
    };
    const { metafile } = buildSync({ stdin, bundle: true, write: false, metafile: true, platform: "node" });
    const files = Object.keys(metafile.inputs).flatMap((path) => path.split("/disk-file/dist/")[1] ?? []);
    expect(files).toEqual(expect.arrayContaining(["index.js", "json.js", "shared/engine.js"]));
    // The other is what JSON shares with other formats.
    expect(files).toHaveLength(4);
  });

  it("has a manual whose every link leads somewhere", () => {
    const links = PAGES.flatMap(({ name, text }) =>
      Array.from(text.matchAll(/\]\((?!https?:|#)([^)#]+)/g), ([, to]) => join(dirname(name), to)),
    );
    expect(links).toContain(join("docs", "reference.md"));
    expect(links.filter((link) => !existsSync(installed(link)))).toEqual([]);
  });

  it("has a manual whose every link to a section finds its heading", () => {
    const anchorOf = (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-");
    const sections = PAGES.flatMap(({ name, text }) =>
      Array.from(text.matchAll(/^#+ (.*)/gm), ([, heading]) => `${name}#${anchorOf(heading)}`),
    );
    const links = PAGES.flatMap(({ name, text }) =>
      Array.from(
        text.matchAll(/\]\((?!https?:)([^)#]*)(#[^)]+)/g),
        ([, to, anchor]) => (to ? join(dirname(name), to) : name) + anchor,
      ),
    );
    expect(links).not.toEqual([]);
    expect(links.filter((link) => !sections.includes(link))).toEqual([]);
  });

  it.each([
    ["", []],
    ["/preferences", []],
    ["/live", []],
    ["/json", ["formats/json"]],
    ["/toml", ["formats/toml"]],
    ["/yaml", ["formats/yaml", "yaml"]],
    ["/bson", ["bson", "formats/bson"]],
    ["/messagepack", ["@msgpack", "formats/messagepack"]],
    ["/ron", ["formats/ron"]],
    ["/pako", ["pako"]],
  ])("loads no other parser for disk-file%s", (subpath, expected) => {
    const stdin = { contents: `export * from "disk-file${subpath}";`, resolveDir: projects.tarball };
    const { metafile } = buildSync({
      stdin,
      bundle: true,
      write: false,
      metafile: true,
      platform: "node",
      absWorkingDir: projects.tarball,
    });
    const sources = Object.keys(metafile.inputs).flatMap((path) => {
      if (!path.includes("/disk-file/")) return path;
      return readFileSync(join(projects.tarball, path), "utf8").match(/(?<=^\/\/#region ).*/gm) ?? [];
    });
    const isShared = (path) => /^formats\/(template\/|long-integers\.ts|json\/traits\.ts)/.test(path);
    const parsers = sources
      .filter((path) => !isShared(path))
      .flatMap((path) => /(?<=node_modules\/)(?!env-paths|is-safe)[^/]+|^formats\/[^/.]+/.exec(path)?.[0] ?? []);
    expect([...new Set(parsers)].sort()).toEqual(expected);
  });

  it("has the public API of the checked-in report (accept a change with `npm run test:package -- --update`)", async () => {
    await expect(apiReport(installed("dist/cjs"))).toMatchFileSnapshot("api-report.txt");
  });

  it("has a doc comment on every export, method and option", () => {
    expect(undocumented(installed("dist/cjs"))).toEqual([]);
  });
});

describe("under strict and declaration", () => {
  let compiled;

  beforeAll(() => {
    const project = projects.tarball;
    mkdirSync(join(project, "source"));
    cpSync(join(REPOSITORY, "test/types"), join(project, "source/types"), { recursive: true });
    cpSync(join(REPOSITORY, "docs/examples"), join(project, "source/examples"), { recursive: true });
    for (const { name, text } of PAGES) {
      for (const [index, [, code]] of [...text.matchAll(/^```ts\n(.*?)^```/gms)].entries()) {
        writeFileSync(join(project, "source", `${name.replace(/\W/g, "-")}-${index + 1}.ts`), code);
      }
    }
    const compilerOptions = {
      ...{ strict: true, declaration: true, exactOptionalPropertyTypes: true, module: "nodenext", target: "es2022" },
      ...{ rootDir: "source", outDir: "built", types: ["node"], typeRoots: [join(REPOSITORY, "node_modules/@types")] },
      paths: {
        zod: [join(REPOSITORY, "node_modules/zod/index.d.ts")],
        "zustand/vanilla": [join(REPOSITORY, "node_modules/zustand/vanilla.d.ts")],
        valibot: [join(REPOSITORY, "node_modules/valibot/dist/index.d.mts")],
      },
    };
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, include: ["source"] }));
    compiled = tool(project, "typescript/bin/tsc");
  });

  it("the type tests, the examples and every block of the manual compile", () => {
    expect(compiled).toEqual({ status: 0, output: "" });
  });

  it("the examples run, and leave nothing behind", () => {
    const { status, output } = node(projects.tarball, "built/examples/tour.js");
    expect({ status, output }).toMatchObject({
      status: 0,
      output: expect.stringMatching(/fontSize = 16 # easy.*go: 1200.*21\.45 °C/s),
    });
    expect(existsSync(/Created (.*?)config/.exec(output)[1])).toBe(false);
  });

  it("the README's first example writes the files that the README shows", () => {
    const root = scratch();
    process.env.DISK_FILE_ROOT = root;
    const path = join(root, "config/MyApp/settings.toml");
    const [first, second] = Array.from(PAGES[0].text.matchAll(/^```toml\n(.*?)^```/gms), ([, text]) => text);
    expect(node(projects.tarball, "built/README-md-1.js").status).toBe(0);
    expect(readFileSync(path, "utf8")).toBe(first);

    const edited = first.replace('#theme = "dark"', /^theme.*/m.exec(second)[0]);
    const steps = [
      readFileSync(join(projects.tarball, "built/README-md-1.js"), "utf8"),
      `process.getBuiltinModule("fs").writeFileSync(Settings.path(), ${JSON.stringify(edited)});`,
      /^```js\n(.*?)^```/ms.exec(PAGES[0].text)[1],
    ];
    write(projects.tarball, { "readme.js": steps.join("\n") });
    expect(node(projects.tarball, "readme.js")).toEqual({ status: 0, output: "" });
    delete process.env.DISK_FILE_ROOT;
    expect(readFileSync(path, "utf8")).toBe(second);
  });
});

describe("from CommonJS TypeScript", () => {
  const compile = (files, options) => {
    const compilerOptions = {
      ...{ strict: true, declaration: true, target: "es2022", outDir: "compiled", ignoreDeprecations: "6.0" },
      ...{ types: ["node"], typeRoots: [join(REPOSITORY, "node_modules/@types")], ...options },
    };
    write(projects.tarball, {
      ...files,
      "tsconfig.cjs.json": JSON.stringify({ compilerOptions, files: Object.keys(files) }),
    });
    return tool(projects.tarball, "typescript/bin/tsc", "--project", "tsconfig.cjs.json");
  };
  const settings = `${SUBPATHS.map((name, index) => `export * as subpath${index} from "${name}";`).join("\n")}
    import { defineFile, t } from "disk-file";
    import { toml } from "disk-file/toml";
    export const tags = t.set(t.string);
    export class Settings extends defineFile({ project: "app", name: "settings", format: toml() }) {
      fontSize = 14;
    }
    // @ts-expect-error The types are there, and not \`any\`.
    Settings.loadOrDefaultSync().fontSize.length;`;

  it("every subpath compiles under node10, and runs", () => {
    const options = { module: "commonjs", moduleResolution: "node10" };
    expect(compile({ "settings.cts": settings }, options)).toEqual({ status: 0, output: "" });
    expect(node(projects.tarball, "--no-warnings", "compiled/settings.cjs")).toEqual({ status: 0, output: "" });
  });

  it("every subpath compiles under node16, with the types that an ES module has", () => {
    const main = `import type { Infer, Type } from "disk-file";
      import { tags } from "./settings.cjs";
      export const same: Type<Set<string>> = tags;
      export const value: Infer<typeof tags> = new Set(["a"]);`;
    expect(compile({ "settings.cts": settings, "main.mts": main }, { module: "node16" })).toEqual({
      status: 0,
      output: "",
    });
  });
});

it("npm start runs the examples, with no tool's warning", async () => {
  const output = await npm("start", clone());
  expect(output).toContain("== A large payload ==");
  expect(output).not.toMatch(/deprecat|warn/i);
});
