import {
  ANY,
  ByteReader,
  type Context,
  childOf,
  deeper,
  Fault,
  narrowInteger,
  repeatedKey,
  type Schema,
  type StructSchema,
  setKey,
  shapeOf,
  type Table,
  type Tree,
  under,
} from "../../src/plugin/index.js";
import { fromExtension } from "./extensions.js";
import * as Marker from "./markers.js";

/** A longer array grows as its items arrive, so that a false length allocates nothing. */
const TRUSTED_LENGTH = 16;

export function readMessagePack(bytes: Uint8Array, context: Context): Tree {
  const reader = new MessagePackReader(bytes, context);
  const tree = reader.value({ kind: "array", item: context.schema }, 0, 0);
  reader.input.finish();
  return tree;
}

class MessagePackReader {
  readonly input: ByteReader;
  private readonly context: Context;

  constructor(bytes: Uint8Array, context: Context) {
    this.input = new ByteReader(bytes);
    this.context = context;
  }

  /** Reads what a `holder` has under `key`. Only collections need their own schema, so only they look it up. */
  value(holder: Schema, key: string | number, depth: number): Tree {
    const { input } = this;
    const marker = input.u8();
    if (marker < Marker.FIXMAP) return marker;
    if (marker < Marker.FIXARRAY) return this.map(marker - Marker.FIXMAP, childOf(holder, key), depth);
    if (marker < Marker.FIXSTR) return this.array(marker - Marker.FIXARRAY, childOf(holder, key), depth);
    if (marker < Marker.NIL) return input.string(marker - Marker.FIXSTR);
    if (marker >= Marker.NEGATIVE_FIXINT) return marker - 256;
    switch (marker) {
      case Marker.NIL:
        return null;
      case Marker.FALSE:
        return false;
      case Marker.TRUE:
        return true;
      case Marker.FLOAT64:
        return input.f64();
      case Marker.FLOAT32:
        return input.f32();
      case Marker.UINT8:
        return input.u8();
      case Marker.UINT16:
        return input.u16();
      case Marker.UINT32:
        return input.u32();
      case Marker.UINT64:
        return narrowInteger(input.u64());
      case Marker.INT8:
        return input.i8();
      case Marker.INT16:
        return input.i16();
      case Marker.INT32:
        return input.i32();
      case Marker.INT64:
        return narrowInteger(input.i64());
      case Marker.STR8:
        return input.string(input.u8());
      case Marker.STR16:
        return input.string(input.u16());
      case Marker.STR32:
        return input.string(input.u32());
      case Marker.ARRAY16:
        return this.array(input.u16(), childOf(holder, key), depth);
      case Marker.ARRAY32:
        return this.array(input.u32(), childOf(holder, key), depth);
      case Marker.MAP16:
        return this.map(input.u16(), childOf(holder, key), depth);
      case Marker.MAP32:
        return this.map(input.u32(), childOf(holder, key), depth);
      case Marker.BIN8:
        return input.take(input.u8());
      case Marker.BIN16:
        return input.take(input.u16());
      case Marker.BIN32:
        return input.take(input.u32());
      default:
        return this.extension(this.extensionLength(marker));
    }
  }

  private array(length: number, schema: Schema, depth: number): Tree[] | Table {
    const itemDepth = deeper(this.context, depth);
    const shape = shapeOf(schema);
    if (shape.kind === "struct" && length === shape.fields.size) return this.fields(shape, itemDepth);
    const list = new Array<Tree>(Math.min(length, TRUSTED_LENGTH));
    let index = 0;
    try {
      for (; index < length; index++) list[index] = this.value(shape, index, itemDepth);
    } catch (error) {
      throw under(index, error);
    }
    return list;
  }

  /** The model would name the items itself, but slowly, and a fault in here would have no field's name. */
  private fields(struct: StructSchema, depth: number): Table {
    const table: Table = {};
    for (const name of struct.fields.keys()) {
      try {
        table[name] = this.value(struct, name, depth);
      } catch (error) {
        throw under(name, error);
      }
    }
    return table;
  }

  private map(size: number, schema: Schema, depth: number): Table | Map<Tree, Tree> {
    const itemDepth = deeper(this.context, depth);
    const shape = shapeOf(schema);
    // An object would sort keys such as "10", and a `Map`'s order is part of its value.
    if (shape.kind === "map") return this.addEntries(new Map(), size, shape, itemDepth);
    const table: Table = {};
    for (let index = 0; index < size; index++) {
      const key = this.stringKey();
      if (key === undefined) return this.addEntries(new Map(Object.entries(table)), size, ANY, itemDepth);
      try {
        if (Object.hasOwn(table, key)) throw repeatedKey();
        setKey(table, key, this.value(shape, key, itemDepth));
      } catch (error) {
        throw under(key, error);
      }
    }
    return table;
  }

  /** Reads entries until `map`, which may hold the first few already, has `size` of them. */
  private addEntries(map: Map<Tree, Tree>, size: number, shape: Schema, depth: number): Map<Tree, Tree> {
    const pair = childOf(shape, 0);
    while (map.size < size) {
      let key: Tree | undefined;
      try {
        key = this.value(pair, 0, depth);
        if (map.has(key)) throw repeatedKey();
        map.set(key, this.value(pair, 1, depth));
      } catch (error) {
        throw under(typeof key === "string" ? key : map.size, error);
      }
    }
    return map;
  }

  /** Reads the next value only if it is a string. */
  private stringKey(): string | undefined {
    const { input } = this;
    const marker = input.u8();
    if (marker >= Marker.FIXSTR && marker < Marker.NIL) return input.string(marker - Marker.FIXSTR);
    input.offset--;
    return marker >= Marker.STR8 && marker <= Marker.STR32 ? (this.value(ANY, 0, 0) as string) : undefined;
  }

  private extensionLength(marker: number): number {
    if (marker >= Marker.FIXEXT1 && marker <= Marker.FIXEXT16) return 1 << (marker - Marker.FIXEXT1);
    if (marker === Marker.EXT8) return this.input.u8();
    if (marker === Marker.EXT16) return this.input.u16();
    if (marker === Marker.EXT32) return this.input.u32();
    throw new Fault("PARSE", "it has an unknown marker byte, so it is damaged or is not MessagePack");
  }

  private extension(length: number): Tree {
    return fromExtension(this.input.i8(), this.input.take(length)) as Tree;
  }
}
