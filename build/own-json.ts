import { readFileSync } from "node:fs";
import type { Rolldown } from "tsdown";

const IN_JSON = /[\\/]formats[\\/]json[\\/][^?]+$/;
const COPY = "?copy";

/**
 * Other formats get a copy of the modules that they take from `formats/json`, which hold no state.
 * So `disk-file/json`, the most used, stays one file: each file adds about 1% to a short program's run.
 */
export const ownJson: Rolldown.Plugin = {
  name: "own JSON",
  async resolveId(source, importer) {
    if (!importer || IN_JSON.test(importer)) return null;
    const resolved = await this.resolve(source, importer.replace(COPY, ""));
    return resolved && IN_JSON.test(resolved.id) ? resolved.id + COPY : resolved;
  },
  load: (id) => (id.endsWith(COPY) ? { code: readFileSync(id.replace(COPY, ""), "utf8"), moduleType: "ts" } : null),
};
