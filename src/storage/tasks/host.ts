/** What storage takes from the runtime, in one place: these are what test runners replace. */

export const fs = process.getBuiltinModule("node:fs");

/** Tests put their own file system here. */
export const host: { fs: object } = { fs };

export const timers = process.getBuiltinModule("node:timers");
