/**
 * Our own reader, because `deserialize` of the `bson` package misreads with no error: it garbles a key that is not
 * UTF-8, drops the first of two equal keys, rewrites `{ $ref, $id }` as a DBRef, and makes a far date invalid.
 */

import { Binary, BSONSymbol, BSONType, Code, Decimal128, MaxKey, MinKey, ObjectId, Timestamp } from "bson";
import {
  ByteReader,
  brokenOff,
  type Context,
  claimEntry,
  claimItem,
  deeper,
  Fault,
  floatIn,
  narrowInteger,
  repeatedKey,
  setKey,
  type Table,
  type Tree,
  valueFault,
} from "../../src/plugin/index.js";
import { binaryOf, regExpOf } from "./own-types.js";

const LITTLE_ENDIAN = true;
const END = 0;

export function readBson(bytes: Uint8Array, context: Context): Tree {
  const reader = new BsonReader(bytes, context);
  const document = reader.document(0);
  reader.input.finish();
  return document;
}

class BsonReader {
  readonly input: ByteReader;
  private readonly context: Context;

  constructor(bytes: Uint8Array, context: Context) {
    this.input = new ByteReader(bytes);
    this.context = context;
  }

  document(depth: number): Table {
    const { input } = this;
    const itemDepth = deeper(this.context, depth);
    const end = this.statedEnd();
    const table: Table = {};
    let key: string | undefined;
    try {
      for (let type = input.i8(), size = 0; type !== END; type = input.i8()) {
        claimEntry(size++);
        key = this.stringToNul();
        if (Object.hasOwn(table, key)) throw repeatedKey();
        setKey(table, key, this.value(type, itemDepth));
        key = undefined;
      }
    } catch (error) {
      throw brokenOff(table, key, error);
    }
    this.expectEnd(end);
    return table;
  }

  private array(depth: number): Tree[] {
    const { input } = this;
    const itemDepth = deeper(this.context, depth);
    const end = this.statedEnd();
    const list: Tree[] = [];
    try {
      for (let type = input.i8(); type !== END; type = input.i8()) {
        // The key should be the index, but readers are expected to go by the order.
        input.skip(this.lengthToNul() + 1);
        claimItem(list.length);
        list.push(this.value(type, itemDepth));
      }
    } catch (error) {
      throw brokenOff(list, list.length, error);
    }
    this.expectEnd(end);
    return list;
  }

  private value(type: number, depth: number): Tree {
    const { input } = this;
    switch (type) {
      case BSONType.string:
        return this.string();
      case BSONType.int:
        return input.i32(LITTLE_ENDIAN);
      case BSONType.double:
        return floatIn(this.context, input.f64(LITTLE_ENDIAN));
      case BSONType.long:
        return narrowInteger(input.i64(LITTLE_ENDIAN));
      case BSONType.bool:
        return this.boolean();
      case BSONType.null:
        return null;
      case BSONType.object:
        return this.document(depth);
      case BSONType.array:
        return this.array(depth);
      case BSONType.date:
        return this.date();
      case BSONType.binData:
        return this.binary() as Tree;
      default:
        return this.ownType(type, depth) as Tree;
    }
  }

  private ownType(type: number, depth: number): object {
    const { input } = this;
    switch (type) {
      case BSONType.objectId:
        return new ObjectId(input.take(12));
      case BSONType.decimal:
        return new Decimal128(Buffer.from(input.take(16)));
      case BSONType.timestamp:
        return new Timestamp(input.u64(LITTLE_ENDIAN));
      case BSONType.regex:
        return regExpOf(this.stringToNul(), this.stringToNul());
      case BSONType.javascript:
        return new Code(this.string());
      case BSONType.symbol:
        return new BSONSymbol(this.string());
      case BSONType.minKey:
        return new MinKey();
      case BSONType.maxKey:
        return new MaxKey();
      default: {
        const name = this.skipDeprecated(type, depth);
        input.require(1);
        throw valueFault("UNSUPPORTED", `is of BSON's deprecated type ${name}. Remove it, or store it as another type`);
      }
    }
  }

  /** Returns the type's name. The value is read, though it will be refused, so that damage is reported as damage. */
  private skipDeprecated(type: number, depth: number): string {
    switch (type) {
      case BSONType.undefined:
        return "undefined";
      case BSONType.dbPointer:
        this.string();
        this.input.skip(12);
        return "DBPointer";
      case BSONType.javascriptWithScope: {
        const end = this.statedEnd();
        this.string();
        this.document(depth);
        this.expectEnd(end);
        return "code with scope";
      }
      default:
        throw damaged("a type that BSON does not define");
    }
  }

  private boolean(): boolean {
    const byte = this.input.u8();
    if (byte > 1) throw damaged("a boolean that is neither 0 nor 1");
    return byte === 1;
  }

  private date(): Date {
    const date = new Date(Number(this.input.i64(LITTLE_ENDIAN)));
    if (!Number.isNaN(date.getTime())) return date;
    throw valueFault("UNSUPPORTED", "is a time beyond the range of a Date. Store it as a number");
  }

  private string(): string {
    const { input } = this;
    const text = input.string(input.i32(LITTLE_ENDIAN) - 1);
    if (input.u8() !== END) throw wrongLength();
    return text;
  }

  private binary(): Uint8Array | Binary {
    const { input } = this;
    const length = input.i32(LITTLE_ENDIAN);
    const subtype = input.u8();
    if (subtype === Binary.SUBTYPE_DEFAULT) return new Uint8Array(input.take(length));
    if (subtype !== Binary.SUBTYPE_BYTE_ARRAY) return binaryOf(subtype, input.take(length));
    // This old subtype states its length a second time.
    if (input.i32(LITTLE_ENDIAN) !== length - 4) throw wrongLength();
    return binaryOf(subtype, input.take(length - 4));
  }

  private stringToNul(): string {
    const text = this.input.string(this.lengthToNul());
    this.input.offset++;
    return text;
  }

  private lengthToNul(): number {
    const { bytes, offset } = this.input;
    let end = offset;
    while (end < bytes.length && bytes[end] !== END) end++;
    this.input.require(end - offset + 1);
    return end - offset;
  }

  /** Reads a size that counts its own four bytes, and returns the offset at which the value must end. */
  private statedEnd(): number {
    return this.input.offset + this.input.i32(LITTLE_ENDIAN);
  }

  private expectEnd(end: number): void {
    if (this.input.offset !== end) throw wrongLength();
  }
}

function wrongLength(): Fault {
  return damaged("a value that does not end where its length says");
}

function damaged(what: string): Fault {
  return new Fault("PARSE", `it has ${what}, so it is damaged or is not BSON`);
}
