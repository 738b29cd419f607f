/** What storage takes from the runtime, in one place: these are what test runners replace. */

/** The manual promises that this call is made at import, so that a test can answer it with memfs. */
export const fs = process.getBuiltinModule("node:fs");

/** Tests put their own file system here. */
export const host: { fs: object } = { fs };

type Timers = typeof import("node:timers");

/** The real ones, under fake timers too: a test expects a save to end without its help, as `fs.promises` does. */
export const timers = {
  setImmediate: realTimer("setImmediate"),
  setTimeout: realTimer("setTimeout"),
  clearTimeout: realTimer("clearTimeout"),
  setInterval: realTimer("setInterval"),
  clearInterval: realTimer("clearInterval"),
};

/** Milliseconds, for durations. No test runner freezes this clock, and setting the system's does not move it. */
export const uptime = (): number => process.uptime() * 1000;

function realTimer<Name extends keyof Timers>(name: Name): Timers[Name] {
  const timer = process.getBuiltinModule("node:timers")[name];
  // Vitest's and Sinon's fakes may be there before this import. Their clock keeps what they replaced.
  return (timer as { clock?: Record<string, Timers[Name]> }).clock?.[`_${name}`] ?? timer;
}
