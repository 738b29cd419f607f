import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { onTestFinished, vi } from "vitest";
import { z } from "zod";
import { DiskError, t } from "../../src/index.js";
import { scratch } from "../support/files.js";

export class Settings {
  static types = {
    port: t.field(t.u16, { doc: "The port to listen on.", env: "ACME_TEST_PORT" }),
    fontSize: t.field({ aliases: ["size"] }),
    token: t.field({ secret: true }),
    tags: t.array(t.string),
    labels: t.record(t.number),
    proxy: t.optional(t.string),
  };
  port = 8080;
  fontSize = 14;
  verbose = false;
  token = "";
  tags = [];
  labels = { a: 1 };
  window = { maxWidth: 800, height: 600 };
}

/** The same, but for the attributes. Its `window` has a default only as a whole. */
export const ZodSettings = z.object({
  port: z.number().max(65535).default(8080),
  fontSize: z.number().default(14),
  verbose: z.boolean().default(false),
  token: z.string().default(""),
  tags: z.array(z.string()).default([]),
  labels: z.record(z.string(), z.number()).default({ a: 1 }),
  window: z.object({ maxWidth: z.number(), height: z.number() }).default({ maxWidth: 800, height: 600 }),
  proxy: z.string().optional(),
});

export const TYPES = [
  ["a class", Settings],
  ["a Standard Schema", ZodSettings],
];

export function setVariables(variables) {
  for (const [name, text] of Object.entries(variables)) vi.stubEnv(name, text);
  onTestFinished(() => vi.unstubAllEnvs());
}

export function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

/** Makes a project with these files, and works in a folder two levels below its top. */
export function enterProject(files) {
  const top = scratch();
  for (const [name, text] of Object.entries(files)) write(join(top, name), text);
  const spy = vi.spyOn(process, "cwd").mockReturnValue(join(top, "a", "b"));
  onTestFinished(() => spy.mockRestore());
  return top;
}

/** All that the files below a folder hold, unpacked. */
export function allBytesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const contents = paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path));
  return contents
    .map((bytes) => (bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes).toString())
    .join("\n");
}

export function unlessRefused(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof DiskError) return undefined;
    throw error;
  }
}
