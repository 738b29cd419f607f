/** A merge fills new instances of the value's class, and MobX's strictest mode wants even that done in an action. */
import { someSchema } from "../schema/parts.js";
import type { Schema, StructSchema } from "../schema/schema.js";
import type { Decoder } from "./source.js";

type Action = (change: () => void) => unknown;

const actionsByPrototype = new WeakMap<object, Action>();

/** From now on, each class in the type that has observed fields is decoded inside `action`. */
export function fillObservablesIn(schema: Schema, action: Action): void {
  someSchema(schema, (part) => {
    if (part.kind === "struct" && part.observed && part.prototype) actionsByPrototype.set(part.prototype, action);
    return false;
  });
}

export function inItsAction({ observed, prototype }: StructSchema, decode: Decoder): Decoder {
  if (!observed?.length || !prototype) return decode;
  return (stored, depth, inherited) => {
    const action = actionsByPrototype.get(prototype) ?? ((change) => change());
    let value: unknown;
    action(() => {
      value = decode(stored, depth, inherited);
    });
    return value;
  };
}
