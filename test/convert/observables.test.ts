import { immerable, produce } from "immer";
import { autorun, isObservable, makeAutoObservable, runInAction } from "mobx";
import { describe, expect, it } from "vitest";
import { reactive } from "vue";
import { json } from "../../formats/json/index.js";
import { postcard } from "../../formats/postcard.js";
import { toml } from "../../formats/toml/index.js";
import { t } from "../../src/index.js";
import { collectWarnings, fileOf, plant, textOf } from "../support/files.js";
import { NAMED_FORMATS } from "../support/formats.js";

class Plain {
  theme = "dark";
  recent = ["a"];
  window = { width: 800 };
  opened = new Map([["a", new Date(0)]]);
  tags = new Set(["a"]);
  extras = {};
  reset = () => {};
  get title() {
    return this.theme.toUpperCase();
  }
  set title(title) {
    this.theme = title.toLowerCase();
  }
}

const observed = () =>
  class Store {
    theme = "dark";
    recent = ["a"];
    window = { width: 800 };
    opened = new Map([["a", new Date(0)]]);
    tags = new Set(["a"]);
    extras = {};
    reset = () => {};
    constructor() {
      makeAutoObservable(this);
    }
    get title() {
      return this.theme.toUpperCase();
    }
    set title(title) {
      this.theme = title.toLowerCase();
    }
  };

function change(store) {
  store.theme = "light";
  store.recent.push("b");
  store.window.width = 1;
  store.opened.set("b", new Date(1000));
  store.tags.add("b");
  store.extras.key = ["x"];
  return store;
}

const contentOf = (value) => fileOf(value.constructor, json()).toText(value);

describe("a MobX store", () => {
  const Store = observed();

  it.each(NAMED_FORMATS)("is saved in $name as a plain class is, and loads as an observable one", (format) => {
    const warnings = collectWarnings();
    const file = fileOf(Store, format);
    const bytes = file.toBytes(change(new Store()));
    expect(bytes).toEqual(fileOf(Plain, format).toBytes(change(new Plain())));
    for (const store of [file.fromBytes(bytes), file.clone(change(new Store()))]) {
      expect(contentOf(store)).toBe(contentOf(change(new Plain())));
      expect([store, store.recent, store.window, store.opened, store.tags].every((part) => isObservable(part))).toBe(
        true,
      );
    }
    expect(warnings).toEqual([]);
  });

  it("keeps unknown keys at every depth, and tells an observer when it is dirty", () => {
    const file = plant(fileOf(Store, toml()), "future = 1\n\n[window]\nheight = 2 # Mine.\n");
    const store = file.loadSync();
    const seen = [];
    const stop = autorun(() => seen.push(file.isDirty(store)));
    runInAction(() => store.window.width++);
    stop();
    file.saveSync(store);
    expect(seen).toEqual([false, true]);
    expect(textOf(file)).toMatch(/^future = 1\n.*height = 2 # Mine\.\nwidth = 801\n/s);
  });

  it("shares no default with another", () => {
    const start = new Store();
    const file = fileOf(Store, json(), { default: () => start });
    change(file.loadOrDefaultSync());
    expect(contentOf(start)).toBe(contentOf(new Plain()));
  });

  it("keeps the released layout where fields have no names, and warns until they are declared", () => {
    const warnings = collectWarnings();
    class Counter {
      static types = { declared: t.u8, alsoDeclared: t.field({}) };
      declared = 1;
      alsoDeclared = true;
      undeclared = 2;
      constructor() {
        makeAutoObservable(this);
      }
    }
    expect([...fileOf(Counter, postcard()).toBytes(new Counter())]).toEqual([1, 1]);
    expect(warnings).toEqual([
      { code: "DISK_FILE_UNSAVED_FIELD", message: expect.stringMatching(/\(undeclared\).*static types/) },
    ]);
  });
});

describe("a Vue proxy", () => {
  it.each([Plain, observed()])("of a $name is saved as the value itself is", (Class) => {
    expect(fileOf(Class, json()).toText(change(reactive(new Class())))).toBe(contentOf(change(new Plain())));
  });

  it("keeps an unknown key that has the name of a method", () => {
    const file = fileOf(Plain, json());
    expect(JSON.parse(file.toText(reactive(file.fromText('{ "reset": [1] }')))).reset).toEqual([1]);
  });

  it("of a long list is saved whole", () => {
    const rows = Array.from({ length: 1000 }, (_, id) => ({ id }));
    expect(JSON.parse(fileOf(t.array(t.object({ id: t.u16 })), json()).toText(reactive(rows)))).toEqual(rows);
  });
});

it.each([json(), postcard()])("immer's frozen copies are saved in $name, and symbol keys are not", (format) => {
  class State {
    [immerable] = true;
    list = [{ done: false }];
  }
  const file = fileOf(State, format, { unknownKeys: "reject" });
  const next = produce(file.loadOrCreateSync(), (draft) => void draft.list.push({ done: true }));
  file.saveSync(next);
  expect(file.loadSync().list).toEqual([{ done: false }, { done: true }]);
});

describe("a get/set pair", () => {
  /** This is what `accessor volume = 5` stands for. */
  const playerWith = (types) =>
    class Player {
      static types = types;
      name = "";
      #volume = 5;
      #device = null;
      get volume() {
        return this.#volume;
      }
      set volume(volume) {
        this.#volume = volume;
      }
      get device() {
        return this.#device;
      }
      set device(device) {
        this.#device = device;
      }
    };

  it.each([json(), postcard()])(
    "over private state gets one warning in $name, when a load would lose its value",
    (format) => {
      const warnings = collectWarnings();
      const Player = playerWith({});
      const file = fileOf(t.array(Player), format);
      const players = Array.from({ length: 1000 }, () => new Player());
      file.saveSync(players);
      expect(warnings).toEqual([]);
      players[999].volume = 9;
      file.saveSync(players);
      file.saveSync(players);
      expect(warnings).toEqual([
        { code: "DISK_FILE_UNSAVED_FIELD", message: expect.stringContaining("{ volume: t.field({}) }") },
      ]);
    },
  );

  it.each([json(), postcard()])("is saved in $name once it is declared", (format) => {
    const warnings = collectWarnings();
    const Player = playerWith({ volume: t.field({}), device: t.nullable(t.string) });
    const player = Object.assign(new Player(), { volume: 9 });
    const file = fileOf(Player, format, { default: () => player });
    for (const { volume, device } of [file.fromBytes(file.toBytes(player)), file.loadOrDefaultSync()])
      expect([volume, device]).toEqual([9, null]);
    expect(warnings).toEqual([]);
  });

  it("gets no warning if it is derived, or skipped", () => {
    const warnings = collectWarnings();
    const Player = playerWith({ volume: t.skip });
    contentOf(Object.assign(new Player(), { volume: 9 }));
    contentOf(Object.assign(new Plain(), { title: "LIGHT" }));
    expect(warnings).toEqual([]);
  });
});

describe("an own get/set pair over saved fields", () => {
  class Oven {
    heat = {
      tenths: 0,
      get wholeDegrees() {
        return Math.round(this.tenths / 10);
      },
      set wholeDegrees(degrees) {
        this.tenths = degrees * 10;
      },
    };
  }

  it("is not saved, and its key in an older file is passed over", () => {
    const file = fileOf(Oven, json({ indent: 0 }), { keys: "snake_case", unknownKeys: "reject" });
    const oven = file.fromText('{ "heat": { "tenths": 1804, "whole_degrees": 20 } }');
    expect([oven.heat.tenths, oven.heat.wholeDegrees]).toEqual([1804, 180]);
    expect(file.toText(oven)).toBe('{"heat":{"tenths":1804}}\n');
  });

  it("gives way to the data fields where it reaches them by a closure", () => {
    class Timer {
      seconds = 0;
      constructor() {
        const [get, set] = [() => Math.floor(this.seconds / 60), (minutes) => (this.seconds = minutes * 60)];
        Object.defineProperty(this, "minutes", { get, set, enumerable: true });
      }
    }
    expect(fileOf(Timer, json()).fromText('{ "seconds": 95, "minutes": 7 }').seconds).toBe(95);
  });
});
