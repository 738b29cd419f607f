/** What a save is asked to do, and its first step. */

import type { Roster } from "../../changes/roster.js";
import type { WriteHints } from "../../codec/reconcile/policy.js";
import type { Snapshot } from "../../codec/snapshot.js";
import type { Lock } from "../../storage/lock/lock.js";
import type { Task } from "../../storage/tasks/task.js";
import { type Export, exportOf } from "../conversion/convert.js";
import type { Definition } from "../definition.js";
import { type Base, baseOf } from "../tracking/base.js";
import { refreshesOf } from "../tracking/origin.js";
import type { Wanted } from "./content.js";
import type { Site } from "./existing-file.js";
import { type Captured, capture, captureInSlices, captureRoster, snapshotOf } from "./render.js";

export interface SaveRequest {
  readonly value: unknown;
  /** Present if the value was captured and validated at the call, before the save waited for its turn. */
  readonly captured?: Captured | undefined;
  /** It was taken with `captured`. */
  readonly roster?: Roster | undefined;
  /** How many refreshes the value had had at the call. */
  readonly refreshes?: number | undefined;
  /** The value stays as it is, so it may be read with pauses. */
  readonly readsInSlices?: boolean;
  readonly durable: boolean;
  readonly force?: boolean | undefined;
  /** Present if the caller knows better than the value's own origin. */
  readonly base?: Base | undefined;
  /** Present if it is not the file's own option. */
  readonly writes?: Site["writes"];
  readonly hints?: WriteHints | undefined;
  /** Present if the value was loaded in another format. */
  readonly exported?: Export | undefined;
  /** The file's lock, if the caller holds it. */
  readonly lock?: Lock;
  /** For a store or a link, which has no other way to write: it refuses a half-typed file, and may write in place. */
  readonly isLive?: boolean | undefined;
  /** The program has asked for exactly this value, so no filter applies. */
  readonly isUnfiltered?: boolean;
}

/** By type, from `loadConfig`: what takes the secrets of other layers out of a value. */
export const saveFilters = new WeakMap<object, (file: Definition, path: string, value: Snapshot) => Task<Snapshot>>();

/** The value as it is to be written. What was captured at the call serves, unless a refresh has changed the value since. */
export function* captureRequest(file: Definition, path: string, request: SaveRequest): Task<Wanted> {
  const { value, hints, refreshes } = request;
  const isStale = refreshes !== undefined && refreshes !== refreshesOf(value);
  const exported = isStale ? exportOf(file, path, value) : request.exported;
  const early = isStale ? undefined : request.captured;
  const whole = early ?? (yield* captureNow(file, exported?.fitted ?? value, request));
  const filter = !request.isUnfiltered && saveFilters.get(file.type);
  const captured = filter ? yield* filter(file, path, yield* snapshotOf(file, whole)) : whole;
  const base = request.base ?? baseOf(file, path, value);
  const roster = early ? request.roster : captureRoster(file, value, base);
  return { captured, base, hints, source: exported?.source, roster };
}

function captureNow(file: Definition, value: unknown, { readsInSlices, writes }: SaveRequest): Task<Captured> {
  return readsInSlices ? captureInSlices(file, value, writes === "changes") : capture(file, value);
}
