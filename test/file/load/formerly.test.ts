import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { json } from "../../../formats/json/index.js";
import { messagepack } from "../../../formats/messagepack/index.js";
import { sealed } from "../../../formats/sealed/index.js";
import { toml } from "../../../formats/toml/index.js";
import { yaml } from "../../../formats/yaml/index.js";
import { loadConfig } from "../../../src/config/index.js";
import { Dir, defineFile } from "../../../src/index.js";
import { codesOf, collectWarnings, errorOf, fileOf, plant, scratch } from "../../support/files.js";

class Game {
  level = 1;
}
const atLevel = (level) => Object.assign(new Game(), { level });

describe("an entry of formerly that names no place", () => {
  it.each([
    [{ format: messagepack() }, { format: json() }],
    [{ extension: "sav" }, { extension: "json" }],
    [{ gzip: true }, { gzip: false }],
  ])("holds for every name (%#)", (changes, entry) => {
    const old = fileOf(Game, json());
    for (const level of [2, 10]) old.with({ name: `slot-${level}` }).saveSync(atLevel(level));
    const file = old.with({ ...changes, formerly: [{ name: "slot-2" }, entry] });
    expect(file.listSync()).toEqual(["slot-2", "slot-10"]);
    expect(file.with({ name: "slot-10" }).updateSync((game) => game.level++).level).toBe(11);
    expect([file.listSync("slot-*"), old.listSync()]).toEqual([["slot-2", "slot-10"], ["slot-2"]]);
    expect(file.with({ name: "slot-3" }).loadOrDefaultSync().level).toBe(1);
  });

  it("is left in place by an export, under any name", () => {
    const file = fileOf(Game, toml(), { formerly: [{ format: json() }] });
    const other = plant(file.with({ name: "other", format: json() }), "{}");
    file.with({ name: "other", format: yaml() }).saveSync(new Game());
    expect(other.existsSync()).toBe(true);
  });

  it("holds for the system's layer, at the usual place or at a path", async () => {
    const file = defineFile(Game, { project: "switch", name: "game", format: toml(), formerly: [{ format: json() }] });
    process.env.DISK_FILE_ROOT = scratch();
    try {
      const system = plant(file.with({ dir: Dir.SharedConfig, format: json() }), '{ "level": 7 }');
      expect((await loadConfig(file, { system: true })).level).toBe(7);
      expect((await loadConfig(file, { system: join(system.basePath(), "game.toml") })).level).toBe(7);
      expect(readdirSync(system.basePath())).toEqual(["game.json"]);
    } finally {
      delete process.env.DISK_FILE_ROOT;
    }
  });
});

describe("a change of format with no formerly", () => {
  it.each([
    [{ format: toml() }, { format: yaml() }, "[{ format: toml() }]"],
    [{ format: json() }, { format: messagepack(), gzip: true }, "[{ format: json(), gzip: false }]"],
    [{ format: json() }, { format: sealed(json()) }, "[{ format: json() }]"],
    [{ format: sealed(json()) }, { format: sealed(toml()) }, "[{ format: theOldFormat }]"],
    [{ format: toml() }, { format: yaml(), formerly: [{ format: json() }] }, "[{ format: toml() }]"],
  ])("warns, and says what to write (%#)", (before, after, entry) => {
    const warnings = collectWarnings();
    const old = fileOf(Game, before.format);
    old.saveSync(atLevel(5));
    expect(errorOf(() => old.with(after).loadSync()).message).toContain(entry);
    expect(old.with(after).loadOrCreateSync().level).toBe(1);
    expect(codesOf(warnings)).toEqual(["OTHER_FORMAT"]);
    expect(warnings[0].message).toContain(`${old.path()} does. To take that over, add formerly: ${entry}`);
  });

  it("knows YAML under its longer extension", () => {
    const [warnings, old] = [collectWarnings(), fileOf(Game, yaml(), { extension: "yaml" })];
    old.saveSync(atLevel(5));
    const file = old.with({ format: toml() });
    file.loadOrDefaultSync();
    expect(warnings[0].message).toContain('formerly: [{ format: yaml(), extension: "yaml" }]');
    expect(file.with({ formerly: [{ format: yaml(), extension: "yaml" }] }).loadSync().level).toBe(5);
  });

  it("is quiet with an empty list, under every name", () => {
    const warnings = collectWarnings();
    const old = fileOf(Game, toml());
    const file = old.with({ format: yaml(), formerly: [] });
    for (const name of ["data", "other"]) {
      old.with({ name }).saveSync(atLevel(5));
      expect(file.with({ name }).loadOrDefaultSync().level).toBe(1);
    }
    expect(warnings).toEqual([]);
  });
});
