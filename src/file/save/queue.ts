/** From a call of `save` to its turn: the value is captured at once, and waiting saves share one write. */

import { requireValid } from "../../schema/standard-schema.js";
import type { Lock } from "../../storage/lock/lock.js";
import type { Claim } from "../../storage/tasks/claim.js";
import { monitored } from "../../storage/tasks/progress.js";
import { runInBatch, runInTurn, runInTurnNow, type Turn } from "../../storage/tasks/queue.js";
import { isPromise, type Task, userCode } from "../../storage/tasks/task.js";
import type { Metadata, SaveOptions } from "../api.js";
import { exportOf } from "../conversion/convert.js";
import type { Definition } from "../definition.js";
import { baseOf, layeredBaselineOf } from "../tracking/base.js";
import { identityFor, noteSaveBegun, refreshesOf } from "../tracking/origin.js";
import { namedBase, saveOptionsIn } from "./options.js";
import { captureAndPack, captureRoster } from "./render.js";
import type { SaveRequest } from "./request.js";
import { save } from "./save.js";
import { settle, underLock } from "./update.js";

interface Request extends SaveRequest {
  captured?: SaveRequest["captured"];
  /** Those of an async save. */
  readonly options?: SaveOptions | undefined;
  roster?: SaveRequest["roster"];
  outcome?: { metadata: Metadata } | { error: unknown };
}

/** A call of one of the save methods. `options` is its last argument, which may be anything. */
export interface SaveCall {
  readonly value: unknown;
  readonly durable: boolean;
  readonly options: unknown;
  readonly isLive?: boolean;
}

export function saveNow(file: Definition, path: string, call: SaveCall): Metadata {
  const { base, force } = saveOptionsIn(file, path, call.options) ?? {};
  const request = prepare(file, path, call, { base, force });
  if (Array.isArray(request)) return runInTurnNow(...request);
  return runInTurnNow(claimOf(file, path, request), (turn) => saveInTurn(file, path, request, turn));
}

export async function saveLater(file: Definition, path: string, call: SaveCall): Promise<Metadata> {
  const options = saveOptionsIn(file, path, call.options);
  if (options?.signal?.aborted) throw options.signal.reason;
  const request = prepare(file, path, call, options);
  if (!Array.isArray(request) && !request.readsInSlices) {
    request.captured = captureAndPack(file, request.exported?.fitted ?? call.value, request.writes === "changes");
    request.roster = captureRoster(file, call.value, request.base ?? baseOf(file, path, call.value));
  }
  const noteEnded = noteSaveBegun(file, call.value);
  try {
    return await (Array.isArray(request) ? runInTurn(...request) : validateAndQueue(file, path, request));
  } finally {
    noteEnded();
  }
}

/** Gives the request of an ordinary save, or the whole operation for a value from `loadConfig`. */
function prepare(
  file: Definition,
  path: string,
  call: SaveCall,
  options: SaveOptions | undefined,
): Request | [Claim, (turn: Turn) => Task<Metadata>] {
  const { value, durable, isLive } = call;
  const layered = layeredBaselineOf(file, path, value)?.saveLayered?.(file, path, value, durable, {
    ...options,
    isLive,
  });
  if (layered)
    return [
      claimOf(file, path, { writes: "changes" }),
      (turn) =>
        monitored(
          underLock(file, path, (lock) => layered(lock, turn), isLive || !durable),
          options,
        ),
    ];
  const base = options?.base === undefined ? undefined : namedBase(file, path, options.base);
  const writes = base || isLive ? "changes" : file.options.writes;
  return {
    value,
    durable,
    force: options?.force,
    base,
    writes,
    isLive,
    exported: exportOf(file, path, value),
    refreshes: base ? undefined : refreshesOf(value),
    options,
    readsInSlices: options?.snapshot === false,
  };
}

async function validateAndQueue(file: Definition, path: string, request: Request): Promise<Metadata> {
  const { value } = request;
  // An async schema may look at the value after the caller has changed it.
  const validate = request.captured && file.options.validate;
  const copy = validate && file.codec.clone(value);
  const verdict = validate?.["~standard"].validate(copy);
  if (isPromise(verdict)) {
    // It may fail before its turn comes.
    verdict.then(undefined, () => {});
    return await runInTurn(claimOf(file, path, request), function* (turn) {
      requireValid(yield* userCode("validate", () => verdict), copy);
      return yield* saveInTurn(file, path, request, turn);
    });
  }
  if (verdict) requireValid(verdict, copy);
  // A whole value answers for those before it. Changes answer only for the earlier ones of their own value.
  const usualKey = request.writes === "changes" ? batchKey(file, value) : file;
  const { signal, onProgress } = request.options ?? {};
  const key = request.base || request.force || request.readsInSlices || signal || onProgress ? request : usualKey;
  await runInBatch(claimOf(file, path, request), key, request, (requests, turn) =>
    writeLast(file, path, requests, turn),
  );
  const outcome = request.outcome as NonNullable<Request["outcome"]>;
  if ("error" in outcome) throw outcome.error;
  return outcome.metadata;
}

function saveInTurn(file: Definition, path: string, request: Request, turn: Turn): Task<Metadata> {
  if (request.writes !== "changes") return monitored(save(file, path, request, turn), request.options);
  function* settleAndSave(lock: Lock): Task<Metadata> {
    yield* settle(file, path);
    return yield* save(file, path, { ...request, lock }, turn);
  }
  return monitored(underLock(file, path, settleAndSave, request.isLive || !request.durable), request.options);
}

function claimOf({ lockTimeout }: Definition, path: string, { writes }: Pick<SaveRequest, "writes">): Claim {
  return { paths: [path], intent: writes === "changes" ? "modify" : "replace", lockTimeout };
}

const batchKeys = new WeakMap<Definition, { identity: WeakRef<object> }>();

function batchKey(file: Definition, value: unknown): object {
  const [last, identity] = [batchKeys.get(file), identityFor(file, value)];
  const key = last?.identity.deref() === identity ? last : { identity: new WeakRef(identity) };
  batchKeys.set(file, key);
  return key;
}

/** One write answers them all. If that fails, each gets its own try: the fault may be the last value's alone. */
function* writeLast(file: Definition, path: string, requests: Request[], turn: Turn): Task<void> {
  const last = requests.at(-1) as Request;
  try {
    const metadata = yield* saveInTurn(file, path, { ...last, durable: requests.some(({ durable }) => durable) }, turn);
    for (const request of requests) request.outcome = { metadata: { ...metadata } };
  } catch (error) {
    last.outcome = { error };
    if (requests.length === 1) turn.failure ??= { error };
    if (requests.length > 1) for (const request of requests) yield* writeLast(file, path, [request], turn);
  }
}
