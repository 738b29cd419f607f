/** Every writing operation, for the crash simulation and the fault injection to run on a simulated disk. */
import { resolve } from "node:path";
import { encrypted } from "../../formats/encrypted.js";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { DiskError, defineFile, t } from "../../src/index.js";
import { openPreferences } from "../../src/preferences/index.js";
import { SimulatedDisk } from "./simulated-disk.js";

class Note {
  text = "default";
}

const note = (text) => Object.assign(new Note(), { text });
let roots = 0;

function textIn(file) {
  try {
    return file.loadSync().text;
  } catch (error) {
    if (error instanceof DiskError) return error.code;
    throw error;
  }
}

const withoutRecovery = (file) => textIn(file.with({ backups: undefined }));
const backupsIn = (file) => file.backupsSync().map(({ path }) => file.loadFromSync(path).text);
const keeps = (disk, label) => disk.paths().some((path) => path.includes(label) && !path.endsWith(".tmp"));

/** The texts of the files whose path has `label`. Drafts are not looked at. */
const textsIn = (disk, label = "") =>
  disk.paths().flatMap((path) => (path.includes(label) && !/\/$|\/\./.test(path) ? String(disk.contentOf(path)) : []));

const withKey = (byte) => encrypted(json(), { key: Buffer.alloc(32, byte) });

function saveEachOf(file, ...texts) {
  for (const text of texts) file.saveSync(note(text));
}

/** The distinct texts of the backups that `file` can read, oldest first. */
function readableBackupsIn(file) {
  const texts = file.backupsSync().map(({ path }) => textIn({ loadSync: () => file.loadFromSync(path) }));
  return [...new Set(texts.reverse())].filter((text) => text !== "WRONG_KEY").join(" ");
}

/** All that is on the disk, in plain text or under key 1. */
function secretsOn(disk) {
  const [cipher] = withKey(1).envelopes;
  const open = (bytes) => (bytes.includes("secret") ? bytes : cipher.unwrap(bytes).payload);
  const files = disk.paths().filter((path) => !/\/$|\/\./.test(path));
  const texts = files.map((path) => String(Buffer.from(open(disk.contentOf(path)))));
  const lost = ["secret 1", "secret 2", "secret 3"].filter((secret) => !texts.some((text) => text.includes(secret)));
  return lost.length > 0 ? `lost ${lost}` : textsIn(disk).join().includes("secret") ? "plain text" : "no plain text";
}

/** Leaves "secret 1" in the copy of a damaged file, "secret 2" in a backup, and "secret 3" in the file. */
function saveSecrets(file, disk) {
  file.with({ backups: undefined }).saveSync(note("first"));
  disk.overwrite(file.path(), "{ secret 1");
  saveEachOf(file, "secret 2", "secret 3");
}

/** Loads the file and changes the value, and then a person changes the file. */
const editedMeanwhile = (theirs) => (file, disk) => {
  file.saveSync(note("old"));
  const value = Object.assign(file.loadSync(), { text: "new" });
  disk.overwrite(file.path(), theirs);
  return value;
};

/** A removal that is not durable, of a file that a former one stands behind. That must never come back. */
const removal = (name) => ({
  options: { subdirs: "a/b", formerly: [{ project: "former" }] },
  prepare(file) {
    file.with({ formerly: undefined, project: "former" }).saveSync(note("former"));
    file.with({ formerly: undefined }).saveSync(note("old"));
  },
  run: (file, method) => file[method(name)](),
  during: ["old", "NOT_FOUND"],
  isDurable: name === "rmAtomic",
});

/** `append()` with no items mends a torn log. Then it holds all that was acknowledged, and a first part of the rest. */
const appending = (gzip, { before = ["a", "b"], items = ["c", "d", "e"], tear = false } = {}) => ({
  type: t.array(t.string),
  options: { format: jsonl(), gzip },
  prepare(file, disk) {
    const { size } = before.map((item) => file.appendSync(item)).at(-1) ?? {};
    if (!tear) return;
    file.appendSync("a line that is never acknowledged");
    disk.overwrite(file.path(), disk.contentOf(file.path()).subarray(0, size + 24));
  },
  run: (file, method) => file[method("append")](...items),
  look(file) {
    file.appendSync();
    const [log, whole] = [file.loadOrDefaultSync(), [...before, ...items]];
    if (log.length < before.length || log.some((item, index) => item !== whole[index])) return `wrong: ${log}`;
    return log.length === whole.length ? "all" : "what was acknowledged";
  },
  during: ["what was acknowledged", "all"],
});

/**
 * `prepare` makes the starting state, and may return a value. `run(file, method, { options, value })` does the operation,
 * where `method` adds "Sync" or not. `look` describes a disk. It must give one of `during` at any moment, and the last
 * of them once the operation has ended, or `afterWarning` if that warned of something left undone.
 */
export const SCENARIOS = {
  "saveAtomic over a file": {
    run: (file, method) => file[method("saveAtomic")](note("new")),
  },
  "saveAtomic into new folders": {
    options: { subdirs: "a/b" },
    prepare() {},
    run: (file, method) => file[method("saveAtomic")](note("new")),
    during: ["NOT_FOUND", "new"],
  },
  "saveAtomic after mkdir and a plain save": {
    prepare() {},
    run(file, method) {
      file.mkdirSync();
      file.with({ name: "other" }).saveSync(note("other"));
      return file[method("saveAtomic")](note("new"));
    },
    during: ["NOT_FOUND", "new"],
  },
  "saveAtomic with gzip": {
    options: { gzip: true },
    run: (file, method) => file[method("saveAtomic")](note("new")),
  },
  update: {
    run: (file, method) => file[method("update")]((value) => Object.assign(value, { text: "new" })),
  },
  loadOrCreate: {
    prepare() {},
    run: (file, method) => file[method("loadOrCreate")](),
    during: ["NOT_FOUND", "default"],
  },
  rmAtomic: {
    run: (file, method) => file[method("rmAtomic")](),
    during: ["old", "NOT_FOUND"],
  },
  "saveAtomic over a damaged file": {
    prepare(file, disk) {
      file.saveSync(note("old"));
      disk.overwrite(file.path(), "{ damaged");
    },
    run: (file, method) => file[method("saveAtomic")](note("new")),
    look: (file, disk) => (textIn(file) === "PARSE" ? "damaged" : `${textIn(file)}, kept: ${keeps(disk, ".corrupt-")}`),
    during: ["damaged", "new, kept: true"],
  },
  "saveAtomic with one backup": {
    options: { backups: 1 },
    run: (file, method) => file[method("saveAtomic")](note("new")),
    look: (file) => `${withoutRecovery(file)}, backup: ${backupsIn(file)[0]}`,
    during: ["old, backup: old", "new, backup: old", "new, backup: new"],
    afterWarning: "new, backup: old",
  },
  restore: {
    options: { backups: 3 },
    prepare(file) {
      file.saveSync(note("new"));
      file.saveSync(note("old"));
    },
    run: (file, method) => file[method("restore")](file.backupsSync()[1]),
    look: (file) => (backupsIn(file).includes("old") ? withoutRecovery(file) : "lost"),
  },
  "moveTo with backups": {
    options: { backups: 2 },
    run: (file, method) => file[method("moveTo")]({ subdirs: "moved" }),
    look(file) {
      const places = [file, file.with({ subdirs: "moved" })];
      const where = (has) => places.map((place) => (has(place) ? "yes" : "no")).join(" ");
      return `file: ${where((place) => withoutRecovery(place) === "old")}, backup: ${where((place) => backupsIn(place)[0] === "old")}`;
    },
    during: [
      "file: yes no, backup: yes no",
      "file: yes yes, backup: yes no",
      "file: yes yes, backup: yes yes",
      "file: yes yes, backup: no yes",
      "file: no yes, backup: no yes",
    ],
  },
  "the first save after a migration": {
    options: { format: messagepack(), migrations: { 2: (old) => ({ text: `${old.text}, migrated` }) } },
    prepare: (file) => file.with({ migrations: undefined }).saveSync(note("old")),
    run: (file, method) => file[method("saveAtomic")](note("new")),
    look: (file, disk) => (textIn(file) === "new" ? `new, kept: ${keeps(disk, ".v1-")}` : textIn(file)),
    during: ["old, migrated", "new, kept: true"],
  },
  "the first plain save after a change of name": {
    options: { formerly: [{ name: "former" }] },
    prepare: (file) => file.with({ name: "former" }).saveSync(note("old")),
    run: (file, method) => file[method("save")](note("new")),
  },
  saveEach: {
    type: t.array(t.string),
    options: { format: jsonl(), gzip: true },
    prepare: (file) => file.saveSync(["old"]),
    run: (file) => file.saveEach(["n", "e", "w"]),
    look: (file) => file.loadSync().join(""),
  },
  "a preference being set": {
    run: (_file, method, { options }) => openPreferences(options)[method("set")]("text", "new"),
  },
  ...Object.fromEntries(
    [false, true].flatMap((gzip) => [
      [`append, with gzip: ${gzip}`, appending(gzip)],
      [`the first append, with gzip: ${gzip}`, appending(gzip, { before: [] })],
      [`append to a torn log, with gzip: ${gzip}`, appending(gzip, { tear: true })],
    ]),
  ),
  "append of more than the end that is checked": {
    ...appending(false, { items: ["c".repeat(70_000), "d".repeat(40_000), "e"] }),
    mostBytesPerWrite: 50_000,
  },
  touch: {
    prepare() {},
    run: (file, method) => file[method("touch")](),
    look: (file) => (file.existsSync() ? `${file.sizeSync()} bytes` : "missing"),
    during: ["missing", "0 bytes"],
  },
  "touch of a file that is there": {
    run: (file, method) => file[method("touch")](),
    during: ["old"],
  },
  ...Object.fromEntries(
    ["rm", "rmAtomic", "rmBase", "rmSub", "rmProject"].map((name) => [`${name} with a former file`, removal(name)]),
  ),
  rmTmp: {
    prepare: (file) => [file, file.with({ extension: "json.tmp" })].map((each) => each.saveSync(note("old"))),
    run: (file, method) => file[method("rmTmp")](),
    look: (file, disk) => `${textIn(file)}, leftovers: ${textsIn(disk, ".tmp").length}`,
    during: ["old, leftovers: 1", "old, leftovers: 0"],
    isDurable: false,
  },
  rmBackups: {
    options: { backups: 2 },
    prepare: (file) => saveEachOf(file, "older", "old"),
    run: (file, method) => file[method("rmBackups")](),
    look: (file) => `${withoutRecovery(file)}, backups: ${backupsIn(file).length}`,
    during: ["old, backups: 2", "old, backups: 1", "old, backups: 0"],
  },
  "a change of key by moveTo": {
    options: { format: withKey(1), backups: 3 },
    prepare: (file) => saveEachOf(file, "older", "old"),
    run: (file, method) => file[method("moveTo")]({ format: withKey(2) }),
    look(file) {
      const rekeyed = file.with({ format: withKey(2) });
      const [key, opener] = withoutRecovery(file) === "WRONG_KEY" ? ["new", rekeyed] : ["old", file];
      const isClean = key === "new" && readableBackupsIn(file) === "";
      return `${key} key: ${withoutRecovery(opener)}, backups: ${readableBackupsIn(opener)}${isClean ? ", only" : ""}`;
    },
    during: [
      "old key: old, backups: older old",
      "new key: old, backups: older old",
      "new key: old, backups: older old, only",
    ],
    afterWarning: "new key: old, backups: older old",
  },
  "moveTo an encrypted format": {
    options: { backups: 3 },
    prepare: saveSecrets,
    run: (file, method) => file[method("moveTo")]({ format: withKey(1) }),
    look(file, disk) {
      const texts = [file, file.with({ format: withKey(1) })].map(withoutRecovery);
      return `${texts.join(" and ")}, ${secretsOn(disk)}`;
    },
    during: [
      "secret 3 and NOT_FOUND, plain text",
      "secret 3 and secret 3, plain text",
      "NOT_FOUND and secret 3, no plain text",
    ],
  },
  "the first save after formerly took a plain file into an encrypted format": {
    options: { format: withKey(1), backups: 3, formerly: [{ format: json() }] },
    prepare: (file, disk) => saveSecrets(file.with({ format: json(), formerly: undefined }), disk),
    run: (file, method) => file[method("save")](note("new")),
    look: (file, disk) => `${withoutRecovery(file)}, ${secretsOn(disk)}`,
    during: ["secret 3, plain text", "new, plain text", "new, no plain text"],
    afterWarning: "new, plain text",
  },
  'saveAtomic with writes: "changes", after a person\'s edit': {
    options: { writes: "changes" },
    prepare: editedMeanwhile('{"text":"old","theirs":1}'),
    run: (file, method, { value }) => file[method("saveAtomic")](value),
    look: (file) => file.readTextSync(),
    during: ['{"text":"old","theirs":1}', '{"text":"new","theirs":1}'],
  },
  ...Object.fromEntries(
    [undefined, "changes"].map((writes) => [
      `saveAtomic that undoes a person's edit, with writes: ${writes}`,
      {
        options: { writes },
        prepare: editedMeanwhile('{"text":"theirs"}'),
        run: (file, method, { value }) => file[method("saveAtomic")](value),
        look: (file, disk) => (textIn(file) === "new" ? `new, kept: ${textsIn(disk, ".edited-")}` : textIn(file)),
        during: ["theirs", 'new, kept: {"text":"theirs"}'],
      },
    ]),
  ),
  "saveAtomic of what a plain save has just written": {
    run(file, method) {
      file.saveSync(note("new"));
      return file[method("saveAtomic")](note("new"));
    },
    // A plain save promises nothing after a power cut.
    look: (file) => (textIn(file) === "new" ? "new" : "not yet"),
    during: ["not yet", "new"],
  },
};

/** Sets a scenario up on a new disk, with everything so far durable. */
export function stage(scenario) {
  const {
    type = Note,
    prepare = (file) => file.saveSync(note("old")),
    look = textIn,
    during = ["old", "new"],
  } = scenario;
  const options = {
    root: resolve(`/simulated-${roots++}`),
    project: "app",
    name: "note",
    format: json(),
    ...scenario.options,
  };
  const disk = new SimulatedDisk();
  const value = disk.use(() => prepare(defineFile(type, options), disk));
  disk.settle();
  return {
    disk,
    during,
    after: during.at(-1),
    run: (suffix) =>
      disk.use(async () => scenario.run(defineFile(type, options), (name) => name + suffix, { options, value })),
    look: (state) => state.use(() => look(defineFile(type, options), state)),
  };
}
