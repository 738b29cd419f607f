import { Fault, type Trail } from "../errors.js";
import type { Fields } from "../schema/schema.js";
import { childOf, keyFor, nameOf, type Schema, shapeOf, spellingIn } from "../schema/schema.js";

/** For a fault whose trail has the program's names: gives it the keys that `tree` has, by which its line is found. */
export function withKeysOf(stored: Schema, tree: unknown, error: unknown): unknown {
  if (!(error instanceof Fault)) return error;
  for (const fault of [error, ...(error.others ?? [])]) {
    if (!fault.trail) continue;
    fault.field = fault.trail;
    fault.trail = keysFor(stored, tree, fault.trail);
  }
  return error;
}

function keysFor(schema: Schema, tree: unknown, [name, ...rest]: Trail): Trail {
  if (name === undefined) return [];
  const shape = shapeOf(schema);
  let key = name;
  if (shape.kind === "struct" && typeof name === "string") {
    key = keyFor(shape, name);
    key = spellingIn(Object(tree), shape, key) ?? key;
  } else if (shape.kind === "variants" && name === "value") {
    key = Object.keys(Object(tree))[0] ?? name;
  }
  return [key, ...keysFor(childOf(shape, key), (Object(tree) as Fields)[key], rest)];
}

/** The program's names for a trail through a tree. */
export function namesFor(schema: Schema, [key, ...rest]: Trail): Trail {
  if (key === undefined) return [];
  const shape = shapeOf(schema);
  const name = shape.kind === "struct" && typeof key === "string" ? nameOf(shape, shape.aliases?.get(key) ?? key) : key;
  return [name, ...namesFor(childOf(shape, key), rest)];
}
