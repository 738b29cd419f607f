/** The programs that scripts drive. Each gives `run(step)`, and `lasting` for what it knows after a restart. */
import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { classOf, defaults, FIELDS, objectOf } from "./model.js";
import { contentOf, KEYS } from "./observe.js";
import { editFile } from "./outside-edits.js";

export const PROGRAMS = { file: fileProgram, config: fileProgram, log: logProgram, store: storeProgram };

const TEXT = /json|toml|yaml|ron|xml|fltk/;

const invoke = (target, { call, sync }, ...args) => target[sync ? `${call}Sync` : call](...args);

function formatOf({ formats }, { format, envelope }) {
  const inner = format === "bincode" ? formats.bincode({ header: "h".repeat(24), version: 1 }) : formats[format]();
  if (envelope === "sealed") return formats.sealed(inner);
  return envelope ? formats.encrypted(inner, { key: KEYS[envelope === "encrypted" ? 0 : 1] }) : inner;
}

function optionsOf(library, setup, root) {
  const { type, format, envelope, starts, docs, derived, backups, formerly, migrations, ...plain } = setup;
  const former = formerly === "name" ? { name: "old" } : formerly && { format: library.formats[formerly]() };
  const options = {
    ...{ root, project: "app", name: "data", format: formatOf(library, setup), ...plain },
    backups: backups === "git" ? library.gitBackups() : backups,
    formerly: former && [former],
    migrations: migrations && !/bincode|postcard/.test(format) ? { 2: (old) => ({ ...old, isOn: true }) } : undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

const textFormatOf = ({ format, envelope }) => (!envelope && TEXT.test(format) ? format : undefined);

function fileProgram(library, given, root, moves = []) {
  const { defineFile, t } = library;
  const options = optionsOf(library, given, root);
  const isRecord = given.type === "record";
  const create = {
    "class form": () => new Class(),
    class: () => new Class(),
    object: defaults,
    record: () => ({ count: 1 }),
  }[given.type];
  const Class = classOf(t, given, given.type === "class form" ? defineFile(options) : undefined);
  const type = { class: Class, object: objectOf(t, given.docs), record: t.record(t.u32) }[given.type];
  let main = type ? defineFile(type, type === Class ? options : { ...options, default: create }) : Class;
  let setup = given;

  /** The options that lead to another handle, and the setup that it has. */
  function variant(name) {
    const reformatted = (changes, more) => [{ format: formatOf(library, { ...setup, ...changes }), ...more }, changes];
    const extension = main.path().replace(/^.*[\\/][^.]*\.|\.gz$/g, "");
    if (name === "encrypted")
      return reformatted({ envelope: setup.envelope === "encrypted" ? "rekeyed" : "encrypted" }, { extension });
    if (name === "other format") return reformatted({ format: setup.format === "yaml" ? "json" : "yaml" });
    return [{ fresh: {}, "other name": { name: "slot" }, ".yaml": { extension: "yaml" }, gzip: { gzip: true } }[name]];
  }
  for (const name of moves) {
    const [changes, next] = variant(name);
    [main, setup] = [main.with(changes), { ...setup, ...next }];
  }

  const handles = new Map();
  function handleOf(via = "main") {
    if (via === "main") return main;
    if (via === "fresh" || !handles.has(via)) handles.set(via, main.with(variant(via)[0]));
    return handles.get(via);
  }

  const change = (value, { field, pick }) => Object.assign(value, { [field]: isRecord ? pick : FIELDS[field]()[pick] });
  const slots = [];
  const held = ({ slot }) => (slots[slot] ??= slots[1 - slot] ?? create());

  function valueToSave(step) {
    if (step.what === "same") return held(step);
    if (step.what === "changed") return change(held(step), step);
    if (step.what === "clone") return change(main.clone(held(step)), step);
    return change(step.what === "new" ? create() : { ...held(step) }, step);
  }
  const [loaded, saved] = [new WeakSet(), new WeakSet()];
  async function load(step, loading = invoke(handleOf(step.via), step)) {
    slots[step.slot] = await loading;
    loaded.add(slots[step.slot]);
    return slots[step.slot];
  }
  function save(step) {
    const value = valueToSave(step);
    saved.add(value);
    const savesItself = main === Class && value instanceof Class && step.via === "main";
    return savesItself ? invoke(value, step) : invoke(handleOf(step.via), step, value);
  }

  const calls = {
    ...{ load, loadOrDefault: load, loadOrCreate: load, save, saveAtomic: save },
    saveGzip: (step) => save({ ...step, what: "same" }),
    update: (step) => invoke(handleOf(step.via), step, (value) => void change(value, step)),
    size: async (step) => (await invoke(handleOf(step.via), step)) === statSync(handleOf(step.via).path()).size,
    isDirty: (step) => handleOf(step.via).isDirty(held(step)),
    toBytes: (step) => contentOf(handleOf(step.via).toBytes(held(step))),
    backups: async (step) => (await invoke(handleOf(step.via), step)).length,
    restore: (step) => invoke(main, step, main.backupsSync().at(-1)),
    async moveTo(step) {
      const [changes, next] = variant(step.to);
      const old = main;
      [main, setup] = [await invoke(main, step, changes), { ...setup, ...next }];
      moves.push(step.to);
      handles.clear();
      handles.set(step.to, old);
      return main.path();
    },
    edit(step) {
      const rewrite = (bytes) => main.toBytes(Object.assign(main.fromBytes(bytes), { count: 60 + step.pick }));
      editFile(main.path(), step, { format: textFormatOf(setup), rewrite });
    },
    loadConfig: (step) => load(step, invoke(library.config, step, main, layersOf(step, setup, root))),
    sourceOf: (step) => library.config.sourceOf(held(step), step.key),
  };

  return {
    lasting: moves,
    /** Whether the step is about a copy, as "Saving copies" in docs/editing.md has it. */
    isCopy(step) {
      if (!/^save|isDirty/.test(step.call)) return false;
      if (step.what === "new") return !(create() instanceof Class);
      return (
        step.what === "spread" || (!loaded.has(held(step)) && (saved.has(held(step)) || !(held(step) instanceof Class)))
      );
    },
    run: (step) => (calls[step.call] ? calls[step.call](step) : invoke(handleOf(step.via), step)),
    /** Leaves a file as an earlier version of the program would have. */
    prepare() {
      if (given.starts === "new") return;
      const earlier = { migrations: undefined, writes: undefined, formerly: undefined, ...options.formerly?.[0] };
      if (!("writes" in options)) delete earlier.writes;
      main.with(earlier).saveSync(change(create(), { field: "count", pick: 2 }));
    },
  };
}

/** Puts the step's layers in place. */
function layersOf({ system, project, env, overrides }, { format }, root) {
  const layers = { system: join(root, "etc", `data.${format}`), findUp: `.app.${format}`, env: "REPLAY_" };
  const line = {
    json: (key, value) => `{ "${key}": ${value} }`,
    toml: (key, value) => `${key} = ${value}`,
    yaml: (key, value) => `${key}: ${value}`,
  }[format];
  const entries = [
    ["count", 70],
    ["title", '"layered"'],
    ["token", '"hidden"'],
    ["tags", '["x"]'],
  ];
  for (const [path, pick] of [
    [layers.system, system],
    [join(root, layers.findUp), project],
  ]) {
    mkdirSync(dirname(path), { recursive: true });
    if (pick === undefined) rmSync(path, { force: true });
    else writeFileSync(path, `${line(...entries[pick])}\n`);
  }
  const variables = [
    ["COUNT", "80"],
    ["WINDOW_MAX_WIDTH", "640"],
    ["TOKEN", "hush"],
    ["TAGS", "p,q"],
  ];
  for (const [index, [name, text]] of variables.entries()) process.env[`REPLAY_${name}`] = index === env ? text : "";
  return {
    ...layers,
    overrides: [{ count: "90" }, { window: { theme: "light" } }, { isOn: "yes" }, { count: "many" }][overrides],
  };
}

function logProgram(library, setup, root) {
  const { defineFile, t } = library;
  const file = defineFile(t.array(t.object({ count: t.u32, seen: t.date })), optionsOf(library, setup, root));
  const itemsOf = ({ pick }) => Array.from({ length: pick + 1 }, (_, count) => ({ count, seen: FIELDS.seen()[pick] }));
  const calls = {
    load: (step) => invoke(file, step),
    save: (step) => invoke(file, step, itemsOf(step)),
    append: (step) => invoke(file, step, ...itemsOf(step)),
    saveEach: (step) => file.saveEach(itemsOf(step)),
    async loadEach() {
      const items = [];
      for await (const item of file.loadEach()) items.push(item);
      return items;
    },
    edit: (step) => editFile(file.path(), step, { format: "jsonl" }),
  };
  return { run: (step) => calls[step.call](step) };
}

function storeProgram(library, setup, root) {
  const { count, title, window, tags } = defaults();
  const options = optionsOf(library, setup, root);
  const file = library.defineFile(library.t.any, options);
  let store;
  const valueFor = ({ key, pick }) => FIELDS[key]?.()[pick] ?? (key === "plugins" ? { git: { depth: pick } } : pick);
  const increment = () => store.setSync("count", store.get("count") + 1);
  const calls = {
    set: (step) => invoke(store, step, step.key, valueFor(step)),
    delete: (step) => invoke(store, step, step.key),
    clear: (step) => invoke(store, step),
    batch: (step) => invoke(store, step, increment),
    failingBatch: (step) => invoke(store, { ...step, call: "batch" }, () => [increment(), store.setSync("title", 5)]),
    async concurrentBatches() {
      let runs = 0;
      const job = (key) =>
        store.batch(async () => {
          runs++;
          const before = [store.get("count"), await setTimeout(1)];
          await store.set(key, before[0] + 1);
        });
      // Both are left to end, so that neither writes during a later step.
      const ends = await Promise.allSettled([job("count"), job("other")]);
      return [runs, ends.map(({ reason }) => reason?.code)];
    },
  };
  return {
    async run(step) {
      if (step.call !== "edit") {
        store ??= library.openPreferences({ ...options, defaults: { count, title, window, tags } });
        return calls[step.call] ? calls[step.call](step) : store[step.call](step.key);
      }
      const rewrite = (bytes) => file.toBytes({ ...file.fromBytes(bytes), count: 60 + step.pick });
      editFile(file.path(), step, { format: textFormatOf(setup), rewrite });
      // A store looks at its file at most once a millisecond.
      await setTimeout(2);
    },
    close: () => store?.close().catch(() => {}),
  };
}
