import assert from "node:assert/strict";
import { immerable, produce } from "immer";
import { observable, runInAction } from "mobx";
import { describe, expect, it } from "vitest";
import { reactive, ref, shallowRef } from "vue";
import { encrypted } from "../../formats/encrypted.js";
import { json } from "../../formats/json/index.js";
import { defineFile, t } from "../../src/index.js";
import { codesOf, collectWarnings, copiesOf, fileOf, place, plant, textOf } from "../support/files.js";

const change = (game) => Object.assign(game, { level: 2 });

describe.each([
  ["Vue's reactive", reactive, change],
  ["Vue's ref", (game) => ref(game).value, change],
  ["Vue's shallowRef", (game) => shallowRef(game).value, change],
  ["a bare proxy", (game) => new Proxy(game, {}), change],
  ["Immer", (game) => game, (game) => produce(game, (draft) => void change(draft))],
])("a value held by %s", (name, hold, changed) => {
  const gameClass = (options) =>
    class Game extends defineFile(place(json(), options)) {
      level = 1;
      player = "";
      static {
        if (name === "Immer") Game[immerable] = true;
      }
    };

  it("saves to the file that loaded it, and knows whether it is dirty", async () => {
    const Game = gameClass();
    const slot = Game.with({ name: "slot-1", format: encrypted(json(), { key: new Uint8Array(32) }) });
    const held = hold(await slot.loadOrCreate());
    expect(slot.isDirty(held)).toBe(false);
    const game = changed(held);
    expect(slot.isDirty(game)).toBe(true);
    await game.save();
    expect([slot.isDirty(game), (await slot.load()).level, await Game.exists()]).toEqual([false, 2, false]);
  });

  it("writes only its changes", async () => {
    const Game = gameClass({ writes: "changes" });
    const game = changed(hold(await Game.loadOrCreate()));
    plant(Game, '{ "player": "Ada" }');
    await game.save();
    expect(JSON.parse(textOf(Game))).toEqual({ player: "Ada", level: 2 });
  });
});

it("Immer's copies of plain data write only their changes, and can undo them", async () => {
  const file = plant(fileOf(t.record(t.u8), json(), { writes: "changes" }), '{ "a": 1 }');
  const first = produce(await file.load(), (draft) => void draft.a++);
  const second = produce(first, (draft) => void draft.a++);
  plant(file, '{ "a": 1, "b": 7 }');
  for (const state of [first, second, first]) {
    expect(file.isDirty(state)).toBe(true);
    await file.save(state);
    expect([JSON.parse(textOf(file)), file.isDirty(state)]).toEqual([{ ...state, b: 7 }, false]);
  }
});

it("a loaded value equals one that was never loaded", () => {
  for (const [type, value] of [
    [t.record(t.u8), { a: 1 }],
    [t.array(t.u8), [1]],
    [t.set(t.u8), new Set([1])],
  ]) {
    const file = fileOf(type, json());
    file.saveSync(value);
    assert.deepEqual(file.loadSync(), value);
    expect(file.loadSync()).toStrictEqual(value);
  }
});

describe("isDirty", () => {
  it("sees a change back while a save is under way", async () => {
    const file = plant(fileOf(t.object({ on: t.bool }), json()), '{ "on": false }');
    const [value, saves] = [await file.load(), []];
    for (const on of [true, false]) {
      value.on = on;
      if (file.isDirty(value)) saves.push(file.saveAtomic(value));
    }
    await Promise.all(saves);
    expect([await file.load(), file.isDirty(value)]).toEqual([{ on: false }, false]);
  });

  it("sees a Map's new order", () => {
    const file = plant(fileOf(t.array(t.map(t.string, t.u8)), json()), '[{ "a": 1, "b": 2 }]');
    const maps = file.loadSync();
    expect(file.isDirty(maps)).toBe(false);
    maps[0] = new Map([...maps[0]].reverse());
    expect(file.isDirty(maps)).toBe(true);
  });
});

describe.each([undefined, "changes"])("a copy of plain data, with writes: %s,", (writes) => {
  const saveAfterAnotherLoad = (text) => {
    const file = plant(fileOf(t.any, json(), { writes }), text);
    const loaded = file.loadSync();
    plant(file, text.replace("dark", "light")).loadSync();
    file.saveSync(produce(loaded, (draft) => void draft.width++));
    return file;
  };

  it.each([
    ["that shares a part with its original", '{ "theme": "dark", "width": 1, "window": {} }'],
    ["that shares none", '{ "theme": "dark", "width": 1 }'],
  ])("%s loses no edit that another load has seen", (_name, text) => {
    collectWarnings();
    const file = saveAfterAnotherLoad(text);
    expect([textOf(file), ...copiesOf(file)].join()).toContain("light");
    expect(file.loadSync().width).toBe(2);
  });

  it("made by a spread keeps a copy of an edit that another load has seen, and only if it undoes it", () => {
    const warnings = collectWarnings();
    const file = plant(fileOf(t.any, json(), { writes }), '{ "theme": "dark", "width": 1 }');
    const stale = file.loadSync();
    plant(file, '{ "theme": "light", "width": 1 }').loadSync();
    file.saveSync({ ...stale, width: 2 });
    expect(copiesOf(file)).toEqual([["edited", '{ "theme": "light", "width": 1 }']]);

    file.saveSync({ ...plant(file, '{ "theme": "blue", "width": 2 }').loadSync(), width: 3 });
    expect([copiesOf(file).length, codesOf(warnings)]).toEqual([1, ["OVERWRITTEN"]]);
  });

  it("does not undo an edit to a large file in silence", () => {
    collectWarnings();
    const file = plant(fileOf(t.array(t.string), json(), { writes }), JSON.stringify(["a".repeat(70_000)]));
    const list = file.loadSync();
    plant(file, JSON.stringify([...list, "theirs"])).saveSync([...list, "ours"]);
    expect(copiesOf(file).join()).toContain("theirs");
  });
});

it("an undo with Immer is written, though it shares nothing with the last save", () => {
  const file = plant(fileOf(t.record(t.array(t.u8)), json(), { writes: "changes" }), '{ "list": [] }');
  const first = produce(file.loadSync(), ({ list }) => void list.push(1));
  for (const state of [first, produce(first, ({ list }) => void list.push(2)), first]) {
    file.saveSync(state);
    expect(JSON.parse(textOf(file))).toEqual(state);
  }
});

it("Object.assign gives an immerable instance the fields of another, and not its file", () => {
  class Game extends defineFile(place(json())) {
    [immerable] = true;
    level = 1;
  }
  const [one, two] = ["one", "two"].map((name) => Game.with({ name }));
  const source = two.loadOrCreateSync();
  expect(Object.assign(one.loadOrCreateSync(), source).saveSync().path).toBe(one.path());
  expect(Object.assign(new Game(), source).saveSync().path).toBe(Game.path());
});

it("a value that MobX makes observable after its load keeps its origin", () => {
  const file = plant(fileOf(t.record(t.u8), json(), { writes: "changes" }), '{ "a": 1 }');
  const value = observable(file.loadSync());
  expect(file.isDirty(value)).toBe(false);
  runInAction(() => value.a++);
  plant(file, '{ "a": 1, "b": 7 }').saveSync(value);
  expect(file.loadSync()).toEqual({ a: 2, b: 7 });
});
