/** What a person, another program or a power cut does to a file. */
import { existsSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { attempt } from "./observe.js";

const COUNT = /(count"?(?::| =|>|=) ?"?)\d+/;
const COMMENTS = { json: "// mine\n", ron: "// mine\n", toml: "# mine\n", "iarna-toml": "# mine\n", yaml: "# mine\n" };
const UNKNOWN_KEYS = {
  json: (text) => text.replace(/\{(?=\s*")/, '{\n  "plugin": 1.50,'),
  toml: (text) => `plugin = 1.50\n${text}`,
  yaml: (text) => `${text}plugin: 1.50\n`,
  ron: (text) => text.replace(/^\(/m, "(\n    plugin: 1.50,"),
};

let edits = 0;

/** `format` is absent unless the file is text. `rewrite(bytes)` gives the content as another process would save it. */
export function editFile(path, { how, pick }, { format, rewrite }) {
  if (!existsSync(path)) return;
  if (how === "remove") return rmSync(path);
  const stored = readFileSync(path);
  const onContent = (change) =>
    attempt(() => (path.endsWith(".gz") ? gzipSync(change(gunzipSync(stored))) : change(stored)));
  const onText = (change) =>
    format && onContent((bytes) => (bytes.includes("DISKCRYP") ? bytes : change(bytes.toString())));
  const edited = {
    count: () => onText((text) => text.replace(COUNT, `$1${50 + pick}`)) ?? onContent(rewrite),
    rewrite: () => onContent(rewrite),
    comment: () => onText((text) => (COMMENTS[format] ?? "") + text),
    "unknown key": () => onText((text) => (text.includes("plugin") ? text : UNKNOWN_KEYS[format](text))),
    "wrong value": () => onText((text) => text.replace(COUNT, "$1true")),
    "cut short": () => stored.length > 8 && stored.subarray(0, stored.length >> 1),
    zero: () => Buffer.alloc(64),
  }[how]();
  if (!edited) return;
  writeFileSync(`${path}.editing`, edited, { mode: statSync(path).mode });
  // Each edit has a time of its own, however coarse the file system's clock is.
  utimesSync(`${path}.editing`, ++edits, edits);
  renameSync(`${path}.editing`, path);
}
