/** Names the thread that owns a lock or a temporary file, and finds out whether it still lives. */

import { shortHash } from "../siblings.js";
import { fs } from "../tasks/host.js";

export interface Owner {
  /** The same for threads that can look each other up: one host, boot and PID namespace. */
  readonly scope: string;
  readonly pid: number;
  /** The kernel's ID where there is /proc, else Node's, which is 0 for the main thread. */
  readonly thread: number;
  /** Tells a reused ID from its first user: clock ticks since boot where there is /proc, else seconds since 1970. */
  readonly start: number;
}

let self: (Owner & { hasProc: boolean }) | undefined;
// Two copies of disk-file in one thread must not count alike.
let counter = Math.floor(Math.random() * 36 ** 6);

/** A name that no other thread makes. */
export function ownToken(serial = 0): string {
  self ??= identify();
  return `${self.scope}-${self.pid}-${self.thread}-${self.start}-${serial.toString(36)}`;
}

/** A name that no other thread, and no other call, makes. */
export function uniqueToken(): string {
  return ownToken(++counter);
}

export function ownerIn(name: string): Owner | undefined {
  const [, scope, ...numbers] = /(?:^|\.)([0-9a-f]{8})-([1-9]\d*)-(\d+)-(\d+)-[0-9a-z]+(?:\.\w+)?$/.exec(name) ?? [];
  const [pid = 0, thread = 0, start = 0] = numbers.map(Number);
  return scope === undefined ? undefined : { scope, pid, thread, start };
}

export function describeOwner(owner: Owner | undefined): string {
  self ??= identify();
  if (!owner) return "an unknown owner";
  if (owner.scope !== self.scope) return `process ${owner.pid} of another host or container`;
  return owner.pid === self.pid ? `this process (${owner.pid})` : `process ${owner.pid}`;
}

/** "unknown" is for another host or container, a worker thread where there is no /proc, and a PID in use on Windows. */
export function lifeOf(owner: Owner | undefined, secondsHeld: number): "alive" | "dead" | "unknown" {
  self ??= identify();
  if (owner?.scope !== self.scope) return "unknown";
  if (!processExists(owner.pid)) return "dead";
  if (self.hasProc) return lifeInProc(owner);
  if (owner.pid === self.pid && owner.start + 2 < performance.timeOrigin / 1000) return "dead";
  if (process.platform === "win32") return "unknown";
  // Asking for a start time costs a process, so a lock that is merely busy is not worth it.
  if (secondsHeld > 0.5 && owner.pid !== self.pid && startedAt(owner.pid) > owner.start + 2) return "dead";
  return owner.thread === 0 ? "alive" : "unknown";
}

function identify(): Owner & { hasProc: boolean } {
  const { pid } = process;
  const hostname = process.getBuiltinModule("node:os").hostname();
  try {
    const [seenPid, , thread] = fs.readlinkSync("/proc/thread-self").split("/").map(Number);
    // A /proc that was mounted for another namespace numbers its processes differently.
    if (process.platform === "linux" && seenPid === pid && thread) {
      const boot = fs.readFileSync("/proc/sys/kernel/random/boot_id", "latin1");
      const scope = shortHash(`${hostname} ${boot} ${fs.readlinkSync("/proc/self/ns/pid")}`);
      return { scope, pid, thread, start: statusInProc(pid, thread).start, hasProc: true };
    }
  } catch {
    // There is no /proc.
  }
  const thread = process.getBuiltinModule("node:worker_threads").threadId;
  // On Linux, two containers may share a host name but not their PIDs.
  const scope = shortHash(process.platform === "linux" ? String(Math.random()) : hostname);
  // A clock that was set back must not make this process's own lock look like one from before it started.
  const start = Math.ceil(Math.max(Date.now(), performance.timeOrigin) / 1000);
  return { scope, pid, thread, start, hasProc: false };
}

function processExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

function lifeInProc({ pid, thread, start }: Owner): "alive" | "dead" | "unknown" {
  try {
    const status = statusInProc(pid, thread);
    return status.start === start && !status.hasExited ? "alive" : "dead";
  } catch (error) {
    // With `hidepid`, another user's process is missing as a whole.
    return (error as NodeJS.ErrnoException).code === "ENOENT" && fs.existsSync(`/proc/${pid}/stat`)
      ? "dead"
      : "unknown";
  }
}

function statusInProc(pid: number, thread: number): { start: number; hasExited: boolean } {
  const line = fs.readFileSync(`/proc/${pid}/task/${thread}/stat`, "latin1");
  // proc(5): after the name, which may hold anything, come the state (field 3) and the start time (22).
  const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
  return { start: Number(fields[19]), hasExited: fields[0] === "Z" || fields[0] === "X" };
}

let lastAsked = { pid: 0, at: 0, start: 0 };

/** In seconds since 1970, or `NaN` if the system will not say. */
function startedAt(pid: number): number {
  const now = Date.now() / 1000;
  if (lastAsked.pid !== pid || now - lastAsked.at > 2) lastAsked = { pid, at: now, start: now - secondsRunning(pid) };
  return lastAsked.start;
}

function secondsRunning(pid: number): number {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const options = { encoding: "latin1", timeout: 5000 } as const;
  const elapsed = spawnSync("ps", ["-o", "etime=", "-p", String(pid)], options).stdout?.trim();
  // `ps` prints [[days-]hours:]minutes:seconds.
  const [seconds = Number.NaN, minutes = 0, hours = 0, days = 0] = elapsed
    ? elapsed.split(/[-:]/).map(Number).reverse()
    : [];
  return seconds + 60 * (minutes + 60 * (hours + 24 * days));
}
