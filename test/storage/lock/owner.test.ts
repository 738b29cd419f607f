import { spawnSync } from "node:child_process";
import { describe, expect, it, vi } from "vitest";

const hasPs = process.platform !== "win32" && spawnSync("ps", ["-p", String(process.pid)]).status === 0;

/** The module as it works on macOS, where there is no /proc. */
async function withoutProc() {
  const real = Object.getOwnPropertyDescriptor(process, "platform");
  vi.resetModules();
  const { lifeOf, ownerIn, ownToken } = await import("../../../src/storage/lock/owner.js");
  Object.defineProperty(process, "platform", { value: "darwin" });
  const self = { ...ownerIn(ownToken()), thread: 0 };
  Object.defineProperty(process, "platform", real);
  return (changes) => lifeOf({ ...self, ...changes }, 60);
}

describe("where there is no /proc, a lock's owner", () => {
  it("is dead once its process is, and unknown if it is a worker or on another host", async () => {
    const lifeOf = await withoutProc();
    const { pid } = spawnSync(process.execPath, ["--version"]);
    const owners = [{}, { pid }, { thread: 3 }, { scope: "0badcafe" }];
    expect(owners.map(lifeOf)).toEqual(["alive", "dead", "unknown", "unknown"]);
  });

  it("is dead if it had this process's PID before a reboot", async () => {
    expect((await withoutProc())({ start: 1000 })).toBe("dead");
  });

  it.skipIf(!hasPs)("is dead if the process that has its PID started later", async () => {
    const lifeOf = await withoutProc();
    expect([{ pid: process.ppid }, { pid: process.ppid, start: 1000 }].map(lifeOf)).toEqual(["alive", "dead"]);
  });
});
