/** Makes the folder that holds all that a run writes, and removes it at the end. */
import { chmodSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export function setup() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "disk-file-test-")));
  // Some tests run a program as another user.
  chmodSync(folder, 0o755);
  process.env.RUN_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
