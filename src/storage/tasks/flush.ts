/** For the end of a program, which would otherwise take the saves that nobody awaits with it. */

import { Fault, publicError } from "../../errors.js";
import { isEnclosedBy } from "./callers.js";
import { timers } from "./host.js";
import { hurryAll, type Ticket, unfinished } from "./queue.js";

/** Writes that have begun but are not in the queue, as an async batch is while its function runs, with their paths. */
export const beforeTheirTurn: Map<unknown, { path: string; isCaller(): boolean; isQueued(): boolean }> = new Map();

/** A write that waits for a timer, as a link's does. */
export interface DelayedWrite {
  /** Begins it now. It reports its own failure. */
  start(): Promise<void>;
  /** Does it on this thread, or throws. */
  finish(): void;
}

export const delayedWrites: Set<DelayedWrite> = new Set();

/**
 * Waits until every write that this thread has begun has ended, those of preferences and links too.
 * A write that fails rejects its own promise, not this one.
 */
export async function flush(): Promise<void> {
  const tickets = [...unfinished];
  const enclosing = tickets.find(isEnclosedBy);
  if (enclosing) {
    const reason = "flush was called inside an operation on it, and would wait for that for ever. Call it afterwards";
    throw failureOf(enclosing, new Fault("LOCKED", reason));
  }
  const early = [...beforeTheirTurn].flatMap(([ended, { isCaller }]) => (isCaller() ? [] : [ended]));
  const delayed = [...delayedWrites].map((write) => write.start());
  await Promise.allSettled([...tickets.map(({ result }) => result), ...early, ...delayed]);
  // A failure that nobody handles is reported in between, and so before a `process.exit` that follows.
  await new Promise(timers.setImmediate);
}

/**
 * Finishes every write that this thread has begun, those of preferences and links too. It works in an `exit` listener, where no
 * promise settles any more, so it throws the first failure once it has done the rest. A write that waits for a promise
 * of yours, as an async `update` does, cannot be finished: that is `LOCKED`.
 */
export function flushSync(): void {
  const tickets = [...unfinished];
  const reason = "that waits for an async function of yours, which flushSync cannot wait for. Await flush() first";
  hurryAll(tickets);
  const failures: unknown[] = [];
  for (const write of [...delayedWrites]) {
    try {
      write.finish();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
  for (const ticket of tickets) {
    if (ticket.claim.intent === "read" || ticket.superseded || ticket.gaveUp) continue;
    if (ticket.failure) throw failureOf(ticket, ticket.failure.error);
    if (ticket.job.state === "done") continue;
    throw failureOf(ticket, new Fault("LOCKED", reason));
  }
  for (const { path, isQueued } of beforeTheirTurn.values()) {
    if (!isQueued()) throw publicError(new Fault("LOCKED", reason), "finish writing", path);
  }
}

function failureOf({ claim }: Ticket, error: unknown): unknown {
  return publicError(error, "finish writing", claim.folder ?? claim.paths[0]);
}
