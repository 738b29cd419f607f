/** The suite that every general format runs through: what you save is what you load. */
import { deepStrictEqual } from "node:assert";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DiskError, defineFile, t } from "../../src/index.js";
import { documents } from "./arbitraries.js";
import { collectWarnings, errorOf, fileOf, place, plant, textOf } from "./files.js";
import { scaled } from "./sampling.js";

/** The quick suite runs the first tenth of the cases. `SEED` and `RUNS` in the environment widen the search. */
export function seeded(cases, seed = 1) {
  return { seed: Number(process.env.SEED ?? seed), numRuns: Number(process.env.RUNS ?? scaled(cases)) };
}

const keyStyles = fc.constantFrom(undefined, "snake_case", "kebab-case");

class Track {
  title = "";
  added = new Date(0);
}

class Library {
  static types = {
    tracks: t.array(Track),
    plays: t.map(t.string, t.u64),
    tags: t.set(t.string),
    token: t.nullable(t.string),
  };
  tracks = [];
  favourite = new Track();
  plays = new Map();
  tags = new Set();
  cover = new Uint8Array();
  total = 0n;
  tiny = 0;
  huge = 0;
  token = null;
}

/** Drops `undefined` fields, which a format may bring back either as absent or as present. */
function settled(value) {
  if (Array.isArray(value)) return value.map(settled);
  if (value instanceof Set) return new Set([...value].map(settled));
  if (value instanceof Map) return new Map([...value].map(settled));
  if (typeof value !== "object" || value === null || Object.prototype.toString.call(value) !== "[object Object]")
    return value;
  const fields = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.setPrototypeOf(
    Object.fromEntries(fields.map(([key, item]) => [key, settled(item)])),
    Object.getPrototypeOf(value),
  );
}

const contentOf = (file) => (existsSync(file.path()) ? readFileSync(file.path()) : undefined);

/** True if the value was saved and came back, false if it was refused as promised. */
function savesOrRefuses(file, value) {
  const before = contentOf(file);
  try {
    file.saveSync(value);
  } catch (error) {
    if (!(error instanceof DiskError && ["UNSUPPORTED", "TYPE"].includes(error.code) && error.field)) throw error;
    deepStrictEqual(contentOf(file), before);
    return false;
  }
  deepStrictEqual(settled(file.loadSync()), settled(value));
  return true;
}

/**
 * `annotate(text)` adds a comment to a file, in a format that keeps them. `faulty` is for a format whose
 * writer fails on some ordinary values, which must then be refused.
 */
export function describeConformance(label, format, { annotate = undefined, faulty = false } = {}) {
  describe(`${label}: what you save is what you load`, () => {
    it("brings back any value of any type, or refuses it by field and keeps the old file", () => {
      const options = place(format);
      const property = fc.property(documents({ wild: true }), keyStyles, ({ type, first, second }, keys) => {
        const file = defineFile(type, { ...options, keys });
        file.rmSync();
        savesOrRefuses(file, first);
        savesOrRefuses(file, second);
      });
      fc.assert(property, seeded(300));
    });

    it.skipIf(faulty)("refuses no ordinary value of a declared type", () => {
      const options = place(format);
      const property = fc.property(documents({ wild: false }), keyStyles, ({ type, first }, keys) => {
        const file = defineFile(type, { ...options, keys });
        deepStrictEqual(file.fromBytes(file.toBytes(first)), first);
      });
      fc.assert(property, seeded(300));
    });

    it("holds dates, bigints, bytes, maps, sets and nested classes, gzipped too", async () => {
      const library = Object.assign(new Library(), {
        tracks: [Object.assign(new Track(), { title: "Étude", added: new Date("2031-02-03T04:05:06.789Z") })],
        plays: new Map([["Étude", 2n ** 64n - 1n]]),
        tags: new Set(["no", "1.10"]),
        cover: new Uint8Array([0, 255, 10]),
        total: -(2n ** 70n),
        tiny: faulty ? 0.5 : 1e-7,
        huge: 1e16,
      });
      for (const file of [fileOf(Library, format), fileOf(Library, format, { gzip: true })]) {
        await file.saveAtomic(library);
        deepStrictEqual(await file.load(), library);
      }
    });

    it("refuses on saving a depth that it would refuse on loading", () => {
      // The name is short because FLTK limits a whole path to 127 bytes.
      const Chain = t.object({ to: t.array(t.lazy(() => Chain)) });
      const chain = (links) => ({ to: links > 1 ? [chain(links - 1)] : [] });
      const file = fileOf(Chain, format);
      file.saveSync(chain(20));
      const limited = (maxDepth) => file.with({ limits: { maxDepth } });
      expect(limited(40).loadSync()).toEqual(chain(20));
      expect(errorOf(() => limited(30).loadSync()).code).toBe("LIMIT");
      expect(errorOf(() => limited(30).toBytes(chain(20))).code).toBe("LIMIT");
    });

    if (annotate) {
      it("turns a commented file of any value into any other, by editing it", () => {
        const warnings = collectWarnings();
        const property = fc.property(documents({ wild: true }), keyStyles, ({ type, first, second }, keys) => {
          // A value may come up again, and would remember a file that an earlier run had used.
          const file = fileOf(type, format, { keys });
          warnings.length = 0;
          if (!savesOrRefuses(file, first)) return;
          plant(file, annotate(textOf(file), "keep me"));
          // The new value has none of the old objects, so where items differ in their marks, their match is in doubt.
          const mayBeInDoubt = format.mayHaveMarks?.(textOf(file)) && hasListOfObjects(first);
          savesOrRefuses(file, second);
          expect(warnings.filter(({ code }) => !mayBeInDoubt || code !== "DISK_FILE_REWRITTEN")).toEqual([]);
          expect(textOf(file)).toContain("keep me");
          expect(readdirSync(file.basePath())).toHaveLength(1 + warnings.length);
        });
        fc.assert(property, seeded(300));
      });
    }
  });
}

/** Every cut and many alterations of `bytes` give a value or a `DiskError`. */
export function expectSurvivesMutation(file, bytes) {
  const read = (input) => {
    try {
      file.fromBytes(input);
    } catch (error) {
      if (!(error instanceof DiskError)) throw error;
    }
  };
  for (let length = 0; length < bytes.length; length++) read(bytes.subarray(0, length));
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0x80, 0xfd, 0xff), fc.constantFrom(...bytes));
  const alteration = fc.tuple(fc.nat(bytes.length - 1), fc.nat(2), fc.array(byte, { maxLength: 4 }));
  const property = fc.property(fc.array(alteration, { minLength: 1, maxLength: 3 }), (alterations) => {
    const altered = [...bytes];
    for (const [index, removed, inserted] of alterations) altered.splice(index, removed, ...inserted);
    read(Uint8Array.from(altered));
  });
  fc.assert(property, seeded(1000));
}

function hasListOfObjects(value) {
  if (typeof value !== "object" || value === null) return false;
  const isList = Array.isArray(value) || value instanceof Set || value instanceof Map;
  const objects = (isList ? [...value] : Object.values(value)).filter((part) => typeof part === "object");
  return (isList && objects.length > 1) || objects.some(hasListOfObjects);
}
