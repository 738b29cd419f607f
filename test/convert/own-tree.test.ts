import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { jsonl } from "../../formats/jsonl.js";
import { t } from "../../src/index.js";
import { errorOf, fileOf, plant, textOf } from "../support/files.js";

class Row {
  static types = { id: t.u8, note: t.nullable(t.string), kind: t.enum("A", "B"), tags: t.array(t.string) };
  id = 1;
  score = 0.5;
  note = null;
  kind = "A";
  tags = ["a"];
  extra = {};
}

const rows = (count) => Array.from({ length: count }, () => new Row());

const ODDITIES = {
  nothing: () => {},
  "an integer out of range": (row) => Object.assign(row, { id: 256 }),
  "an integer that is -0": (row) => Object.assign(row, { id: -0 }),
  "a number that is -0": (row) => Object.assign(row, { score: -0 }),
  NaN: (row) => Object.assign(row, { score: Number.NaN }),
  "undefined for null": (row) => Object.assign(row, { note: undefined }),
  "a name that is not in the enum": (row) => Object.assign(row, { kind: "C" }),
  "a hole": (row) => Object.assign(row.tags, { 2: "c" }),
  "a deleted field": (row) => delete row.extra,
  "an unknown key": (row) => Object.assign(row, { more: new Date(0) }),
  "a hidden toJSON": (row) => Object.defineProperty(row, "toJSON", { value: () => "lost" }),
  "a subclass": (row) => Object.setPrototypeOf(row, class extends Row {}.prototype),
  "an undeclared Date": (row) => Object.assign(row.extra, { at: [new Date(0)] }),
  "a cycle": (row) => Object.assign(row.extra, { self: row.extra }),
};

describe.each([json(), jsonl()])("a long array in $name, which is not copied,", (format) => {
  const file = () => fileOf(t.array(Row), format);

  it.each(Object.entries(ODDITIES))("is saved or refused as a short one is, with %s in it", (_name, spoil) => {
    const outcome = (count) => {
      const [handle, value] = [file(), rows(count)];
      spoil(value[0]);
      try {
        return handle.toText(value).slice(0, 150);
      } catch ({ code, field }) {
        return { code, field };
      }
    };
    expect(outcome(1000)).toEqual(outcome(5));
  });

  it("is captured at the call all the same, with its unknown keys", async () => {
    const handle = file();
    const value = rows(1000);
    const saved = handle.save(value);
    value[999].tags.push("late");
    await saved;
    expect(await handle.load()).toStrictEqual(rows(1000));

    const loaded = plant(handle, textOf(handle).replace('"id"', '"constructor": 7, "id"')).loadSync();
    expect(handle.toText(loaded)).toContain('"constructor"');
    expect(errorOf(() => handle.with({ limits: { maxDepth: 2 } }).toText(rows(1000))).code).toBe("LIMIT");
  });
});

it("keeps the comments of a file with a long array", () => {
  const file = fileOf(t.array(Row), json());
  const text = `// mine\n${file.toText(rows(1000))}`;
  plant(file, text).updateSync((value) => value[0].id++);
  expect(textOf(file)).toBe(text.replace('"id": 1', '"id": 2'));
});
