import { describe, expect, it } from "vitest";
import { fltk } from "../../formats/fltk/index.js";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { defineFile, t } from "../../src/index.js";
import { fileOf, plant, textOf } from "../support/files.js";

function migrated(fields, format, text, step = (old) => old) {
  const file = plant(fileOf(t.object({ a: t.u8, ...fields }), format, { migrations: { 2: step } }), text);
  file.updateSync((value) => void value.a++);
  return textOf(file);
}

describe("what a migration leaves as it was", () => {
  const twice = t.optional(t.nullable(t.u8));

  it("keeps RON's None and Some(None) apart", () => {
    expect(
      migrated({ o: twice, p: twice, l: t.array(twice) }, ron(), "(a:1,o:None,p:Some(None),l:[Some(None),None])"),
    ).toBe("(a:2,o:None,p:Some(None),l:[Some(None),None],_version: 2)");
  });

  it("keeps the YAML tags of unknown keys", () => {
    const step = (old) => ({ ...old, v: { ...old.v, n: 2 } });
    expect(migrated({}, yaml(), "a: 1\nu: !Maybe 2\nv: {n: 1, w: !Ref x}\n", step)).toBe(
      "a: 2\nu: !Maybe 2\nv: {n: 2, w: !Ref x}\n_version: 2\n",
    );
  });
});

describe("what a migration changes", () => {
  it("replaces a None", () => {
    const step = (old) => Object.assign(old, { o: 5 });
    expect(migrated({ o: t.optional(t.nullable(t.u8)) }, ron(), "(a:1,o:None)", step)).toContain("o:Some(Some(5))");
  });

  it("does not have its tag twice", () => {
    const step = (old) => Object.assign(old, { u: { Maybe: 3 } });
    expect(migrated({}, yaml(), "a: 1\nu: !Maybe 2\n", step)).toBe("a: 2\nu:\n  Maybe: 3\n_version: 2\n");
  });
});

it.each([toml, json, yaml, ron, xml, fltk, messagepack])(
  "gives a typed step the old type's defaults in %o",
  (format) => {
    class Old {
      dark = true;
      window = { width: 1, height: 2 };
    }
    const old = fileOf(Old, format(), { writes: "changes" });
    old.updateSync((value) => void value.window.width++);
    const migrations = { 2: { from: Old, up: ({ dark, window }) => ({ theme: dark ? "dark" : "light", ...window }) } };
    const type = t.object({ theme: t.string, width: t.u8, height: t.u8 });
    const file = defineFile(type, { path: old.path(), format: format(), migrations });
    expect(file.loadSync()).toEqual({ theme: "dark", width: 2, height: 2 });
  },
);
