/** A load through a Standard Schema: the tree becomes its input, and its output is the value. */

import { addIssue, Fault, under, unlessFaulty, valueFault } from "../errors.js";
import type { StandardType } from "../schema/schema.js";
import {
  ANY,
  childOf,
  type Fields,
  keyFor,
  nameOf,
  plainStruct,
  type Schema,
  shapeOf,
  unionIn,
} from "../schema/schema.js";
import { requireValid, type StandardSchema, trailOf, type Verdict } from "../schema/standard-schema.js";
import { isTable, setKey } from "../schema/tree.js";
import { doubtNearKey, doubtSecondSpelling, nearKey } from "./near-keys.js";
import type { Decoder, DecoderOf, Source } from "./source.js";
import { withKeysOf } from "./trails.js";
import { isRejected, rejectedKey } from "./unknown-keys.js";

export function standardDecoder(schema: StandardType, source: Source, compile: DecoderOf): Decoder {
  const { standard } = schema;
  const copy = compile(ANY);

  /** Gives fixed fields their names, and where all is text, the kind that the schema asks for. */
  function asInput(type: Schema, data: unknown, depth: number): unknown {
    const shape = shapeOf(type);
    if (typeof data === "string" && source.traits.untyped)
      return unlessFaulty(() => compile(unionIn(type) ?? shape)(data, depth)) ?? data;
    if (shape === ANY) return data;
    if (Array.isArray(data)) return data.map((item, index) => asInput(childOf(shape, index), item, depth + 1));
    if (!isTable(data)) return data;
    const input: Fields = {};
    for (const key of Object.keys(data)) {
      const main = (shape.kind === "struct" && shape.aliases?.get(key)) || key;
      if (main !== key && Object.hasOwn(data, main)) doubtSecondSpelling(source, main, key);
      else
        setKey(
          input,
          shape.kind === "struct" ? nameOf(shape, main) : key,
          asInput(childOf(shape, key), data[key], depth + 1),
        );
    }
    return input;
  }

  /** The keys that the schema strips are the file's unknown keys. */
  function reviewStripped(type: Schema, input: unknown, output: unknown, depth: number): void {
    const isList = Array.isArray(input) && Array.isArray(output) && input.length === output.length;
    if (!isList && !(isTable(input) && isTable(output))) return;
    const shape = shapeOf(type);
    let faults: Fault | undefined;
    for (const name of isList ? input.keys() : Object.keys(input as Fields)) {
      const item = (input as Fields)[name];
      try {
        if (!Object.hasOwn(output as Fields, name))
          reviewUnknown(shape, input as Fields, output as Fields, String(name), depth);
        else if (typeof item === "object") {
          const key = shape.kind === "struct" ? keyFor(shape, String(name)) : name;
          reviewStripped(childOf(shape, key), item, (output as Fields)[name], depth + 1);
        }
      } catch (error) {
        faults = addIssue(faults, under(name, error));
      }
    }
    if (faults) throw faults;
  }

  function reviewUnknown(shape: Schema, input: Fields, output: Fields, key: string, depth: number): void {
    if (shape.kind === "struct" && shape.fields.has(keyFor(shape, key))) return;
    const fields = (): Map<string, Schema> => new Map(Object.keys(output).map((name) => [name, ANY]));
    const meant = nearKey(shape.kind === "struct" ? shape : { ...plainStruct(), fields: fields() }, input, key);
    if (isRejected(source, key, depth + 1)) throw rejectedKey(meant);
    if (meant) doubtNearKey(source, key, meant);
  }

  return (stored, depth) => {
    const input = asInput(schema.inner, copy(stored, depth), depth);
    // It is there for editors, and a strict schema would refuse it.
    if (depth === 0 && isTable(input) && childOf(schema, "$schema") === ANY && "$schema" in input) delete input.$schema;
    try {
      let verdict = verdictOf(standard, input);
      while (source.forgives && verdict.issues && dropWrongValues(verdict, input)) verdict = verdictOf(standard, input);
      requireValid(verdict, input);
      if (source.onDoubt || source.rejectUnknownKeys) reviewStripped(schema.inner, input, verdict.value, depth);
      return verdict.value;
    } catch (error) {
      throw withKeysOf(schema, stored, error);
    }
  };
}

function verdictOf(standard: StandardSchema, input: unknown): Verdict {
  let verdict: Verdict | Promise<Verdict>;
  try {
    verdict = standard["~standard"].validate(input);
  } catch (cause) {
    // It may quote the value.
    throw valueFault("TYPE", "made its schema throw. The cause has the reason", cause);
  }
  if (!(verdict instanceof Promise)) return verdict;
  // Zod answers so when a transform throws, too. Nobody else waits for the promise.
  verdict.catch(() => {});
  const advice = "Refuse values with issues, not exceptions, and give an async schema as the validate option";
  throw new Fault("INVALID_OPTIONS", `the schema that is its type threw, or is async. ${advice}`);
}

/** Takes out the innermost key that holds each wrong value, so that the schema's default for it applies. */
function dropWrongValues({ issues = [] }: Verdict, input: unknown): boolean {
  const drops = issues.flatMap((issue) => {
    let innermost: [holder: Fields, key: string][] = [];
    trailOf(issue).reduce((holder: unknown, key) => {
      if (isTable(holder) && Object.hasOwn(holder, key)) innermost = [[holder, String(key)]];
      return (holder as Fields | undefined)?.[key];
    }, input);
    return innermost;
  });
  for (const [holder, key] of drops) delete holder[key];
  return drops.length > 0;
}
