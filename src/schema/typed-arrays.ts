/** A typed array is a list of numbers, or its little-endian bytes where a format stores them so. */
import { valueFault } from "../errors.js";
import { describeValue } from "./describe.js";
import type { CustomSchema, Schema } from "./schema.js";
import { asBuffer } from "./spellings.js";

type TypedArray = ArrayBufferView & ArrayLike<number | bigint>;

interface TypedArrayClass {
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
  new (items: unknown): TypedArray;
}

const NAME = /^(?:Big)?(Int|Uint|Float)(\d+)(?:Clamped)?Array$/;

const schemas = new Map<string, CustomSchema>();

/** The name of a typed array's built-in class, in any realm. A subclass has none, as it would come back as its base. */
export function typedArrayName(value: unknown): string | undefined {
  const name = ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag];
  return name && name !== ("DataView" as string) && (value.constructor.name === name || Buffer.isBuffer(value))
    ? name
    : undefined;
}

/** The schema for a typed array's class, by its name. Gives `undefined` for any other name. */
export function typedArraySchema(name: string): CustomSchema | undefined {
  const Class = NAME.test(name) ? (globalThis as unknown as Record<string, TypedArrayClass>)[name] : undefined;
  if (Class && !schemas.has(name)) schemas.set(name, asList(Class));
  return schemas.get(name);
}

function asList(Class: TypedArrayClass): CustomSchema {
  const check = (value: unknown): TypedArray => {
    if (typedArrayName(value) === Class.name) return value as TypedArray;
    throw valueFault("TYPE", `is ${describeValue(value)}, expected an instance of ${Class.name}`);
  };
  const list: CustomSchema = {
    kind: "custom",
    inner: { kind: "array", item: itemOf(Class) },
    encode(value) {
      const array = check(value);
      // `Array.from` takes ten times as long.
      const items = new Array<number | bigint>(array.length);
      for (let index = 0; index < items.length; index++) items[index] = array[index] as number;
      return items;
    },
    decode: (items) => new Class(items),
  };
  const asBytes: CustomSchema = {
    kind: "custom",
    inner: { kind: "bytes" },
    orList: list,
    encode(value) {
      const { buffer, byteOffset, byteLength } = check(value);
      return inOtherOrder(new Uint8Array(buffer, byteOffset, byteLength), Class);
    },
    decode(stored) {
      const bytes = inOtherOrder(stored as Uint8Array, Class);
      if (bytes.length % Class.BYTES_PER_ELEMENT === 0) return new Class(bytes.buffer);
      throw valueFault("TYPE", `has a count of bytes that no ${Class.name} has`);
    },
  };
  return { ...list, asBytes };
}

function itemOf({ name, BYTES_PER_ELEMENT: size }: TypedArrayClass): Schema {
  const signed = name.includes("Int");
  if (name.startsWith("Float")) return { kind: "float", bits: size === 8 ? 64 : 32 };
  return size === 8 ? { kind: "bigint", bits: 64, signed } : { kind: "integer", bits: (size * 8) as 8, signed };
}

const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** Between this machine's order of bytes and the file's. Where those differ, it makes a copy. */
function inOtherOrder(bytes: Uint8Array, { BYTES_PER_ELEMENT: size }: TypedArrayClass): Uint8Array {
  if (IS_LITTLE_ENDIAN || size === 1) return bytes;
  return asBuffer(bytes.slice())[size === 2 ? "swap16" : size === 4 ? "swap32" : "swap64"]();
}
