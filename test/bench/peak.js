import { existsSync, readFileSync } from "node:fs";

/** This process's greatest resident size so far. On Linux, `maxRSS` would include its parent's. */
export function peakKilobytes() {
  if (!existsSync("/proc/self/status")) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "latin1"))[1]);
}
