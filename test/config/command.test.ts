import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { ron } from "../../formats/ron/index.js";
import { sealed } from "../../formats/sealed/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { jsonSchemaOf, loadConfig, openInEditor, runConfigCommand, sourceOf } from "../../src/config/index.js";
import { t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { collectWarnings, copiesOf, fileOf, place, plant, scratch, textOf } from "../support/files.js";
import { enterProject, Settings, setVariables, TYPES, write } from "./support.js";

async function run(file, args, layers = { env: "ACME_" }) {
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "write").mockReturnValue(true));
  try {
    const code = await runConfigCommand(file, typeof args === "string" ? args.split(" ") : args, layers);
    const [out, err] = spies.map(({ mock }) => mock.calls.map(([text]) => text).join(""));
    return { code, out, err };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

const printed = (out) => ({ code: 0, out, err: "" });
const failed = (err, code = 1) => ({ code, out: "", err: expect.stringMatching(err) });

/** An editor that notes its arguments, and then writes `text`. Returns a function that gives them. */
function useEditor(text, status = 0) {
  const log = join(scratch(), "arguments.json");
  const script = write(
    join(scratch(), "my editor.cjs"),
    `const fs = require("fs"), args = process.argv.slice(2), text = ${JSON.stringify(text)};
     fs.writeFileSync(${JSON.stringify(log)}, JSON.stringify([...args, fs.readFileSync(args.at(-1), "utf8")]));
     if (text) fs.writeFileSync(args.at(-1), text);
     process.exitCode = ${status};`,
  );
  setVariables({ VISUAL: "", EDITOR: `"${process.execPath}" "${script}" --wait` });
  return () => JSON.parse(readFileSync(log, "utf8"));
}

describe.each(TYPES)("the command for %s", (_name, Type) => {
  const fileWith = (options = {}, format = toml()) => fileOf(Type, format, { keys: "kebab-case", ...options });

  it("prints values bare", async () => {
    const file = plant(fileWith(), 'tags = ["a"]\nproxy = "two words"\n');
    setVariables({ ACME_FONT_SIZE: "20" });
    const values = { "font-size": "20", fontSize: "20", proxy: "two words", tags: '["a"]', "labels.a": "1" };
    for (const [key, text] of Object.entries({ ...values, window: '{"max-width":800,"height":600}' }))
      expect(await run(file, `get ${key}`)).toEqual(printed(`${text}\n`));
    expect(await run(file, "get labels.none")).toEqual({ code: 1, out: "", err: "" });
    expect(await run(file, "path")).toEqual(printed(`${file.path()}\n`));
    expect(JSON.parse((await run(file, "schema")).out)).toEqual(jsonSchemaOf(file));
  });

  it("lists every value, with its origin if asked", async () => {
    const file = plant(fileWith(), "\nport = 1\n");
    setVariables({ ACME_VERBOSE: "1" });
    expect((await run(file, "list")).out).toMatch(
      /^port=1\nfont-size=14\nverbose=true\n.*\ntags=\[\]\nlabels.a=1\nwindow.max-width=800\n/,
    );
    const lines = (await run(file, "list --origin")).out.split("\n");
    expect(lines.slice(0, 3)).toEqual([
      `file:${file.path()}:2\tport=1`,
      "default\tfont-size=14",
      "env:ACME_VERBOSE\tverbose=true",
    ]);
  });

  it.each([toml, yaml, ron, json])("sets and unsets one key in %o", async (format) => {
    const file = fileWith({}, format());
    for (const args of ["font-size -1", "tags a,b", "labels.x.y 2", "window.height 1", "port 8080"])
      expect(await run(file, `set ${args}`)).toEqual(printed(""));
    const labels = { a: 1, "x.y": 2 };
    expect(await file.load()).toMatchObject({
      fontSize: -1,
      tags: ["a", "b"],
      labels,
      window: { maxWidth: 800, height: 1 },
    });
    expect(textOf(file)).toContain("8080");
    expect(textOf(file)).not.toContain("verbose");
    expect(await run(file, ["set", "labels", '{"z": 3}'])).toEqual(printed(""));
    expect(await run(file, "unset font-size")).toEqual(printed(""));
    expect(await run(file, "unset font-size")).toEqual(failed(/font-size is not set in/, 5));
    expect([(await file.load()).fontSize, (await file.load()).labels]).toEqual([14, { z: 3 }]);
  });

  it("fills a template in, and gives its line back", async () => {
    const file = fileWith({ writes: "changes" });
    await run(file, "set font-size 16");
    const filled = textOf(file);
    await run(file, "unset font-size");
    expect(textOf(file)).toBe(filled.replace("\nfont-size = 16", "\n#font-size = 14"));
    expect(textOf(file)).toContain("#verbose = false");
  });

  it("says when a stronger layer hides what it wrote", async () => {
    const file = fileWith();
    setVariables({ ACME_FONT_SIZE: "20" });
    expect(await run(file, "set font-size 16")).toEqual({
      code: 0,
      out: "",
      err: "font-size is saved, but ACME_FONT_SIZE hides it.\n",
    });
    expect(textOf(file)).toBe("font-size = 16\n");
  });

  it("refuses a wrong value, even a hidden one, without quoting it or making a file", async () => {
    const file = fileWith({ writes: "changes", validate: z.object({ fontSize: z.number().max(99) }) });
    setVariables({ ACME_FONT_SIZE: "20" });
    for (const args of ["port 7654321", "font-size hunter2", "font-size 7654321"]) {
      const result = await run(file, `set ${args}`);
      expect(result).toEqual(failed(/^Cannot set a key in .*(port|font)[^\n]*\n$/));
      expect(result.err).not.toMatch(/7654321|hunter2/);
    }
    expect(await file.exists()).toBe(false);
  });

  it("repairs a file with wrong values, one at a time", async () => {
    collectWarnings();
    const file = plant(
      fileWith({ unknownKeys: "reject" }),
      '# Mine.\nport = "x"\nfont-size = "y"\nverbose = "z"\nother = 1\n',
    );
    expect(await run(file, "get tags")).toEqual(failed(/data\.toml:2:8: port/));
    expect(await run(file, "set port 1")).toEqual(printed(""));
    expect(await run(file, "unset font-size")).toEqual(printed(""));
    expect(await run(file, "unset other")).toEqual(printed(""));
    expect([textOf(file), copiesOf(file)]).toEqual(['# Mine.\nport = 1\nverbose = "z"\n', []]);
    useEditor("port = 2\n");
    expect(await run(file, "edit")).toEqual(printed(""));
  });

  it("leaves a file that does not parse as it is", async () => {
    const file = plant(fileWith(), "= =");
    for (const args of ["set port 1", "unset port", "list"])
      expect(await run(file, args)).toEqual(failed(/data\.toml:1/));
    expect(textOf(file)).toBe("= =");
  });

  it("suggests the key that was meant", async () => {
    const file = fileWith();
    for (const args of ["get font-sise", "set fnot-size 1", "unset font-szie"])
      expect(await run(file, args)).toEqual(failed(/did you mean font-size\?/));
    for (const key of ["height", "window.hieght", "windw.height"])
      expect(await run(file, `get ${key}`)).toEqual(failed(/did you mean window\.height\?/));
  });
});

it("never shows a secret, at any depth", async () => {
  const account = t.object({ name: t.string, key: t.field(t.string, { secret: true }) });
  const file = fileOf(t.object({ main: account, others: t.array(account), named: t.record(account) }), json(), {
    default: () => ({
      main: { name: "a", key: "hunter2" },
      others: [{ name: "b", key: "hunter2" }],
      named: { c: { name: "c", key: "hunter2" } },
    }),
  });
  for (const args of [
    "list",
    "list --origin",
    "get main",
    "get main.key",
    "get others",
    "get named",
    "schema",
    "--help",
  ])
    expect(JSON.stringify(await run(file, args))).not.toContain("hunter2");
  expect((await run(file, "list")).out).toContain("main.name=a\nmain.key=********\n");
  expect(await run(file, "get main.key")).toEqual(failed(/main\.key is a secret/));
  expect(await run(file, "set main.key new")).toEqual(printed(""));
});

it("sets and unsets in a format without field names", async () => {
  const file = fileOf(Settings, postcard());
  for (const args of ["set port 1", "set fontSize 2", "unset port"]) expect(await run(file, args)).toEqual(printed(""));
  expect(await file.load()).toMatchObject({ port: 8080, fontSize: 2 });
});

it("sets fields that have no default one by one", async () => {
  const file = fileOf(t.object({ user: t.string, port: t.u16 }), toml(), { writes: "changes" });
  for (const args of ["set user me", "set port 1"]) expect(await run(file, args)).toEqual(printed(""));
  expect(await file.load()).toEqual({ user: "me", port: 1 });
});

it("explains itself, and refuses misuse", async () => {
  const file = fileOf(Settings, toml());
  expect(await run(file, "--help")).toEqual(
    printed(expect.stringMatching(/set KEY VALUE.*port +The port to listen on/s)),
  );
  for (const args of [
    [],
    "fetch port",
    "get",
    "set port",
    "set port 1 2",
    "list --all",
    "path --origin",
    "constructor",
  ])
    expect(await run(file, args)).toEqual(failed(/Usage: config/, 2));
});

describe("openInEditor", () => {
  it("creates the file, and passes its path as one argument after the editor's own", async () => {
    const file = fileOf(Settings, toml(), { writes: "changes" }).with({
      path: join(scratch(), "a b; $(echo) %OS% &'.toml"),
    });
    const given = useEditor("port = 1\n");
    await openInEditor(file);
    expect(given()).toEqual(["--wait", file.path(), expect.stringContaining("#port = 8080")]);
  });

  it("prefers VISUAL", async () => {
    const given = useEditor("");
    setVariables({ VISUAL: process.env.EDITOR, EDITOR: "exit 3" });
    await openInEditor(fileOf(Settings, json()));
    expect(given()[0]).toBe("--wait");
  });

  it("rejects a result that does not load, though a backup would, and leaves the text", async () => {
    const file = fileOf(Settings, toml(), { backups: 2 });
    useEditor("\nport = =\n");
    await expect(openInEditor(file)).rejects.toMatchObject({ code: "PARSE", line: 2 });
    expect(textOf(file)).toBe("\nport = =\n");
  });

  it("opens what a former file holds", async () => {
    const file = fileOf(Settings, toml(), { formerly: [{ name: "old" }] });
    plant(file.with({ name: "old" }), "port = 1\n");
    const given = useEditor("");
    await openInEditor(file);
    expect(given().at(-1)).toContain("port = 1\n");
  });

  it("rejects if the editor fails", async () => {
    useEditor("", 3);
    await expect(openInEditor(fileOf(Settings, toml()))).rejects.toThrow("ended with status 3");
  });

  it.each([
    ["compressed with gzip", toml(), { gzip: true }],
    ["a binary format", postcard()],
    ["sealed", sealed(toml())],
  ])("refuses a file that is %s", async (reason, format, options) => {
    useEditor("");
    const file = fileOf(Settings, format, options);
    await expect(openInEditor(file)).rejects.toMatchObject({
      code: "UNSUPPORTED",
      message: expect.stringContaining(reason),
    });
    expect(await file.exists()).toBe(false);
  });
});

it("hides a secret under a misspelt key", async () => {
  collectWarnings();
  expect((await run(plant(fileOf(Settings, toml()), 'tokne = "hunter2"'), "list")).out).toContain("tokne=********");
});

it("repairs a file with no warning", async () => {
  const warnings = collectWarnings();
  const file = plant(fileOf(Settings, toml()), 'port = "x"\nverbose = 3\n');
  expect([await run(file, "set port 3"), await run(file, "unset verbose")]).toEqual([printed(""), printed("")]);
  expect([textOf(file), warnings]).toEqual(["port = 3\n", []]);
});

it.each(TYPES)("refuses an unknown key in a given object, for %s", async (_name, Type) => {
  const file = fileOf(Type, toml(), { keys: "kebab-case" });
  expect(await run(file, 'set window {"heigth":2}')).toEqual(failed(/no key window\.heigth.*window\.height/));
  expect(await file.exists()).toBe(false);
  expect(await run(file, 'set window {"max-width":1,"height":2}')).toEqual(printed(""));
});

it("prefers a key with dots that exists", async () => {
  const file = plant(fileOf(t.object({ hosts: t.record(t.any) }), toml()), '[hosts]\n"example.com" = "a"\n');
  expect(await run(file, "get hosts.example.com")).toEqual(printed("a\n"));
  expect(sourceOf(await loadConfig(file), "hosts.example.com")).toMatchObject({ layer: "file", line: 2 });
  await run(file, "set hosts.example.com b");
  expect(textOf(file)).toBe('[hosts]\n"example.com" = "b"\n');
  await run(file, "unset hosts.example.com");
  expect(await file.load()).toEqual({ hosts: {} });
});

it.each([toml, yaml, ron])("gives a group's only key its commented line back in %o", async (format) => {
  class Grouped {
    port = 1;
    window = { width: 1 };
  }
  const file = fileOf(Grouped, format(), { writes: "changes" });
  await file.loadOrCreate();
  const template = textOf(file);
  for (const args of ["set window.width 3", "unset window.width"]) await run(file, args);
  expect(textOf(file)).toBe(template);
});

describe("what a project's file holds", () => {
  const layers = { findUp: ".acme.toml" };

  it("cannot forge a line of a listing, or reach the terminal", async () => {
    const warnings = collectWarnings();
    const keys = ['"port=1\\nx" = 1', '"window.height" = 2', '"verbos\\u001be" = true', 'tags = ["\\u009b"]'];
    enterProject({ ".acme.toml": ['proxy = "a\\nport=99\\u001b[2J"', ...keys].join("\n") });
    const file = fileOf(Settings, toml());
    const { out } = await run(file, "list --origin", layers);
    const lines = out.split("\n").map((line) => line.split("\t")[1] ?? "");
    expect(lines.filter((line) => /^(port|window\.height|proxy)=/.test(line))).toEqual(
      ["port=8080", "window.height=600", 'proxy="a\\nport=99\\u001b[2J"'].sort(
        (a, b) => out.indexOf(a) - out.indexOf(b),
      ),
    );
    expect(warnings.length).toBeGreaterThan(0);
    expect([...lines, ...warnings.map(({ message }) => message)].join("")).not.toMatch(/\p{Cc}/u);
    expect((await run(file, "get proxy", layers)).out).toBe("a\nport=99\u001b[2J\n");
  });

  it.each(["[window]", "[other]", "[[others]]"])("shows no secret that has landed under %s", async (table) => {
    collectWarnings();
    enterProject({ ".acme.toml": `${table}\ntoken = "hunter2"\n` });
    const { out } = await run(fileOf(Settings, toml()), "list", layers);
    expect([out.includes("hunter2"), out.match(/\*{8}/g).length]).toEqual([false, 2]);
  });
});

it("sets long integers inside JSON exactly", async () => {
  const file = fileOf(t.object({ ids: t.array(t.u64), extra: t.any }), json(), { default: () => ({ ids: [] }) });
  expect(await run(file, ["set", "ids", "[18446744073709551615, 1]"])).toEqual(printed(""));
  expect(await run(file, ["set", "extra", '{"a\\"1":[-9007199254740993,1.5e3,"12"]}'])).toEqual(printed(""));
  expect(await file.load()).toEqual({ ids: [2n ** 64n - 1n, 1n], extra: { 'a"1': [-9007199254740993n, 1500, "12"] } });
});

it.skipIf(process.platform === "win32")("leaves Ctrl-C to the editor, and then gives it back", async () => {
  const heard = vi.fn();
  process.once("SIGINT", heard);
  onTestFinished(() => process.off("SIGINT", heard));
  // As a terminal does, this signals the editor's shell and the program.
  setVariables({ VISUAL: `kill -INT $$ ${process.pid}; sleep 0.2; echo "port = 1" >` });
  const file = fileOf(Settings, toml());
  await openInEditor(file);
  expect([heard.mock.calls, (await file.load()).port, process.listeners("SIGINT").includes(heard)]).toEqual([
    [],
    1,
    true,
  ]);
});

describe("a store of preferences", () => {
  function open(options) {
    const defaults = { window: { width: 800 }, labels: { a: 1 } };
    const prefs = openPreferences({ ...place(toml()), defaults, types: { labels: t.record(t.number) }, ...options });
    onTestFinished(() => prefs.close());
    return prefs;
  }

  it.each([false, true])("has a config command, with exclusive: %s", async (exclusive) => {
    const prefs = open({ exclusive });
    const command = (args) => run(prefs, args, {});
    expect(await command("set labels.b 2")).toEqual(printed(""));
    expect(await command("set window.width wide")).toEqual(failed("window.width is not a number"));
    expect([prefs.get("labels"), textOf(prefs)]).toEqual([{ a: 1, b: 2 }, "[labels]\nb = 2\n"]);
    expect(await command("get window.width")).toEqual(printed("800\n"));
    expect(await command("list --origin")).toEqual(
      printed(`default\twindow.width=800\ndefault\tlabels.a=1\nfile:${prefs.path()}:2\tlabels.b=2\n`),
    );
    expect([(await command("unset labels.b")).code, (await command("unset labels.b")).code]).toEqual([0, 5]);
    expect((await command("schema")).out).toContain('"default": 800');
  });

  it("takes any key if it has no types", async () => {
    const prefs = open({ defaults: undefined, types: undefined });
    expect(await run(prefs, "set a.b text", {})).toEqual(printed(""));
    expect([prefs.get("a.b"), await run(prefs, "get a.b", {})]).toEqual(["text", printed("text\n")]);
  });

  it("opens in an editor, on a template of its defaults", async () => {
    const [prefs, argumentsOf] = [open(), useEditor("[window]\nwidth = 1\n")];
    await openInEditor(prefs);
    expect([argumentsOf().at(-1), prefs.get("window.width")]).toEqual([expect.stringContaining("width = 800"), 1]);
    useEditor('window.width = "wide"');
    await expect(openInEditor(prefs)).rejects.toMatchObject({ code: "TYPE", line: 1 });
  });

  it("is refused as a group, in memory, or with layers", async () => {
    await expect(openInEditor(open().group("window"))).rejects.toThrow("not one of its groups");
    await expect(openInEditor(open({ memory: true }))).rejects.toThrow("has no file");
    await expect(run(open(), "list", { env: "ACME_" })).rejects.toThrow("reads no layers");
  });
});
