import { existsSync, readFileSync, writeFileSync } from "node:fs";

/** This process's greatest resident size so far. On Linux, `maxRSS` would include its parent's. */
export function peakKilobytes() {
  if (!existsSync("/proc/self/status")) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "latin1"))[1]);
}

/** Counts the peak afresh from the resident size, and gives that. Only Linux can. */
export function resetPeak() {
  if (!existsSync("/proc/self/clear_refs")) return undefined;
  writeFileSync("/proc/self/clear_refs", "5");
  return peakKilobytes();
}
