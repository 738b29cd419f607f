/** Makes the operations on each file take effect in the order of their calls, sync and async alike. */

import { Fault } from "../../errors.js";
import { type Caller, currentCaller, isInside, runUserCode } from "./callers.js";
import { type Claim, Claims, overlap } from "./claim.js";
import { timers, uptime } from "./host.js";
import { Job } from "./job.js";
import { nothing, refusePromise, runNow, type Task, takeNow } from "./task.js";

/** What the queue tells a running task. */
export interface Turn {
  /** A later `Sync` write has overtaken this one, which must now write nothing. */
  superseded: boolean;
  /** This write overtakes others, so it must be as safe as any of them could have asked. */
  overtakes: boolean;
  /** For `flushSync`. A task that catches an error, to give it to one of its callers, also leaves it here. */
  failure?: { error: unknown } | undefined;
}

export interface Ticket extends Turn, Caller {
  readonly number: number;
  readonly job: Job;
  readonly result: Promise<unknown>;
  /** The earlier tickets that have not ended yet, and the later ones that wait for this one. */
  readonly earlier: Set<Ticket>;
  readonly later: Ticket[];
  /** When it was called, or when it last began to wait for the user's code. */
  since: number;
  batch?: { key: object; items: unknown[] };
  gaveUp?: true;
  giveUp(): void;
}

/** In the order of their calls. */
export const unfinished = new Set<Ticket>();
const claims = new Claims<Ticket>();
const parked = new Set<Ticket>();
let watchdog: NodeJS.Timeout | undefined;
let issued = 0;

/** Runs the task on the thread pool, once everything that was called before it has ended. */
export function runInTurn<Result>(claim: Claim, task: (turn: Turn) => Task<Result>): Promise<Result> {
  return enqueue(claim, task).result as Promise<Result>;
}

/** Adds `item` to the last operation on this file if that has the same key and has not started. */
export function runInBatch<Item>(
  claim: Claim,
  key: object,
  item: Item,
  task: (items: Item[], turn: Turn) => Task<void>,
): Promise<unknown> {
  const last = claims.lastAt(claim.paths[0] as string);
  const isOpen = last?.job.state === "new" && last.later.length === 0 && !last.superseded && !isInside(claim);
  if (isOpen && last.batch?.key === key) {
    last.batch.items.push(item);
    return last.result;
  }
  const items = [item];
  const ticket = enqueue(claim, (turn) => task(items, turn));
  ticket.batch = { key, items };
  return ticket.result;
}

/** Runs the task on this thread, after finishing what was called before it. */
export function runInTurnNow<Result>(claim: Claim, task: (turn: Turn) => Task<Result>): Result {
  const stuck = isInside(claim) ? [] : finishEarlier(claim);
  const conflicts = (earlier: Ticket): boolean =>
    earlier.claim.intent !== "read" && !earlier.gaveUp && overlap(claim, earlier.claim);
  const overtaken = claim.intent === "read" ? [] : stuck.filter(conflicts);
  const canOvertake = ({ claim: { paths, folder }, job }: Ticket): boolean =>
    paths.length === 1 && folder === undefined && job.state !== "running";
  if (overtaken.length > 0 && (claim.intent === "modify" || !overtaken.every(canOvertake))) throw selfLocked();

  const turn = { ...newTurn(claim), overtakes: overtaken.length > 0 };
  const result = runNow(task(turn), (step) =>
    step.kind === "user" ? runUserCode(turn, () => refusePromise(step.what, step.run()), false) : takeNow(step),
  );
  // To remove a link is not to remove the file that it led to.
  for (const earlier of overtaken.filter(conflicts)) earlier.superseded = true;
  return result;
}

/** Takes each as far as it can go without the event loop. They must be in the order of their calls. */
export function hurryAll(tickets: readonly Ticket[]): void {
  for (const ticket of tickets) if (ticket.earlier.size === 0) ticket.job.hurry();
}

export function selfLocked(): Fault {
  const reason = "an async update of it is under way in this thread, and a Sync method would wait for it for ever";
  return new Fault("LOCKED", `${reason}. Await the update, or use the async method`);
}

function newTurn(claim: Claim): Turn & Caller {
  return { claim, outer: currentCaller(), inUserCode: false, superseded: false, overtakes: false };
}

function enqueue(claim: Claim, task: (turn: Turn) => Task<unknown>): Ticket {
  // A read from inside an update cannot wait for that update to end.
  const skipsQueue = isInside(claim);
  let settle: { resolve(value: unknown): void; reject(error: unknown): void };
  const job = new Job(() => (ticket.gaveUp ? nothing() : task(ticket)), {
    runUserCode: ({ run, mayUseFile }) => runUserCode(ticket, run, mayUseFile),
    onPark() {
      ticket.since = uptime();
      parked.add(ticket);
      if (ticket.later.length > 0) watchForLongWaits();
    },
    onEnd(outcome) {
      leave(ticket);
      if ("error" in outcome) ticket.failure = outcome;
      if ("error" in outcome) settle.reject(outcome.error);
      else settle.resolve(outcome.value);
    },
  });
  const ticket: Ticket = Object.assign(newTurn(claim), {
    number: issued++,
    job,
    earlier: new Set<Ticket>(),
    later: [],
    since: uptime(),
    result: new Promise((resolve, reject) => {
      settle = { resolve, reject };
    }),
    giveUp() {
      ticket.gaveUp = true;
      ticket.batch = undefined;
      const reason = `an update in this process (${process.pid}) has held it for over ${claim.lockTimeout} ms`;
      settle.reject(new Fault("LOCKED", `${reason}. Shorten that update, or raise lockTimeout`));
    },
  });
  // Nothing waits for a look at a whole folder, or every file in it would wait for every other.
  const isWaitedFor = claim.intent !== "read" || claim.folder === undefined;
  const earlier = skipsQueue ? [] : isWaitedFor ? claims.add(ticket) : claims.before(claim);
  for (const other of earlier) {
    ticket.earlier.add(other);
    other.later.push(ticket);
  }
  unfinished.add(ticket);
  startWhenFree(ticket);
  if (earlier.length > 0) watchForLongWaits();
  return ticket;
}

function startWhenFree(ticket: Ticket): void {
  // Starting in a microtask lets the saves of one tick share a write.
  if (ticket.earlier.size === 0) Promise.resolve().then(() => ticket.job.start());
}

function leave(ticket: Ticket): void {
  claims.delete(ticket);
  unfinished.delete(ticket);
  parked.delete(ticket);
  for (const next of ticket.later.splice(0)) {
    next.earlier.delete(ticket);
    startWhenFree(next);
  }
}

/** Hurries the earlier operations to their end, and returns those that wait for the user's code. */
function finishEarlier(claim: Claim): Ticket[] {
  if (unfinished.size === 0) return [];
  const found = new Set(claims.before(claim));
  for (const ticket of found) for (const earlier of ticket.earlier) found.add(earlier);
  const inOrder = [...found].sort((first, second) => first.number - second.number);
  hurryAll(inOrder);
  return inOrder.filter(({ job }) => job.state !== "done");
}

/** Two updates may each await the other's file. Such a wait ends in `LOCKED`, as it does between processes. */
function watchForLongWaits(): void {
  if (watchdog || ![...parked].some((holder) => waitersFor(holder).length > 0)) return;
  watchdog = timers.setTimeout(() => {
    watchdog = undefined;
    for (const holder of parked) {
      for (const waiter of waitersFor(holder)) {
        if (uptime() - Math.max(holder.since, waiter.since) >= waiter.claim.lockTimeout) waiter.giveUp();
      }
    }
    watchForLongWaits();
  }, 25);
}

function waitersFor(holder: Ticket): Ticket[] {
  const waiters = new Set(holder.job.state === "parked" ? holder.later : []);
  for (const waiter of waiters) for (const next of waiter.later) waiters.add(next);
  return [...waiters].filter(({ gaveUp }) => !gaveUp);
}
