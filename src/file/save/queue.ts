/** From a call of `save` to its turn: the value is captured at once, and waiting saves share one write. */

import { requireValid } from "../../codec/validation.js";
import { gzipAtOnce } from "../../storage/gzip/gzip.js";
import type { Claim } from "../../storage/tasks/claim.js";
import { runInBatch, runInTurn, runInTurnNow, type Turn } from "../../storage/tasks/queue.js";
import { isPromise, type Task, userCode } from "../../storage/tasks/task.js";
import type { Metadata } from "../api.js";
import type { Definition } from "../definition.js";
import type { Captured } from "./content.js";
import { type SaveRequest, save } from "./save.js";

interface Request extends SaveRequest {
  outcome?: { metadata: Metadata } | { error: unknown };
}

export function saveNow(file: Definition, path: string, request: SaveRequest): Metadata {
  return runInTurnNow(claimOf(file, path), (turn) => save(file, path, request, turn));
}

export async function saveLater(file: Definition, path: string, { value, durable }: SaveRequest): Promise<Metadata> {
  const request: Request = { value, captured: captureAtCall(file, value), durable };
  // An async schema may look at the value after the caller has changed it.
  const copy = file.options.validate && file.codec.clone(value);
  const verdict = file.options.validate?.["~standard"].validate(copy);
  if (isPromise(verdict)) {
    // It may fail before its turn comes.
    verdict.then(undefined, () => {});
    return await runInTurn(claimOf(file, path), function* (turn) {
      requireValid(yield* userCode("validate", () => verdict), copy);
      return yield* save(file, path, request, turn);
    });
  }
  if (verdict) requireValid(verdict, copy);
  await runInBatch(claimOf(file, path), file, request, (requests, turn) => writeLast(file, path, requests, turn));
  const outcome = request.outcome as NonNullable<Request["outcome"]>;
  if ("error" in outcome) throw outcome.error;
  return outcome.metadata;
}

/** The thread pool can compress long arrays while they are written out. */
function captureAtCall({ codec, gzip, plugin }: Definition, value: unknown): Captured {
  if (!gzip || plugin.envelopes) return codec.capture(value);
  return codec.captureInto(value, (parts) => ({ packed: gzipAtOnce(parts, gzip) }));
}

function claimOf({ lockTimeout }: Definition, path: string): Claim {
  return { paths: [path], intent: "replace", lockTimeout };
}

/** One write answers them all. If that fails, each gets its own try: the fault may be the last value's alone. */
function* writeLast(file: Definition, path: string, requests: Request[], turn: Turn): Task<void> {
  const last = requests.at(-1) as Request;
  try {
    const metadata = yield* save(file, path, { ...last, durable: requests.some(({ durable }) => durable) }, turn);
    for (const request of requests) request.outcome = { metadata: { ...metadata } };
  } catch (error) {
    last.outcome = { error };
    if (requests.length > 1) for (const request of requests) yield* writeLast(file, path, [request], turn);
  }
}
