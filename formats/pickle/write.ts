/** Writes protocol 3 with no memo, in the shapes that serde-pickle writes. */
import {
  ANY,
  ByteWriter,
  childOf,
  isTuple,
  type MapSchema,
  type Schema,
  shapeOf,
  type Table,
  type Tree,
  under,
  WholeFloat,
} from "../../src/plugin/index.js";
import { checkKeysDiffer, tupleItems } from "./keys.js";
import * as op from "./opcodes.js";

const PROTOCOL = 3;
const LITTLE_ENDIAN = true;

export function writePickle(tree: Tree, schema: Schema, maxBytes: number): Uint8Array {
  const writer = new ByteWriter("pickle", maxBytes);
  writer.u8(op.PROTO);
  writer.u8(PROTOCOL);
  writeValue(writer, tree, schema);
  writer.u8(op.STOP);
  return writer.finish();
}

function writeValue(writer: ByteWriter, tree: Tree, schema: Schema): void {
  if (typeof tree === "string") writer.string(tree, writeStringHeader);
  else if (typeof tree === "number") writeNumber(writer, tree, shapeOf(schema));
  else if (typeof tree === "boolean") writer.u8(tree ? op.NEWTRUE : op.NEWFALSE);
  else if (typeof tree === "bigint") writeBigInt(writer, tree);
  else if (tree === null) writer.u8(op.NONE);
  else if (Array.isArray(tree)) writeSequence(writer, tree, shapeOf(schema));
  else if (tree instanceof Uint8Array) writeBytes(writer, tree);
  else if (tree instanceof Map) writeMap(writer, tree, shapeOf(schema));
  else if (tree instanceof WholeFloat) writeNumber(writer, tree.value, { kind: "float", bits: 64 });
  else writeTable(writer, tree as Table, shapeOf(schema));
}

function writeSequence(writer: ByteWriter, items: readonly Tree[], shape: Schema): void {
  const asTuple = isTuple(shape);
  // A set is a list too, since Python could not hash every item and would not keep their order.
  if (!asTuple) writer.u8(op.EMPTY_LIST);
  if (!asTuple && items.length === 0) return;
  writer.u8(op.MARK);
  let index = 0;
  try {
    for (; index < items.length; index++) writeValue(writer, items[index] as Tree, childOf(shape, index));
  } catch (error) {
    throw under(index, error);
  }
  writer.u8(asTuple ? op.TUPLE : op.APPENDS);
}

function writeTable(writer: ByteWriter, table: Table, shape: Schema): void {
  const keys = Object.keys(table);
  writer.u8(op.EMPTY_DICT);
  if (keys.length === 0) return;
  writer.u8(op.MARK);
  for (const key of keys) {
    try {
      writer.string(key, writeStringHeader);
      writeValue(writer, table[key] as Tree, childOf(shape, key));
    } catch (error) {
      throw under(shape.kind === "variants" ? "value" : key, error);
    }
  }
  writer.u8(op.SETITEMS);
}

const UNTYPED_MAP: MapSchema = { kind: "map", key: ANY, value: ANY };

function writeMap(writer: ByteWriter, map: ReadonlyMap<Tree, Tree>, shape: Schema): void {
  const types = shape.kind === "map" ? shape : UNTYPED_MAP;
  checkKeysDiffer(map, types.key);
  writer.u8(op.EMPTY_DICT);
  if (map.size === 0) return;
  writer.u8(op.MARK);
  let index = 0;
  for (const [key, item] of map) {
    try {
      writeKey(writer, key, types.key);
      writeValue(writer, item, types.value);
    } catch (error) {
      throw under(typeof key === "string" ? key : index, error);
    }
    index++;
  }
  writer.u8(op.SETITEMS);
}

function writeKey(writer: ByteWriter, key: Tree, schema: Schema): void {
  if (typeof key !== "object" || key === null || key instanceof Uint8Array) {
    writeValue(writer, key, schema);
    return;
  }
  writer.u8(op.MARK);
  for (const [item, type] of tupleItems(key, shapeOf(schema))) writeKey(writer, item, type);
  writer.u8(op.TUPLE);
}

function writeNumber(writer: ByteWriter, value: number, shape: Schema): void {
  if (shape.kind !== "float" && Number.isSafeInteger(value) && !Object.is(value, -0)) {
    writeInteger(writer, value);
    return;
  }
  writer.u8(op.BINFLOAT);
  writer.f64(shape.kind === "float" && shape.bits === 32 ? Math.fround(value) : value);
}

function writeInteger(writer: ByteWriter, value: number): void {
  if (value >= 0 && value <= 0xff) {
    writer.u8(op.BININT1);
    writer.u8(value);
  } else if (value >= 0 && value <= 0xffff) {
    writer.u8(op.BININT2);
    writer.u16(value, LITTLE_ENDIAN);
  } else if (value === (value | 0)) {
    writer.u8(op.BININT);
    writer.u32(value, LITTLE_ENDIAN);
  } else {
    writeLong(writer, BigInt(value));
  }
}

function writeBigInt(writer: ByteWriter, value: bigint): void {
  if (value === BigInt.asIntN(32, value)) writeInteger(writer, Number(value));
  else writeLong(writer, value);
}

/** Little-endian two's complement, in the fewest bytes that leave room for the sign. */
function writeLong(writer: ByteWriter, value: bigint): void {
  const length = ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  const digits = BigInt.asUintN(length * 8, value).toString(16);
  writeLength(writer, length, op.LONG1, op.LONG4);
  writer.append(Buffer.from(digits.padStart(length * 2, "0"), "hex").reverse());
}

function writeBytes(writer: ByteWriter, bytes: Uint8Array): void {
  writeLength(writer, bytes.length, op.SHORT_BINBYTES, op.BINBYTES);
  writer.append(bytes);
}

function writeLength(writer: ByteWriter, length: number, shortCode: number, longCode: number): void {
  writer.u8(length <= 0xff ? shortCode : longCode);
  if (length <= 0xff) writer.u8(length);
  else writer.u32(length, LITTLE_ENDIAN);
}

function writeStringHeader(writer: ByteWriter, byteLength: number): void {
  writer.u8(op.BINUNICODE);
  writer.u32(byteLength, LITTLE_ENDIAN);
}
