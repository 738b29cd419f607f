import {
  ANY,
  ByteWriter,
  type Context,
  childOf,
  isTable,
  narrowInteger,
  type Schema,
  shapeOf,
  type Table,
  type Tree,
} from "../../src/plugin/index.js";
import { type Extension, toTimestamp } from "./extensions.js";
import * as Marker from "./markers.js";

/** Gives every value its shortest form, as Rust does. Only floats need the schema, to tell their width. */
export function writeMessagePack(tree: Tree, { schema, maxBytes }: Context): Uint8Array {
  const output = new ByteWriter("MessagePack", maxBytes);
  writeValue(output, tree, schema);
  return output.finish();
}

function writeValue(output: ByteWriter, tree: Tree, schema: Schema): void {
  if (typeof tree === "string") output.string(tree, writeStringHeader);
  else if (typeof tree === "number") writeNumber(output, tree, shapeOf(schema));
  else if (typeof tree === "boolean") output.u8(tree ? Marker.TRUE : Marker.FALSE);
  else if (typeof tree === "bigint") writeInteger(output, narrowInteger(tree));
  else if (tree === null) output.u8(Marker.NIL);
  else if (Array.isArray(tree)) writeArray(output, tree, shapeOf(schema));
  else if (isTable(tree)) writeTable(output, tree, shapeOf(schema));
  else if (tree instanceof Map) writeMap(output, tree, shapeOf(schema));
  else if (tree instanceof Uint8Array) writeBytes(output, tree);
  else writeExtension(output, tree instanceof Date ? toTimestamp(tree) : tree);
}

function writeNumber(output: ByteWriter, value: number, shape: Schema): void {
  if (shape.kind === "float" && shape.bits === 32) {
    output.u8(Marker.FLOAT32);
    output.f32(value);
  } else if (shape.kind === "float" || !Number.isSafeInteger(value) || Object.is(value, -0)) {
    output.u8(Marker.FLOAT64);
    output.f64(value);
  } else {
    writeInteger(output, value);
  }
}

function writeInteger(output: ByteWriter, value: number | bigint): void {
  if (typeof value === "bigint" || value >= 2 ** 32 || value < -(2 ** 31)) {
    output.u8(value < 0 ? Marker.INT64 : Marker.UINT64);
    output.u64(BigInt(value));
  } else if (value >= -32 && value < 128) {
    output.u8(value);
  } else if (value > 0) {
    writeUnsigned(output, value, Marker.UINT8, Marker.UINT16, Marker.UINT32);
  } else if (value >= -128) {
    output.u8(Marker.INT8);
    output.u8(value);
  } else if (value >= -32768) {
    output.u8(Marker.INT16);
    output.u16(value);
  } else {
    output.u8(Marker.INT32);
    output.u32(value);
  }
}

function writeArray(output: ByteWriter, list: Tree[], shape: Schema): void {
  if (list.length < 16) output.u8(Marker.FIXARRAY | list.length);
  else writeUnsigned(output, list.length, undefined, Marker.ARRAY16, Marker.ARRAY32);
  let index = 0;
  if (shape.kind === "struct") {
    for (const field of shape.fields.values()) writeValue(output, list[index++] as Tree, field);
  } else {
    for (const item of list) writeValue(output, item, childOf(shape, index++));
  }
}

function writeTable(output: ByteWriter, table: Table, shape: Schema): void {
  const keys = Object.keys(table);
  writeMapHeader(output, keys.length);
  for (const key of keys) {
    output.string(key, writeStringHeader);
    writeValue(output, table[key] as Tree, childOf(shape, key));
  }
}

function writeMap(output: ByteWriter, map: Map<Tree, Tree>, shape: Schema): void {
  const types = shape.kind === "map" ? shape : { key: ANY, value: ANY };
  writeMapHeader(output, map.size);
  for (const [key, item] of map) {
    writeValue(output, key, types.key);
    writeValue(output, item, types.value);
  }
}

function writeBytes(output: ByteWriter, bytes: Uint8Array): void {
  writeUnsigned(output, bytes.length, Marker.BIN8, Marker.BIN16, Marker.BIN32);
  output.append(bytes);
}

function writeExtension(output: ByteWriter, { type, data }: Extension): void {
  const fixed = [1, 2, 4, 8, 16].indexOf(data.length);
  if (fixed >= 0) output.u8(Marker.FIXEXT1 + fixed);
  else writeUnsigned(output, data.length, Marker.EXT8, Marker.EXT16, Marker.EXT32);
  output.u8(type);
  output.append(data);
}

function writeStringHeader(output: ByteWriter, length: number): void {
  if (length < 32) output.u8(Marker.FIXSTR | length);
  else writeUnsigned(output, length, Marker.STR8, Marker.STR16, Marker.STR32);
}

function writeMapHeader(output: ByteWriter, size: number): void {
  if (size < 16) output.u8(Marker.FIXMAP | size);
  else writeUnsigned(output, size, undefined, Marker.MAP16, Marker.MAP32);
}

/** Writes `value` in 8, 16 or 32 bits, after the marker for that width. Arrays and maps have none for 8. */
function writeUnsigned(output: ByteWriter, value: number, in8: number | undefined, in16: number, in32: number): void {
  if (value < 2 ** 8 && in8 !== undefined) {
    output.u8(in8);
    output.u8(value);
  } else if (value < 2 ** 16) {
    output.u8(in16);
    output.u16(value);
  } else {
    output.u8(in32);
    output.u32(value);
  }
}
