import type { FSWatcher } from "node:fs";
import { identityOf, statsOf } from "./read.js";
import { findTarget } from "./target.js";
import { fs, timers } from "./tasks/host.js";
import { runNow, tolerate } from "./tasks/task.js";

const { basename, dirname } = process.getBuiltinModule("node:path");

/** An editor's save is several events. A change has settled when they pause for this long. */
const SETTLE_MS = 50;
/** A file that never stops changing is still reported. */
const LONGEST_WAIT_MS = 1000;
/** For what sends no event: network mounts, a swapped link further up, a system out of watches. */
const POLL_MS = 1000;

/** Calls `onSettled` whenever the file may have changed. Returns the function that stops it. */
export function watchPath(path: string, onSettled: () => void): () => void {
  let watchers: FSWatcher[] = [];
  let settling: { timer: NodeJS.Timeout; since: number } | undefined;
  let identity = "";
  const currentIdentity = (): string => identityOf(runNow(tolerate(statsOf(path))));

  function onEvent(): void {
    if (!settling) settling = { timer: timers.setTimeout(settle, SETTLE_MS), since: Date.now() };
    else if (Date.now() - settling.since < LONGEST_WAIT_MS) settling.timer.refresh();
  }

  function settle(): void {
    settling = undefined;
    rearm();
    onSettled();
  }

  /** A watch follows an inode, and a save or a removed folder brings a new one. */
  function rearm(): void {
    const stale = watchers;
    const target = runNow(tolerate(findTarget(path, undefined)))?.path ?? path;
    watchers = [...new Set([path, target])].flatMap((watched) => watchNearestFolder(watched, onEvent));
    identity = currentIdentity();
    for (const watcher of stale) watcher.close();
  }

  const poll = timers.setInterval(() => currentIdentity() === identity || onEvent(), POLL_MS);
  rearm();
  return () => {
    timers.clearInterval(poll);
    timers.clearTimeout(settling?.timer);
    for (const watcher of watchers.splice(0)) watcher.close();
  };
}

function watchNearestFolder(path: string, onEvent: () => void): FSWatcher[] {
  const folder = dirname(path);
  try {
    // The folder's own removal comes under its own name.
    const names = [null, basename(path), basename(folder)];
    return [fs.watch(folder, (_kind, name) => names.includes(name) && onEvent()).on("error", onEvent)];
  } catch (error) {
    const isMissing = ["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "");
    return isMissing && folder !== path ? watchNearestFolder(folder, onEvent) : [];
  }
}
