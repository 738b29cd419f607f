import { join } from "node:path";
import { parseEnv } from "node:util";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { loadConfigSync, sourceOf } from "../../src/config/index.js";
import { Dir, defineFile, t } from "../../src/index.js";
import { codesOf, collectWarnings, errorOf, fileOf, plant, scratch } from "../support/files.js";
import { Settings, setVariables, write } from "./support.js";

const load = (file, variables, layers = {}) => loadConfigSync(file, { env: "ACME_", variables, ...layers });
const secretFile = (text) => write(join(scratch(), "secret"), text);

it("reads the given variables in place of the environment", () => {
  setVariables({ ACME_VERBOSE: "yes" });
  const config = load(fileOf(Settings, toml()), parseEnv("ACME_FONT_SIZE=9 # Small."));
  expect(config).toMatchObject({ fontSize: 9, verbose: false });
  expect(() => load(fileOf(Settings, toml()), { ACME_FONT_SIZE: 9 })).toThrow("variables must be an object of strings");
});

it("passes over a wrong variable only where a stronger layer hides it", () => {
  const [file, variables] = [fileOf(Settings, toml()), { ACME_TEST_PORT: "tcp://db:80" }];
  expect(load(file, variables, { overrides: { port: 1 } }).port).toBe(1);
  expect(() => load(file, variables, { overrides: { fontSize: 1 } })).toThrow("ACME_TEST_PORT");
  expect(() => load(file, { ACME_LABELS: "{" }, { overrides: { labels: { a: 1 } } })).toThrow("ACME_LABELS");
});

describe("a secret's _FILE variable", () => {
  it("names a file, whose last newline is dropped", () => {
    const config = load(fileOf(Settings, toml()), { ACME_TOKEN_FILE: secretFile("a\n\r\n") });
    expect([config.token, sourceOf(config, "token")]).toEqual(["a\n", { layer: "env", name: "ACME_TOKEN_FILE" }]);
  });

  it("is an error, which does not quote it, if there is no such file", () => {
    const error = errorOf(() => load(fileOf(Settings, toml()), { ACME_TOKEN_FILE: "hunter2" }));
    expect(error.message).toBe("Cannot load the variable ACME_TOKEN_FILE: the file that it names does not exist.");
  });

  it("gives way to the variable itself and to a field of its name, and is for secrets only", () => {
    const warnings = collectWarnings();
    const [file, path] = [fileOf(Settings, toml()), secretFile("a")];
    expect(load(file, { ACME_TOKEN: "b", ACME_TOKEN_FILE: path }).token).toBe("b");
    expect(load(file, { ACME_PROXY_FILE: path }).proxy).toBeUndefined();
    const both = t.object({ token: t.field(t.optional(t.string), { secret: true }), tokenFile: t.string });
    expect(load(fileOf(both, toml()), { ACME_TOKEN_FILE: path })).toEqual({ tokenFile: path });
    expect(codesOf(warnings)).toEqual(["DUPLICATE_KEY"]);
  });
});

const peer = t.object({ url: t.string, maxTries: t.u8, key: t.field(t.optional(t.string), { secret: true }) });
const Parts = t.object({
  peers: t.array(peer),
  stores: t.record(peer),
  auth: t.tagged("kind", { none: t.object({ why: t.string }), login: t.object({ user: t.string, tries: t.u8 }) }),
});
const zodPeer = z.object({ url: z.string(), maxTries: z.number() });
const ZodParts = z.object({
  peers: z.array(zodPeer),
  stores: z.record(z.string(), zodPeer),
  auth: z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("none"), why: z.string() }),
    z.object({ kind: z.literal("login"), user: z.string(), tries: z.number() }),
  ]),
});
const old = { url: "old", maxTries: 1 };
const start = { peers: [old, old], stores: { "eu-west": old }, auth: { kind: "none", why: "old" } };
const partsFile = (type = Parts) => plant(fileOf(type, json()), JSON.stringify(start));

describe.each([
  ["a type", Parts],
  ["a Standard Schema", ZodParts],
])("a variable for a part of %s", (_name, type) => {
  it("reaches an item, an entry and a member", () => {
    const variables = { ACME_PEERS_1_URL: "a", ACME_PEERS_1_MAX_TRIES: "2", ACME_STORES_EU_WEST_MAX_TRIES: "3" };
    const config = load(partsFile(type), { ...variables, ACME_AUTH_WHY: "4" });
    expect(config).toEqual({
      peers: [old, { url: "a", maxTries: 2 }],
      stores: { "eu-west": { url: "old", maxTries: 3 } },
      auth: { kind: "none", why: "4" },
    });
    expect(["maxTries", "url"].map((key) => sourceOf(config, `stores.eu-west.${key}`).layer)).toEqual(["env", "file"]);
  });

  it("chooses another member by its tag", () => {
    const { auth } = load(partsFile(type), { ACME_AUTH_USER: "u", ACME_AUTH_TRIES: "2", ACME_AUTH_KIND: "login" });
    expect(auth).toEqual({ kind: "login", user: "u", tries: 2 });
  });

  it("is named if it is wrong, or if nothing has that part", () => {
    const warnings = collectWarnings();
    expect(load(partsFile(type), { ACME_PEERS_2_URL: "a", ACME_AUTH_USER: "u" })).toEqual(start);
    expect(warnings.map(({ message }) => message.split(" ")[2])).toEqual(["ACME_PEERS_2_URL", "ACME_AUTH_USER"]);
    expect(() => load(partsFile(type), { ACME_PEERS_0_MAX_TRIES: "many" })).toThrow(
      "the variable ACME_PEERS_0_MAX_TRIES: peers[0].maxTries is not a",
    );
  });
});

it("reaches a default's parts, and a secret among them by its file", () => {
  const file = fileOf(Parts, json(), { default: () => start });
  const config = load(file, { ACME_PEERS_0_KEY_FILE: secretFile("k\n"), ACME_STORES_EU_WEST_URL: "a" });
  expect(config).toEqual({ ...start, peers: [{ ...old, key: "k" }, old], stores: { "eu-west": { ...old, url: "a" } } });
});

it("reads a list of the system's files, the weakest first", () => {
  const system = ["port = 1\nfontSize = 1", "port = 2"].map((text) => write(join(scratch(), "system.toml"), text));
  expect(loadConfigSync(fileOf(Settings, toml()), { system })).toMatchObject({ port: 2, fontSize: 1 });
});

it.runIf(process.platform === "linux")("reads XDG_CONFIG_DIRS, whose first folder is the strongest", () => {
  const [first, second, blocked] = [scratch(), scratch(), secretFile("")];
  write(join(first, "disk-filetest", "config.toml"), "port = 1");
  write(join(second, "disk-filetest", "config.toml"), "port = 2\nfontSize = 2");
  setVariables({ DISK_FILE_ROOT: "", XDG_CONFIG_HOME: scratch(), XDG_CONFIG_DIRS: `${first}:.:${blocked}:${second}` });
  const file = defineFile(Settings, { dir: Dir.Config, project: "disk-file Test", name: "config", format: toml() });
  expect(loadConfigSync(file, { system: true })).toMatchObject({ port: 1, fontSize: 2 });
  setVariables({ DISK_FILE_ROOT: scratch() });
  expect(loadConfigSync(file, { system: true }).port).toBe(8080);
});
