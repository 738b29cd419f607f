import { describe, expect, it } from "vitest";
import { joined, loadHostile, repeated } from "../support/hostile.js";

const OUT_OF_MEMORY = { code: "LIMIT", message: expect.stringContaining("needs more memory") };

describe("JSON", () => {
  it("refuses more small items than the heap holds, after a comment", async () => {
    const content = joined("// A comment\n[", repeated("{},", 12e6), "{}]");
    expect(await loadHostile("json", content)).toMatchObject(OUT_OF_MEMORY);
  });
});
