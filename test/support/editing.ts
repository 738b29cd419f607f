/** Makes every small edit of some documents, through real files, and reports what each did to the text. */
import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect } from "vitest";
import { DiskError, t } from "../../src/index.js";
import { isTable, setKey } from "../../src/schema/tree.js";
import { seeded } from "./conformance.js";
import { collectWarnings, fileOf, plant, resave, textOf } from "./files.js";

/** Gives a `resave` for one format, which also asserts that the file was edited and not written afresh. */
export function editorOf(format) {
  return (type, text, change) => {
    const warnings = collectWarnings();
    const result = resave(type, format, text, change);
    expect(warnings).toEqual([]);
    return result;
  };
}

/** Asserts the promise: no wrong data, no refusal, no fallback, and 99% of value changes touch nothing else. */
export function expectCleanEdits(format, documents) {
  const survey = surveyEdits(format, documents);
  const { wrong, refused, fallbacks, disturbed, changes } = survey;
  expect({ wrong, refused, fallbacks }).toEqual({ wrong: [], refused: [], fallbacks: [] });
  expect(changes).toBeGreaterThan(0);
  expect(disturbed.length / changes, JSON.stringify(disturbed, null, 2)).toBeLessThanOrEqual(0.01);
  return survey;
}

/**
 * Call it inside a test. A document is a string or a suite's `{ name, bytes }`, and must load as `t.any`.
 * Each leaf is changed, each table gains a key, and each key is deleted, always from the original text.
 * Gives the counts `changes`, `additions` and `deletions`, and lists of the edits that went badly:
 * `wrong` (other data came back), `refused` (the save threw), `fallbacks` (it warned), and `disturbed`
 * (a value change that altered more than the value's text).
 */
export function surveyEdits(format, documents) {
  const warnings = collectWarnings();
  const file = fileOf(t.any, format);
  const survey = { changes: 0, additions: 0, deletions: 0, wrong: [], refused: [], fallbacks: [], disturbed: [] };
  for (const document of documents) {
    const { name, bytes } = typeof document === "string" ? { name: document, bytes: Buffer.from(document) } : document;
    for (const { kind, trail, old, apply } of [...editsOf(plant(file, bytes).loadSync(), [])]) {
      const root = { value: plant(file, bytes).loadSync() };
      apply(["value", ...trail].slice(0, -1).reduce(childAt, root), trail.length > 0 ? trail.at(-1) : "value");
      warnings.length = 0;
      const refusal = refusalOf(() => file.saveSync(root.value));
      const report = { name, kind, trail, result: refusal ?? textOf(file) };
      survey[kind]++;
      if (refusal) {
        survey.refused.push(report);
        continue;
      }
      if (warnings.length > 0) survey.fallbacks.push(report);
      if (!isDeepStrictEqual(file.fromBytes(readFileSync(file.path())), root.value)) survey.wrong.push(report);
      if (kind === "changes" && !changesOnlyValue(bytes.toString(), report.result, old)) survey.disturbed.push(report);
    }
  }
  return survey;
}

function* editsOf(value, trail) {
  const isKeyed = isTable(value) || value instanceof Map;
  if (!isKeyed && !Array.isArray(value)) {
    const apply = (holder, key) => put(holder, key, another(value));
    if (value !== undefined) yield { kind: "changes", trail, old: value, apply };
    return;
  }
  if (isKeyed) yield { kind: "additions", trail: [...trail, "added9731"], apply: (holder, key) => put(holder, key, 1) };
  const entries = isTable(value) ? Object.entries(value) : [...value.entries()];
  for (const [key, item] of entries) {
    // A `Map` left with only string keys would come back as a table.
    const mayGo = isTable(value) || entries.some(([other]) => other !== key && typeof other !== "string");
    if (isKeyed && mayGo) yield { kind: "deletions", trail: [...trail, key], apply: drop };
    yield* editsOf(item, [...trail, key]);
  }
}

function another(leaf) {
  if (typeof leaf === "boolean") return !leaf;
  return typeof leaf === "string" ? "edited9731" : 9731;
}

const childAt = (holder, key) => (holder instanceof Map ? holder.get(key) : holder[key]);
const put = (holder, key, value) => (holder instanceof Map ? holder.set(key, value) : setKey(holder, key, value));
const drop = (holder, key) => (holder instanceof Map ? holder.delete(key) : delete holder[key]);

function refusalOf(save) {
  try {
    save();
    return undefined;
  } catch (error) {
    if (error instanceof DiskError) return error.message;
    throw error;
  }
}

/** One word, perhaps in quotes or under the header of a YAML block. */
const NEW_VALUE = /^(?:[|>]?[\d+-]*(?: +#.*)?\r?\n\s*)?["']*[\w.+-]*["']*$/;

/**
 * Judges by the two texts alone, so that it shares no mistake with the editor. Between what they have in
 * common at both ends, the new text must hold one word, and the old nothing that `old` does not explain.
 */
export function changesOnlyValue(before, after, old) {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  // Two words may start alike by chance.
  while (/\w/.test(before[head - 1] ?? "") && /\w/.test(after[head] ?? "")) head--;
  const [lost, gained] = [before, after].map((text) => text.slice(head, text.length - tail));

  // YAML's empty value has no text, and may lack the colon, the space or the line that a new one needs.
  if (!NEW_VALUE.test(old === null || old === "" ? gained.replace(/^\s*:? |\s$/g, "") : gained)) return false;
  const content = typeof old === "string" ? old : "";
  const count = (text, mark) => text.split(mark).length - 1;
  if ([..."#/,=&[]{}"].some((mark) => count(lost, mark) - count(gained, mark) > count(content, mark))) return false;
  const mayStartBlank = /^\s/.test(content) || /(?:["'|>]|[|>]\d)$/.test(before.slice(0, head));
  const mayEndBlank = /\s$/.test(content) || /["']/.test(before[before.length - tail] ?? "");
  return (mayStartBlank || !/^\s/.test(lost)) && (mayEndBlank || !/\s$/.test(lost));
}

/**
 * Sorts, reverses, inserts, removes, renumbers and changes the items of a list at random, and asserts that each keeps
 * its text: in the loaded value, and in copies of it.
 * `document(items)` writes `{ list: items }`, giving each item comments, a tag or a form that hold its name.
 * `itemsIn(text)` cuts a document into the items' texts, each from the comments above it to those beside it.
 * `marksOf(name)` lists what that item's text must still hold. An item is `{ name, port }`, or with `scalars` a
 * string that starts with its name.
 */
export function expectItemsKeepTheirText(format, options) {
  expectCopiesKeepTheirText(format, options);
  if (!options.scalars) expectLoadedItemsKeepTheirText(format, options);
}

const stepsOf = (actions) =>
  fc.array(
    fc.array(fc.record({ action: fc.constantFrom(...actions), at: fc.nat(99), to: fc.nat(99) }), {
      minLength: 1,
      maxLength: 4,
    }),
    { minLength: 1, maxLength: 3 },
  );

function expectCopiesKeepTheirText(format, { document, scalars = false, type = t.any, ...texts }) {
  const warnings = collectWarnings();
  const file = fileOf(type, format);
  const itemOf = (name) => (scalars ? name : { name, port: `80${NAMES.indexOf(name)}` });
  const nameOf = (item) => (scalars ? item.split("-")[0] : item.name);

  const property = fc.property(someNames(), stepsOf(Object.keys(ACTIONS)), (names, rounds) => {
    plant(file, document(names.map(itemOf)));
    const spare = NAMES.slice(6).map(itemOf);
    for (const steps of rounds) {
      const value = structuredClone(file.loadSync());
      const { list } = value;
      const known = list.map(nameOf);
      for (const { action, at, to } of steps) ACTIONS[action](list, at % list.length, { to, spare, nameOf });
      // An item that arrives as another goes may be that one with all of it changed, which nothing can tell.
      fc.pre(known.every((name) => list.map(nameOf).includes(name)) || list.every((it) => known.includes(nameOf(it))));
      file.saveSync(value);
      expect(warnings.splice(0)).toEqual([]);
      expect(file.loadSync()).toEqual(value);
      expectMarks(textOf(file), names, list.map(nameOf), texts);
    }
  });
  fc.assert(property, seeded(60));
}

/** Once the first save has made the items alike but for a number, only their identity tells them apart. */
function expectLoadedItemsKeepTheirText(format, { document, type = t.any, ...texts }) {
  const warnings = collectWarnings();
  const actions = {
    reverse: ACTIONS.reverse,
    move: ACTIONS.move,
    remove: ACTIONS.remove,
    renumber: (list) => list.map((item, index) => Object.assign(item, { port: `${index}` })),
    change: (list, at, { to }) => Object.assign(list[at], { port: `${to % 3}` }),
    removeAndChangeNext: (list, at) => at + 1 < list.length && Object.assign(list[at + 1], list.splice(at, 1)[0]),
  };
  const modes = fc.constantFrom({}, { writes: "changes" });
  const property = fc.property(someNames(), stepsOf(Object.keys(actions)), modes, (names, rounds, mode) => {
    const file = plant(fileOf(type, format, mode), document(names.map((name, index) => ({ name, port: `${index}` }))));
    const value = file.loadSync();
    const firstNames = new Map(value.list.map((item) => [item, item.name]));
    for (const item of value.list) item.name = "same";
    for (const steps of [[], ...rounds]) {
      for (const { action, at, to } of steps) actions[action](value.list, at % value.list.length, { to });
      file.saveSync(value);
      expect(warnings.splice(0)).toEqual([]);
      expect(file.fromText(textOf(file))).toEqual(value);
      expectMarks(
        textOf(file),
        names,
        value.list.map((item) => firstNames.get(item)),
        texts,
      );
    }
  });
  fc.assert(property, seeded(40));
}

/** `names` are those of the items that the document first had, and `current` those that it has now. */
function expectMarks(text, names, current, { itemsIn, marksOf }) {
  const marks = names.flatMap(marksOf);
  const wanted = current.map((name) => (names.includes(name) ? marksOf(name) : []));
  // The comment above a removed item stays if the next one has none, as a new one has not.
  const mayHead = (mark) =>
    mark.includes("above") && !wanted.flat().includes(mark) && wanted.some((own) => own.length === 0);
  const marksIn = (part) => marks.filter((mark) => part.includes(mark) && !mayHead(mark));
  expect(itemsIn(text).map(marksIn), text).toEqual(wanted);
  expect(marksIn(text).sort()).toEqual(wanted.flat().sort());
}

const someNames = () => fc.shuffledSubarray(NAMES.slice(0, 6), { minLength: 2 });

const NAMES =
  "alder birch cedar dogwood elder ficus ginkgo hazel ironbark juniper kapok larch maple nutmeg olive poplar quince rowan".split(
    " ",
  );

const ACTIONS = {
  sort: (list, _at, { nameOf }) => list.sort((first, second) => (nameOf(first) < nameOf(second) ? -1 : 1)),
  reverse: (list) => list.reverse(),
  move: (list, at, { to }) => list.splice(to % list.length, 0, ...list.splice(at, 1)),
  insert: (list, _at, { to, spare }) => list.splice(to % (list.length + 1), 0, spare.pop()),
  remove: (list, at) => list.length > 1 && list.splice(at, 1),
  change: (list, at, { to, nameOf }) => {
    list[at] = typeof list[at] === "string" ? `${nameOf(list[at])}-${to}` : { ...list[at], port: `9${to}` };
  },
};
