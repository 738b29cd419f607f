/** Decides whether a lock's token or a draft may be taken from its owner. */
import type { Stats } from "node:fs";
import { close } from "../read.js";
import { call, callOnce, constants, failedWith, type Task, tolerate } from "../tasks/task.js";
import { DELETED_ON_CLOSE, EXCLUSIVE } from "../tasks/windows.js";
import { lifeOf, type Owner } from "./owner.js";

/** An owner whose life cannot be checked counts as alive for `leaseMs` after it last touched the file. */
export function* isAbandoned(path: string, stats: Stats, owner: Owner | undefined, leaseMs: number): Task<boolean> {
  const age = Date.now() - stats.mtimeMs;
  const life = lifeOf(owner, age / 1000);
  if (life !== "unknown") return life === "dead";
  return age >= leaseMs && !(process.platform === "win32" && (yield* isOpen(path)));
}

/**
 * On Windows, opens the token so that nobody else can, and gives the descriptor. The system closes it when the thread
 * or the process ends, however that comes, and the token goes with it. If this fails, the lease is what is left.
 */
export function* holdOpen(token: string): Task<number | undefined> {
  if (process.platform !== "win32") return undefined;
  return yield* tolerate(call("open", token, constants.O_RDONLY | EXCLUSIVE | DELETED_ON_CLOSE));
}

function* isOpen(path: string): Task<boolean> {
  try {
    yield* close(yield* callOnce("open", path, constants.O_RDONLY | EXCLUSIVE));
    return false;
  } catch (error) {
    return failedWith(error, "EBUSY");
  }
}
