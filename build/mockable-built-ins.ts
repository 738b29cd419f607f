import type { Rolldown } from "tsdown";

/** Before version 30, Jest takes the two names for two modules, so whichever is mocked wins. */
const FS = '(require("fs") === process.getBuiltinModule("fs") ? require("node:fs") : require("fs"))';

/** The source takes built-ins from `process.getBuiltinModule`, which starts fastest. `jest.mock` reaches only `require`. */
export const mockableBuiltIns: Rolldown.Plugin = {
  name: "mockable built-ins",
  renderChunk: (code) =>
    code.replaceAll(/process\.getBuiltinModule\(("[\w:/]+")\)/g, (_call, name) =>
      name === '"node:fs"' ? FS : `require(${name})`,
    ),
};
