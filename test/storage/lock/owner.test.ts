import { spawnSync } from "node:child_process";
import { afterEach, describe, expect, it, vi } from "vitest";

const hasPs = process.platform !== "win32" && spawnSync("ps", ["-p", String(process.pid)]).status === 0;

const realPlatform = Object.getOwnPropertyDescriptor(process, "platform");
afterEach(() => Object.defineProperty(process, "platform", realPlatform));

/** The module as it works on a system that has no /proc. */
async function withoutProc(platform = "darwin") {
  vi.resetModules();
  const { lifeOf, ownerIn, ownToken } = await import("../../../src/storage/lock/owner.js");
  Object.defineProperty(process, "platform", { value: platform });
  const self = { ...ownerIn(ownToken()), thread: 0 };
  return (changes) => lifeOf({ ...self, ...changes }, 60);
}

describe("where there is no /proc, a lock's owner", () => {
  it("is dead once its process is, and unknown if it is a worker or on another host", async () => {
    const { pid } = spawnSync(process.execPath, ["--version"]);
    const lifeOf = await withoutProc();
    const owners = [{}, { pid }, { thread: 3 }, { scope: "0badcafe" }];
    expect(owners.map(lifeOf)).toEqual(["alive", "dead", "unknown", "unknown"]);
  });

  it("is dead if it had this process's PID before a reboot", async () => {
    expect((await withoutProc())({ start: 1000 })).toBe("dead");
  });

  it("is alive if it is this process, though the clock was set back", async () => {
    const clock = vi.spyOn(Date, "now").mockReturnValue(1e12);
    const lifeOf = await withoutProc().finally(() => clock.mockRestore());
    expect(lifeOf({})).toBe("alive");
  });

  it("is unknown on Windows while its PID is in use, and no program is started to ask", async () => {
    const lifeOf = await withoutProc("win32");
    const start = vi.spyOn(process.getBuiltinModule("node:child_process"), "spawnSync");
    expect([lifeOf({ pid: process.ppid }), start.mock.calls]).toEqual(["unknown", []]);
    start.mockRestore();
  });

  it.skipIf(!hasPs)("is dead if the process that has its PID started later", async () => {
    const lifeOf = await withoutProc();
    expect([{ pid: process.ppid }, { pid: process.ppid, start: 1000 }].map(lifeOf)).toEqual(["alive", "dead"]);
  });
});
