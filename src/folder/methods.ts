/** What a folder does beyond what a handle does. */

import { Fault } from "../errors.js";
import type { Metadata } from "../file/api.js";
import type { Definition } from "../file/definition.js";
import { loader } from "../file/handle.js";
import { exists } from "../file/inspect.js";
import { withPath } from "../file/load/decode.js";
import { findFormers } from "../file/load/formerly.js";
import { load } from "../file/load/load.js";
import { warnOfOtherFormat } from "../file/load/other-files.js";
import { twins } from "../file/operation.js";
import { createNew } from "../file/save/create.js";
import { noteSave } from "../file/tracking/base.js";
import { historyOf } from "../file/tracking/history.js";
import { adopt } from "../file/tracking/origin.js";
import type { Task } from "../storage/tasks/task.js";
import type { Records } from "./records.js";

export const METHODS = {
  ...twins("get", "load", loader(loadIfThere)),
  ...twins("has", "look for", loader(isThere)),
  ...twins("keys", "list", ({ location }, _path, records: Records) => {
    const folder = location.basePath();
    return { intent: "read", paths: [], folder, task: () => withPath(folder, records.keys()) };
  }),
  ...twins("create", "create", (file, path, value: unknown) => {
    const snapshot = file.codec.capture(value);
    function* task(): Task<Metadata> {
      if (file.options.validate) yield* file.codec.validate(file.codec.decodeSnapshot(snapshot));
      const stored = yield* createNew(file, path, snapshot);
      if (!stored) throw new Fault("EXISTS", "it exists already. Use set to replace it");
      const history = historyOf(file, path);
      bindToFile(file, value);
      noteSave(file, value, { reader: file, stored, isSaved: true, history, editsSeen: history.edits.count });
      return { path, size: stored.length };
    }
    return { intent: "modify", task };
  }),
};

/** Makes an instance's own `save` go to this file. Plain data has none, and stays a copy of what it came from. */
export function bindToFile(file: Definition, value: unknown): void {
  if (typeof (value as { save?: unknown } | undefined)?.save === "function") adopt(file, value);
}

/** A miss is no error, so it does not pay for a stack trace. */
const MISSING = Symbol("missing");

function* loadIfThere(file: Definition, path: string): Task<unknown> {
  try {
    return yield* load(file, path, () => {
      throw MISSING;
    });
  } catch (error) {
    if (error !== MISSING) throw error;
    warnOfOtherFormat(file, path);
    return undefined;
  }
}

function* isThere(file: Definition, path: string): Task<boolean> {
  return (yield* exists(path)) || (yield* findFormers(file, path)).length > 0;
}
