import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { t } from "../../src/index.js";
import { collectWarnings, errorOf, fileOf } from "../support/files.js";

class Settings {
  size = 1;
}

describe("a newcomer is told what to do about", () => {
  it.each([
    ["a spread copy", { ...new Settings() }, "Object.assign(new Settings(), fields)"],
    ["a forgotten await", Promise.resolve(new Settings()), "Await it"],
  ])("%s", (_name, value, advice) => {
    expect(errorOf(() => fileOf(Settings, json()).saveSync(value)).message).toContain(advice);
  });

  it("types that are not static, unless they are data", () => {
    const withField = (types) =>
      fileOf(
        class {
          types = types;
        },
        json(),
      );
    for (const types of [{ size: t.u8 }, { items: t.array(Settings) }]) {
      expect(errorOf(() => withField(types).loadOrCreateSync()).message).toContain("static types");
    }
    expect(withField({ dog: { kind: "string" } }).loadOrCreateSync().types).toEqual({ dog: { kind: "string" } });
  });

  it("an update that returns a new value", () => {
    const warnings = collectWarnings();
    const [settings, list] = [fileOf(Settings, json()), fileOf(t.array(t.u8), json(), { default: () => [1, 2, 3] })];
    for (const change of [(items) => items.splice(10), (items) => items.splice(0, 1, 9), (items) => items.sort()])
      list.updateSync(change);
    settings.updateSync((value) => Object.assign(value, { size: 2 }));
    expect(warnings).toEqual([]);
    list.updateSync((items) => items.filter((item) => item > 2));
    settings.updateSync((value) => ({ ...value, size: 3 }));
    expect(warnings.map(({ code }) => code)).toEqual(Array(2).fill("DISK_FILE_RESULT_IGNORED"));
  });
});

it("a program can give an error issues of its own", () => {
  const error = errorOf(() => fileOf(t.u8, json()).loadSync());
  expect(Object.assign(error, { issues: ["mine"] }).issues).toEqual(["mine"]);
});
