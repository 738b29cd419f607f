import { expect, it } from "vitest";
import { fltk } from "../../formats/fltk/index.js";
import { t } from "../../src/index.js";
import { fileOf } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";
import { joined, loadHostile, repeated } from "../support/hostile.js";

const ROOT = ";\n;\n;\n[.]\n";

it.each([
  ["entries", () => joined(ROOT, repeated("a:\n", 2e7)), "needs more memory"],
  ["levels", () => joined(ROOT, "[.", repeated("/a", 6e7), "]\n"), "deep"],
])("FLTK refuses more %s than a heap of 512 MB holds", async (_name, content, reason) => {
  expect(await loadHostile("fltk", content())).toMatchObject({
    code: "LIMIT",
    message: expect.stringContaining(reason),
  });
});

it("FLTK reads a value of 10 million escapes in a heap of 128 MB", async () => {
  expect(await loadHostile("fltk", joined(ROOT, "a:", repeated("\\n", 1e7)), { heap: 128 })).toEqual({
    code: "loaded",
  });
});

it("damaged FLTK gives a value or a DiskError", () => {
  const sample = `${ROOT}a:x\\n\\303\\251\n+y\n; c\n[./g/list]\n; disk-file: list\n0:1\n[./g/list/1]\nb:é\n`;
  fuzz(fileOf(t.any, fltk()), [sample]);
});
