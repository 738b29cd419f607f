import fs from "node:fs";
import { defineFile } from "disk-file";
import { json } from "disk-file/json";
import { toml as tomlFormat } from "disk-file/toml";
import { yaml } from "disk-file/yaml";
import { applyEdits, modify, parse as parseJsonc } from "jsonc-parser";
import { parse as parseToml, stringify as stringifyToml } from "smol-toml";
import { parseDocument } from "yaml";
import { Large, large } from "./data.js";
import { race } from "./measure.js";

const fileIn = (root, format) => defineFile(Large, { root, project: "bench", name: "text", format });

export async function* toml(root) {
  const [file, value] = [fileIn(root, tomlFormat()), large(10_000)];
  const [{ path }, plain] = [await file.save(value), structuredClone(value)];
  const theirs = () => parseToml(fs.readFileSync(path, "utf8"));
  const loads = await race({ ours: () => file.loadSync(), theirs }, { rounds: 21 });
  yield ["load 10,000 records, TOML", loads.ours, "smol-toml", loads.theirs, 1.3];
  const writes = await race({ ours: () => file.toText(value), theirs: () => stringifyToml(plain) }, { rounds: 21 });
  yield ["write 10,000 records, TOML", writes.ours, "smol-toml", writes.theirs, 1.3];
}

const [INDEX, NAME] = [900, "changed"];

/** Each peer also gives the program its value, as a load does. */
const EDITORS = [
  {
    format: json(),
    mark: "//",
    peer: "jsonc-parser",
    target: 1.5,
    edit(text) {
      parseJsonc(text);
      return applyEdits(text, modify(text, ["rows", INDEX, "name"], NAME, {}));
    },
  },
  {
    format: tomlFormat(),
    mark: "#",
    peer: "smol-toml (drops the comments)",
    edit(text) {
      const value = parseToml(text);
      value.rows[INDEX].name = NAME;
      return stringifyToml(value);
    },
  },
  {
    format: yaml(),
    mark: "#",
    peer: "yaml",
    edit(text) {
      const document = parseDocument(text);
      document.toJS();
      document.setIn(["rows", INDEX, "name"], NAME);
      return document.toString();
    },
  },
];

/** The same records in each format, with a comment in each: 400 kB as JSON. Each round has a new handle. */
export async function* edits(root) {
  for (const { format, mark, peer, target, edit } of EDITORS) {
    const path = (await fileIn(root, format).save(new Large())).path;
    const text = fileIn(root, format)
      .toText(large(1750))
      .replace(/^( *)"?email\b/gm, `$1${mark} Where to write.\n$&`);
    const ours = () => {
      const file = fileIn(root, format);
      const value = file.loadSync();
      value.rows[INDEX].name = NAME;
      file.saveSync(value);
    };
    const theirs = () => fs.writeFileSync(path, edit(fs.readFileSync(path, "utf8")));
    const times = await race({ ours, theirs }, { rounds: 15, before: () => fs.writeFileSync(path, text) });
    yield [`load and edit one value, commented ${format.name}`, times.ours, peer, times.theirs, target];
  }
}
