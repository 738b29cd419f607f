import { unlessFaulty, warn } from "../../errors.js";
import { SIGNAL } from "../../rules.js";
import type { LoadOptions } from "../../storage/tasks/progress.js";
import type { SaveOptions } from "../api.js";
import type { Definition } from "../definition.js";
import type { Base } from "../tracking/base.js";
import { historyOf } from "../tracking/history.js";
import { baselineOf, isObject } from "../tracking/origin.js";

const NAMES: readonly string[] = ["base", "force", "signal", "onProgress", "snapshot"] satisfies (keyof SaveOptions)[];

/** The valid options in a save's last argument, which may be anything: `forEach` and `subscribe` pass their own there. */
export function saveOptionsIn(file: Definition, path: string, given: unknown): SaveOptions | undefined {
  if (!isObject(given)) return undefined;
  const { base, force, snapshot } = given as SaveOptions;
  const fits = base !== undefined && unlessFaulty(() => file.codec.capture(base)) !== undefined;
  if (base !== undefined && !fits && Object.keys(given).every((name) => NAMES.includes(name))) {
    warn("BASE_IGNORED", `The base of a save of ${path} does not fit the file's type, and is ignored.`);
  }
  return {
    base: fits ? base : undefined,
    force: force === true,
    snapshot: snapshot !== false,
    ...loadOptionsIn(given),
  };
}

/** The same for a load's. */
export function loadOptionsIn(given: unknown): LoadOptions {
  const { signal, onProgress }: LoadOptions = isObject(given) ? given : {};
  return {
    signal: SIGNAL[1](signal) ? signal : undefined,
    onProgress: typeof onProgress === "function" ? onProgress : undefined,
  };
}

/** The base that the program has named, as it is now. */
export function namedBase(file: Definition, path: string, value: unknown): Base {
  const history = historyOf(file, path);
  const editsSeen = baselineOf(value, history)?.editsSeen ?? -1;
  const decoded = file.codec.decodeSnapshot(file.codec.capture(value));
  return {
    kind: "known",
    baseline: { reader: file, stored: undefined, isSaved: false, history, editsSeen, value: { decoded } },
  };
}
