/** A store of immutable state, such as zustand's, which holds a value's fields in the value's stead. */

import { decoders } from "../convert/decode.js";
import { unknownEntries } from "../convert/unknown-keys.js";
import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { isObject } from "../file/tracking/origin.js";
import { IN_A_LAYER } from "../layers/partial.js";
import { deepCopy, isSameValue } from "../schema/copy.js";
import { ANY, childOf, type Fields, type Schema, shapeOf, TRANSPARENT, tagOf, unwrap } from "../schema/schema.js";
import { getKey, isTable } from "../schema/tree.js";
import { memberHolding } from "../schema/union.js";
import { changeInPlace } from "./in-place.js";

/** A zustand store, or anything of its shape. */
export interface StateStore<State = unknown> {
  /** The state as it is now. */
  getState(): State;
  /** Is given the whole new state. */
  setState(state: State, replace: true): unknown;
  /** Calls the listener after each change, and gives the function that stops that. */
  subscribe(listener: () => void): () => void;
}

const decoderOf = decoders({ ...IN_A_LAYER, live: true });

/** Makes the value what the store holds. */
export function readStore({ codec }: Definition, value: object, store: StateStore): void {
  const state = store.getState();
  const data = hasFields(codec.schema, value) ? withFields(codec.schema, plainData(codec.schema, value), state) : state;
  const wanted = decoderOf(codec.schema)(
    data,
    0,
    unlessFaulty(() => codec.startingValue()),
  );
  changeInPlace(codec.schema, { value, tree: codec.toTree(value) }, { value: wanted, tree: codec.toTree(wanted) });
}

/** Makes the store hold the value. What has not changed keeps its identity, so that nothing is drawn again for it. */
export function writeStore({ codec }: Definition, value: object, store: StateStore): void {
  const [state, data] = [store.getState(), plainData(codec.schema, value)];
  store.setState(sharing(state, hasFields(codec.schema, value) ? withFields(codec.schema, state, data) : data), true);
}

function hasFields(schema: Schema, value: object): boolean {
  return shapeOf(schema).kind === "struct" || isTable(value);
}

/** The fields of `source`, and the other keys of `target`: a store's actions, or a file's unknown keys. */
function withFields(schema: Schema, target: unknown, source: unknown): Fields {
  const shape = shapeOf(schema);
  const isField = ([key, item]: [string, unknown]): boolean =>
    shape.kind === "struct" ? shape.fields.has(key) : typeof item !== "function";
  const others = Object.entries(Object(target)).filter((entry) => !isField(entry));
  const taken = new Set(others.map(([key]) => key));
  const fields = Object.entries(Object(source)).filter((entry) => isField(entry) && !taken.has(entry[0]));
  return Object.fromEntries([...fields, ...others]);
}

/** A copy in which each instance of a class is a plain object. A `t.custom` value stays what it is. */
function plainData(type: Schema, value: unknown): unknown {
  const schema = unwrap(type, TRANSPARENT);
  if (!isObject(value)) return value;
  const part = ([key, item]: [string, unknown]): [string, unknown] => [key, plainData(childOf(schema, key), item)];
  switch (schema.kind) {
    case "union":
      return plainData(memberHolding(schema, value) ?? ANY, value);
    case "struct": {
      const fields = Array.from(schema.fields.keys(), (key, index): [string, unknown] => [
        key,
        index === 0 && schema.hasImpliedTag ? tagOf(schema) : (value as Fields)[key],
      ]);
      const entries = [...fields, ...unknownEntries(schema)(value as Fields)];
      return Object.fromEntries(
        entries.filter(([, item]) => item !== undefined && typeof item !== "function").map(part),
      );
    }
    case "record":
      return Object.fromEntries(Object.entries(value).map(part));
    case "array":
    case "tuple":
      return (value as unknown[]).map((item, index) => plainData(childOf(schema, index), item));
    case "set":
      return new Set(Array.from(value as Set<unknown>, (item) => plainData(schema.item, item)));
    case "map":
      return new Map(Array.from(value as Map<unknown, unknown>, ([key, item]) => [key, plainData(schema.value, item)]));
    default:
      return deepCopy(value, type);
  }
}

function sharing(old: unknown, next: unknown): unknown {
  if (old === next || isSameValue(old, next, ANY)) return old;
  if (Array.isArray(old) && Array.isArray(next)) return next.map((item, index) => sharing(old[index], item));
  if (!isTable(old) || !isTable(next)) return next;
  return Object.fromEntries(Object.entries(next).map(([key, item]) => [key, sharing(getKey(old, key), item)]));
}
