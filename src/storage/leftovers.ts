/** Removes what killed writers left behind, and never what a live one is using. */
import { isAbandoned } from "./lock/abandoned.js";
import { ownerIn } from "./lock/owner.js";
import { namesIn, statsOf } from "./read.js";
import { removeIfEmpty, removeTree } from "./remove.js";
import { inside } from "./siblings.js";
import { uptime } from "./tasks/host.js";
import type { Task } from "./tasks/task.js";

const SWEEP_EVERY_MS = 60_000;
/** How long a draft must lie untouched when its owner's life cannot be checked. */
const FORGOTTEN_AFTER_MS = 3_600_000;

const lastSwept = new Map<string, number>();

/** Listing the folder at every save would make saves slow beside many files. */
export function isSweepDue(directory: string): boolean {
  if (uptime() - (lastSwept.get(directory) ?? -SWEEP_EVERY_MS) < SWEEP_EVERY_MS) return false;
  if (lastSwept.size >= 1000) lastSwept.clear();
  lastSwept.set(directory, uptime());
  return true;
}

/** Sweeps the drafts and locks whose names start with `stem`, and returns the bytes freed. */
export function* sweep(directory: string, stem: string): Task<number> {
  let freed = 0;
  for (const name of yield* namesIn(directory)) {
    if (!name.startsWith(stem)) continue;
    const path = inside(directory, name);
    if (name.endsWith(".tmp")) freed += yield* removeIfOrphaned(path, name);
    if (!name.endsWith(".disk-lock")) continue;
    for (const token of yield* namesIn(path)) yield* removeIfOrphaned(inside(path, token), token);
    yield* removeIfEmpty(path);
  }
  return freed;
}

function* removeIfOrphaned(path: string, name: string): Task<number> {
  const owner = ownerIn(name);
  const stats = owner && (yield* statsOf(path, "lstat"));
  return stats && (yield* isAbandoned(path, stats, owner, FORGOTTEN_AFTER_MS)) ? yield* removeTree(path) : 0;
}
