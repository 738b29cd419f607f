/** Runs a method's work in its turn. It is where a `Fault` becomes a `DiskError`, with the caller's frame near. */

import { publicError, unlessFaulty } from "../errors.js";
import type { Claim } from "../storage/tasks/claim.js";
import { runInTurn, runInTurnNow, type Turn } from "../storage/tasks/queue.js";
import type { Task } from "../storage/tasks/task.js";
import type { Definition } from "./definition.js";

export interface Operation<Result> {
  readonly intent: Claim["intent"];
  /** The folder that it works on, if not just on the file. */
  readonly folder?: string;
  /** The files that it works on, if not just its own. */
  readonly paths?: readonly string[];
  task(turn: Turn): Task<Result>;
}

/** It gets the file's path at the time of the call. */
export type AtPath<Args extends unknown[], Result> = (file: Definition, path: string, ...args: Args) => Result;

export type Method<Args extends unknown[], Result> = (file: Definition, ...args: Args) => Result;

/** An async method and its `Sync` twin. */
export type Twins<Name extends string, Args extends unknown[], Result> = Record<Name, Method<Args, Promise<Result>>> &
  Record<`${Name}Sync`, Method<Args, Result>>;

/** Both methods, from one plan. `action` is for errors: "Cannot <action> <path>". */
export function twins<Name extends string, Args extends unknown[], Result>(
  name: Name,
  action: string,
  plan: AtPath<Args, Operation<Result>>,
): Twins<Name, Args, Result> {
  const prepare = (file: Definition, path: string, args: Args): [Claim, Operation<Result>["task"]] => {
    const { intent, folder, paths = [path], task } = plan(file, path, ...args);
    return [{ paths, folder, intent, lockTimeout: file.lockTimeout }, task];
  };
  return named(
    name,
    later(action, (file, path, ...args: Args) => runInTurn(...prepare(file, path, args))),
    now(action, (file, path, ...args: Args) => runInTurnNow(...prepare(file, path, args))),
  );
}

export function named<Name extends string, Args extends unknown[], Result>(
  name: Name,
  method: Method<Args, Promise<Result>>,
  twin: Method<Args, Result>,
): Twins<Name, Args, Result> {
  return { [name]: method, [`${name}Sync`]: twin } as Twins<Name, Args, Result>;
}

export function now<Args extends unknown[], Result>(action: string, run: AtPath<Args, Result>): Method<Args, Result> {
  return anywhere(action, (file, ...args) => run(file, file.location.path(), ...args));
}

/** For a method that works even where the file's place is unknown. */
export function anywhere<Args extends unknown[], Result>(
  action: string,
  run: Method<Args, Result>,
): Method<Args, Result> {
  return (file, ...args) => {
    try {
      return run(file, ...args);
    } catch (error) {
      throw publicError(
        error,
        action,
        unlessFaulty(() => file.location.path()),
      );
    }
  };
}

export function later<Args extends unknown[], Result>(
  action: string,
  run: AtPath<Args, Promise<Result>>,
): Method<Args, Promise<Result>> {
  return async (file, ...args) => {
    let path: string | undefined;
    try {
      path = file.location.path();
      return await run(file, path, ...args);
    } catch (error) {
      throw publicError(error, action, path);
    }
  };
}
