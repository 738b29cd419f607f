import { describe, expect, it } from "vitest";
import { ron } from "../../formats/ron/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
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
