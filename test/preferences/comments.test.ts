import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { fltk } from "../../formats/fltk/index.js";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { collectWarnings, place } from "../support/files.js";

const FLTK = "; FLTK preferences file format 1.0\n; vendor: me\n; application: it\n\n[.]\n";

/** Each call of `open` gives a store that knows nothing of the earlier ones, as a new process would. */
function planted(format, text, defaults) {
  const options = { ...place(format), defaults };
  const open = () => {
    const store = openPreferences(options);
    onTestFinished(() => store.close());
    return store;
  };
  const path = open().path();
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return { open, text: () => readFileSync(path, "utf8") };
}

describe.each([{}, { window: { size: { width: "800" } } }])("with the defaults %j", (defaults) => {
  it.each([
    [toml(), "# mine\n"],
    [toml(), "a = '1'\n\n# b = 2\n\n# the end\n"],
    [toml(), "[window.size]\n# width = 800\n"],
    [toml(), "# Looks\n[window.size]\n\n[other]\n"],
    [toml(), "[window.size]\n\n# In pixels.\n# width = 800\n[other]\n"],
    [toml(), "[window]\nsize = {} # mine\n"],
    [json(), "// mine\n{}\n"],
    [json(), "{\n  // mine\n}\n"],
    [json(), '{\n  "window": {\n    "size": {\n      // "width": 800\n    }\n  }\n}\n'],
    [json(), '// {\n//   "a": 1\n// }\n'],
    [xml(), "<p/>"],
    [fltk(), `${FLTK}a:1\n; b:2\n`],
    [fltk(), `${FLTK}\n[./window/size]\n\n; width:800\n`],
  ])("a set and then a delete leave $name as it was: %#", (format, text) => {
    const warnings = collectWarnings();
    const file = planted(format, text, defaults);
    file.open().setSync("window.size.width", "5");
    expect(file.open().get("window.size.width")).toBe("5");
    file.open().deleteSync("window.size.width");
    expect([file.text(), warnings]).toEqual([text, []]);
  });

  it.each([
    [toml(), "# mine\n\n[window.size]\n"],
    [json(), "// mine\n"],
  ])("one store's set and delete leave $name as it was, with nothing to show for it", (format, text) => {
    const file = planted(format, text, defaults);
    const store = file.open();
    store.setSync("window.size.width", "5");
    store.deleteSync("window.size.width");
    expect(file.text()).toBe(text);
  });
});

it.each([
  [toml(), "[g]\n"],
  [yaml(), "g: {}\n"],
  [json(), '{\n  "g": {}\n}\n'],
])("one store's set and delete leave an empty group in $name that is laid out as a save would", (format, text) => {
  const file = planted(format, text, { g: { k: 0 } });
  const store = file.open();
  store.setSync("g.k", 1);
  store.deleteSync("g.k");
  expect(file.text()).toBe(text);
});

it("removes a deleted group that has no default, whatever comments it has", () => {
  const file = planted(toml(), "a = 1\n\n[plugin]\n# on = true\nb = 2\n", {});
  file.open().deleteSync("plugin");
  expect(file.open().has("plugin")).toBe(false);
});
