/** What an editor shows when the pointer rests on an option. */
import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, it } from "vitest";
import { packTarball, projectWith, write } from "./consumer.js";

const SHARED = `format: json(), formats: [], gzip: { level: 1, suffix: false }, mode: 0o600, dirMode: 0o700, keys: "snake_case",
  invalidValues: "default", unknownKeys: "keep", undefinedValues: "omit", schemaUrl: "s.json", validate: undefined,
  migrations: {}, versionKey: "v", formerly: [{ extension: "old" }], backups: { keep: 2, maxAge: 1 }, onRecover: undefined,
  limits: { maxBytes: 1, maxDepth: 1 }, lockTimeout: 1`;
const PROJECT = `project: "app", dir: Dir.Config, subdirs: "a", author: "b", root: "c", extension: "d"`;

const CALLS = {
  "the class form": `class A extends defineFile({ ${PROJECT}, name: "a", writes: "changes", ${SHARED} }) {}`,
  "the class form with a path": `class A extends defineFile({ path: "a", writes: "changes", ${SHARED} }) {}`,
  "a handle": `defineFile(t.u8, { ${PROJECT}, name: "a", default: () => 1, writes: "changes", ${SHARED} })`,
  "a handle with a path": `defineFile(t.u8, { path: "a", default: () => 1, writes: "changes", ${SHARED} })`,
  with: `file.with({ ${PROJECT}, name: "a", path: "a", writes: "changes", ${SHARED} })`,
  "a save": "file.save(1, { base: 2, force: true, snapshot: false, signal: undefined, onProgress: undefined })",
  "a folder": `openFolder(t.u8, { ${PROJECT}, writes: "changes", ${SHARED} })`,
  "a folder with a path": `openFolder(t.u8, { path: "a", writes: "changes", ${SHARED} })`,
  // `project` and `path` show none here, as `ReadablePlace` declares each twice.
  preferences: `openPreferences({ ...place, name: "a", defaults: {}, types: {}, exclusive: true, memory: true, ${SHARED} })`,
  loadConfig: `loadConfig(file, { system: true, findUp: "a", env: "A_", variables: {}, overrides: 1 })`,
  follow: "follow({}, { delay: 1, onChange: undefined, onError: undefined, apply: undefined, signal: undefined })",
  "a field": `t.field(t.u8, { key: "a", aliases: [], doc: "b", env: "C", secret: true, attribute: true })`,
  "a format": "json({ indent: 2, strict: true })",
};

const PRELUDE = `import { Dir, type DiskFile, defineFile, t } from "disk-file";
  import { loadConfig } from "disk-file/config";
  import { openFolder } from "disk-file/folder";
  import { json } from "disk-file/json";
  import { follow } from "disk-file/live";
  import { openPreferences } from "disk-file/preferences";
  declare const file: DiskFile<number>;
  declare const place: { project: string };`;

let project;
let service;

beforeAll(async () => {
  project = await projectWith(await packTarball());
  write(project, Object.fromEntries(Object.entries(CALLS).map(([name, call]) => [`${name}.ts`, PRELUDE + call])));
  service = ts.createLanguageService({
    getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, types: [] }),
    getScriptFileNames: () => Object.keys(CALLS).map((name) => join(project, `${name}.ts`)),
    getScriptVersion: () => "1",
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(ts.sys.readFile(path) ?? ""),
    getCurrentDirectory: () => project,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    readFile: ts.sys.readFile,
    fileExists: ts.sys.fileExists,
  });
}, 900_000);

it.each(Object.entries(CALLS))("every option of %s shows its documentation", (name, call) => {
  const path = join(project, `${name}.ts`);
  const options = [...call.matchAll(/\w+(?=:)/g)];
  const bare = options.filter(({ index }) => {
    const hover = service.getQuickInfoAtPosition(path, PRELUDE.length + index);
    return !ts.displayPartsToString(hover.documentation);
  });
  expect(service.getSemanticDiagnostics(path).map(({ messageText }) => messageText)).toEqual([]);
  expect(options).not.toEqual([]);
  expect(bare.map(([option]) => option)).toEqual([]);
});
