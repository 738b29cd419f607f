import { describe, expect, it } from "vitest";
import { DiskError } from "../../src/index.js";
import { collectWarnings } from "../support/files.js";
import { sampled } from "../support/sampling.js";
import { SCENARIOS, stage } from "../support/scenarios.js";
import { systemError } from "../support/simulated-disk.js";

const PLAIN_SAVE = { run: (file, method) => file[method("save")](Object.assign(file.fromText("{}"), { text: "new" })) };
// Windows would try again for two seconds after each EACCES, and Wine is slow, so it takes one code for each driver.
const codes = process.platform === "win32" ? ["ENOSPC", "EIO"] : ["ENOSPC", "EIO", "EACCES", "EMFILE"];
const everyCase = codes.flatMap((code) => [
  [code, "once"],
  [code, "for good"],
]);
const cases = sampled(everyCase, 0, 3);

/** Returns false if the operation ended before call number `failAt`. */
async function survives(scenario, suffix, failAt, code, lasts, warnings) {
  const { disk, run, look, during, after } = stage(scenario);
  const failed = [];
  let calls = 0;
  disk.beforeCall = (name) => {
    if (calls++ < failAt || (lasts === "once" && failed.length > 0)) return;
    failed.push(name);
    throw systemError(code);
  };
  warnings.length = 0;
  const error = await run(suffix).then(
    () => undefined,
    (thrown) => thrown,
  );
  disk.beforeCall = () => {};

  const context = `call ${failAt} (${failed[0]})`;
  if (error) {
    expect(error, context).toBeInstanceOf(DiskError);
    expect({ code: error.code, cause: error.cause?.code }, context).toEqual({ code: "IO", cause: code });
    expect(during, context).toContain(look(disk));
  } else {
    const wasWarned = warnings.some((warning) => /BACKUP_FAILED|FORMER_KEPT/.test(warning.code));
    expect([after, wasWarned && scenario.afterWarning], context).toContain(look(disk));
  }
  expect(disk.descriptors.size, context).toBe(0);
  const couldCleanUp = !failed.some((name) => name === "unlink" || name === "rmdir") && lasts === "once";
  if (couldCleanUp)
    expect(
      disk.paths().filter((path) => path.includes("/.")),
      context,
    ).toEqual([]);
  return failed.length > 0;
}

describe.each(Object.entries({ ...SCENARIOS, "a plain save": PLAIN_SAVE }))("%s", (_name, scenario) => {
  it.each(cases)("succeeds or reports IO, and leaks nothing, when any call fails with %s %s", async (code, lasts) => {
    const warnings = collectWarnings();
    // The drivers share every step, so each takes half of the cases.
    const suffix = code === "EIO" || code === "EMFILE" ? "Sync" : "";
    let failAt = 0;
    while (await survives(scenario, suffix, failAt, code, lasts, warnings)) failAt++;
    // The least is a touch of a file that is there.
    expect(failAt).toBeGreaterThanOrEqual(2);
  });
});

describe("a save where no rename is possible", () => {
  const mounted = (alsoFail) => {
    const staged = stage(PLAIN_SAVE);
    let renamed = false;
    let calls = 0;
    staged.disk.mostBytesPerWrite = 8;
    staged.disk.beforeCall = (name) => {
      if (renamed && name !== "unlink" && alsoFail(calls++, name)) throw systemError("ENOSPC");
      if (name !== "rename") return;
      renamed = true;
      throw systemError("EBUSY");
    };
    return staged;
  };

  it.skipIf(process.platform === "win32")("writes in place and warns, or puts the old bytes back", async () => {
    const warnings = collectWarnings();
    const seen = new Set();
    for (let failAt = 0; failAt < 16; failAt++) {
      const { disk, run, look } = mounted((call) => call === failAt);
      const outcome = await run("").then(
        () => "saved",
        ({ code }) => code,
      );
      disk.beforeCall = () => {};
      seen.add(`${outcome}: ${look(disk)}`);
    }
    expect([...seen]).toEqual(["IO: old", "saved: new"]);
    expect(warnings[0].code).toBe("DISK_FILE_IN_PLACE");
  });

  it("leaves the file alone if it cannot be written at all", async () => {
    const { disk, run, look } = mounted((_call, name) => name === "write");
    await expect(run("Sync")).rejects.toMatchObject({ code: "IO" });
    expect(look(disk)).toBe("old");
  });
});

const refusing = (scenario, call, code) => {
  const staged = stage(scenario);
  staged.disk.beforeCall = (name) => {
    if (name === call) throw systemError(code);
  };
  return staged;
};

describe.each([
  ["rename", "EXDEV", "needs a rename"],
  ...(process.platform === "win32" ? [] : [["rename", "EBUSY", "needs a rename"]]),
  ["fsync", "EINVAL", "needs fsync, which this file system refuses"],
  ["fsync", "ERR_ACCESS_DENIED", "needs fsync, which Node's permission model refuses"],
])("where every %s fails with %s", (call, code, cause) => {
  it.each(["", "Sync"])("a first save works, and so does the next %s", async (suffix) => {
    collectWarnings();
    const { disk, run, look } = refusing({ ...PLAIN_SAVE, prepare() {} }, call, code);
    for (const _time of [1, 2]) await run(suffix);
    expect([look(disk), disk.paths().length]).toEqual(["new", 3]);
  });

  it("a save still keeps the damaged file that it replaces", async () => {
    collectWarnings();
    const { disk, run, look } = refusing({ ...SCENARIOS["saveAtomic over a damaged file"], ...PLAIN_SAVE }, call, code);
    await run("");
    expect(look(disk)).toBe("new, kept: true");
  });

  it.each(["saveAtomic over a file", "update"])("%s is refused, with the cause and the way out", async (name) => {
    const { disk, run, look } = refusing(SCENARIOS[name], call, code);
    const message = expect.stringMatching(`${cause}.* use save`);
    await expect(run("")).rejects.toMatchObject({ code: "IO", cause: { code }, message });
    expect(look(disk)).toBe("old");
  });
});

it("a first save in place that fails leaves no file", async () => {
  const { disk, run, look } = stage({ ...PLAIN_SAVE, prepare() {} });
  let renamed = false;
  disk.beforeCall = (name) => {
    renamed ||= name === "rename";
    if (renamed && (name === "rename" || name === "write")) throw systemError(name === "write" ? "ENOSPC" : "EXDEV");
  };
  await expect(run("")).rejects.toMatchObject({ code: "IO", cause: { code: "ENOSPC" } });
  expect(look(disk)).toBe("NOT_FOUND");
});

it.each(["ENOENT", "EACCES", "EINVAL"])("a shared folder that answers fchmod with %s takes a save", async (code) => {
  const { disk, run, look } = stage({ ...PLAIN_SAVE, options: { mode: 0o666 } });
  let refusals = 0;
  disk.beforeCall = (name) => {
    if (name === "fchmod" && ++refusals) throw systemError(code);
  };
  await run("");
  expect([look(disk), refusals]).toEqual(["new", 1]);
});

describe("on other systems", () => {
  async function asWindows(action) {
    const real = Object.getOwnPropertyDescriptor(process, "platform");
    Object.defineProperty(process, "platform", { value: "win32" });
    await action().finally(() => Object.defineProperty(process, "platform", real));
  }

  it.each(["", "Sync"])("outwaits a Windows virus scanner, and syncs no directory %s", (suffix) =>
    asWindows(async () => {
      const { disk, run, look } = stage(SCENARIOS["saveAtomic over a file"]);
      const refusals = ["EPERM", "EACCES", "EBUSY"];
      disk.beforeCall = (name, [descriptor]) => {
        if (name === "rename" && refusals.length > 0) throw systemError(refusals.pop());
        if (name === "fsync" && disk.descriptors.get(descriptor).entries) throw systemError("EPERM");
      };
      await run(suffix);
      expect(look(disk)).toBe("new");
    }),
  );

  it.each(["readdir", "lstat", "open", "unlink"])("outwaits a removal that is pending on Windows, in %s", (call) =>
    asWindows(async () => {
      const { disk, run, look } = stage(SCENARIOS["saveAtomic with one backup"]);
      let calls = 0;
      disk.beforeCall = (name) => {
        if (name === call && calls++ % 2 === 0) throw systemError("EPERM");
      };
      await run("Sync");
      expect([look(disk), calls > 0]).toEqual(["new, backup: new", true]);
    }),
  );

  it.each(Object.keys(SCENARIOS))("waits for nothing on Windows while nobody is in the way: %s", (name) =>
    asWindows(async () => {
      collectWarnings();
      const { disk, run } = stage(SCENARIOS[name]);
      const calls = [];
      disk.beforeCall = (call, [path]) => calls.push(`${call} ${path}`);
      await run("Sync");
      const retried = calls.filter((call, index) => [1, 2, 3, 4].every((back) => calls[index - back] === call));
      expect([...new Set(retried)]).toEqual([]);
    }),
  );

  it("creates a file where there are no hard links", async () => {
    const { disk, run, look } = stage(SCENARIOS.loadOrCreate);
    disk.beforeCall = (name) => {
      if (name === "link") throw systemError("EPERM");
    };
    await run("");
    expect(look(disk)).toBe("default");
    expect(disk.paths().filter((path) => path.includes("/."))).toEqual([]);
  });
});
