import { under, valueFault } from "../errors.js";
import { whenNull } from "../schema/absence.js";
import { checkArray, checkVariant, convert, isExactly, scalarCheck } from "../schema/checks.js";
import { mismatch } from "../schema/describe.js";
import { someSchema } from "../schema/parts.js";
import {
  compiler,
  type LiteralSchema,
  type MapSchema,
  type OptionSchema,
  type ScalarSchema,
  type Schema,
  shapeOf,
  unionIn,
  type VariantsSchema,
} from "../schema/schema.js";
import { asBuffer, shortestFloat32, writeNumber } from "../schema/spellings.js";
import { ABSENT, isTable, RealDate, setKey, type Table, type Tree } from "../schema/tree.js";
import {
  anyEncoder,
  countItems,
  deeper,
  type Encoder,
  type EncoderOf,
  encodeEntries,
  encodeItems,
  holdNull,
  holdNumber,
  holdString,
  type Target,
  withoutOmitted,
} from "./encode-any.js";
import { standardEncoder } from "./encode-standard.js";
import { structEncoder } from "./encode-struct.js";
import { unionEncoder } from "./encode-union.js";

export type { Encoder };

/** Returns the source of encoders for one format. */
export function encoders(target: Target): EncoderOf {
  return compiler<Encoder>((schema, compile) => {
    const usual = encoderFor(schema, target, compile);
    return target.interceptEncoder?.(schema, usual) ?? usual;
  });
}

function encoderFor(schema: Schema, target: Target, compile: EncoderOf): Encoder {
  switch (schema.kind) {
    case "any":
      return anyEncoder(target);
    case "option":
      return optionEncoder(schema, target, compile(schema.inner));
    case "newtype":
      return compile(schema.inner);
    case "standard":
      return standardEncoder(schema, target);
    case "custom": {
      const inner = compile(schema.inner);
      return (value, depth) => inner(convert(schema, "encode", value), depth);
    }
    case "array": {
      const item = compile(schema.item);
      return (value, depth) =>
        encodeItems(target, checkArray(schema, value, schema.length), deeper(target, depth), item);
    }
    case "set": {
      const item = compile(schema.item);
      return (value, depth) => {
        if (!isExactly(Set, value)) throw mismatch(schema, value);
        return encodeItems(target, [...value], deeper(target, depth), item);
      };
    }
    case "tuple": {
      const items = schema.items.map(compile);
      return (value, depth) => {
        let index = 0;
        const next: Encoder = (item, itemDepth) => (items[index++] as Encoder)(item, itemDepth);
        return encodeItems(target, checkArray(schema, value, items.length), deeper(target, depth), next);
      };
    }
    case "record": {
      const item = compile(schema.value);
      return (value, depth) => {
        if (!isTable(value)) throw mismatch(schema, value);
        const table = schema.value.kind === "any" ? withoutOmitted(target, value) : value;
        return encodeEntries(target, table, deeper(target, depth), item);
      };
    }
    case "map":
      return mapEncoder(schema, target, compile);
    case "struct":
      return structEncoder(schema, target, compile);
    case "variants":
      return variantsEncoder(schema, target, compile);
    case "union":
      return unionEncoder(schema, target, memberEncoders(target) ?? compile);
    default:
      return scalarEncoder(schema, target);
  }
}

/** A format does not know a union's member. So its tree is a copy, with one null, and any `f32` in it is spelt out. */
function memberEncoders(target: Target): EncoderOf | undefined {
  const { shares, traits } = target;
  if (!shares && !traits.nestedOptions && !traits.float32) return undefined;
  return encoders({ ...target, shares: false, traits: { ...traits, nestedOptions: false, float32: false } });
}

function scalarEncoder(schema: ScalarSchema | LiteralSchema, target: Target): Encoder {
  const { traits } = target;
  const check = scalarCheck(schema);
  switch (schema.kind) {
    case "string":
      // A writer checks the strings that it is given at once.
      if (target.shares) return (value) => (typeof value === "string" ? value : (check(value) as string));
      return (value) => holdString(target, typeof value === "string" ? value : (check(value) as string));
    case "number":
      return (value) => holdNumber(target, typeof value === "number" ? value : (check(value) as number));
    case "float":
      if (schema.bits === 64 || traits.float32) return (value) => holdNumber(target, check(value) as number);
      return (value) => holdNumber(target, shortestFloat32(check(value) as number));
    case "unit":
      return (value) => (check(value) as null) ?? holdNull(target);
    case "literal":
      return (value) =>
        typeof check(value) === "string" ? holdString(target, value as string) : ((value as Tree) ?? holdNull(target));
    case "bigint":
      return (value) => {
        const integer = check(value) as bigint;
        if (schema.bits === 128 && traits.wideIntegersAsBytes) {
          return Buffer.from(BigInt.asUintN(128, integer).toString(16).padStart(32, "0"), "hex");
        }
        return traits.integer(integer) ? integer : String(integer);
      };
    case "date":
      return (value) => {
        const date = check(value) as Date;
        if (schema.asText || !traits.date(date)) return date.toISOString();
        return target.shares && date.constructor === RealDate ? date : new Date(date);
      };
    case "bytes":
      return (value) => {
        const bytes = check(value) as Uint8Array;
        countItems(target, bytes.length >> 4);
        if (!traits.bytes) return asBuffer(bytes).toString(traits.hex ? "hex" : "base64");
        return target.shares ? bytes : new Uint8Array(bytes);
      };
    default:
      return check as Encoder;
  }
}

function optionEncoder(schema: OptionSchema, target: Target, inner: Encoder): Encoder {
  const nullLoadsAs = whenNull(schema);
  return (value, depth, inherited) => {
    const tree = value === schema.none ? holdNull(target) : inner(value, depth, inherited);
    if (tree !== null || value === nullLoadsAs) return tree;
    if (value === undefined && target.traits.nestedOptions && !unionIn(schema)) return ABSENT;
    const loss = `would come back as ${nullLoadsAs as null}, since ${target.name} has only one null`;
    throw valueFault("UNSUPPORTED", `${loss}. Tell the cases apart with t.variants`);
  };
}

const KEYS_WITH_TEXT = new Set([
  "string",
  "char",
  "enum",
  "bool",
  "number",
  "integer",
  "float",
  "bigint",
  "date",
  "literal",
]);

function mapEncoder(schema: MapSchema, target: Target, compile: EncoderOf): Encoder {
  const encodePair = compile({ kind: "tuple", items: [schema.key, schema.value] });
  const [encodeKey, encodeValue] = [compile(schema.key), compile(schema.value)];
  // A struct in a key may be stored as a list of its fields, which does not say which member it is.
  const isUnionOfStructs = (part: Schema): boolean => part.kind === "union" && shapeOf(part).kind === "struct";
  const losesMember = target.traits.positional === "read" && someSchema(schema.key, isUnionOfStructs);
  return (value, depth) => {
    if (!isExactly(Map, value)) throw mismatch(schema, value);
    if (losesMember && value.size > 0)
      throw valueFault(
        "UNSUPPORTED",
        `has a union of objects in its keys, which ${target.name} cannot hold. Use an array of pairs`,
      );
    const itemDepth = deeper(target, depth);
    countItems(target, value.size);
    if (target.traits.typedKeys) {
      const map = new Map(encodeItems(target, [...value], depth, encodePair) as [Tree, Tree][]);
      if (map.size < value.size) throw valueFault("TYPE", "has two different keys with one stored form");
      return map;
    }
    const keys = encodeItems(target, [...value.keys()], itemDepth, encodeKey);
    const hasText = KEYS_WITH_TEXT.has(shapeOf(schema.key).kind) && !unionIn(schema.key) && !keys.includes(null);
    if (!hasText && keys.some((key) => typeof key !== "string"))
      return encodeItems(target, [...value], itemDepth, encodePair);

    const table: Table = {};
    let index = 0;
    for (const item of value.values()) {
      const key = keyText(keys[index++] as Tree);
      try {
        if (Object.hasOwn(table, key)) throw valueFault("TYPE", "is the stored form of two different keys");
        setKey(table, key, encodeValue(item, itemDepth));
      } catch (error) {
        throw under(key, error);
      }
    }
    return table;
  };
}

function keyText(key: Tree): string {
  if (key instanceof Date) return key.toISOString();
  return typeof key === "number" ? writeNumber(key) : String(key);
}

function variantsEncoder(schema: VariantsSchema, target: Target, compile: EncoderOf): Encoder {
  const payloads = new Map([...schema.variants.values()].map((variant) => [variant, compile(variant.payload)]));
  return (input, depth) => {
    const variant = checkVariant(schema, input);
    const { type, value } = input as { type: string; value: unknown };
    if (variant.form === "unit") return type;
    try {
      return { [type]: (payloads.get(variant) as Encoder)(value, deeper(target, depth)) };
    } catch (error) {
      throw under("value", error);
    }
  };
}
