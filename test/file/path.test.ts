import { readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { defineFile, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { errorOf, fileOf, place, scratch, textOf } from "../support/files.js";

const Counts = t.record(t.u8);

describe("a path", () => {
  it("stands in place of the project and the name, whatever the file is called", async () => {
    const path = join(scratch(), "new folder", ".acmerc");
    class Settings extends defineFile({ path, format: toml() }) {
      size = 1;
    }
    await new Settings().save();
    expect([Settings.path(), textOf(Settings)]).toEqual([path, "size = 1\n"]);
    await openPreferences({ path, format: toml() }).set("size", 2);
    expect((await Settings.load()).size).toBe(2);
  });

  it("is relative to the working directory at the call, or to the home directory", () => {
    const folder = scratch();
    const cwd = vi.spyOn(process, "cwd").mockReturnValue(folder);
    const Base = defineFile({ path: "a.json", format: json() });
    cwd.mockRestore();
    expect(class extends Base {}.path()).toBe(join(folder, "a.json"));
    expect(fileOf(Counts, json()).with({ path: "~/a.json" }).path()).toBe(join(homedir(), "a.json"));
  });

  it("that is undefined, as a missing flag is, leaves the file where it was", () => {
    for (const options of [place(json()), { path: join(scratch(), "a"), format: json() }]) {
      const file = defineFile(Counts, options);
      expect(file.with({ path: undefined }).path()).toBe(file.path());
    }
  });

  it.each([
    ["a.json", '{\n  "a": 1\n}\n'],
    ["a.jsonc", '{\n  "a": 1\n}\n'],
    ["a.YAML", "a: 1\n"],
    ["a.yml", "a: 1\n"],
    ["a.conf", "a = 1\n"],
  ])("%s chooses among the formats by its extension, under gzip too", (name, text) => {
    const file = fileOf(Counts, toml(), { formats: [json(), yaml()], gzip: true });
    const path = join(scratch(), name);
    for (const each of [path, `${path}.gz`]) file.with({ path: each }).saveSync({ a: 1 });
    expect([readFileSync(path), gunzipSync(readFileSync(`${path}.gz`))].map(String)).toEqual([text, text]);
  });

  it("follows a change of name, format or gzip", () => {
    const folder = scratch();
    const file = defineFile(Counts, { path: join(folder, "a.json"), format: json() });
    const others = [
      file.with({ name: "b" }),
      file.with({ format: toml() }),
      file.gzip(),
      file.gzip().with({ gzip: false }),
    ];
    expect(others.map((other) => other.path())).toEqual(
      ["b.json", "a.toml", "a.json.gz", "a.json"].map((name) => join(folder, name)),
    );
    others[0].saveSync({});
    expect(file.listSync()).toEqual(["b"]);
  });

  it("takes no former file of the place that it left, and has no folder to remove", () => {
    const file = fileOf(Counts, toml(), { subdirs: "a", formerly: [{ format: json() }] });
    const folder = scratch();
    writeFileSync(join(folder, "a.json"), "{}");
    const given = file.with({ path: join(folder, "a.toml") });
    expect(errorOf(() => given.loadSync()).code).toBe("NOT_FOUND");
    for (const method of ["rmProjectSync", "rmSubSync", "rmBaseSync"]) {
      expect(errorOf(() => given[method]()).code).toBe("INVALID_OPTIONS");
    }
    expect(readFileSync(join(folder, "a.json"), "utf8")).toBe("{}");
  });

  it.each(["", "folder/", 7, "a\0"])("%j is refused", (path) => {
    expect(errorOf(() => fileOf(Counts, json()).with({ path })).code).toBe("INVALID_OPTIONS");
  });
});
