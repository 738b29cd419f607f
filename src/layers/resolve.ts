/** From layers to one value. */

import { decoders } from "../convert/decode.js";
import type { Source } from "../convert/source.js";
import { type Fault, unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { type Schema, shapeOf } from "../schema/schema.js";
import type { Tree } from "../schema/tree.js";
import type { Task } from "../storage/tasks/task.js";
import { isVariableOrOverride, type Layer, layersAt } from "./layer.js";
import { stack } from "./overlay.js";
import { IN_A_LAYER } from "./partial.js";
import { type Problem, problemsOf } from "./problems.js";

export interface Resolved {
  readonly value?: unknown;
  /** If there are any, there is no value. */
  readonly problems: Problem[];
}

/** The value that the layers make, over the defaults and validated. Each problem is put down to its layer. */
export function* resolve(file: Definition, layers: readonly Layer[], how: Partial<Source> = {}): Task<Resolved> {
  try {
    const value = decodeLayers(file, layers, how);
    yield* file.codec.validate(value);
    return { value, problems: [] };
  } catch (error) {
    return { problems: problemsOf(error).map(({ fault }) => blame(layers, fault)) };
  }
}

export function decodeLayers(file: Definition, layers: readonly Layer[], how: Partial<Source> = {}): unknown {
  const { codec, options } = file;
  const tree = stack(file, layers);
  const start = options.default ? codec.startingValue() : undefined;
  const decode = decoders({ ...IN_A_LAYER, rejectUnknownKeys: options.unknownKeys === "reject", ...how });
  return tree === undefined ? startingValueOf(file, decode) : decode(codec.schema)(tree, 0, start);
}

/** A field with no default is then said to be missing, which a person can mend. */
function startingValueOf(
  { codec }: Definition,
  decode: (schema: Schema) => (tree: Tree, depth: number) => unknown,
): unknown {
  const start = unlessFaulty(() => [codec.startingValue()]);
  if (start) return start[0];
  return shapeOf(codec.schema).kind === "struct" ? decode(codec.schema)({}, 0) : codec.startingValue();
}

/** A fault of a whole object, or of a field that no layer gives, may lie with any layer that gave a part of the object. */
function blame(layers: readonly Layer[], fault: Fault): Problem {
  const { trail = [] } = fault;
  const direct = layersAt(layers, trail);
  const suspects = direct.length > 0 || trail.length < 2 ? direct : layersAt(layers, trail.slice(0, -1));
  // A file or a variable is something that a person can look at.
  const culprit = suspects.findLast(({ name }) => name !== undefined) ?? suspects.at(-1);
  if (trail.length > 0 && direct.length > 0) culprit?.locate?.(fault);
  // Another library's error may quote what a variable gave.
  if ((direct.length > 0 ? direct : layers).some(isVariableOrOverride)) delete fault.cause;
  return { fault, layer: culprit?.layer, name: culprit?.name, suspects };
}
