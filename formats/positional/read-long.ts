/**
 * Reads a long document with pauses. It follows the type only down to the long collections, and leaves their items
 * to the usual readers. Its faults name no place: after one, the document is read again whole.
 */
import {
  type ByteReader,
  type Context,
  claimItem,
  convert,
  deeper,
  type Fields,
  isLikelyLong,
  Joiner,
  needsFullParse,
  type Schema,
  type Steps,
  type StructSchema,
  setKey,
  setOf,
} from "../../src/plugin/index.js";
import { countCheck } from "./counts.js";
import { isPresent, isToBeSet, type Read, startOf } from "./read.js";
import type { Wire } from "./wire.js";

type Collection = Extract<Schema, { kind: "array" | "set" | "record" | "map" }>;

const STRING: Schema = { kind: "string" };

export class LongReader {
  private readonly reader: ByteReader;
  private readonly wire: Wire;
  private readonly context: Context;
  private readonly readerOf: (schema: Schema) => Read;
  private readonly runBytes: number;

  constructor(
    reader: ByteReader,
    { wire, context, readerOf }: { wire: Wire; context: Context; readerOf(schema: Schema): Read },
    runBytes: number,
  ) {
    this.reader = reader;
    this.wire = wire;
    this.context = context;
    this.readerOf = readerOf;
    this.runBytes = runBytes;
  }

  /** `share` is a guess at the value's length in bytes. */
  *value(schema: Schema, depth: number, share: number, inherited?: unknown): Steps<unknown> {
    switch (schema.kind) {
      case "option":
        return isPresent(this.reader) ? yield* this.value(schema.inner, depth, share, inherited) : schema.none;
      case "newtype":
        return yield* this.value(schema.inner, depth, share, inherited);
      case "custom":
        return convert(schema, "decode", yield* this.value(schema.inner, depth, share));
      case "struct":
        return yield* this.struct(schema, deeper(this.context, depth), share, inherited);
      case "array":
      case "set":
      case "record":
      case "map":
        return yield* this.collection(schema, deeper(this.context, depth), share);
      default:
        return this.readerOf(schema)(this.reader, depth, inherited);
    }
  }

  private *struct(schema: StructSchema, depth: number, share: number, inherited: unknown): Steps<Fields> {
    const value = startOf(schema, inherited);
    for (const [name, type] of schema.fields) {
      const item = yield* this.value(type, depth, share, value[name]);
      if (isToBeSet(value, name, item)) value[name] = item;
    }
    return value;
  }

  private *collection(schema: Collection, depth: number, share: number): Steps<unknown> {
    const { reader } = this;
    const key = schema.kind === "map" ? schema.key : schema.kind === "record" ? STRING : undefined;
    const item = "item" in schema ? schema.item : schema.value;
    const count = (schema.kind === "array" ? schema.length : undefined) ?? this.wire.readVarint(reader, 64);
    countCheck(...(key ? [key, item] : [item]))(reader, count);
    const [readKey, readItem] = [key && this.readerOf(key), this.readerOf(item)];
    const hasLongItems = isLikelyLong(0, share / count, this.runBytes);
    const joiner = new Joiner(schema.kind === "array" ? count : undefined);
    let left = count;
    do {
      const { keys, items } =
        hasLongItems && left > 0
          ? { keys: [readKey?.(reader, depth)], items: [yield* this.value(item, depth, share / count)] }
          : readRun(reader, { readKey, readItem, depth }, left, reader.offset + this.runBytes);
      joiner.add(runOf(schema, keys, items));
      left -= items.length;
      yield;
    } while (left > 0);
    if (joiner.size < count && schema.kind !== "set") throw needsFullParse();
    return joiner.finish();
  }
}

/** Up to `count` items, and their keys if they have any. It stops once the reader has come to `enough`. */
function readRun(
  reader: ByteReader,
  { readKey, readItem, depth }: { readKey: Read | undefined; readItem: Read; depth: number },
  count: number,
  enough: number,
): { keys: unknown[]; items: unknown[] } {
  const keys: unknown[] = [];
  const items: unknown[] = [];
  while (items.length < count && reader.offset < enough) {
    claimItem();
    if (readKey) keys.push(readKey(reader, depth));
    items.push(readItem(reader, depth));
  }
  return { keys, items };
}

/** A key that comes twice makes the run shorter than `items`. */
function runOf(schema: Collection, keys: unknown[], items: unknown[]): unknown {
  if (schema.kind === "array") return items;
  if (schema.kind === "set") return setOf(items);
  if (schema.kind === "map") return new Map(keys.map((key, index) => [key, items[index]]));
  const record: Fields = Object.create(schema.prototype);
  for (const [index, key] of keys.entries()) setKey(record, key as string, items[index]);
  return record;
}
