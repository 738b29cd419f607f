/** An item that is still the object that was loaded keeps its comments and marks. A guess about any other is loud. */
import { produce } from "immer";
import { observable } from "mobx";
import { describe, expect, it } from "vitest";
import { reactive } from "vue";
import { z } from "zod";
import { json } from "../../formats/json/index.js";
import { ron } from "../../formats/ron/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { refreshSync } from "../../src/live/index.js";
import { codesOf, collectWarnings, copiesOf, fileOf, plant, textOf } from "../support/files.js";

const Step = t.object({ cmd: t.string, retries: t.u8 });
const Job = t.object({ steps: t.array(Step), title: t.optional(t.string) });
const SHELL = "# old\n- !Shell\n  cmd: make\n  retries: 3\n";
const PYTHON = "# review\n- !Python\n  cmd: a.py\n  retries: 1\n";
const [BEFORE, AFTER] = [`steps:\n${SHELL}${PYTHON}`, "steps:\n# review\n- !Python\n  cmd: make\n  retries: 3\n"];

/** Removes the first item, and makes the second just like it. */
function succeed(steps) {
  const [first, second] = steps;
  Object.assign(second, { cmd: first.cmd, retries: first.retries });
  steps.shift();
}

function expectQuiet(file, text, warnings) {
  expect([textOf(file), warnings, copiesOf(file)]).toEqual([text, [], []]);
}

describe.each([{}, { writes: "changes" }])("a loaded item, with %j", (options) => {
  it.each([
    ["as it is", (value) => value],
    ["through Vue's proxies", reactive],
    ["in MobX's observable", (value) => observable(value)],
    ["in a spread of its holder", (value) => ({ ...value, steps: [...value.steps] })],
  ])("keeps its own tag and comment %s", async (_name, wrap) => {
    const warnings = collectWarnings();
    const file = plant(fileOf(Job, yaml(), options), BEFORE);
    const value = wrap(await file.load());
    succeed(value.steps);
    await file.save(value);
    expectQuiet(file, AFTER, warnings);
  });

  it("is known as it was when an async save was called", async () => {
    const warnings = collectWarnings();
    const file = plant(fileOf(Job, yaml(), options), BEFORE);
    const value = await file.load();
    value.steps[0].retries = 4;
    const first = file.save(value);
    value.steps.reverse();
    await first;
    expect(textOf(file)).toBe(BEFORE.replace("3", "4"));
    await file.save(value);
    expectQuiet(file, `steps:\n${PYTHON}${SHELL.replace("3", "4")}`, warnings);
  });

  it("is known after a person has changed another part of the file", () => {
    const warnings = collectWarnings();
    const file = plant(fileOf(Job, yaml(), options), BEFORE);
    const value = file.loadSync();
    plant(file, `${BEFORE}mine: 1 # new\n`);
    succeed(value.steps);
    file.saveSync(value);
    expectQuiet(file, `${AFTER}mine: 1 # new\n`, warnings);
  });

  it.each([
    ["before the program changes it", "title: a\n", false],
    ["while the program's change is unsaved", "title: a\n", true],
    ["that has changed its list", "- cmd: new\n  retries: 0\n", false],
  ])("is known after a refresh %s", (_name, added, isUnsaved) => {
    const warnings = collectWarnings();
    const file = plant(fileOf(Job, yaml(), options), BEFORE);
    const value = reactive(file.loadSync());
    if (isUnsaved) succeed(value.steps);
    plant(file, BEFORE + added);
    refreshSync(value);
    if (!isUnsaved) succeed(value.steps);
    file.saveSync(value);
    expectQuiet(file, AFTER + added, warnings);
  });

  it("is told by its content once another save has reordered its list", () => {
    const file = plant(fileOf(Job, yaml(), options), BEFORE);
    const value = file.loadSync();
    file.updateSync(({ steps }) => void steps.reverse());
    value.steps[0].retries = 4;
    file.saveSync(value);
    expect(textOf(file)).toBe(BEFORE.replace("3", "4"));
  });
});

const nested = (text) => text.replace("steps:\n", "").replace(/^(?=.)/gm, "    ");

it.each([
  [
    "a set",
    t.object({ steps: t.set(Step) }),
    BEFORE,
    AFTER,
    ({ steps }) => succeed([...steps]) ?? steps.delete([...steps][0]),
  ],
  [
    "a renamed field",
    t.object({ all: t.field(t.array(Step), { key: "steps" }) }),
    BEFORE,
    AFTER,
    ({ all }) => succeed(all),
  ],
  [
    "an alias",
    t.object({ all: t.field(t.array(Step), { aliases: ["steps"] }) }),
    BEFORE,
    AFTER,
    ({ all }) => succeed(all),
  ],
  ["an unknown key", t.object({}), BEFORE, AFTER, ({ steps }) => succeed(steps)],
  ["a Map", t.map(t.string, t.array(Step)), BEFORE, AFTER, (map) => succeed(map.get("steps"))],
  ["a variant", t.variants({ steps: t.array(Step) }), BEFORE, AFTER, ({ value }) => succeed(value)],
  [
    "an item that moves",
    t.array(Job),
    `- steps: []\n- steps:\n${nested(BEFORE)}`,
    `- steps:\n${nested(AFTER)}- steps: []\n`,
    (jobs) => succeed(jobs.reverse()[0].steps),
  ],
  [
    "a schema that strips keys",
    z.object({ steps: z.array(z.object({ cmd: z.string(), retries: z.number() })) }),
    `${BEFORE}  unread: 1\n`,
    `${AFTER}  unread: 1\n`,
    ({ steps }) => succeed(steps),
  ],
])("knows an item in %s", (_name, type, before, after, change) => {
  const warnings = collectWarnings();
  const file = plant(fileOf(type, yaml()), before);
  file.updateSync((value) => void change(value));
  expectQuiet(file, after, warnings);
});

it("goes by content where a migration has reordered the list", () => {
  const migrations = { 2: (old) => ({ steps: old.steps.toReversed() }) };
  const file = plant(fileOf(Job, yaml(), { migrations }), BEFORE.replace(/!\w+\n */g, ""));
  file.saveSync(file.loadSync());
  expect(textOf(file)).toMatch(/# review\n- cmd: a\.py.*# old\n- cmd: make/s);
});

it("keeps a RON struct's name, in a file with no comment", () => {
  const file = plant(fileOf(Job, ron()), '(steps: [Shell(cmd: "make", retries: 3), Python(cmd: "a.py", retries: 1)])');
  file.updateSync(({ steps }) => succeed(steps));
  expect(textOf(file)).toBe('(steps: [Python(cmd: "make", retries: 3)])');
});

it("warns where a new item may be a copy of a removed one, as they share all but a number", () => {
  const pane = (at) => `- {at: ${at}, kind: pane, side: left}`;
  const warnings = collectWarnings();
  const file = plant(fileOf(t.any, yaml()), `${pane(1)} # log\n${pane(2)} # editor\n${pane(3)} # shell\n`);
  file.updateSync((panes) => {
    panes.push({ ...panes.shift() });
    for (const [index, each] of panes.entries()) each.at = index + 1;
  });
  expect(textOf(file)).toContain(`${pane(1)} # editor\n${pane(2)} # shell\n`);
  expect(codesOf(warnings)).toEqual(["REWRITTEN"]);
});

describe("an item that is a copy or a scalar", () => {
  const saved = (text, recipe) => {
    const warnings = collectWarnings();
    const file = plant(fileOf(t.any, yaml()), text);
    file.saveSync(produce(file.loadSync(), (draft) => void recipe(draft)));
    return { codes: codesOf(warnings), copies: copiesOf(file), text: textOf(file) };
  };

  it.each([
    [
      "takes on the values of a removed one",
      BEFORE,
      ({ steps }) => steps.shift() && Object.assign(steps[0], { cmd: "b", retries: 3 }),
    ],
    ["changes beyond recognition beside a removed one", "- a # 1\n- b # 2\n- c\n", (list) => list.splice(0, 2, "z")],
    ["is one of two equal ones that goes", "- a # 1\n- a # 2\n", (list) => list.shift()],
  ])("brings a copy and a warning where it %s", (_name, text, recipe) => {
    expect(saved(text, recipe)).toMatchObject({ codes: ["REWRITTEN"], copies: [["edited", text]] });
  });

  it.each([
    [
      "keeps its name",
      BEFORE,
      ({ steps }) => steps.shift() && steps[0].retries++,
      `steps:\n${PYTHON.replace("1", "2")}`,
    ],
    [
      "has no comment to lose",
      "# top\n\n- a\n- b\n- c # 3\n",
      (list) => list.splice(0, 2, "z"),
      "# top\n\n- z\n- c # 3\n",
    ],
    ["is only replaced", "- a # 1\n- b # 2\n", (list) => list.splice(0, 1, "z"), "- z # 1\n- b # 2\n"],
  ])("brings none where it %s", (_name, before, recipe, text) => {
    expect(saved(before, recipe)).toEqual({ codes: [], copies: [], text });
  });
});

it("leaves the items of a file with no comments or marks as they are", () => {
  const load = (text) => plant(fileOf(t.any, json()), text).loadSync()[0];
  expect(Reflect.ownKeys(load('[{"url": "https://a/#b"}]'))).toEqual(["url"]);
  const marked = load('[{"url": "a"} // mine\n]');
  expect(Reflect.ownKeys(marked)).toHaveLength(2);
  expect([marked, Reflect.ownKeys({ ...marked })]).toStrictEqual([{ url: "a" }, ["url"]]);
});
