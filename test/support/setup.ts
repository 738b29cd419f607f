/** Runs before every test file, so that no test can reach the real home directory. */
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, vi } from "vitest";

// A worker's files share their modules, and `env-paths` reads the home directory once. So its path must not change.
const home = join(process.env.RUN_FOLDER, String(process.pid));
mkdirSync(home, { recursive: true, mode: 0o700 });

process.env.REAL_HOME ??= process.env.HOME ?? "";
Object.assign(process.env, { HOME: home, USERPROFILE: home, APPDATA: home, LOCALAPPDATA: home, SCRATCH: home });
for (const name of Object.keys(process.env)) {
  if (name.startsWith("XDG_") || name === "DISK_FILE_ROOT") delete process.env[name];
}

afterAll(() => {
  vi.useRealTimers().unstubAllEnvs().restoreAllMocks();
  rmSync(home, { recursive: true, force: true });
});
