import { closeSync, existsSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { configureStore, createSlice } from "@reduxjs/toolkit";
import { configure, makeAutoObservable, reaction, runInAction } from "mobx";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { reactive, watch } from "vue";
import { createStore } from "zustand/vanilla";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { loadConfig } from "../../src/config/index.js";
import { flush, flushSync, t } from "../../src/index.js";
import { follow } from "../../src/live/index.js";
import { enterProject, Settings, write } from "../config/support.js";
import { copiesOf, errorOf, fileOf, plant, scratch, textOf } from "../support/files.js";

const NEVER = 1e9;
const soon = (read) => expect.poll(read, { timeout: 20_000, interval: 10 });
const fileWith = (text, options) => plant(fileOf(Settings, toml(), options), text);

function followed(value, options) {
  const [changes, errors] = [[], []];
  const onError = ({ code }) => errors.push(code);
  const link = follow(value, { onChange: (keys) => changes.push(keys), onError, delay: 5, ...options });
  onTestFinished(() => link.stop());
  return { link, changes, errors };
}

describe.each([
  ["a load", (file) => file.loadOrDefault()],
  ["loadConfig", (file) => loadConfig(file)],
])("a link to a value from %s", (_name, load) => {
  it("takes in edits, also one from before it began, and saves only the changes", async () => {
    const file = fileWith("port = 1\n");
    const value = await load(file);
    plant(file, "port = 2\n");
    const { link, changes } = followed(value);
    await soon(() => changes).toEqual([["port"]]);
    value.fontSize = 9;
    link.saveSoon();
    await soon(() => textOf(file)).toBe("port = 2\nfontSize = 9\n");
    plant(file, "port = 2\n");
    await soon(() => changes).toEqual([["port"], ["fontSize"]]);
  });

  it.each([
    ["half typed", "port = ", "PARSE"],
    ["empty", "", "CORRUPT"],
  ])("waits while the file is %s, and then saves", async (_how, start, code) => {
    const file = fileWith("port = 1\n", { backups: 2 });
    const value = await load(file);
    const { link, errors } = followed(value);
    const editor = openSync(file.path(), "w");
    writeSync(editor, start);
    value.fontSize = 9;
    link.saveSoon();
    await soon(() => errors).toEqual([code, code]);
    await expect(link.flush()).rejects.toMatchObject({ code });
    expect([value.port, textOf(file), errorOf(flushSync).code]).toEqual([1, start, code]);
    writeSync(editor, "port = 2\n", 0);
    closeSync(editor);
    await soon(() => textOf(file)).toBe("port = 2\nfontSize = 9\n");
    expect([value.port, copiesOf(file)]).toEqual([2, []]);
  });

  it("follows the former file while that is in use", async () => {
    const file = fileOf(Settings, toml(), { formerly: [{ name: "old" }] });
    const former = plant(file.with({ name: "old" }), "port = 1\n");
    const value = await load(file);
    const { link, changes } = followed(value);
    await sleep(100);
    plant(former, "port = 2\n");
    await soon(() => changes).toEqual([["port"]]);
    value.fontSize = 9;
    await link.stop();
    expect(textOf(file)).toBe("port = 2\nfontSize = 9\n");
  });

  it("makes no file for a program that only reads", async () => {
    const file = fileOf(Settings, toml());
    const { link } = followed(await load(file));
    link.saveSoon();
    await link.stop();
    expect(existsSync(file.path())).toBe(false);
  });
});

it.each([
  ["flush", () => flush()],
  ["flushSync", () => flushSync()],
  ["its own flush", (link) => link.flush()],
  ["the end of a using block", (link) => link[Symbol.asyncDispose]()],
])("saves at once for %s", async (_how, finish) => {
  const file = fileWith("port = 1\n");
  const value = await file.load();
  const { link } = followed(value, { delay: NEVER });
  value.port = 2;
  link.saveSoon();
  await finish(link);
  expect(textOf(file)).toBe("port = 2\n");
});

it("saves a stream of changes that never pauses, and not each of them", async () => {
  const file = fileWith("fontSize = 0\n");
  const value = await file.load();
  const { link } = followed(value, { delay: 100 });
  while (textOf(file) === "fontSize = 0\n") {
    value.fontSize++;
    link.saveSoon();
    await new Promise(setImmediate);
  }
  expect((await file.load()).fontSize).toBeGreaterThan(1);
});

it("saves and stops at its signal", async () => {
  const [file, controller] = [fileWith("port = 1\n"), new AbortController()];
  const value = await file.load();
  const { link, changes } = followed(value, { signal: controller.signal });
  value.port = 2;
  controller.abort();
  await link.stop();
  expect(textOf(file)).toBe("port = 2\n");
  plant(file, "port = 3\n");
  await sleep(200);
  expect([value.port, changes]).toEqual([2, []]);
});

it("follows every layer, one that appears later too, and a secret's file", async () => {
  const [top, system, secret] = [enterProject({}), join(scratch(), "etc", "acme.toml"), join(scratch(), "token")];
  const variables = { ACME_TOKEN_FILE: write(secret, "old-token") };
  const config = await loadConfig(fileWith("port = 1\n"), { system, findUp: ".acme.toml", env: "ACME_", variables });
  const { changes } = followed(config);
  for (const [path, text, key] of [
    [system, "fontSize = 2", "fontSize"],
    [join(top, "a", ".acme.toml"), "port = 3", "port"],
    [secret, "new-token", "token"],
  ]) {
    write(path, text);
    await soon(() => changes.at(-1)).toEqual([key]);
  }
  expect(config).toMatchObject({ fontSize: 2, port: 3, token: "new-token" });
});

it("refuses wrong options, and a value that no load gave", async () => {
  const value = await fileWith("\n").load();
  expect(() => follow(value, { delay: -1 })).toThrow("delay must be");
  expect(() => follow(value, { store: {} })).toThrow("store must be");
  expect(() => follow(new Settings())).toThrow("that a load or loadConfig gave");
});

describe("with a framework", () => {
  class Size {
    width = 800;
  }
  class State {
    static types = { recent: t.array(t.string), seen: t.map(t.string, t.u8), proxy: t.optional(t.string) };
    theme = "dark";
    window = new Size();
    recent = [];
    seen = new Map();
  }
  const EDIT = '{ "theme": "light", "recent": ["a"], "seen": { "a": 1 }, "other": 1, "toString": 2 }';
  const saved = (file) => JSON.parse(textOf(file));
  const stateFile = (Type = State) => plant(fileOf(Type, json()), '{ "proxy": "p" }');

  it("Vue sees each edit, and its changes are saved", async () => {
    const file = stateFile();
    const state = reactive(await file.load());
    const [{ link }, drawn] = [followed(state), []];
    watch(state, link.saveSoon);
    watch(
      () => `${state.theme} ${state.recent} ${state.seen.size} ${state.proxy}`,
      (text) => drawn.push(text),
    );
    plant(file, EDIT);
    await soon(() => drawn).toEqual(["light a 1 undefined"]);
    state.theme = "dark";
    await soon(() => saved(file)).toEqual({ ...JSON.parse(EDIT), theme: "dark" });
  });

  it("MobX in strict mode sees each edit as one action", async () => {
    configure({ enforceActions: "always" });
    const complaints = vi.spyOn(console, "warn");
    onTestFinished(() => [configure({ enforceActions: "observed" }), complaints.mockRestore()]);
    class Observable {
      static types = State.types;
      theme = "dark";
      recent = [];
      seen = new Map();
      constructor() {
        makeAutoObservable(this);
      }
    }
    const file = stateFile(Observable);
    const state = await runInAction(() => file.loadSync());
    const [{ link, errors }, drawn] = [followed(state, { apply: runInAction }), []];
    reaction(() => file.clone(state), link.saveSoon);
    reaction(
      () => `${state.theme} ${state.recent} ${state.seen.size}`,
      (text) => drawn.push(text),
    );
    plant(file, EDIT);
    await soon(() => [drawn, errors]).toEqual([["light a 1"], []]);
    runInAction(() => state.recent.push("b"));
    await soon(() => saved(file).recent).toEqual(["a", "b"]);
    expect(complaints.mock.calls).toEqual([]);
  });

  it("a zustand store holds plain data beside its actions", async () => {
    const file = stateFile();
    const store = createStore((set) => ({ isOpen: false, resize: (width) => set({ window: { width } }) }));
    const { resize } = store.getState();
    followed(await file.load(), { store });
    const before = store.getState();
    const data = { theme: "dark", window: { width: 800 }, recent: [], seen: new Map() };
    expect(before).toStrictEqual({ ...data, proxy: "p", isOpen: false, resize });
    plant(file, EDIT);
    await soon(() => store.getState().theme).toBe("light");
    expect(Object.keys(store.getState()).sort()).toEqual(["isOpen", "recent", "resize", "seen", "theme", "window"]);
    expect(store.getState().window).toBe(before.window);
    resize(1);
    await soon(() => saved(file)).toEqual({ ...JSON.parse(EDIT), window: { width: 1 } });
  });

  it("a store gets plain data at every depth, and gives it back", async () => {
    class Pane {
      static types = { panes: t.array(t.lazy(() => Pane)), seen: t.set(t.u8) };
      panes = [];
      seen = new Set([1]);
    }
    const home = t.custom(t.string, { encode: String, decode: (text) => new URL(text) });
    const type = t.object({
      top: Pane,
      shape: t.variants({ Box: Size }),
      either: t.tagged("kind", { size: Size }),
      home,
    });
    const stored = {
      top: { panes: [{ panes: [], seen: [2] }], seen: [] },
      shape: { Box: { width: 1 } },
      either: { kind: "size", width: 2 },
      home: "file:///a",
    };
    const [file, store] = [plant(fileOf(type, json()), JSON.stringify(stored)), createStore(() => ({}))];
    const { link } = followed(await file.load(), { store });
    expect(store.getState()).toStrictEqual({
      top: { panes: [{ panes: [], seen: new Set([2]) }], seen: new Set() },
      shape: { type: "Box", value: { width: 1 } },
      either: stored.either,
      home: new URL("file:///a"),
    });
    store.setState({ either: { kind: "size", width: 3 } });
    await link.flush();
    expect(saved(file)).toEqual({ ...stored, either: { kind: "size", width: 3 } });
  });

  it("a slice of Redux Toolkit keeps a change that an edit overtakes", async () => {
    const complaints = vi.spyOn(console, "error");
    onTestFinished(() => complaints.mockRestore());
    const file = fileWith("port = 1\n");
    const reducers = {
      loaded: (_state, { payload }) => payload,
      tag: (state, { payload }) => void state.tags.push(payload),
    };
    const { actions, reducer } = createSlice({ name: "settings", initialState: {}, reducers });
    const redux = configureStore({ reducer: { settings: reducer } });
    const store = {
      getState: () => redux.getState().settings,
      setState: (state) => redux.dispatch(actions.loaded(state)),
      subscribe: redux.subscribe,
    };
    const { link } = followed(await loadConfig(file, { overrides: { token: "FOREIGN" } }), { store, delay: NEVER });
    redux.dispatch(actions.tag("a"));
    plant(file, "port = 2\n");
    await soon(() => store.getState()).toMatchObject({ port: 2, tags: ["a"], token: "FOREIGN" });
    await link.flush();
    // Node prints its own warnings there too, also late ones of other tests.
    const ofRedux = complaints.mock.calls.filter(([text]) => !String(text).startsWith("(node:"));
    expect([textOf(file), ofRedux]).toEqual(['port = 2\ntags = ["a"]\n', []]);
  });
});
