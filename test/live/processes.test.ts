import { readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { definitionOf } from "../../src/config/options.js";
import { underLock } from "../../src/file/save/update.js";
import { defineFile, t } from "../../src/index.js";
import { runNow } from "../../src/storage/tasks/task.js";
import { write } from "../config/support.js";
import { place, plant, scratch, textOf } from "../support/files.js";
import { program, start } from "../support/programs.js";

const ROUNDS = 40;
const KEYS = ["a", "b", "c"];

const source = `
  import { setTimeout as sleep } from "node:timers/promises";
  import { loadConfig } from "../../src/config/index.js";
  import { follow } from "../../src/live/index.js";
  const [key, rounds, layers] = args;
  process.on("warning", ({ message }) => say(message));
  const file = defineFile(class { a = 0; b = 0; c = 0; person = 0; host = ""; token = ""; }, options);
  const value = await (layers ? loadConfig(file, layers) : file.load());
  const link = follow(value, { delay: 3, onError: ({ message }) => say(message) });
  say("ready");
  for (let round = 1; round <= rounds; round++) {
    value[key]++;
    link.saveSoon();
    await sleep((round * key.charCodeAt(0) ** 2) % 29);
  }
  while ([value.a, value.b, value.c, value.person].some((count) => count < rounds)) await sleep(10);
  await link.stop();
  say(value.host + value.token);
`;

it.each([false, true])(
  "three processes and a person lose nothing and make no copy, with layers: %s",
  async (isLayered) => {
    const options = place(json());
    const file = plant(defineFile(t.any, options), '{ "person": 0 }');
    const system = write(join(scratch(), "system.json"), '{ "host": "system" }');
    const layers = isLayered && { system, env: "ACME_", variables: { ACME_TOKEN: "-env" } };
    const path = program(source);
    const processes = KEYS.map((key) => start(path, options, [key, ROUNDS, layers]));
    await Promise.all(processes.map(({ firstLine }) => firstLine));

    for (let round = 1; round <= ROUNDS; round++) {
      // An editor that has read the file before a save would undo that save itself, so this one reads under the lock.
      runNow(
        underLock(definitionOf(file), file.path(), function* () {
          const draft = join(scratch(), "draft");
          writeFileSync(draft, textOf(file).replace(/"person": \d+/, `"person": ${round}`));
          renameSync(draft, file.path());
          yield* [];
        }),
      );
      await sleep((round * 7) % 31);
    }
    const said = await Promise.all(processes.map(({ ended }) => ended));
    expect(said).toEqual(KEYS.map(() => ["ready", isLayered ? "system-env" : ""]));
    expect(await file.load()).toEqual({ person: ROUNDS, a: ROUNDS, b: ROUNDS, c: ROUNDS });
    expect(readdirSync(file.basePath())).toEqual(["data.json"]);
  },
);
