import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { setVariables, write } from "../config/support.js";
import { scratch, textOf } from "../support/files.js";

const page = readFileSync(join(import.meta.dirname, "../../docs/preferences.md"), "utf8");
const program = /^```js\n(.*?)^```/ms.exec(page.slice(page.indexOf("## Coming from")))[1].replace(/^import .*/gm, "");

/** Runs the manual's program on a store of `conf` that has this text. */
function takeOver(text) {
  setVariables({ DISK_FILE_ROOT: scratch() });
  const oldPath = write(join(scratch(), "config.json"), text);
  const names = { renameSync, json, openPreferences, oldPath, upgradeFrom: (from, values) => ({ ...values, from }) };
  return { oldPath, open: new Function(...Object.keys(names), `${program}; return open;`)(...Object.values(names)) };
}

it("the manual's program carries over conf's version, once", () => {
  const { open } = takeOver('{ "theme": "dark", "__internal__": { "migrations": { "version": "1.2.0" } } }');
  open().setSync("runs", 1);
  expect(open().toObject()).toEqual({ theme: "dark", from: "1.2.0", runs: 1 });
  expect(textOf(open())).not.toContain("__internal__");
});

it.each(['{ "theme": ', "\0\0\0\0"])("the manual's program starts afresh from %j, and keeps that text", (text) => {
  const { open, oldPath } = takeOver(text);
  const path = open().path();
  expect(readFileSync(`${oldPath}.broken`, "utf8")).toBe(text);
  write(path, text);
  expect([open().toObject(), readFileSync(`${path}.broken`, "utf8")]).toEqual([{}, text]);
});
