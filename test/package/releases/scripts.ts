/** Random scripts of public calls and outside edits. They are plain data, which `replay.js` carries out. */
import fc from "fast-check";
import { FIELDS } from "./model.js";

export const TEXT = ["json", "toml", "yaml", "ron", "xml", "fltk", "iarna-toml"];
export const BINARY = ["messagepack", "bson", "pickle", "bincode", "postcard"];

const one = (...choices) => fc.constantFrom(...choices);
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
/** One of these in one case of `odds`, and otherwise nothing. */
const seldom = (odds, ...choices) => weighted([odds - 1, one(undefined)], [1, one(...choices)]);
const step = (names, fields = {}) => fc.record({ call: one(...names.split(" ")), sync: fc.boolean(), ...fields });

const format = weighted([4, one("json", "toml", "yaml")], [2, one(...TEXT)], [2, one(...BINARY)]);
const pick = fc.nat(3);
const change = { field: weighted([1, one("count")], [2, one(...Object.keys(FIELDS))]), pick };
const slot = fc.nat(1);
const edit = weighted(
  [3, step("edit", { how: one("count", "count", "comment", "unknown key", "rewrite"), pick })],
  [1, step("edit", { how: one("wrong value", "cut short", "zero", "remove"), pick })],
);

/** `has(version)` tells whether the release has what that version added. */
export function scriptsFor(has) {
  const since = (version, arbitrary) => (has(version) ? arbitrary : one(undefined));
  const storage = {
    format,
    envelope: seldom(5, "encrypted", "encrypted", "sealed"),
    gzip: seldom(6, true),
    backups: weighted([12, one(undefined)], [6, one(1, 3)], [1, one("git")]),
    formerly: seldom(4, "json", "toml", "name"),
    mode: seldom(8, 0o600),
  };
  const mapping = {
    migrations: seldom(8, true),
    // 0.2.0 saved these wrongly, so they would only end its scripts at the first save.
    derived: has("0.2.0") ? one(undefined) : seldom(10, true),
    unknownKeys: seldom(10, "reject"),
    writes: since("0.2.0", one(undefined, "changes", "changes", "whole")),
    docs: since("0.2.0", seldom(3, true)),
    keys: since("0.2.0", seldom(6, "snake_case", "kebab-case")),
    invalidValues: since("0.2.0", seldom(8, "default")),
  };
  const script = (kind, setup, ...steps) =>
    fc.record({
      kind: one(kind),
      setup: fc.record(setup),
      steps: fc.array(weighted(...steps, [1, step("restart")]), { minLength: 12, maxLength: 12 }),
    });

  // Most calls go to the main handle, and the rest to one that `with` has made of it.
  const via = weighted([5, one("main")], [1, one("fresh", "other name", "other format", "encrypted", ".yaml")]);
  const file = script(
    "file",
    {
      type: one("class form", "class", "object", "record"),
      ...storage,
      ...mapping,
      starts: one("new", "saved", "saved"),
    },
    [5, step("load loadOrDefault loadOrDefault loadOrCreate", { via, slot })],
    [
      6,
      step("save save saveAtomic", {
        via,
        slot,
        what: one("changed", "changed", "same", "spread", "clone", "new"),
        ...change,
      }),
    ],
    [2, step("update", { via, ...change })],
    [4, edit],
    [1, step("exists size readText list fileVersion backups isDirty toBytes", { via, slot })],
    [1, step("rm rm touch restore rmBackups saveGzip loadGzip", { via, slot })],
    [1, step("moveTo", { to: one("other name", "other format", "encrypted", ".yaml", "gzip") })],
  );

  const log = script(
    "log",
    { format: one("jsonl"), gzip: storage.gzip, backups: storage.backups },
    [6, step(has("0.2.0") ? "append append saveEach save" : "saveEach save", { pick })],
    [4, step("load loadEach")],
    [2, step("edit", { how: one("count", "wrong value", "cut short", "remove"), pick })],
  );

  const key = one("count", "title", "window", "window.maxWidth", "tags", "plugins.git.on", "plugins");
  const store = script(
    "store",
    { ...storage, format: one("json", "json", "toml", "yaml", "fltk", "messagepack") },
    [5, step("set", { key, pick })],
    [4, step("get get has delete", { key })],
    [2, step("toObject toObject keys groups clear")],
    [2, step("batch failingBatch concurrentBatches")],
    [3, edit],
  );

  const layer = seldom(2, 0, 1, 2, 3);
  const config = script(
    "config",
    { type: one("class form", "class"), format: one("json", "toml", "yaml"), ...mapping, starts: one("new", "saved") },
    [4, step("loadConfig", { slot, system: layer, project: layer, env: layer, overrides: layer })],
    [2, step("sourceOf", { slot, key: one("count", "title", "window", "window.maxWidth", "token") })],
    [
      4,
      step("save", { via: one("main"), slot, what: one("changed", "changed", "same", "spread", "clone"), ...change }),
    ],
    [1, step("loadOrCreate update", { via: one("main"), slot, ...change })],
    [2, edit],
  );

  return fc.noBias(weighted([12, file], [1, log], [4, store], [has("0.2.0") ? 3 : 0, config]));
}

const scriptOf = (kind, setup, ...steps) => ({
  kind,
  setup: { format: "json", ...(kind === "file" && { type: "class", starts: "saved" }), ...setup },
  steps: steps.map(([call, more]) => ({ call, slot: 0, what: "same", pick: 1, ...more })),
});

/** What 0.2.0 broke. Random scripts come upon most of these, but not with every seed. */
export const PAST_BREAKS = {
  "a derived field": scriptOf("file", { derived: true }, ["load"]),
  "another handle's .yaml file": scriptOf(
    "file",
    { format: "yaml" },
    ["moveTo", { to: ".yaml" }],
    ["rm", { via: ".yaml" }],
    ["load"],
  ),
  "a removal in another format": scriptOf(
    "file",
    { formerly: "toml" },
    ["rm", { via: "other format" }],
    ["load", { via: "other format" }],
  ),
  "encrypting in place": scriptOf("file", {}, ["load"], ["save", { via: "encrypted" }]),
  "a save of an outside edit": scriptOf("file", { backups: 3 }, ["edit", { how: "count" }], ["load"], ["save"]),
  "concurrent batches": scriptOf("store", {}, ["concurrentBatches"]),
  "a zeroed store": scriptOf("store", { backups: 3 }, ["batch"], ["edit", { how: "zero" }], ["batch"]),
};
