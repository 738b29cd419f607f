import {
  type ByteWriter,
  type Context,
  checkArray,
  checkStruct,
  checkVariant,
  compiler,
  convert,
  deeper,
  isExactly,
  isTable,
  type MapSchema,
  mismatch,
  namelessKey,
  type ScalarSchema,
  type Schema,
  type StructSchema,
  under,
  unknownEntries,
  type VariantsSchema,
  valueFault,
} from "../../src/plugin/index.js";
import { countCheck } from "./counts.js";
import type { Wire } from "./wire.js";
import { scalarWriter } from "./write-scalar.js";

/** Checks a value and writes it. */
type Write = (writer: ByteWriter, value: unknown, depth: number) => void;

type Compile = (schema: Schema) => Write;

/** Returns the source of writers for one format. No schema may hold `t.any`. */
export function writers(wire: Wire, context: Context): Compile {
  const { writeVarint } = wire;
  return compiler<Write>((schema, compile) => {
    switch (schema.kind) {
      case "option": {
        const inner = compile(schema.inner);
        return (writer, value, depth) => {
          writer.u8(value === schema.none ? 0 : 1);
          if (value !== schema.none) inner(writer, value, depth);
        };
      }
      case "newtype":
        return compile(schema.inner);
      case "custom": {
        const inner = compile(schema.inner);
        return (writer, value, depth) => inner(writer, convert(schema, "encode", value), depth);
      }
      case "array": {
        const [item, checkCount] = [compile(schema.item), countCheck(schema.item)];
        return (writer, value, depth) => {
          const items = checkArray(schema, value, schema.length);
          checkCount(writer, items.length);
          if (schema.length === undefined) writeVarint(writer, items.length);
          writeItems(writer, items, deeper(context, depth), item);
        };
      }
      case "set": {
        const list = compile({ kind: "array", item: schema.item });
        return (writer, value, depth) => {
          if (!isExactly(Set, value)) throw mismatch(schema, value);
          list(writer, [...value], depth);
        };
      }
      case "tuple": {
        const items = schema.items.map(compile);
        return (writer, value, depth) => {
          let index = 0;
          const next: Write = (_writer, item, itemDepth) => (items[index++] as Write)(writer, item, itemDepth);
          writeItems(writer, checkArray(schema, value, items.length), deeper(context, depth), next);
        };
      }
      case "record":
        return recordWriter(schema, wire, context, compile(schema.value));
      case "map":
        return mapWriter(schema, wire, context, compile);
      case "struct":
        return structWriter(schema, wire, context, compile);
      case "variants":
        return variantsWriter(schema, wire, context, compile);
      default:
        return scalarWriter(schema as ScalarSchema, wire);
    }
  });
}

function writeItems(writer: ByteWriter, items: readonly unknown[], depth: number, writeItem: Write): void {
  let index = 0;
  try {
    for (; index < items.length; index++) writeItem(writer, items[index], depth);
  } catch (error) {
    throw under(index, error);
  }
}

function recordWriter(schema: Schema, { writeVarint }: Wire, context: Context, writeValue: Write): Write {
  return (writer, value, depth) => {
    if (!isTable(value)) throw mismatch(schema, value);
    const itemDepth = deeper(context, depth);
    const keys = Object.keys(value);
    writeVarint(writer, keys.length);
    for (const key of keys) {
      try {
        writer.string(key, writeVarint);
        writeValue(writer, value[key], itemDepth);
      } catch (error) {
        throw under(key, error);
      }
    }
  };
}

function mapWriter(schema: MapSchema, { writeVarint }: Wire, context: Context, compile: Compile): Write {
  const [writeKey, writeValue] = [compile(schema.key), compile(schema.value)];
  const checkCount = countCheck(schema.key, schema.value);
  const storedKey = conversionOf(schema.key);
  return (writer, value, depth) => {
    if (!isExactly(Map, value)) throw mismatch(schema, value);
    const itemDepth = deeper(context, depth);
    checkCount(writer, value.size);
    writeVarint(writer, value.size);
    const storedKeys = storedKey && new Set<unknown>();
    let index = 0;
    for (const [key, item] of value) {
      try {
        writeKey(writer, key, itemDepth);
        if (storedKeys?.add(storedKey?.(key)).size === index) {
          throw valueFault("TYPE", "is the stored form of two different keys");
        }
        writeValue(writer, item, itemDepth);
      } catch (error) {
        throw under(typeof key === "string" ? key : index, error);
      }
      index++;
    }
  };
}

/** What a value is turned into before it is stored, for the types that can turn two values into one. */
function conversionOf(schema: Schema): ((value: unknown) => unknown) | undefined {
  if (schema.kind === "float" && schema.bits === 32) return (value) => Math.fround(value as number);
  if (!("inner" in schema)) return undefined;
  const inner = conversionOf(schema.inner);
  if (schema.kind === "option") return inner && ((value) => (value === schema.none ? value : inner(value)));
  if (schema.kind !== "custom") return inner;
  return (value) => {
    const stored = convert(schema, "encode", value);
    return inner ? inner(stored) : stored;
  };
}

function structWriter(schema: StructSchema, wire: Wire, context: Context, compile: Compile): Write {
  const names = [...schema.fields.keys()];
  const fields = [...schema.fields.values()].map(compile);
  const unknownEntriesOf = unknownEntries(schema);
  return (writer, input, depth) => {
    const value = checkStruct(schema, input);
    const itemDepth = deeper(context, depth);
    let index = 0;
    try {
      // Fields nearly always come in their declared order, and V8 reads them fastest in a for-in loop.
      for (const key in value) {
        if (key !== names[index]) break;
        (fields[index] as Write)(writer, value[key], itemDepth);
        index++;
      }
      for (; index < names.length; index++) {
        const name = names[index] as string;
        const item = value[name];
        const isMethod = typeof item === "function" && !Object.hasOwn(value, name);
        (fields[index] as Write)(writer, isMethod ? undefined : item, itemDepth);
      }
    } catch (error) {
      throw under(names[index] as string, error);
    }
    const unknown = unknownEntriesOf(value)[0];
    if (unknown) throw namelessKey(unknown[0], wire.name);
  };
}

function variantsWriter(schema: VariantsSchema, { writeVarint }: Wire, context: Context, compile: Compile): Write {
  const variants = [...schema.variants.values()];
  const indexes = new Map(variants.map((variant, index) => [variant, index]));
  const payloads = variants.map(({ payload }) => compile(payload));
  return (writer, input, depth) => {
    const variant = checkVariant(schema, input);
    const index = indexes.get(variant) as number;
    writeVarint(writer, index);
    if (variant.form === "unit") return;
    try {
      (payloads[index] as Write)(writer, (input as { value: unknown }).value, deeper(context, depth));
    } catch (error) {
      throw under("value", error);
    }
  };
}
