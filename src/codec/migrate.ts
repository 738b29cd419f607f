import { Fault } from "../errors.js";
import { analyse } from "../model/analyse.js";
import { decoders } from "../model/decode.js";
import { ANY } from "../model/schema.js";
import { IN_MEMORY } from "../model/tree.js";
import { type Task, userCode } from "../storage/tasks/task.js";
import type { Codec } from "./codec.js";
import type { Document } from "./document.js";
import type { Versions } from "./versions.js";

/** Takes an older document through each step, in memory, to a value of the current type. */
export function* migrate(codec: Codec, { steps, current }: Versions, document: Document): Task<unknown> {
  const fromValue = decoders({ ...codec.source, traits: IN_MEMORY, live: true });
  let data: unknown;
  // A step that was given a tree returns one, and a step that was given a value returns a value.
  let decoderOf = codec.decoderOf;
  for (let version = document.version + 1; version <= current; version++) {
    const step = steps.get(version);
    if (!step) {
      const reason = `it has version ${document.version}, and this program needs ${current}`;
      throw new Fault("VERSION", `${reason}. Add migrations[${version}] to read it`);
    }
    const from = typeof step === "function" ? ANY : analyse(step.from);
    if (version === document.version + 1) data = codec.read(document, from);
    else if (from !== ANY) data = decoderOf(from)(data, 0);
    if (from !== ANY) decoderOf = fromValue;
    data = yield* runStep(version, () => (typeof step === "function" ? step(data) : step.up(data)));
  }
  try {
    return codec.decode(data, decoderOf);
  } catch (error) {
    if (error instanceof Fault) error.message += `, after the migration to version ${current}`;
    throw error;
  }
}

function* runStep(version: number, step: () => unknown): Task<unknown> {
  const name = `the migration to version ${version}`;
  let result: unknown;
  try {
    result = yield* userCode(name, step, true);
  } catch (cause) {
    // Its own message may quote the file.
    throw cause instanceof Fault ? cause : new Fault("VERSION", `${name} failed. The file is unchanged`, { cause });
  }
  if (result === undefined) throw new Fault("VERSION", `${name} returned nothing. It must return the new data`);
  return result;
}
