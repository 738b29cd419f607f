/** Compiled against the packed package. Each marked line is a mistake that must not compile. */
import { openInEditor, runConfigCommand } from "disk-file/config";
import { follow, refreshSync } from "disk-file/live";
import { createStore } from "zustand/vanilla";
import { prefs } from "./preferences.js";

const value = { width: 1 };
export const keys: string[] = refreshSync(value);
export const link = follow(value, {
  store: createStore(() => ({ width: 1, grow() {} })),
  onChange: (now) => now.at(0),
});
export const stopped: Promise<void> = link.stop();
// @ts-expect-error
follow(1);
// @ts-expect-error
follow(value, { store: { getState: () => value } });

await openInEditor(prefs);
await runConfigCommand(prefs, ["list"]);
