import { Fault, unlessFaulty } from "../errors.js";
import type { TextPlugin } from "../plugin/contract.js";
import { analyse } from "../schema/analyse.js";
import { ANY, childOf, type Schema, shapeOf } from "../schema/schema.js";
import { ABSENT, getKey, isTable, type Tree } from "../schema/tree.js";
import { type Task, userCode } from "../storage/tasks/task.js";
import type { Coding } from "./coding.js";
import type { Input } from "./converter.js";
import { type Document, explain, parse } from "./document.js";
import { withLines } from "./issues.js";

/** Takes an older document through each step, in memory, to a value of the current type. */
export function* migrate(coding: Coding, document: Document, path?: () => string): Task<unknown> {
  const { steps, current } = coding.versions;
  let data: unknown;
  // A step that was given a tree returns one, and a step that was given a value returns a value.
  let input: Input = "tree";
  for (let version = document.version + 1; version <= current; version++) {
    const step = steps.get(version);
    if (!step) {
      const reason = `it has version ${document.version}, and this program needs ${current}`;
      throw new Fault("VERSION", `${reason}. Add migrations[${version}] to read it`);
    }
    const from = typeof step === "function" ? ANY : analyse(step.from);
    if (version === document.version + 1) data = readAs(coding, document, coding.stored(from));
    else if (from !== ANY) data = coding.converter.decodeAs(from, data, 0, undefined, input);
    if (from !== ANY) input = "value";
    data = yield* runStep(version, () => (typeof step === "function" ? step(data) : step.up(data)));
  }
  try {
    if (input === "tree") data = withUntouchedParts(coding, document, data);
    return coding.converter.toValueWithWarnings(data, input, path);
  } catch (error) {
    if (error instanceof Fault) error.message += `, after the migration to version ${current}`;
    throw error;
  }
}

/**
 * A step's data has no type, so in it YAML's `!Tag 1` is a table and each `None` of RON is null. What the steps have
 * left as it was is taken as a load would take it, and a save then leaves its text alone.
 */
function withUntouchedParts(coding: Coding, document: Document, data: unknown): unknown {
  const { traits } = coding.plugin as TextPlugin;
  if (!document.text?.mayHaveMarks || traits.untyped) return data;
  const { isDeepStrictEqual } = process.getBuiltinModule("node:util");
  // The steps may have changed the first reading in place.
  return visit(
    coding.context.schema,
    data,
    readAs(coding, document, ANY),
    unlessFaulty(() => document.tree),
  );

  function visit(schema: Schema, made: unknown, given: unknown, loaded: Tree | undefined): unknown {
    if (loaded === undefined) return made;
    const isAmbiguous = loaded === ABSENT || (schema !== coding.context.schema && shapeOf(schema).kind === "any");
    if (isAmbiguous && isDeepStrictEqual(made, given)) return loaded;
    if (Array.isArray(made) && Array.isArray(given) && Array.isArray(loaded)) {
      return made.map((item, index) => visit(childOf(schema, index), item, given[index], loaded[index]));
    }
    if (!isTable(made) || !isTable(given) || !isTable(loaded)) return made;
    const entries = Object.entries(made);
    return Object.fromEntries(
      entries.map(([key, item]) => [key, visit(childOf(schema, key), item, getKey(given, key), getKey(loaded, key))]),
    );
  }
}

function readAs(coding: Coding, document: Document, schema: Schema): unknown {
  const { plugin, context: usual, versions, converter } = coding;
  const context = { ...usual, schema, migrating: schema === ANY, currentSchema: usual.schema };
  document.checkType(schema);
  try {
    if (plugin.kind === "direct") return plugin.compile(context).decode(document.payload);
    const { tree } = parse(plugin, document.payload, context);
    return converter.decodeAs(schema, versions.unstamp(tree, context.versionKey));
  } catch (error) {
    throw withLines(explain(error, document.text), document);
  }
}

function* runStep(version: number, step: () => unknown): Task<unknown> {
  const name = `the migration to version ${version}`;
  let result: unknown;
  try {
    result = yield* userCode(name, step, true);
  } catch (cause) {
    if (cause instanceof Fault) throw cause;
    const message = String((cause as Error | undefined)?.message ?? cause);
    // JSON.parse quotes what it was given, which may be a secret.
    const own = message.endsWith("is not valid JSON") ? "it met text that is not valid JSON" : message;
    throw new Fault("VERSION", `${name} failed: ${own.replace(/\.$/, "")}. The file is unchanged`, { cause });
  }
  if (result === undefined) throw new Fault("VERSION", `${name} returned nothing. It must return the new data`);
  return result;
}
