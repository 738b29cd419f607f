import type { FSWatcher, Stats } from "node:fs";
import { endOfTick, identityOf, statsOf } from "./read.js";
import { foldCase, inRealFolder, resolveLinks } from "./spellings.js";
import { fs, timers, uptime } from "./tasks/host.js";
import { runNow, tolerate } from "./tasks/task.js";

const { basename, dirname } = process.getBuiltinModule("node:path");

/** An editor's save is several events. A change has settled when they pause for this long. */
const SETTLE_MS = 50;
/** A file that never stops changing is still reported. */
const LONGEST_WAIT_MS = 1000;
/** For what sends no event: network mounts, a swapped link further up, a system out of watches. */
const POLL_MS = 1000;

/** For each watch, what closes its folders until it has settled. */
const pauses = new Set<() => void>();

/** Calls `onSettled` whenever the file, or one in the folder, may have changed. Returns the function that stops it. */
export function watchPath(path: string, onSettled: () => void, kind: "file" | "folder" = "file"): () => void {
  let watchers: FSWatcher[] = [];
  let settling: { timer: NodeJS.Timeout; since: number } | undefined;
  let identity = "";
  let lookAgainAt = 0;
  const currentStats = (): Stats | undefined => runNow(tolerate(statsOf(path)));

  function onEvent(): void {
    if (!settling) settling = { timer: timers.setTimeout(settle, SETTLE_MS), since: uptime() };
    else if (uptime() - settling.since < LONGEST_WAIT_MS) settling.timer.refresh();
  }

  function settle(): void {
    settling = undefined;
    rearm();
    onSettled();
  }

  /** A watch follows an inode, and a save or a removed folder brings a new one. */
  function rearm(): void {
    unwatch();
    // On Windows, a watch below a short name such as RUNNER~1 can abort the process (libuv issue 5010).
    const paths = new Set([runNow(inRealFolder(path)), runNow(resolveLinks(path)).real]);
    watchers = [...paths].flatMap((watched) => watchNearestFolder(watched, onEvent));
    if (kind === "folder") watchers.push(...watchFolder([...paths].at(-1) as string, onEvent));
    const stats = currentStats();
    [identity, lookAgainAt] = [identityOf(stats), endOfTick(stats)];
  }

  function unwatch(): void {
    for (const watcher of watchers.splice(0)) watcher.close();
  }

  function pause(): void {
    unwatch();
    onEvent();
  }

  function look(): void {
    // A second change within one tick of a coarse clock leaves the identity as it was.
    if (identityOf(currentStats()) !== identity || (lookAgainAt > 0 && Date.now() >= lookAgainAt)) onEvent();
  }

  const poll = timers.setInterval(look, POLL_MS);
  rearm();
  pauses.add(pause);
  return () => {
    timers.clearInterval(poll);
    timers.clearTimeout(settling?.timer);
    pauses.delete(pause);
    unwatch();
  };
}

/** On Windows, a folder that is removed stays for as long as it is watched, and keeps its parent from going. */
export function pauseWatches(): void {
  for (const pause of pauses) pause();
}

function watchNearestFolder(path: string, onEvent: () => void): FSWatcher[] {
  // The folder's own removal comes under its own name.
  return watchFolder(dirname(path), onEvent, [basename(path), basename(dirname(path))].map(foldCase));
}

/** Without `names`, every name counts. A folder that is missing is awaited in the one above it. */
function watchFolder(folder: string, onEvent: () => void, names?: readonly string[]): FSWatcher[] {
  try {
    const onChange = (_kind: string, name: string | null): unknown =>
      (!name || !names || names.includes(foldCase(basename(name)))) && onEvent();
    return [fs.watch(folder, onChange).on("error", onEvent)];
  } catch (error) {
    const isMissing = ["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "");
    return isMissing && dirname(folder) !== folder ? watchNearestFolder(folder, onEvent) : [];
  }
}
