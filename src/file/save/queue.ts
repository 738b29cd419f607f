/** From a call of `save` to its turn: the value is captured at once, and waiting saves share one write. */

import { type Captured, capture, captureAndPack } from "../../codec/snapshot.js";
import { requireValid, validate } from "../../codec/validation.js";
import { statsOf } from "../../storage/read.js";
import type { Claim } from "../../storage/tasks/claim.js";
import { runInBatch, runInTurn, runInTurnNow, type Turn } from "../../storage/tasks/queue.js";
import { isPromise, runNow, type Task, userCode } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import { clone, noteStored } from "../origin.js";
import { save } from "./save.js";

interface Request {
  readonly value: unknown;
  readonly snapshot: Captured;
  readonly durable: boolean;
  outcome?: { metadata: Metadata } | { error: unknown };
}

export function saveNow(file: Definition, path: string, value: unknown, durable: boolean): Metadata {
  const request = { value, snapshot: capture(file.codec, value), durable };
  if (file.options.validate) runNow(validate(file.options.validate, value));
  return runInTurnNow(claimOf(file, path), (turn) => write(file, path, request, turn));
}

export async function saveLater(file: Definition, path: string, value: unknown, durable: boolean): Promise<Metadata> {
  const request: Request = { value, snapshot: captureAndPack(file.codec, value, file.gzip), durable };
  // An async schema may look at the value after the caller has changed it.
  const copy = file.options.validate && clone(file, value);
  const verdict = file.options.validate?.["~standard"].validate(copy);
  if (isPromise(verdict)) {
    // It may fail before its turn comes.
    verdict.then(undefined, () => {});
    return await runInTurn(claimOf(file, path), function* (turn) {
      requireValid(yield* userCode("validate", () => verdict), copy);
      return yield* write(file, path, request, turn);
    });
  }
  if (verdict) requireValid(verdict, copy);
  await runInBatch(claimOf(file, path), file, request, (requests, turn) => writeLast(file, path, requests, turn));
  const outcome = request.outcome as NonNullable<Request["outcome"]>;
  if ("error" in outcome) throw outcome.error;
  return outcome.metadata;
}

function claimOf({ lockTimeout }: Definition, path: string): Claim {
  return { paths: [path], intent: "replace", lockTimeout };
}

/** One write answers them all. If that fails, each gets its own try: the fault may be the last value's alone. */
function* writeLast(file: Definition, path: string, requests: Request[], turn: Turn): Task<void> {
  const last = requests.at(-1) as Request;
  try {
    const metadata = yield* write(file, path, { ...last, durable: requests.some(({ durable }) => durable) }, turn);
    for (const request of requests) request.outcome = { metadata: { ...metadata } };
  } catch (error) {
    last.outcome = { error };
    if (requests.length > 1) for (const request of requests) yield* writeLast(file, path, [request], turn);
  }
}

function* write(file: Definition, path: string, { value, snapshot, durable }: Request, turn: Turn): Task<Metadata> {
  if (turn.superseded) return yield* currentMetadata(path);
  const stored = yield* save(file, path, snapshot, { durable: durable || turn.overtakes });
  noteStored(file, value, stored);
  return { path, size: stored.length };
}

export function* currentMetadata(path: string): Task<Metadata> {
  return { path, size: (yield* statsOf(path))?.size ?? 0 };
}
