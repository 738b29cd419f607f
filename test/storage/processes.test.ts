import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { defineFile } from "../../src/index.js";
import { collectWarnings, place, plant } from "../support/files.js";
import { kill, program, start } from "../support/programs.js";

class Counter {
  count = 0;
  padding = "";
}

const increment = (value) => value.count++;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const isLinux = process.platform === "linux";
const isWindows = process.platform === "win32";

function setUp(more = {}) {
  const options = place(json(), more);
  const file = defineFile(Counter, options);
  return { options, file, listing: () => readdirSync(file.basePath()).sort() };
}

const INCREMENTS = `
  for (let round = 0; round < args[0]; round++) {
    if (round % 2) counter.updateSync((value) => value.count++);
    else await counter.update(async (value) => { await null; value.count++; });
  }`;
/** Holds the lock, with its event loop blocked, until the file `release` appears in its root. */
const HOLD = `
  counter.updateSync((value) => {
    say("holding");
    while (!fs.existsSync(options.root + "/release")) block(10);
    value.count += 100;
  });`;

describe("update, between processes", () => {
  it("keeps all 800 increments of 8 processes", async () => {
    const { options, file, listing } = setUp();
    const path = program(INCREMENTS);
    await Promise.all(times(8, () => start(path, options, [100]).ended));
    expect(file.loadSync().count).toBe(800);
    expect(listing()).toEqual(["data.json"]);
  });

  it("keeps all increments of 4 worker threads", async () => {
    const { options, file } = setUp();
    const path = program(INCREMENTS);
    const argv = [JSON.stringify([{ ...options, format: undefined }, 25])];
    await Promise.all(times(4, () => once(new Worker(path, { argv }), "exit")));
    expect(file.loadSync().count).toBe(100);
  });

  it("waits for a holder whose event loop is blocked, and names it when the wait ends", async () => {
    const { options, file } = setUp();
    const holder = start(program(HOLD), options);
    await holder.firstLine;
    // However old the lock looks, its owner lives.
    const lock = join(file.basePath(), ".data.json.disk-lock");
    utimesSync(join(lock, readdirSync(lock)[0]), 0, 0);
    const impatient = file.with({ lockTimeout: 50 });
    await expect(impatient.update(increment)).rejects.toMatchObject({
      code: "LOCKED",
      message: expect.stringContaining(`process ${holder.child.pid}`),
    });
    const patient = file.update(increment);
    writeFileSync(join(options.root, "release"), "");
    expect((await patient).count).toBe(101);
  });

  it("takes over a killed holder's lock without waiting", async () => {
    const { options, file, listing } = setUp({ lockTimeout: 0 });
    const holder = start(program(HOLD), options);
    await holder.firstLine;
    await kill(holder);
    expect(file.updateSync(increment).count).toBe(1);
    expect(listing()).toEqual(["data.json"]);
  });

  it.runIf(isLinux || isWindows)("takes over a terminated worker's lock", async () => {
    const { options, file } = setUp({ lockTimeout: 1000 });
    const source = `
      import { parentPort } from "node:worker_threads";
      await counter.update(() => new Promise(() => setInterval(() => parentPort.postMessage("holding"), 10)));`;
    const worker = new Worker(program(source), { argv: [JSON.stringify([{ ...options, format: undefined }])] });
    await once(worker, "message");
    await worker.terminate();
    expect(file.updateSync(increment).count).toBe(1);
  });

  it.skipIf(!isLinux)("is not fooled by a live process with the dead holder's PID", async () => {
    const { options, file } = setUp({ lockTimeout: 0 });
    const holder = start(program(HOLD), options);
    await holder.firstLine;
    await kill(holder);
    const lock = join(file.basePath(), ".data.json.disk-lock");
    const [token] = readdirSync(lock);
    const reused = token.replace(`-${holder.child.pid}-${holder.child.pid}-`, `-${process.pid}-${process.pid}-`);
    expect(reused).not.toBe(token);
    renameSync(join(lock, token), join(lock, reused));
    expect(file.updateSync(increment).count).toBe(1);
  });

  it("honours another host's lease until it runs out", async () => {
    const { file } = setUp({ lockTimeout: 20 });
    const lock = join(file.basePath(), ".data.json.disk-lock");
    const token = join(lock, "0badcafe-7-7-1-a");
    mkdirSync(lock, { recursive: true });
    writeFileSync(token, "");
    await expect(file.update(increment)).rejects.toThrow("process 7 of another host or container");
    utimesSync(token, 0, 0);
    expect((await file.update(increment)).count).toBe(1);
  });

  // On Windows, nobody can take a token from its holder.
  it.skipIf(isWindows)("never commits without the lock", async () => {
    const { file } = setUp();
    const lock = join(file.basePath(), ".data.json.disk-lock");
    const token = join(lock, "0badcafe-7-7-1-a");
    await file.update(increment);
    const takenOver = file.update((value) => {
      renameSync(join(lock, readdirSync(lock)[0]), token);
      increment(value);
    });
    await expect(takenOver).rejects.toMatchObject({ code: "LOCKED" });
    expect(file.loadSync().count).toBe(1);
    expect(existsSync(token)).toBe(true);
  });

  it("sets a damaged file aside once when 8 processes meet it, and keeps all their updates", async () => {
    const { options, file, listing } = setUp({ backups: 3 });
    file.updateSync(increment);
    plant(file, '{"count": 1,,');
    const path = program(INCREMENTS);
    await Promise.all(times(8, () => start(path, options, [5]).ended));
    expect(file.loadSync().count).toBe(41);
    expect(listing().filter((name) => name.includes("corrupt"))).toHaveLength(1);
  });
});

describe("writers that are killed", () => {
  it("never tear the file or lose an acknowledged update, and what they leave is swept", async () => {
    const { options, file, listing } = setUp();
    const warnings = collectWarnings();
    file.saveSync(Object.assign(new Counter(), { padding: "x".repeat(300_000) }));
    const path = program(`for (;;) say((await counter.update((value) => value.count++)).count);`);
    for (const milliseconds of fc.sample(fc.nat(40), { seed: 1, numRuns: 6 })) {
      const writers = times(2, () => start(path, options));
      await Promise.all(writers.map(({ firstLine }) => firstLine));
      for (const end = Date.now() + milliseconds; Date.now() < end; )
        expect((await file.load()).padding).toHaveLength(300_000);
      await Promise.all(writers.map(kill));
      const acknowledged = writers.flatMap(({ lines }) => lines.map(Number));
      expect(new Set(acknowledged).size).toBe(acknowledged.length);
      expect(file.loadSync().count).toBeGreaterThanOrEqual(Math.max(...acknowledged));
    }
    await file.rmTmp();
    expect(listing()).toEqual(["data.json"]);
    expect(warnings).toEqual([]);
  });

  it("have their temporary file swept by a later process's save, but never while they live", async () => {
    const { options, file, listing } = setUp();
    const stalled = start(
      program(`fs.renameSync = () => { say("stalled"); block(60_000); }; counter.saveSync(counter.fromText("{}"));`),
      options,
    );
    await stalled.firstLine;
    const saver = program(`counter.saveSync(counter.fromText("{}"));`);
    await start(saver, options).ended;
    expect((await file.rmTmp()).size).toBe(0);
    expect(listing()).toHaveLength(2);
    await kill(stalled);
    await start(saver, options).ended;
    expect(listing()).toEqual(["data.json"]);
  });
});

describe("a process", () => {
  it("never sees part of a file while others save", async () => {
    const { options, file } = setUp();
    file.saveSync(new Counter());
    const writer = start(
      program(
        `for (let count = 1; count <= 150; count++) counter.saveSync(counter.fromText(JSON.stringify({ count, padding: "x".repeat(count * 1000) })));`,
      ),
      options,
    );
    // A writer that fails must end the loop too.
    for (let count = 0; count < 150; await Promise.race([delay(0), writer.ended])) {
      const value = file.loadSync();
      expect(value.padding).toHaveLength(value.count * 1000);
      ({ count } = value);
    }
    await writer.ended;
  });

  it("agrees with 5 others on the one file that loadOrCreate creates", async () => {
    const { options, file } = setUp();
    const path = program(`
      const file = defineFile(class { count = process.pid; }, options);
      say("ready");
      process.stdin.once("data", () => { say(file.loadOrCreateSync().count); process.exit(); });`);
    const racers = times(6, () => start(path, options));
    await Promise.all(racers.map(({ firstLine }) => firstLine));
    for (const { child } of racers) child.stdin.write("go");
    const answers = await Promise.all(racers.map(async ({ ended }) => Number((await ended)[1])));
    expect([...new Set(answers)]).toEqual([file.loadSync().count]);
  });

  it("gets no signal handlers or exit hooks", async () => {
    const source = `
      const listeners = () => process.eventNames().map((name) => String(name) + process.listenerCount(name)).join();
      const before = listeners();
      await counter.update(() => say(listeners() === before));`;
    expect(await start(program(source), setUp().options).ended).toEqual(["true"]);
  });

  it("saves under Node's permission model, and is told why a durable write is refused", async () => {
    const { options, file } = setUp();
    const path = program(`
      process.removeAllListeners("warning");
      await counter.save(await counter.loadOrDefault());
      counter.saveSync(counter.fromText('{ "count": 1 }'));
      await counter.saveAtomic(counter.fromText('{ "count": 2 }')).then(() => say("synced"), ({ message }) => say(message));`);
    const model = process.allowedNodeEnvironmentFlags.has("--permission")
      ? "--permission"
      : "--experimental-permission";
    const flags = [model, `--allow-fs-read=${dirname(options.root)}`, `--allow-fs-write=${options.root}`];
    const [said] = await start(path, options, [], { flags }).ended;
    // Older versions of Node allow fsync.
    expect(said).toMatch(/^synced$|needs fsync, which Node's permission model refuses/);
    expect(file.loadSync().count).toBe(said === "synced" ? 2 : 1);
  });

  it.skipIf(!isLinux)("keeps the old file when a size limit cuts its write short", async () => {
    const { options, file, listing } = setUp();
    file.updateSync(increment);
    const source = `
      process.on("SIGXFSZ", () => {});
      await counter.update((value) => { value.padding = "x".repeat(20_000); }).catch((error) => say(error.code + " " + error.cause.code));`;
    const wrapper = ["sh", "-c", 'ulimit -f 8 && exec "$@"', "sh"];
    expect(await start(program(source), options, [], { wrapper }).ended).toEqual(["IO EFBIG"]);
    expect(file.loadSync().count).toBe(1);
    expect(listing()).toEqual(["data.json"]);
  });
});

describe.skipIf(process.geteuid?.() !== 0)("with root and another user", () => {
  const STRANGER = 54_321;
  const asStranger = (source, options) => {
    for (const folder of [options.root, dirname(options.root)]) chmodSync(folder, 0o755);
    return start(
      program(`process.setgroups([]); process.setgid(${STRANGER}); process.setuid(${STRANGER}); ${source}`),
      options,
    ).ended;
  };

  it("a user with no passwd entry loads from a read-only folder, and saves its own file there in place", async () => {
    const { options, file } = setUp();
    file.updateSync(increment);
    chownSync(file.path(), STRANGER, STRANGER);
    const source = `
      process.on("warning", ({ code }) => say(code));
      const value = await counter.loadOrCreate();
      say(value.count++);
      await counter.saveAtomic(value).catch(({ code }) => say(code));
      await counter.save(value);`;
    expect(await asStranger(source, options)).toEqual(["1", "IO", "DISK_FILE_IN_PLACE"]);
    expect(file.loadSync().count).toBe(2);
  });

  it("a save as root leaves the file and its backups usable by their owner", async () => {
    const { options, file } = setUp({ backups: 2 });
    plant(file, "{}");
    for (const path of [file.basePath(), file.path()]) chownSync(path, STRANGER, STRANGER);
    chmodSync(file.path(), 0o600);
    file.updateSync(increment);
    expect(statSync(file.path())).toMatchObject({ uid: STRANGER, gid: STRANGER, mode: 0o100600 });
    const source = `
      process.on("warning", ({ code }) => say(code));
      await counter.update((value) => value.count++);
      say(counter.backupsSync().map(({ path }) => counter.loadFromSync(path).count));`;
    expect(await asStranger(source, options)).toEqual(["2,1"]);
  });

  it("an unreadable file is not taken for a missing one, and another user's is not replaced", async () => {
    const { options, file } = setUp();
    file.updateSync(increment);
    chmodSync(file.basePath(), 0o777);
    chmodSync(file.path(), 0o600);
    const source = `
      await counter.loadOrCreate().catch(({ code, cause }) => say(code + " " + cause.code));
      await counter.save(counter.fromText("{}")).catch(({ code, cause }) => say(code + " " + cause.code));`;
    expect(await asStranger(source, options)).toEqual(["IO EACCES", "IO EACCES"]);
    expect(file.loadSync().count).toBe(1);
  });
});
