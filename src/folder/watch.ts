import { Fault, publicError, warn } from "../errors.js";
import { inNaturalOrder } from "../file/inspect.js";
import { identityOf, statsOf } from "../storage/read.js";
import { runNow, type Task, tolerate } from "../storage/tasks/task.js";
import { watchPath } from "../storage/watch.js";
import type { Records } from "./records.js";

/** Events only say when to look, since a system may drop some, and a network disk sends none. */
export function watchFolder(records: Records, listener: (keys: string[]) => void): () => void {
  if (typeof listener !== "function") throw new Fault("INVALID_OPTIONS", "watch needs a function");
  const folder = records.template.location.basePath();
  let before = runNow(statesOf(records));
  function look(): void {
    let now: Map<string, string>;
    try {
      now = runNow(statesOf(records));
    } catch (error) {
      warn("WATCH", (publicError(error, "list", folder) as Error).message);
      return;
    }
    const changed = [...new Set([...before.keys(), ...now.keys()])].filter((key) => before.get(key) !== now.get(key));
    before = now;
    if (changed.length > 0) listener(inNaturalOrder(changed));
  }
  return watchPath(folder, look, "folder");
}

/** For each key, a text that changes when its file does. */
function* statesOf(records: Records): Task<Map<string, string>> {
  const states = new Map<string, string>();
  for (const [path, key] of yield* records.list())
    if (!states.has(key)) states.set(key, identityOf(yield* tolerate(statsOf(path))));
  return states;
}
