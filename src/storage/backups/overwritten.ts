/**
 * Copies of a file whose edits a save undid. Two programs that share a file could make them without end, so only the
 * newest are kept. They are named as the copies that are kept for good, but by a later part of their hash.
 */

import type { Access } from "../directories.js";
import { type Content, contentAt, digest, namesIn, statsOf } from "../read.js";
import { inside, siblingOf } from "../siblings.js";
import { call, type Task, tolerate } from "../tasks/task.js";
import { writeCopy } from "./copies.js";

const { basename, dirname } = process.getBuiltinModule("node:path");

const KEPT = 3;

export function* keepOverwritten(path: string, content: Content, access: Access): Task<string> {
  const copy = yield* nameFor(path, content);
  const others = ((yield* tolerate(newestFirst(path))) ?? []).filter((other) => other.path !== copy);
  yield* writeCopy(copy, content, access);
  // The file system's clock is too coarse to order quick saves.
  const time = new Date(Math.max(Date.now(), (others[0]?.time ?? 0) + 2));
  yield* tolerate(call("utimes", copy, time, time));
  for (const other of others.slice(KEPT - 1)) yield* tolerate(call("unlink", other.path));
  return copy;
}

function* newestFirst(path: string): Task<{ path: string; time: number }[]> {
  const stem = basename(siblingOf(path, ".edited-000000000000")).slice(0, -12);
  const copies: { path: string; time: number }[] = [];
  for (const name of yield* namesIn(dirname(path))) {
    const copy = inside(dirname(path), name);
    const isOurs = name.startsWith(stem) && (yield* tolerate(nameFor(path, contentAt(copy)))) === copy;
    const stats = isOurs ? yield* statsOf(copy) : undefined;
    if (stats) copies.push({ path: copy, time: stats.mtimeMs });
  }
  return copies.sort((first, second) => second.time - first.time);
}

function* nameFor(path: string, content: Content): Task<string> {
  return siblingOf(path, `.edited-${(yield* digest(content)).slice(12, 24)}`);
}
