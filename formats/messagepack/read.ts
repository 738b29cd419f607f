import {
  ANY,
  ByteReader,
  brokenOff,
  type Context,
  claimEntry,
  claimItem,
  claimList,
  deeper,
  Fault,
  floatIn,
  isDamage,
  mapOf,
  narrowInteger,
  newList,
  repeatedKey,
  setKey,
  type Table,
  type Tree,
  under,
} from "../../src/plugin/index.js";
import { fromExtension } from "./extensions.js";
import * as Marker from "./markers.js";
import { type Field, type Place, placeOf } from "./places.js";

/** A longer array grows as its items arrive, so that a false length allocates nothing. */
const TRUSTED_LENGTH = 1024;

/** msgpackr writes an object as an extension of this type, which its keys and its values then follow. */
const MSGPACKR_RECORD = 0x72;

export function readMessagePack(bytes: Uint8Array, context: Context): Tree {
  const reader = new MessagePackReader(bytes, context);
  try {
    const tree = reader.value(placeOf(context.schema), 0);
    reader.input.finish();
    return tree;
  } catch (error) {
    if (!reader.hasMetRecord || !isDamage(error)) throw error;
    const advice = "Have msgpackr write it with useRecords: false";
    throw new Fault("UNSUPPORTED", `it has msgpackr's records, which are not standard MessagePack. ${advice}`);
  }
}

export class MessagePackReader {
  readonly input: ByteReader;
  hasMetRecord = false;
  protected readonly context: Context;

  constructor(bytes: Uint8Array, context: Context) {
    this.input = new ByteReader(bytes);
    this.context = context;
  }

  value(place: Place, depth: number): Tree {
    const { input } = this;
    const marker = input.u8();
    if (marker < Marker.FIXMAP) return marker;
    if (marker < Marker.FIXARRAY) return this.map(marker - Marker.FIXMAP, place, depth);
    if (marker < Marker.FIXSTR) return this.array(marker - Marker.FIXARRAY, place, depth);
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
        return floatIn(this.context, input.f64());
      case Marker.FLOAT32:
        return floatIn(this.context, input.f32());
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
        return this.array(input.u16(), place, depth);
      case Marker.ARRAY32:
        return this.array(input.u32(), place, depth);
      case Marker.MAP16:
        return this.map(input.u16(), place, depth);
      case Marker.MAP32:
        return this.map(input.u32(), place, depth);
      case Marker.BIN8:
        return this.bytes(input.u8(), place);
      case Marker.BIN16:
        return this.bytes(input.u16(), place);
      case Marker.BIN32:
        return this.bytes(input.u32(), place);
      default:
        return this.extension(this.extensionLength(marker));
    }
  }

  private bytes(length: number, { shape }: Place): Uint8Array {
    const view = this.input.take(length);
    return shape.kind === "bytes" ? view : new Uint8Array(view);
  }

  private array(length: number, declared: Place, depth: number): Tree[] | Table {
    const itemDepth = deeper(this.context, depth);
    const isStruct = declared.shape.kind === "struct";
    if (isStruct && !declared.union && length === declared.fields.length) return this.fields(declared, itemDepth);
    const place =
      declared.union && (isStruct || declared.union.tag !== undefined) ? this.member(declared, length) : declared;
    const floats = place.itemAt(0).floatBits === 32 ? this.floats(length) : undefined;
    if (floats) return floats;
    const list = newList<Tree>(Math.min(length, TRUSTED_LENGTH));
    let index = 0;
    try {
      for (; index < length; index++) {
        claimItem(index);
        list[index] = this.value(place.itemAt(index), itemDepth);
      }
    } catch (error) {
      throw brokenOff(list, index, error);
    }
    return list;
  }

  /** A list of nothing but `f32`, from a loop of its own, in which V8 need not box them. */
  private floats(length: number): number[] | undefined {
    const { input } = this;
    const { bytes, offset } = input;
    for (let index = 0; index < length; index++) if (bytes[offset + index * 5] !== Marker.FLOAT32) return undefined;
    claimList(length);
    const list = new Array<number>(length);
    for (let index = 0; index < length; index++) {
      input.offset++;
      list[index] = input.f32();
    }
    return list;
  }

  /** The place of the member of a union whose list of fields comes next. */
  private member(place: Place, length: number): Place {
    const { offset } = this.input;
    const tag = length > 0 ? this.stringKey() : undefined;
    this.input.offset = offset;
    return place.tagged(tag);
  }

  /** The model would name the items itself, but slowly, and a fault in here would have no field's name. */
  private fields({ fields }: Place, depth: number): Table {
    const table: Table = {};
    for (const { key, place } of fields) {
      try {
        setKey(table, key, this.value(place, depth));
      } catch (error) {
        throw under(key, error);
      }
    }
    return table;
  }

  private map(size: number, place: Place, depth: number): Table | Map<Tree, Tree> {
    const itemDepth = deeper(this.context, depth);
    // An object would sort keys such as "10", and a `Map`'s order is part of its value.
    if (place.shape.kind === "map") return this.addEntries(new Map(), size, place, itemDepth);
    const table: Table = {};
    for (let index = this.addExpected(table, size, place, itemDepth); index < size; index++) {
      let key: string | undefined;
      try {
        claimEntry(index);
        key = this.stringKey();
        if (key === undefined) return this.addEntries(mapOf<Tree, Tree>(Object.entries(table)), size, place, itemDepth);
        if (Object.hasOwn(table, key)) throw repeatedKey();
        setKey(table, key, this.value(place.under(key), itemDepth));
      } catch (error) {
        throw brokenOff(table, key, error);
      }
    }
    return table;
  }

  /** Reads entries for as long as they are fields in their declared order, which need no decoding and cannot repeat. */
  private addExpected(table: Table, size: number, { fields }: Place, depth: number): number {
    let count = 0;
    for (let index = 0; index < fields.length && count < size; index++) {
      const { key, bytes, place } = fields[index] as Field;
      if (bytes.length === 0 || !this.input.skipIfNext(bytes)) continue;
      try {
        table[key] = this.value(place, depth);
      } catch (error) {
        throw under(key, error);
      }
      count++;
    }
    return count;
  }

  /** Reads entries until `map`, which may hold the first few already, has `size` of them. */
  private addEntries(map: Map<Tree, Tree>, size: number, place: Place, depth: number): Map<Tree, Tree> {
    while (map.size < size) {
      claimEntry(map.size);
      let key: Tree | undefined;
      try {
        key = this.value(place.key, depth);
        if (map.has(key)) throw repeatedKey();
        map.set(key, this.value(place.value, depth));
      } catch (error) {
        throw under(typeof key === "string" ? key : map.size, error);
      }
    }
    return map;
  }

  /** Reads the next value only if it is a string. */
  protected stringKey(): string | undefined {
    const { input } = this;
    const marker = input.u8();
    if (marker >= Marker.FIXSTR && marker < Marker.NIL) return input.string(marker - Marker.FIXSTR);
    input.offset--;
    return marker >= Marker.STR8 && marker <= Marker.STR32 ? (this.value(placeOf(ANY), 0) as string) : undefined;
  }

  private extensionLength(marker: number): number {
    if (marker >= Marker.FIXEXT1 && marker <= Marker.FIXEXT16) return 1 << (marker - Marker.FIXEXT1);
    if (marker === Marker.EXT8) return this.input.u8();
    if (marker === Marker.EXT16) return this.input.u16();
    if (marker === Marker.EXT32) return this.input.u32();
    throw new Fault("PARSE", "it has an unknown marker byte, so it is damaged or is not MessagePack");
  }

  private extension(length: number): Tree {
    const type = this.input.i8();
    if (type === -1 && length === 8) {
      // The usual timestamp, of whole milliseconds, without the package's three objects.
      const high = this.input.u32();
      const seconds = (high & 3) * 2 ** 32 + this.input.u32();
      const milliseconds = (high >>> 2) / 1e6;
      if (Number.isInteger(milliseconds) && milliseconds < 1000) return new Date(seconds * 1000 + milliseconds);
      this.input.offset -= length;
    }
    if (type === MSGPACKR_RECORD && length <= 2) this.hasMetRecord = true;
    return fromExtension(type, this.input.take(length)) as Tree;
  }
}
