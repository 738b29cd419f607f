/** From a call of `save` to its turn: the value is captured at once, and waiting saves share one write. */

import { requireValid } from "../../schema/standard-schema.js";
import type { Claim } from "../../storage/tasks/claim.js";
import { runInBatch, runInTurn, runInTurnNow, type Turn } from "../../storage/tasks/queue.js";
import { isPromise, type Task, userCode } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { layeredBaselineOf } from "../tracking/base.js";
import { identityFor, noteSaveBegun } from "../tracking/origin.js";
import { captureAndPack } from "./render.js";
import { type SaveRequest, save } from "./save.js";
import { settle, underLock } from "./update.js";

interface Request extends SaveRequest {
  outcome?: { metadata: Metadata } | { error: unknown };
}

export function saveNow(file: Definition, path: string, request: SaveRequest): Metadata {
  const layered = layeredSave(file, path, request);
  if (layered) return runInTurnNow(...layered);
  return runInTurnNow(claimOf(file, path), (turn) => saveInTurn(file, path, request, turn));
}

export async function saveLater(file: Definition, path: string, { value, durable }: SaveRequest): Promise<Metadata> {
  const layered = layeredSave(file, path, { value, durable });
  const request: Request = { value, captured: layered ? undefined : captureAndPack(file, value), durable };
  const noteEnded = noteSaveBegun(file, value);
  try {
    return await (layered ? runInTurn(...layered) : validateAndQueue(file, path, request));
  } finally {
    noteEnded();
  }
}

function layeredSave(
  file: Definition,
  path: string,
  { value, durable }: SaveRequest,
): [Claim, (turn: Turn) => Task<Metadata>] | undefined {
  const task = layeredBaselineOf(file, path, value)?.saveLayered?.(file, path, value, durable);
  return (
    task && [{ ...claimOf(file, path), intent: "modify" }, (turn) => underLock(file, path, (lock) => task(lock, turn))]
  );
}

async function validateAndQueue(file: Definition, path: string, request: Request): Promise<Metadata> {
  const { value } = request;
  // An async schema may look at the value after the caller has changed it.
  const copy = file.options.validate && file.codec.clone(value);
  const verdict = file.options.validate?.["~standard"].validate(copy);
  if (isPromise(verdict)) {
    // It may fail before its turn comes.
    verdict.then(undefined, () => {});
    return await runInTurn(claimOf(file, path), function* (turn) {
      requireValid(yield* userCode("validate", () => verdict), copy);
      return yield* saveInTurn(file, path, request, turn);
    });
  }
  if (verdict) requireValid(verdict, copy);
  // A whole value answers for those before it. Changes answer only for the earlier ones of their own value.
  const key = file.options.writes === "changes" ? batchKey(file, value) : file;
  await runInBatch(claimOf(file, path), key, request, (requests, turn) => writeLast(file, path, requests, turn));
  const outcome = request.outcome as NonNullable<Request["outcome"]>;
  if ("error" in outcome) throw outcome.error;
  return outcome.metadata;
}

function saveInTurn(file: Definition, path: string, request: SaveRequest, turn: Turn): Task<Metadata> {
  if (file.options.writes !== "changes") return save(file, path, request, turn);
  return underLock(file, path, function* (lock) {
    yield* settle(file, path);
    return yield* save(file, path, { ...request, lock }, turn);
  });
}

function claimOf({ lockTimeout, options }: Definition, path: string): Claim {
  return { paths: [path], intent: options.writes === "changes" ? "modify" : "replace", lockTimeout };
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
