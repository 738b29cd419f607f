/** A store of immutable state, such as zustand's, which holds a value's fields in the value's stead. */

import type { Codec } from "../codec/codec.js";
import { decoders } from "../convert/decode.js";
import { unlessFaulty } from "../errors.js";
import type { Definition } from "../file/definition.js";
import { IN_A_LAYER } from "../layers/partial.js";
import { isSameValue } from "../schema/copy.js";
import { mapParts } from "../schema/parts.js";
import { ANY, type Fields, plainStruct, type Schema, shapeOf } from "../schema/schema.js";
import { getKey, isTable } from "../schema/tree.js";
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

/** An object is filled while it has no prototype, so that an unknown key such as `toString` is an ordinary one. */
const decodeTree = decoders({
  ...IN_A_LAYER,
  intercept: (schema, decode) =>
    schema.kind === "struct" && !schema.prototype ? (tree, depth) => ({ ...(decode(tree, depth) as Fields) }) : decode,
});
const decodeData = decoders({ ...IN_A_LAYER, live: true });

/** Makes the value what the store holds. */
export function readStore({ codec }: Definition, value: object, store: StateStore): void {
  const state = store.getState();
  const data = hasFields(codec.schema, value) ? withFields(codec.schema, plainData(codec, value), state) : state;
  const defaults = unlessFaulty(() => codec.startingValue());
  const wanted = decodeData(codec.schema)(data, 0, defaults);
  changeInPlace(codec.schema, { value, tree: codec.toTree(value) }, { value: wanted, tree: codec.toTree(wanted) });
}

/** Makes the store hold the value. What has not changed keeps its identity, so that nothing is drawn again for it. */
export function writeStore({ codec }: Definition, value: object, store: StateStore): void {
  const [state, data] = [store.getState(), plainData(codec, value)];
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
function plainData(codec: Codec, value: unknown): unknown {
  return decodeTree(withoutClasses(codec.schema))(codec.toTree(value), 0);
}

const plainSchemas = new WeakMap<Schema, Schema>();

function withoutClasses(schema: Schema): Schema {
  if (schema.kind === "custom" || schema.kind === "standard") return schema;
  const plain = schema.kind === "struct" ? { ...plainStruct(null), fields: schema.fields } : schema;
  return plainSchemas.get(schema) ?? mapParts(plain, withoutClasses, (copy) => plainSchemas.set(schema, copy));
}

function sharing(old: unknown, next: unknown): unknown {
  if (old === next || isSameValue(old, next, ANY)) return old;
  if (Array.isArray(old) && Array.isArray(next)) return next.map((item, index) => sharing(old[index], item));
  if (!isTable(old) || !isTable(next)) return next;
  return Object.fromEntries(Object.entries(next).map(([key, item]) => [key, sharing(getKey(old, key), item)]));
}
