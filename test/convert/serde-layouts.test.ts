/** The bytes and texts here are the Rust crate's. */
import { describe, expect, it } from "vitest";
import { json } from "../../formats/json/index.js";
import { t } from "../../src/index.js";
import { fileOf } from "../support/files.js";

describe("t.isoDate", () => {
  it.each([
    ["+10000-01-01T00:00:00Z", 10_000],
    ["-0001-01-01T00:00:00Z", -1],
  ])("reads chrono's %s", (text, year) => {
    expect(fileOf(t.isoDate, json()).fromText(`"${text}"`).getUTCFullYear()).toBe(year);
  });
});
