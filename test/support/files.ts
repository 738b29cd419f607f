import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { DiskError, defineFile } from "../../src/index.js";

/** A new, empty folder, removed when the test file ends. */
export function scratch() {
  return mkdtempSync(join(process.env.SCRATCH, "case-"));
}

/** Options for a file in a folder of its own. */
export function place(format, options = {}) {
  return { root: scratch(), project: "app", name: "data", format, ...options };
}

export function fileOf(type, format, options = {}) {
  return defineFile(type, place(format, options));
}

/** Writes the file as another program or a person would. */
export function plant(file, content) {
  mkdirSync(dirname(file.path()), { recursive: true });
  writeFileSync(file.path(), content);
  return file;
}

export function textOf(file) {
  return readFileSync(file.path(), "utf8");
}

/** Loads `text`, lets `change` alter the value, saves it, and returns the file's new text. */
export function resave(type, format, text, change = (_value) => {}) {
  const file = plant(fileOf(type, format), text);
  const value = file.loadSync();
  change(value);
  file.saveSync(value);
  expect(file.loadSync()).toStrictEqual(value);
  return textOf(file);
}

/** The `DiskError` that `action` throws. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof DiskError) return error;
    throw error;
  }
  throw new Error("Expected a DiskError, but nothing was thrown");
}

/** Silences process warnings for this test, and returns the growing list of `{ code, message }`. */
export function collectWarnings() {
  const warnings = [];
  const spy = vi.spyOn(process, "emitWarning").mockImplementation((message, options) => {
    warnings.push({ code: options?.code, message: String(message) });
  });
  onTestFinished(() => spy.mockRestore());
  return warnings;
}

/** What the library has kept beside the file, as `[label, text]`. */
export function copiesOf(file) {
  return readdirSync(file.basePath()).flatMap((name) => {
    const label = /\.(\w+)-[0-9a-f]{12}$/.exec(name)?.[1];
    return label ? [[label, readFileSync(join(file.basePath(), name), "utf8")]] : [];
  });
}

export const codesOf = (warnings) => warnings.map(({ code }) => code.replace("DISK_FILE_", ""));
