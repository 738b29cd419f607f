import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { messagepack } from "../../formats/messagepack/index.js";
import { postcard } from "../../formats/postcard.js";
import { ron } from "../../formats/ron/index.js";
import { toml } from "../../formats/toml/index.js";
import { xml } from "../../formats/xml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { loadConfig, loadConfigSync } from "../../src/config/index.js";
import { defineFile, t } from "../../src/index.js";
import { codesOf, collectWarnings, copiesOf, fileOf, place, plant, scratch, textOf } from "../support/files.js";
import { allBytesIn, enterProject, Settings, setVariables, TYPES, write } from "./support.js";

/** Every layer but the user's gives a value that says FOREIGN. */
function foreignLayers() {
  setVariables({ ACME_TOKEN: "FOREIGN-env" });
  enterProject({ ".acme.json": '{"FOREIGN": 1, "labels": {"FOREIGN": 1}}' });
  const system = write(join(scratch(), "system.json"), '{"tags": ["FOREIGN-system"]}');
  return { system, findUp: ".acme.json", env: "ACME_", overrides: { proxy: "FOREIGN-flag" } };
}

const older = { migrations: { 2: (old) => old } };

describe.each(TYPES)("a configuration of %s", (_name, Type) => {
  const fileWith = (options = {}, format = toml()) => fileOf(Type, format, { formats: [json()], ...options });

  it.each([undefined, "whole", "changes"])("saves only what the program changed, with writes: %s", async (writes) => {
    const file = plant(fileWith({ writes }), "# Mine.\nport = 1 # Low.\n");
    const config = await loadConfig(file, foreignLayers());
    expect(file.isDirty(config)).toBe(false);
    config.fontSize = 16;
    expect(file.isDirty(config)).toBe(true);
    await file.save(config);
    expect(textOf(file)).toBe("# Mine.\nport = 1 # Low.\nfontSize = 16\n");
    expect([file.isDirty(config), config.token]).toEqual([false, "FOREIGN-env"]);
  });

  const STATES = {
    missing: [{}, () => {}],
    "removed since": [{}, (file) => plant(file, "port = 1\n"), (file) => rmSync(file.path())],
    "damaged since": [{}, (file) => plant(file, "port = 1\n"), (file) => plant(file, "= =")],
    "emptied since": [{}, (file) => plant(file, "port = 1\n"), (file) => plant(file, "")],
    "recovered from a backup": [{}, (file) => [file.updateSync(() => {}), plant(file, "= =")]],
    "of an older version": [older, (file) => plant(file, "port = 1\n")],
    "a former one": [{ formerly: [{ name: "old" }] }, (file) => plant(file.with({ name: "old" }), "port = 1\n")],
    gzipped: [{ gzip: true }, (file) => file.updateSync(() => {})],
  };

  it.each(Object.keys(STATES))("keeps other layers off the disk when the file is %s", async (state) => {
    collectWarnings();
    const [options, before, meanwhile] = STATES[state];
    const file = fileWith({ backups: 3, writes: "changes", ...options });
    before(file);
    const config = await loadConfig(file, foreignLayers());
    meanwhile?.(file);
    config.fontSize = 16;
    config.labels.own = 2;
    await file.save(config);
    config.window.height = 1;
    file.saveAtomicSync(config);
    expect(allBytesIn(file.projectPath())).not.toContain("FOREIGN");
    expect(await file.load()).toMatchObject({
      fontSize: 16,
      labels: { a: 1, own: 2 },
      window: { maxWidth: 800, height: 1 },
    });
  });

  it.each([
    ["a handle with other options", (file, config) => file.with({ writes: "whole" }).save(config)],
    ["a clone", (file, config) => file.save(file.clone(config))],
    ["update", (file, config) => file.update(() => config, { replace: true })],
    ["a frozen value after a plain load", (file, config) => [file.loadSync(), file.saveSync(Object.freeze(config))]],
    ["the gzip twin", (file, config) => file.saveGzip(config), (file) => file.gzip()],
    [
      "another format",
      (file, config) => file.with({ format: json() }).save(config),
      (file) => file.with({ format: json() }),
    ],
  ])("keeps them off the disk through %s", async (_how, save, savedTo = (file) => file) => {
    const file = plant(fileWith(), "port = 1\n");
    const config = await loadConfig(file, foreignLayers());
    config.fontSize = 16;
    await save(file, config);
    expect(allBytesIn(file.projectPath())).not.toContain("FOREIGN");
    expect(await savedTo(file).load()).toMatchObject({ port: 1, fontSize: 16 });
  });

  it.each([json, yaml, ron, xml, messagepack])("is saved in %o", async (format) => {
    const file = fileWith({}, format());
    for (const fontSize of [16, 18]) {
      const config = await loadConfig(file, foreignLayers());
      await file.save(Object.assign(config, { fontSize }));
    }
    expect(allBytesIn(file.projectPath())).not.toMatch(/FOREIGN|port/);
    expect((await file.load()).fontSize).toBe(18);
  });

  it("writes a default, or a variable's field, that the program sets", async () => {
    const file = fileWith();
    const config = await loadConfig(file, foreignLayers());
    await file.save(Object.assign(config, { tags: [], token: "own" }));
    expect(textOf(file)).toBe('token = "own"\ntags = []\n');
  });

  it("keeps a person's edit, and a copy of one that it undoes", async () => {
    const warnings = collectWarnings();
    const file = plant(fileWith(), "port = 1\n");
    const config = await loadConfig(file);
    plant(file, "port = 2\n");
    await file.save(Object.assign(config, { fontSize: 16 }));
    await file.save(Object.assign(config, { fontSize: 18 }));
    expect([textOf(file), warnings]).toEqual(["port = 2\nfontSize = 18\n", []]);
    await file.save(Object.assign(config, { port: 3 }));
    expect(copiesOf(file)).toEqual([["edited", "port = 2\nfontSize = 18\n"]]);
  });

  it("takes saves in the order of their calls", async () => {
    const file = fileWith();
    const config = await loadConfig(file);
    const saves = [16, 18, 14].map((fontSize) => file.save(Object.assign(config, { fontSize, verbose: true })));
    config.port = 1;
    await Promise.all(saves);
    expect(await file.load()).toMatchObject({ port: 8080, fontSize: 14, verbose: true });
  });

  it("removes an entry of a default dictionary for good", async () => {
    const file = fileWith();
    const config = await loadConfig(file);
    delete config.labels.a;
    await file.save(config);
    expect((await loadConfig(file)).labels).toEqual({});
  });

  it("is validated with its layers, and with what a person has changed since", async () => {
    const warnings = collectWarnings();
    const validate = z.any().refine(({ token, port, fontSize }) => token !== "" && port + fontSize < 100);
    const file = plant(fileWith({ validate }), "port = 1\n");
    const config = await loadConfig(file, foreignLayers());
    await file.save(Object.assign(config, { fontSize: 20 }));
    await expect(file.save(Object.assign(config, { fontSize: 200 }))).rejects.toThrow("fails validation");
    plant(file, "port = 60\nfontSize = 20\n");
    await expect(file.save(Object.assign(config, { fontSize: 60 }))).rejects.toThrow("fails validation");
    expect([textOf(file), codesOf(warnings)]).toEqual(["port = 60\nfontSize = 20\n", []]);
  });
});

it("keeps other layers out of a format that holds every field", async () => {
  const file = fileOf(Settings, postcard(), { formats: [json()] });
  const layers = foreignLayers();
  for (const change of [{ fontSize: 16, labels: { a: 1, b: 2 } }, { port: 1 }])
    await file.save(Object.assign(await loadConfig(file, layers), change));
  expect(await file.load()).toStrictEqual(
    Object.assign(new Settings(), { fontSize: 16, port: 1, labels: { a: 1, b: 2 } }),
  );
  expect(await loadConfig(file, layers)).toMatchObject({
    tags: ["FOREIGN-system"],
    labels: { a: 1, b: 2, FOREIGN: 1 },
  });
});

it("keeps them out of a spread copy, and of the next", () => {
  const file = fileOf(TYPES[1][1], toml(), { formats: [json()] });
  const config = loadConfigSync(file, foreignLayers());
  file.saveSync({ ...config, token: "own" });
  file.saveSync({ ...config, port: 1 });
  expect(textOf(file)).toBe("port = 1\n");
});

it("an instance saves itself to the file that it was loaded from, privately if it has a secret", async () => {
  class Own extends defineFile(place(toml())) {
    static types = { token: t.field(t.string, { secret: true }) };
    port = 1;
  }
  setVariables({ ACME_TOKEN: "FOREIGN" });
  const file = Own.with({ path: join(scratch(), "given.toml") });
  const config = await loadConfig(file, { env: "ACME_" });
  config.port = 2;
  await config.save();
  expect([textOf(file), await Own.exists()]).toEqual(["port = 2\n", false]);
  if (process.platform !== "win32") expect(statSync(file.path()).mode & 0o777).toBe(0o600);
});

it("writes one field of a project's entry, and not its others", async () => {
  const file = fileOf(t.object({ hosts: t.map(t.u8, t.object({ key: t.string, port: t.u16 })) }), yaml());
  enterProject({ ".acme.yml": "hosts:\n  1: {key: FOREIGN, port: 1}\n" });
  const config = await loadConfig(file, { findUp: ".acme.yml" });
  config.hosts.get(1).port = 2;
  await file.save(config);
  expect(textOf(file)).toBe("hosts:\n  1:\n    port: 2\n");
});

it("refuses a value that the format cannot hold", async () => {
  const file = fileOf(
    class {
      static types = { limit: t.nullable(t.u8) };
      limit = 1;
    },
    toml(),
  );
  await expect(file.save(Object.assign(await loadConfig(file), { limit: null }))).rejects.toMatchObject({
    code: "UNSUPPORTED",
  });
});

it.each([json, toml])("saves a Standard Schema's date in %o", async (format) => {
  const file = fileOf(z.object({ since: z.coerce.date().default(new Date(0)), port: z.number().default(1) }), format());
  for (const since of [new Date(1000), new Date(2000)]) {
    await file.save(Object.assign(await loadConfig(file, { overrides: { port: 2 } }), { since }));
    expect(await file.load()).toEqual({ since, port: 1 });
  }
});

it("adds its choices to another file, and takes none of that file's away", async () => {
  const file = plant(fileOf(Settings, toml()), "port = 1\n");
  const other = plant(file.with({ name: "other" }), "# Mine.\nverbose = true\n");
  await other.save(Object.assign(await loadConfig(file, { overrides: { token: "FOREIGN" } }), { fontSize: 16 }));
  expect([textOf(file), textOf(other)]).toEqual(["port = 1\n", "# Mine.\nverbose = true\nport = 1\nfontSize = 16\n"]);
});

it.each([
  [t.tagged("kind", { box: t.object({ x: t.u8, y: t.u8 }) }), { kind: "box", x: 1, y: 1 }],
  [t.union(t.string, t.object({ x: t.u8, y: t.u8 })), { x: 1, y: 1 }],
])("writes a union's member whole (%#)", async (shape, start) => {
  const file = fileOf(t.object({ shape }), json(), { default: () => ({ shape: start }) });
  const config = await loadConfig(file);
  config.shape.x = 2;
  await file.save(config);
  expect(JSON.parse(textOf(file))).toEqual({ shape: { ...start, x: 2 } });
});

it("knows a spread copy by its parts, after a plain load and at another path", () => {
  const file = fileOf(TYPES[1][1], toml(), { formats: [json()] });
  const config = loadConfigSync(file, foreignLayers());
  file.loadOrDefaultSync();
  for (const target of [file, file.with({ name: "other" })]) {
    target.saveSync({ ...config, port: 1 });
    expect(textOf(target)).toBe("port = 1\n");
  }
});

describe("a value that cannot be traced", () => {
  function ownClass() {
    return class extends defineFile({ ...place(toml()), writes: "changes", backups: 2 }) {
      port = 1;
      token = "";
      window = { width: 1 };
    };
  }

  it("leaves out what a variable or an earlier load's override gave, and says so", async () => {
    const warnings = collectWarnings();
    const Own = ownClass();
    setVariables({ ACME_TOKEN: "FOREIGN" });
    const config = await loadConfig(Own, { env: "ACME_", overrides: { window: { width: 7 } } });
    await loadConfig(Own, { env: "ACME_" });
    await Object.assign(new Own(), config, { port: 2 }).save();
    expect(textOf(Own)).toBe("port = 2\n");
    expect(allBytesIn(Own.projectPath())).not.toContain("FOREIGN");
    await Object.assign(Own.clone(config), { port: 3 }).save();
    expect([textOf(Own), codesOf(warnings)]).toEqual(["port = 3\n", ["TAKEN_FOR_COPY"]]);
  });

  it("leaves it out of a flat copy after a plain load", async () => {
    collectWarnings();
    const file = fileOf(z.object({ port: z.number().default(1), token: z.string().default("") }), toml());
    const config = await loadConfig(file, { overrides: { token: "FOREIGN" } });
    await file.loadOrDefault();
    await file.save({ ...config, port: 2 });
    expect(textOf(file)).toBe("port = 2\n");
  });

  it("is a reset if it is a new instance, even where an override gave a default", async () => {
    const Own = plant(ownClass(), 'port = 5\ntoken = "old"\n');
    await loadConfig(Own, { overrides: { port: 1, token: "FOREIGN" } });
    await new Own().save();
    expect(await Own.load()).toMatchObject({ port: 1, token: "" });
  });

  it("does not keep update from storing the same value", async () => {
    const Own = ownClass();
    await loadConfig(Own, { overrides: { port: 80 } });
    await Own.update((own) => void Object.assign(own, { port: 80 }));
    expect((await Own.load()).port).toBe(80);
  });
});

describe("a secret that a variable gave inside one thing", () => {
  const login = t.object({ user: t.string, password: t.field(t.string, { secret: true }) });
  const type = t.object({ auth: t.optional(t.tagged("kind", { login })), logins: t.optional(t.array(login)) });
  const given = { user: "u", password: "FOREIGN" };

  async function loaded() {
    setVariables({ ACME_AUTH: JSON.stringify({ kind: "login", ...given }), ACME_LOGINS: JSON.stringify([given]) });
    const file = fileOf(type, json());
    return [file, await loadConfig(file, { env: "ACME_" })];
  }

  it.each([
    ["ACME_AUTH", (config) => Object.assign(config.auth, { user: "x" })],
    ["ACME_LOGINS", (config) => config.logins.unshift({ user: "x", password: "own" })],
  ])("is not carried along by a change beside it: %s", async (variable, change) => {
    const [file, config] = await loaded();
    change(config);
    await expect(file.save(config)).rejects.toThrow(`password is a secret from the variable ${variable}`);
    await expect(file.save(structuredClone(config))).rejects.toMatchObject({ code: "UNSUPPORTED" });
    expect(await file.exists()).toBe(false);
  });

  it("may be replaced", async () => {
    const [file, config] = await loaded();
    config.auth.password = "own";
    await file.save(config);
    expect(await file.load()).toEqual({ auth: { kind: "login", user: "u", password: "own" } });
  });
});

it("takes a change to a variable's list as setting it", async () => {
  setVariables({ ACME_TAGS: "a" });
  const file = fileOf(Settings, toml());
  const config = await loadConfig(file, { env: "ACME_" });
  config.tags.push("b");
  await file.save(config);
  expect((await file.load()).tags).toEqual(["a", "b"]);
});

it("writes a change back to the value that an override gave", async () => {
  const file = plant(fileOf(Settings, toml()), "port = 5\n");
  const config = await loadConfig(file, { overrides: { port: 80 } });
  for (const port of [81, 80, 80]) {
    await file.save(Object.assign(config, { port }));
    expect(textOf(file)).toBe(`port = ${port}\n`);
  }
});

describe("a secret that another layer gave", () => {
  const secret = t.field(t.optional(t.string), { secret: true });
  const profile = t.object({ url: t.string, name: t.optional(t.string), token: secret });
  function ownClass(text, writes = "changes") {
    class Own extends defineFile({ ...place(toml()), writes, backups: 2 }) {
      static types = { token: secret, profiles: t.record(profile), peers: t.array(profile) };
      user = "";
      profiles = {};
      peers = [];
      extra = {};
    }
    return plant(Own, text);
  }

  it.each([
    ["a new instance", async (Own, config) => Object.assign(new Own(), config)],
    ["a plain load", async (Own, config) => Object.assign(await Own.load(), config)],
    ["an earlier configuration", async (Own, config) => Object.assign(await loadConfig(Own), config)],
    [
      "a field that is no secret",
      async (_Own, config) => Object.assign(config, { peers: [{ url: "u", name: config.token }] }),
    ],
    ["untyped data", async (_Own, config) => Object.assign(config, { extra: { old: config.token } })],
  ])("is left out of %s, and the user's own stays", async (_what, copy) => {
    for (const writes of ["changes", "whole"]) {
      const [warnings, Own] = [collectWarnings(), ownClass('token = "own"\n', writes)];
      const config = await loadConfig(Own, { system: write(join(scratch(), "system.toml"), "\n"), findUp: project() });
      await Object.assign(await copy(Own, config), { user: "u" }).save();
      expect(allBytesIn(Own.projectPath())).not.toContain("FOREIGN");
      expect([await Own.load(), codesOf(warnings)]).toMatchObject([{ token: "own", user: "u" }, ["SECRET_LEFT_OUT"]]);
    }
  });

  function project() {
    enterProject({ ".acme.toml": 'token = "FOREIGN"' });
    return ".acme.toml";
  }

  it("is left out under another key, where the one that it hid goes", async () => {
    collectWarnings();
    const Own = ownClass('profiles.work = { url = "u", token = "own" }\n');
    const config = await loadConfig(Own, { overrides: { profiles: { work: { token: "FOREIGN" } } } });
    config.profiles = { job: config.profiles.work };
    await config.save();
    expect((await Own.load()).profiles).toEqual({ job: { url: "u", token: "own" } });
  });

  it("is still known after it has been rotated", async () => {
    const [warnings, Own] = [collectWarnings(), ownClass('user = "own"\n')];
    const { token } = await loadConfig(Own, { overrides: { token: "FOREIGN" } });
    await Object.assign(await loadConfig(Own, { overrides: { token: "next" } }), { user: token }).save();
    expect([textOf(Own), codesOf(warnings)]).toEqual(['user = "own"\n', ["SECRET_LEFT_OUT"]]);
  });

  it("is stored by update, and is then the user's own", async () => {
    const [warnings, Own] = [collectWarnings(), ownClass("\n")];
    const { token } = await loadConfig(Own, { findUp: project() });
    await Own.update((own) => void Object.assign(own, { token }));
    await Object.assign(await Own.load(), { user: token }).save();
    expect([await Own.load(), warnings]).toMatchObject([{ token, user: token }, []]);
  });

  it("does not reach a list of the user's through a variable for a part, and nor does any other value", async () => {
    const [warnings, Own] = [collectWarnings(), ownClass('peers = [{ url = "a", token = "own" }, { url = "b" }]\n')];
    const variables = { ACME_PEERS_0_TOKEN: "FOREIGN", ACME_PEERS_1_TOKEN: "FOREIGN", ACME_PEERS_1_URL: "FOREIGN" };
    const config = await loadConfig(Own, { env: "ACME_", variables });
    config.peers.unshift({ url: "new" });
    await config.save();
    const peers = [{ url: "new" }, { url: "a", token: "own" }, { url: "b" }];
    expect([(await Own.load()).peers, warnings]).toEqual([peers, []]);
  });
});

it("stores a default that differs at each load, but none inside a project's entry", async () => {
  class Entry {
    id = crypto.randomUUID();
  }
  class Own {
    static types = { entries: t.record(Entry), list: t.array(Entry) };
    id = crypto.randomUUID();
    port = 1;
    entries = {};
    list = [];
  }
  enterProject({ ".acme.toml": "list = [{}]\n[entries.a]" });
  const file = fileOf(Own, toml());
  const config = await loadConfig(file, { findUp: ".acme.toml" });
  await file.save(config);
  expect([textOf(file), (await loadConfig(file)).id]).toEqual([`id = "${config.id}"\n`, config.id]);
});

it("measures a copy against the base that is named", async () => {
  const file = plant(fileOf(TYPES[1][1], toml()), "port = 1\n");
  const config = await loadConfig(file, { overrides: { token: "FOREIGN" } });
  const next = { ...config, fontSize: 9 };
  await file.save(next, { base: config });
  await file.save(config, { base: next });
  expect(textOf(file)).toBe("port = 1\n");
});

describe.each(TYPES)("a save of %s with a named base", (_name, Type) => {
  it("undoes what a clone has saved, and keeps a person's edit", async () => {
    const file = plant(fileOf(Type, toml()), "port = 1\n");
    const config = await loadConfig(file);
    const next = Object.assign(file.clone(config), { port: 2 });
    await file.save(next);
    plant(file, "port = 2\nfontSize = 9\n");
    await file.save(config, { base: next });
    expect([textOf(file), copiesOf(file)]).toEqual(["port = 1\nfontSize = 9\n", []]);
  });

  it("keeps other layers out, although the base lacks them", async () => {
    const file = plant(fileOf(Type, toml(), { formats: [json()] }), "port = 1\n");
    const config = Object.assign(await loadConfig(file, foreignLayers()), { fontSize: 9 });
    await file.save(config, { base: await file.load() });
    expect(textOf(file)).toBe("port = 1\nfontSize = 9\n");
  });
});

it("knows a copy of the latest load, however many values earlier loads were given", async () => {
  collectWarnings();
  const file = fileOf(
    class {
      labels = {};
      port = 1;
    },
    toml(),
    { writes: "changes" },
  );
  const labels = Object.fromEntries(Array.from({ length: 10_001 }, (_, index) => [`k${index}`, index]));
  loadConfigSync(file, { overrides: { labels: JSON.stringify(labels) } });
  const config = loadConfigSync(file, { overrides: { labels: { k0: 0 } } });
  file.saveSync(Object.assign(new config.constructor(), config, { port: 2 }));
  expect(textOf(file)).toBe("port = 2\n");
});
