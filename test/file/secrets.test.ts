import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { bincode } from "../../formats/bincode.js";
import { encrypted } from "../../formats/encrypted.js";
import { json } from "../../formats/json/index.js";
import { raw } from "../../formats/raw.js";
import { sealed } from "../../formats/sealed/index.js";
import { toml } from "../../formats/toml/index.js";
import { t } from "../../src/index.js";
import { gitBackups } from "../../src/storage/backups/git.js";
import { codesOf, collectWarnings, copiesOf, fileOf, plant } from "../support/files.js";

const onWindows = process.platform === "win32";
const keyed = (byte, format = json()) => encrypted(format, { key: new Uint8Array(32).fill(byte) });
const secrets = (format, options) => fileOf(t.record(t.string), format, options);

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

const decrypted = (path, byte) => Buffer.from(fileOf(t.bytes, keyed(byte, raw())).loadFromSync(path)).toString();

describe.each([
  ["moveTo", (file) => file.moveToSync({ format: keyed(1) })],
  [
    "formerly",
    (file, format) => {
      const heir = file.with({ format: keyed(1), formerly: [{ format }] });
      heir.updateSync(() => {});
      return heir;
    },
  ],
])("after %s into an encrypted format", (_name, encrypt) => {
  it("all that was kept beside the file is encrypted, and none of it is lost", () => {
    const warnings = collectWarnings();
    const file = plant(secrets(toml(), { backups: 5, migrations: { 2: (old) => old } }), 'pw = "hunter2-old"\n');
    file.updateSync((value) => Object.assign(value, { pw: "hunter2-backup" }));
    plant(file, "hunter2-corrupt").saveSync({ pw: "hunter2" });
    writeFileSync(file.backupsSync()[0].path, "hunter2-torn");
    plant(file, '_version = 2\npw = "hunter2" # hunter2-comment\n');

    expect(encrypt(file, toml()).loadSync()).toEqual({ pw: "hunter2" });
    const paths = filesIn(file.basePath());
    expect(paths.filter((path) => readFileSync(path).includes("hunter2"))).toEqual([]);
    const kept = paths.map((path) => decrypted(path, 1)).join();
    for (const what of ["old", "backup", "corrupt", "torn", "comment"]) expect(kept).toContain(`hunter2-${what}`);
    expect(codesOf(warnings)).not.toContain("NOT_ENCRYPTED");
  });

  it.skipIf(onWindows)("a link's target is named in a warning", () => {
    const warnings = collectWarnings();
    const [real, file] = [plant(secrets(json()), '{ "pw": "hunter2" }'), secrets(json())];
    file.mkdirSync();
    symlinkSync(real.path(), file.path());
    encrypt(file, json());
    expect(warnings).toEqual([{ code: "DISK_FILE_NOT_ENCRYPTED", message: expect.stringContaining(real.path()) }]);
  });

  it.skipIf(onWindows)("a Git history that stays is named in a warning", () => {
    const warnings = collectWarnings();
    const file = secrets(json(), { backups: gitBackups() });
    file.saveSync({ pw: "hunter2" });
    encrypt(file.with({ backups: undefined }), json());
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining(`${file.path()}.git`)]);
  });
});

it.each([
  ["another key", keyed(1), keyed(2)],
  ["another id", sealed(json(), { id: "a" }), sealed(json(), { id: "b" })],
  ["another header", bincode({ header: "a".repeat(24), version: 1 }), bincode({ header: "b".repeat(24), version: 1 })],
  ["a newer version", bincode({ header: "a".repeat(24), version: 2 }), bincode({ header: "a".repeat(24), version: 1 })],
])("a save over a file with %s keeps that, and warns", (_name, theirs, ours) => {
  const warnings = collectWarnings();
  const file = secrets(theirs);
  file.saveSync({ pw: "hunter2" });
  file.with({ format: ours }).saveSync({});
  const [copy] = filesIn(file.basePath()).filter((path) => path !== file.path());
  expect([file.loadFromSync(copy), codesOf(warnings)]).toEqual([{ pw: "hunter2" }, ["SET_ASIDE"]]);
});

it.skipIf(onWindows)("a successor and its backups are as private as the former file", () => {
  const old = plant(secrets(json()), '{ "pw": "hunter2" }');
  chmodSync(old.path(), 0o600);
  old.with({ format: toml(), backups: 2, formerly: [{ format: json() }] }).updateSync(() => {});
  expect(filesIn(old.basePath()).map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600, 0o600]);
});

it.each([["a folder", 10], ...(onWindows ? [] : [["Git", gitBackups()]])])(
  "a change of key converts the backups in %s, and the copies",
  (_name, backups) => {
    collectWarnings();
    const file = secrets(keyed(1), { backups });
    for (const pw of "abc") file.saveSync({ pw });
    truncateSync(file.path(), 100 - 20);
    file.saveSync({ pw: "d" });
    const moved = file.moveToSync({ format: keyed(2) });
    const restored = moved.backupsSync().map((backup) => moved.restoreSync(backup) && moved.loadSync().pw);
    expect(restored.slice(0, 2)).toEqual(["d", "c"]);
    expect(restored).toHaveLength(4);
    expect(copiesOf(moved)).toHaveLength(1);
  },
);

it("a key that is given by `with` takes a former file over, once it has loaded it", () => {
  const old = plant(secrets(json()), '{ "pw": "hunter2" }');
  const file = old.with({ format: toml(), formerly: [{ format: json() }] }).with({ format: keyed(1) });
  file.updateSync(() => {});
  expect(filesIn(old.basePath()).filter((path) => readFileSync(path).includes("hunter2"))).toEqual([]);
});

it("encrypting reaches what was kept in the file's earlier places", () => {
  collectWarnings();
  const old = secrets(json(), { subdirs: "old", backups: 2 });
  old.saveSync({ pw: "hunter2" });
  const formerly = [{ subdirs: "old", name: "data" }];
  const file = old.with({ subdirs: "new", formerly });
  file.updateSync(() => {});
  plant(file, "hunter2").saveSync({ pw: "hunter2" });
  file.moveToSync({ name: "renamed", formerly }).moveToSync({ format: keyed(1) });
  expect(filesIn(old.projectPath()).filter((path) => readFileSync(path).includes("hunter2"))).toEqual([]);
});

describe.each([false, true])("a save in place of a file that it cannot open, with gzip: %s", (gzip) => {
  function saved(format) {
    collectWarnings();
    const file = fileOf(t.record(t.string), format, { extension: "dat", gzip });
    file.saveSync({ password: "hunter2" });
    return {
      file,
      bytes: readFileSync(file.path()),
      next: file.with({ format: keyed(2), extension: "dat" }),
    };
  }
  function copyOf(file) {
    const names = readdirSync(file.basePath()).filter((name) => name.includes(".corrupt-"));
    expect(names).toHaveLength(1);
    return join(file.basePath(), names[0]);
  }
  const opened = (file) => Buffer.from(fileOf(t.bytes, keyed(2, raw())).loadFromSync(copyOf(file)));

  it.each([(file) => file.loadSync(), () => ({})])("encrypts its copy of a plain file", (value) => {
    const { file, bytes, next } = saved(json());
    next.saveSync(value(file));
    expect(opened(file)).toEqual(bytes);
  });

  it("gives the new key to its copy of the file that the value came from", () => {
    const { file, bytes, next } = saved(keyed(1));
    next.saveSync(file.loadSync());
    expect(opened(file)).toEqual(
      gzip ? bytes : Buffer.from(file.with({ format: json() }).toText({ password: "hunter2" })),
    );
  });

  it("leaves another key's file as it is otherwise", () => {
    const { file, bytes, next } = saved(keyed(1));
    file.loadSync();
    next.saveSync({});
    expect(readFileSync(copyOf(file))).toEqual(bytes);
  });
});
