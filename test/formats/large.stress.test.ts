import { isDeepStrictEqual } from "node:util";
import { expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { toml } from "../../formats/toml/index.js";
import { yaml } from "../../formats/yaml/index.js";
import { t } from "../../src/index.js";
import { fileOf } from "../support/files.js";

it.each([json(), toml(), yaml()])("$name holds a 40 MB document", async (format) => {
  const file = fileOf(t.object({ pages: t.array(t.object({ id: t.u32, text: t.string })) }), format);
  const pages = Array.from({ length: 40_000 }, (_, id) => ({ id, text: `é ${"word ".repeat(200)}${id}` }));
  expect((await file.save({ pages })).size).toBeGreaterThan(40_000_000);
  expect(isDeepStrictEqual(await file.load(), { pages })).toBe(true);
});
