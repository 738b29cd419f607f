import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { json } from "../../../formats/json/index.js";
import { resave } from "../../../formats/json/resave.js";
import { t } from "../../../src/index.js";
import { seeded } from "../../support/conformance.js";
import { codesOf, collectWarnings, copiesOf, fileOf, plant, textOf } from "../../support/files.js";

const rows = () => Array.from({ length: 3000 }, (_, id) => ({ id, name: `row "${id}", a/b`, score: id / 4 }));
const Rows = t.array(t.object({ id: t.u32, name: t.string, score: t.number }));

it.each([
  ["changes values", (list) => [7, 2900].map((index) => Object.assign(list[index], { name: "new", score: -1.5 }))],
  ["adds an item", (list) => list.push(list[0])],
  ["changes one and removes another", (list) => list[0].id++ + list.splice(1500, 1)],
])("a save that %s does not parse the large file that was just loaded", (_name, change) => {
  const format = { ...json({ indent: 0 }), parse: vi.fn(json().parse) };
  const file = plant(fileOf(Rows, format), JSON.stringify(rows()));
  const list = file.loadSync();
  format.parse.mockClear();
  for (let round = 0; round < 2; round++) {
    change(list);
    file.saveSync(list);
    expect(textOf(file)).toBe(JSON.stringify(list));
    list[1].id++;
  }
  expect(format.parse).not.toHaveBeenCalled();
});

it.each([
  ["a comment", '"id":2000,', '"id":2000,/* mine */'],
  ["a spelling", '"score":500}', '"score":500.0}'],
  ["an escape", '\\"2000\\", a/b', '\\"2000\\", a\\/b'],
  ["a number in quotes", '"score":500}', '"score":"500"}'],
  ["a space", '"id":2000,', '"id": 2000,'],
  ["a trailing comma", '"score":500}', '"score":500,}'],
  ["an order", /("id":2000),(.*?500)}/, "$2,$1}"],
  ["a byte-order mark", /^/, "\uFEFF"],
])("%s in a large file is kept all the same", (_name, from, to) => {
  const [usual, file] = [`${JSON.stringify(rows())}\n`, fileOf(Rows, json({ indent: 0 }))];
  const text = usual.replace(from, to);
  expect(text).not.toBe(usual);
  for (const id of [5, 9]) {
    plant(file, text).updateSync((list) => Object.assign(list[5], { id }));
    expect(textOf(file) === text.replace('"id":5,', `"id":${id},`)).toBe(true);
  }
});

describe.each([
  ["a spelling", '"score":500}', '"score":500.000}'],
  ["an escape", '\\"2000\\", a/b', '\\"2000\\", a\\/b'],
  ["a space", '"id":2000,', '"id": 2000,'],
  ["an order", /("id":2000),(.*?500)}/, "$2,$1}"],
])("%s in a large file", (_name, from, to) => {
  it.each([
    ["the item before it is removed", (list) => list.splice(1999, 1)],
    ["an item is put before it", (list) => list.splice(2000, 0, { id: 1, name: "new", score: 2 })],
    ["the items around it shift", (list) => list.splice(2002, 0, ...list.splice(1998, 1))],
  ])("stays when %s", (_change, change) => {
    const [file, wanted] = [fileOf(Rows, json({ indent: 0 })), rows()];
    const list = plant(file, JSON.stringify(wanted).replace(from, to)).loadSync();
    for (const each of [list, wanted]) change(each);
    file.saveSync(list);
    expect(textOf(file) === JSON.stringify(wanted).replace(from, to)).toBe(true);
  });
});

it("never passes over a comment, wherever it stands", () => {
  const property = fc.property(
    fc.jsonValue(),
    fc.jsonValue(),
    fc.nat(),
    fc.boolean(),
    (first, second, place, isSame) => {
      const lines = JSON.stringify([first, second], null, 1).split("\n");
      lines[place % lines.length] += " // mine";
      const fresh = JSON.stringify(isSame ? [first, second] : [second], null, 1);
      expect(resave(Buffer.from(lines.join("\n")), Buffer.from(fresh))).toBeUndefined();
    },
  );
  fc.assert(property, seeded(2000));
});

describe("a save after someone has edited a large file", () => {
  const rename = (list) => Object.assign(list[20], { name: "theirs" });

  async function outcome(count, edit, change) {
    const [warnings, format] = [collectWarnings(), { ...json(), parse: vi.fn(json().parse) }];
    const many = () => Array.from({ length: count }, (_, id) => ({ id, name: `row ${id}`.padEnd(200), score: 1 }));
    const file = fileOf(Rows, format);
    const [ours, theirs] = [await plant(file, file.toText(many())).load(), many()];
    edit(theirs);
    plant(file, `${JSON.stringify(theirs, null, 2)}\n`);
    change(ours);
    format.parse.mockClear();
    await file.save(ours);
    const result = { start: textOf(file).slice(0, 7000), codes: codesOf(warnings), copies: copiesOf(file).length };
    return { result, parses: format.parse.mock.calls.length > 0 };
  }

  it.each([
    ["a word", rename, (list) => list[1].id++, false],
    ["the word that the program changes alike", rename, rename, true],
    ["an unknown key", (list) => Object.assign(list[20], { note: 1 }), () => {}, true],
    ["a wrong value", (list) => Object.assign(list[20], { id: -1 }), () => {}, true],
  ])("does with %s what it does in a small one", async (_, edit, change, parses) => {
    const { result } = await outcome(40, edit, change);
    expect(await outcome(3000, edit, change)).toEqual({ result, parses });
  });
});
