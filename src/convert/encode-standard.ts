/** A save through a Standard Schema, which converts only one way: the value is written as plain data, and read back. */

import { under, valueFault } from "../errors.js";
import { isExactly } from "../schema/checks.js";
import { isOpaque, isSameValue } from "../schema/copy.js";
import { describeValue } from "../schema/describe.js";
import type { StandardType } from "../schema/schema.js";
import { ANY, childOf, type Fields, keyFor, type Schema, shapeOf } from "../schema/schema.js";
import { isTable, narrowInteger, setKey, type Table, type Tree } from "../schema/tree.js";
import { decoders } from "./decode.js";
import { asParsed, deeper, type Encoder, encodeAny, encodeItems, type Target } from "./encode-any.js";

export function standardEncoder(schema: StandardType, target: Target): Encoder {
  const { name, traits, maxDepth } = target;
  const decode = decoders({ name, traits, maxDepth })(schema);
  const typed = { name, maxDepth, traits: { ...traits, untyped: false } };

  function plain(type: Schema, value: unknown, depth: number): Tree {
    const shape = shapeOf(type);
    if (typeof value === "bigint") return traits.integer(value) ? narrowInteger(value) : String(value);
    if (typeof value !== "object" || value === null || traits.native?.(value)) return encodeAny(typed, value, depth);
    if (Array.isArray(value) || isExactly(Set, value)) {
      let index = 0;
      return encodeItems(typed, [...value], deeper(target, depth), (item, itemDepth) =>
        plain(childOf(shape, index++), item, itemDepth),
      );
    }
    if (isExactly(Date, value) && traits.date(value) && shape.kind !== "string") return encodeAny(typed, value, depth);
    if (isExactly(Map, value) && [...value.keys()].every((key) => typeof key === "string"))
      return table(shape, Object.fromEntries(value), deeper(target, depth));
    if (!isOpaque(value)) return table(shape, value as Fields, deeper(target, depth));
    // A `Date` or a `URL` has text, from which a coercion or a transform may make it again.
    const text: unknown = value instanceof Uint8Array ? undefined : (value as { toJSON?(): unknown }).toJSON?.();
    return encodeAny(typed, typeof text === "string" ? text : value, depth);
  }

  function table(shape: Schema, fields: Fields, depth: number): Table {
    const made: Table = {};
    for (const [field, item] of Object.entries(fields)) {
      if (item === undefined || (item === null && !traits.null)) continue;
      const key = shape.kind === "struct" ? keyFor(shape, field) : field;
      try {
        setKey(made, encodeAny(typed, key, depth) as string, plain(childOf(shape, key), item, depth));
      } catch (error) {
        throw under(field, error);
      }
    }
    return made;
  }

  return (value, depth) => {
    const tree = asParsed(plain(schema.inner, value, depth), schema, traits);
    requireSame(value, decode(tree, depth), name);
    return tree;
  };
}

function requireSame(value: unknown, back: unknown, formatName: string): void {
  if (Object.is(value, back)) return;
  const isList = Array.isArray(value) && Array.isArray(back) && value.length === back.length;
  const isObject = (of: unknown): of is Fields => typeof of === "object" && of !== null && !isOpaque(of);
  const isLike =
    isObject(value) && isObject(back) && (isTable(value) ? isTable(back) : value.constructor === back.constructor);
  if (!isList && !isLike) {
    if (isSameValue(value, back, ANY)) return;
    const [was, is] = [describeValue(value), describeValue(back)];
    const loss =
      back === undefined ? "would be dropped by" : `would come back as ${was === is ? "another value" : is} from`;
    throw valueFault(
      "UNSUPPORTED",
      `${value === undefined ? "is missing, and " : ""}${loss} ${formatName} and its schema. The schema must give back its own output`,
    );
  }
  for (const key of isList
    ? value.keys()
    : new Set([...Object.keys(value as Fields), ...Object.keys(back as Fields)])) {
    try {
      requireSame((value as Fields)[key], (back as Fields)[key], formatName);
    } catch (error) {
      throw under(key, error);
    }
  }
}
