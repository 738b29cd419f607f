import {
  type ByteReader,
  type Context,
  claimEntry,
  claimItem,
  compiler,
  convert,
  deeper,
  defaultOf,
  describeSchema,
  type Fields,
  type MapSchema,
  newList,
  type ScalarSchema,
  type Schema,
  type StructSchema,
  setField,
  setKey,
  setOf,
  suppliesDefaults,
  under,
  type VariantsSchema,
} from "../../src/plugin/index.js";
import { countCheck } from "./counts.js";
import { scalarReader } from "./read-scalar.js";
import { garbled, type Wire } from "./wire.js";

/** `inherited` is the default that the holder made for this place. A struct fills it in, keeping its skipped fields. */
export type Read = (reader: ByteReader, depth: number, inherited?: unknown) => unknown;

type Compile = (schema: Schema) => Read;

/** Longer lists grow as their items arrive: nested lists could each claim all the bytes that are left. */
const MAX_PREALLOCATED = 1024;

/** Returns the source of readers for one format. No schema may hold `t.any`. */
export function readers(wire: Wire, context: Context): Compile {
  const { readVarint } = wire;
  return compiler<Read>((schema, compile) => {
    switch (schema.kind) {
      case "option": {
        const inner = compile(schema.inner);
        return (reader, depth, inherited) => (isPresent(reader) ? inner(reader, depth, inherited) : schema.none);
      }
      case "newtype":
        return compile(schema.inner);
      case "custom": {
        const inner = compile(schema.inner);
        return (reader, depth) => convert(schema, "decode", inner(reader, depth));
      }
      case "array": {
        const [item, checkCount] = [compile(schema.item), countCheck(schema.item)];
        return (reader, depth) => {
          const count = schema.length ?? readVarint(reader, 64);
          checkCount(reader, count);
          return readItems(reader, count, deeper(context, depth), item);
        };
      }
      case "set": {
        const list = compile({ kind: "array", item: schema.item });
        return (reader, depth) => setOf(list(reader, depth) as unknown[]);
      }
      case "tuple": {
        const items = schema.items.map(compile);
        return (reader, depth) => {
          let index = 0;
          const next: Read = (_reader, itemDepth) => (items[index++] as Read)(reader, itemDepth);
          return readItems(reader, items.length, deeper(context, depth), next);
        };
      }
      case "record":
        return recordReader(schema.prototype, wire, context, compile(schema.value));
      case "map":
        return mapReader(schema, wire, context, compile);
      case "struct":
        return structReader(schema, context, compile);
      case "variants":
        return variantsReader(schema, wire, context, compile);
      default:
        return scalarReader(schema as ScalarSchema, wire);
    }
  });
}

export function isPresent(reader: ByteReader): boolean {
  const tag = reader.u8();
  if (tag > 1) throw garbled("is marked as neither present nor absent");
  return tag === 1;
}

function readItems(reader: ByteReader, count: number, depth: number, readItem: Read): unknown[] {
  const items = newList(Math.min(count, MAX_PREALLOCATED));
  let index = 0;
  try {
    for (; index < count; index++) {
      claimItem(index);
      items[index] = readItem(reader, depth);
    }
  } catch (error) {
    throw under(index, error);
  }
  return items;
}

function recordReader(prototype: object | null, { readVarint }: Wire, context: Context, readValue: Read): Read {
  return (reader, depth) => {
    const itemDepth = deeper(context, depth);
    const record: Fields = Object.create(prototype);
    const count = readVarint(reader, 64);
    for (let index = 0; index < count; index++) {
      claimEntry(index);
      const key = reader.string(readVarint(reader, 64));
      try {
        if (Object.hasOwn(record, key)) throw garbled("repeats an earlier key");
        setKey(record, key, readValue(reader, itemDepth));
      } catch (error) {
        throw under(key, error);
      }
    }
    return record;
  };
}

function mapReader(schema: MapSchema, { readVarint }: Wire, context: Context, compile: Compile): Read {
  const [readKey, readValue] = [compile(schema.key), compile(schema.value)];
  const checkCount = countCheck(schema.key, schema.value);
  return (reader, depth) => {
    const itemDepth = deeper(context, depth);
    const count = readVarint(reader, 64);
    checkCount(reader, count);
    const map = new Map<unknown, unknown>();
    for (let index = 0; index < count; index++) {
      claimEntry(index);
      let key: unknown;
      try {
        key = readKey(reader, itemDepth);
        if (map.has(key)) throw garbled("repeats an earlier key");
        map.set(key, readValue(reader, itemDepth));
      } catch (error) {
        throw under(typeof key === "string" ? key : index, error);
      }
    }
    return map;
  };
}

function structReader(schema: StructSchema, context: Context, compile: Compile): Read {
  const names = [...schema.fields.keys()];
  const types = [...schema.fields.values()];
  const fields = types.map(compile);
  const mayInherit = types.map(({ kind }) => kind === "struct" || kind === "option" || kind === "newtype");
  return (reader, depth, inherited) => {
    const itemDepth = deeper(context, depth);
    const value = startOf(schema, inherited);
    let index = 0;
    try {
      for (; index < names.length; index++) {
        const name = names[index] as string;
        const item = (fields[index] as Read)(reader, itemDepth, mayInherit[index] ? value[name] : undefined);
        if (isToBeSet(value, name, item)) setField(value, index, name, item);
      }
    } catch (error) {
      throw under(names[index] as string, error);
    }
    return value;
  };
}

export function startOf(schema: StructSchema, inherited: unknown): Fields {
  return suppliesDefaults(schema, inherited) ? inherited : schema.create();
}

/** An optional field with no value stays absent, unless it has a default to override. */
export function isToBeSet(struct: Fields, name: string, item: unknown): boolean {
  return item !== undefined || defaultOf(struct, name) !== undefined;
}

function variantsReader(schema: VariantsSchema, { readVarint }: Wire, context: Context, compile: Compile): Read {
  const variants = Array.from(schema.variants, ([type, { form, payload }]) => ({ type, form, read: compile(payload) }));
  return (reader, depth) => {
    const variant = variants[readVarint(reader, 32)];
    if (!variant) throw garbled(`is not ${describeSchema(schema)}`);
    const { type, form, read } = variant;
    if (form === "unit") return { type };
    try {
      return { type, value: read(reader, deeper(context, depth)) };
    } catch (error) {
      throw under(type, error);
    }
  };
}
