import {
  ByteWriter,
  type Context,
  isPlainDate,
  isTable,
  LongTree,
  narrowInteger,
  type Table,
  type Tree,
  WholeFloat,
} from "../../src/plugin/index.js";
import { type Extension, toTimestamp } from "./extensions.js";
import * as Marker from "./markers.js";
import { type Place, placeOf } from "./places.js";

/** Gives every value its shortest form, as Rust does. Only floats need the schema, to tell their width. */
export function writeMessagePack(tree: Tree, { schema, maxBytes }: Context, isCompact: boolean): Uint8Array {
  const output = new Output(maxBytes, isCompact);
  writeValue(output, tree, placeOf(schema));
  return output.finish();
}

const PIECE_BYTES = 1 << 16;

export function* piecesOf(
  tree: Tree | LongTree,
  { schema, maxBytes }: Context,
  isCompact: boolean,
): Iterable<Uint8Array> {
  const output = new Output(maxBytes, isCompact);
  if (tree instanceof LongTree) yield* writeLong(output, tree, placeOf(schema));
  else writeValue(output, tree, placeOf(schema));
  yield output.finish();
}

function* writeLong(output: Output, { kind, keys, size, runs }: LongTree, place: Place): Iterable<Uint8Array> {
  (kind === "list" ? writeArrayHeader : writeMapHeader)(output, size);
  let index = 0;
  for (const run of runs) {
    for (const item of run) {
      const key = keys?.[index] as string;
      if (keys) writeValue(output, key, place.key);
      const child = kind === "list" ? place.itemAt(index) : kind === "map" ? place.value : place.under(key);
      if (item instanceof LongTree) yield* writeLong(output, item, child);
      else writeValue(output, item, child);
      if (output.length >= PIECE_BYTES) yield output.take();
      index++;
    }
  }
}

class Output extends ByteWriter {
  static override readonly keepsCodeWarm: unknown = new Output(0, false);

  readonly isCompact: boolean;

  constructor(maxBytes: number, isCompact: boolean) {
    super("MessagePack", maxBytes);
    this.isCompact = isCompact;
  }
}

function writeValue(output: Output, tree: Tree, declared: Place): void {
  const place = declared.union && output.isCompact ? declared.memberFor(tree) : declared;
  if (typeof tree === "string") output.string(tree, writeStringHeader);
  else if (typeof tree === "number") writeNumber(output, tree, place.floatBits);
  else if (typeof tree === "boolean") output.u8(tree ? Marker.TRUE : Marker.FALSE);
  else if (typeof tree === "bigint") writeInteger(output, narrowInteger(tree));
  else if (tree === null) output.u8(Marker.NIL);
  else if (Array.isArray(tree)) writeArray(output, tree, place);
  else if (output.isCompact && isStruct(tree, place)) writeFields(output, tree as Table, place);
  else if (tree instanceof WholeFloat) writeNumber(output, tree.value, 64);
  else if (tree instanceof Date) writeDate(output, tree);
  // The first test spares most tables a call into the engine.
  else if (tree.constructor === Object || isStruct(tree, place) || isTable(tree))
    writeTable(output, tree as Table, place);
  else if (tree instanceof Map) writeMap(output, tree, place);
  else if (tree instanceof Uint8Array) writeBytes(output, tree);
  else writeExtension(output, tree);
}

/** In a long array, a struct may come as the program holds it, and not as its tree. */
function isStruct(value: object, { shape }: Place): boolean {
  return shape.kind === "struct" && Object.getPrototypeOf(value) === shape.prototype;
}

function writeNumber(output: ByteWriter, value: number, floatBits: number): void {
  if (floatBits === 32) {
    output.u8(Marker.FLOAT32);
    output.f32(value);
  } else if (floatBits === 64 || !Number.isSafeInteger(value) || Object.is(value, -0)) {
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

function writeArray(output: Output, list: Tree[], place: Place): void {
  writeArrayHeader(output, list.length);
  for (let index = 0; index < list.length; index++) writeValue(output, list[index] as Tree, place.itemAt(index));
}

function writeFields(output: Output, struct: Table, { fields }: Place): void {
  writeArrayHeader(output, fields.length);
  for (const { key, place } of fields) writeValue(output, struct[key] as Tree, place);
}

function writeTable(output: Output, table: Table, place: Place): void {
  const { fields } = place;
  writeMapHeader(output, sizeOf(table));
  let expected = 0;
  // V8 finds each value at once only in this form of loop, and with this very check.
  for (const key in table) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: see above
    if (!Object.prototype.hasOwnProperty.call(table, key) || table[key] === undefined) continue;
    const field = fields[expected];
    if (field?.key === key && field.bytes.length > 0) {
      output.append(field.bytes);
      writeValue(output, table[key] as Tree, field.place);
      expected++;
    } else {
      output.string(key, writeStringHeader);
      writeValue(output, table[key] as Tree, place.under(key));
    }
  }
}

function sizeOf(table: Table): number {
  let size = 0;
  // biome-ignore lint/suspicious/noPrototypeBuiltins: as in writeTable
  for (const key in table) if (Object.prototype.hasOwnProperty.call(table, key) && table[key] !== undefined) size++;
  return size;
}

function writeMap(output: Output, map: Map<Tree, Tree>, place: Place): void {
  writeMapHeader(output, map.size);
  for (const [key, item] of map) {
    writeValue(output, key, place.key);
    writeValue(output, item, place.value);
  }
}

function writeBytes(output: ByteWriter, bytes: Uint8Array): void {
  writeUnsigned(output, bytes.length, Marker.BIN8, Marker.BIN16, Marker.BIN32);
  output.append(bytes);
}

/** Most dates take the 64-bit form: 30 bits of nanoseconds, and 34 of seconds. The package makes three objects for each. */
function writeDate(output: ByteWriter, date: Date): void {
  const time = date.getTime();
  const seconds = Math.floor(time / 1000);
  const nanoseconds = (time - seconds * 1000) * 1e6;
  if (nanoseconds === 0 || seconds < 0 || seconds >= 2 ** 32 || !isPlainDate(date)) {
    writeExtension(output, toTimestamp(date));
    return;
  }
  output.u16(Marker.TIMESTAMP64);
  output.u32(nanoseconds * 4);
  output.u32(seconds);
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

function writeArrayHeader(output: ByteWriter, length: number): void {
  if (length < 16) output.u8(Marker.FIXARRAY | length);
  else writeUnsigned(output, length, undefined, Marker.ARRAY16, Marker.ARRAY32);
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
