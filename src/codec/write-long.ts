/**
 * A long value is encoded a run of items at a time, as its format asks for them. No step is long, gzip can start on the
 * first, and a run's tree is garbage before the collector has to move it. A fault here names no place: after one, the
 * value is encoded again whole.
 */
import { type LongKind, LongTree, RUN_ITEMS } from "../binary/slices.js";
import { encoders } from "../convert/encode.js";
import {
  deeper,
  type Encoder,
  type EncoderOf,
  holdString,
  type Meter,
  type Target,
  TOO_LONG,
  withoutOmitted,
} from "../convert/encode-any.js";
import { checkArray, isExactly } from "../schema/checks.js";
import { ANY, type MapSchema, type Schema } from "../schema/schema.js";
import { isIndex, isTable, type Table, type Tree } from "../schema/tree.js";

/** Its encoders give a copy of a short value, and a `LongTree` for a long one. Only the runs of that share, if `shares`. */
export function longEncoders(target: Target, wholeEncoderOf: EncoderOf, shares: boolean): EncoderOf {
  const meter: Meter = { count: 0, limit: 0 };
  /** The next collection is split with no try in one piece, as after a long sibling. A wrong guess costs only time. */
  let expectsLong = false;
  const copierOf = encoders({ ...target, meter });
  const runEncoderOf = shares ? encoders({ ...target, meter, shares }) : copierOf;
  const encoderOf = encoders({ ...target, interceptEncoder });
  return (schema) =>
    unlessLong(copierOf(schema), (value, depth, inherited) => {
      expectsLong = true;
      return encoderOf(schema)(value, depth, inherited);
    });

  function interceptEncoder(schema: Schema, usual: Encoder): Encoder {
    if (schema.kind !== "standard" && "inner" in schema) return usual;
    return unlessLong(runEncoderOf(schema), (value, depth, inherited) => {
      const isFixed = schema.kind === "struct" || schema.kind === "tuple" || schema.kind === "variants";
      const long = isFixed ? inOneRun(usual(value, depth, inherited)) : inRuns(schema, value, depth);
      return (long as unknown as Tree | undefined) ?? wholeEncoderOf(schema)(value, depth, inherited);
    });
  }

  function unlessLong(encode: Encoder, otherwise: Encoder): Encoder {
    return (value, depth, inherited) => {
      meter.limit = expectsLong ? 0 : meter.count + RUN_ITEMS;
      expectsLong = false;
      try {
        return encode(value, depth, inherited);
      } catch (error) {
        if (error !== TOO_LONG) throw error;
      }
      return otherwise(value, depth, inherited);
    };
  }

  /** Gives `undefined` for what must be seen whole, such as a union. */
  function inRuns(schema: Schema, value: unknown, depth: number): LongTree | undefined {
    const of = (kind: LongKind, keys: Tree[] | undefined, items: readonly unknown[], type: Schema): LongTree =>
      new LongTree(kind, keys, items.length, runsOf(items, items.length, encoderOf(type), deeper(target, depth)));
    if (schema.kind === "array") return of("list", undefined, checkArray(schema, value, schema.length), schema.item);
    if (schema.kind === "set" && isExactly(Set, value)) return of("list", undefined, [...value], schema.item);
    if (schema.kind === "any" && isExactly(Array, value)) return of("list", undefined, value, ANY);
    if (schema.kind === "map" && isExactly(Map, value) && KEYS_AS_THEY_ARE.includes(schema.key.kind)) {
      const [keys, items] = entriesOf(schema, value);
      return of(target.traits.typedKeys ? "map" : "table", keys, items, schema.value);
    }
    if ((schema.kind !== "any" && schema.kind !== "record") || !isTable(value)) return undefined;
    const type = schema.kind === "record" ? schema.value : ANY;
    const table = type.kind === "any" ? withoutOmitted(target, value) : value;
    const keys = Object.keys(table).map((key) => holdString(target, key));
    return of(
      "table",
      keys,
      keys.map((key) => table[key]),
      type,
    );
  }

  function entriesOf(schema: MapSchema, map: Map<unknown, unknown>): [keys: Tree[], items: unknown[]] {
    const encodeKey = wholeEncoderOf(schema.key);
    const keys = [...map.keys()].map((key) => encodeKey(key, 0));
    if (target.traits.typedKeys) return [keys, [...map.values()]];
    const indexes = keys.filter((key) => isIndex(String(key)));
    if (indexes.length === 0) return [keys.map(String), [...map.values()]];
    // A table has such keys first, in order.
    const ordered = [
      ...indexes.sort((one, other) => Number(one) - Number(other)),
      ...keys.filter((key) => !isIndex(String(key))),
    ];
    return [ordered.map(String), ordered.map((key) => map.get(key))];
  }

  /** The list may change between runs, but its length has been written. */
  function* runsOf(items: readonly unknown[], length: number, encode: Encoder, depth: number): Iterable<Tree[]> {
    for (let [start, wasLong] = [0, false]; start < length; ) {
      expectsLong = wasLong;
      const run = runOf(items, start, length, encode, depth);
      const before = meter.count;
      start += run.length;
      yield run;
      wasLong = meter.count - before > RUN_ITEMS;
    }
  }

  function runOf(items: readonly unknown[], start: number, end: number, encode: Encoder, depth: number): Tree[] {
    const run: Tree[] = [];
    const enough = meter.count + RUN_ITEMS;
    for (let index = start; index < end && meter.count++ < enough; index++) {
      const tree = encode(items[index], depth);
      run.push(tree);
      if (tree instanceof LongTree) break;
    }
    expectsLong = false;
    return run;
  }
}

/** No two such keys have one stored form. */
const KEYS_AS_THEY_ARE = ["string", "char", "enum", "integer"];

/** For the tree of a struct, a tuple or a variant, some of whose items are long. */
function inOneRun(tree: Tree): LongTree {
  const items = Object.values(tree as Table);
  const keys = Array.isArray(tree) ? undefined : Object.keys(tree as Table);
  return new LongTree(keys ? "table" : "list", keys, items.length, [items]);
}
