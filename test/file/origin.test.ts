import assert from "node:assert/strict";
import { immerable, produce } from "immer";
import { describe, expect, it } from "vitest";
import { reactive, ref, shallowRef } from "vue";
import { encrypted } from "../../formats/encrypted.js";
import { json } from "../../formats/json/index.js";
import { defineFile, t } from "../../src/index.js";
import { fileOf, place, plant, textOf } from "../support/files.js";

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
