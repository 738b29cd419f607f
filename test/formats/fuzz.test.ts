import { it } from "vitest";
import { json } from "../../formats/json/index.js";
import { t } from "../../src/index.js";
import { fileOf } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";

it("damaged JSON gives a value or a DiskError", () => {
  fuzz(fileOf(t.any, json()), [
    '// A comment\n{ "a": [1, -2.5e3, 12345678901234567890, null,], "é\\u0041": { "b": true } }',
  ]);
});
