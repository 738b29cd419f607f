import { under, valueFault } from "../errors.js";
import { defaultOf, suppliesDefaults, whenMissing, whenNull } from "../schema/absence.js";
import { checkArray, checkStruct, checkVariant, convert, isExactly, scalarCheck } from "../schema/checks.js";
import { mismatch } from "../schema/describe.js";
import { someSchema } from "../schema/parts.js";
import {
  compiler,
  type Fields,
  type LiteralSchema,
  type MapSchema,
  namesOf,
  type OptionSchema,
  type ScalarSchema,
  type Schema,
  type StructSchema,
  shapeOf,
  tagOf,
  type UnionSchema,
  unionIn,
  type VariantsSchema,
} from "../schema/schema.js";
import { asBuffer, shortestFloat32, writeNumber } from "../schema/spellings.js";
import { ABSENT, isTable, setKey, type Table, type Tree } from "../schema/tree.js";
import {
  deeper,
  type Encoder,
  type EncoderOf,
  encodeAny,
  encodeEntries,
  encodeItems,
  holdNull,
  holdNumber,
  holdString,
  isBorrowed,
  type Target,
  withoutOmitted,
} from "./encode-any.js";
import { standardEncoder } from "./encode-standard.js";
import { unionEncoder } from "./encode-union.js";
import { isRejected, namelessKey, rejectedKey, unknownEntries } from "./unknown-keys.js";

export type { Encoder };

/** Returns the source of encoders for one format. */
export function encoders(target: Target): EncoderOf {
  return compiler<Encoder>((schema, compile) => {
    switch (schema.kind) {
      case "any":
        return (value, depth) => encodeAny(target, value, depth);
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
        return (value, depth) => {
          const items = checkArray(schema, value, schema.length);
          return isBorrowed(target, schema, items, depth)
            ? (items as Tree[])
            : encodeItems(items, deeper(target, depth), item);
        };
      }
      case "set": {
        const item = compile(schema.item);
        return (value, depth) => {
          if (!isExactly(Set, value)) throw mismatch(schema, value);
          return encodeItems([...value], deeper(target, depth), item);
        };
      }
      case "tuple": {
        const items = schema.items.map(compile);
        return (value, depth) => {
          let index = 0;
          const next: Encoder = (item, itemDepth) => (items[index++] as Encoder)(item, itemDepth);
          return encodeItems(checkArray(schema, value, items.length), deeper(target, depth), next);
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
        return unionEncoder(schema, target, memberEncoders(schema, target) ?? compile);
      default:
        return scalarEncoder(schema, target);
    }
  });
}

/** A member's tree is read back, so it cannot be borrowed, and its format does not know its options, so has one null. */
function memberEncoders({ tag }: UnionSchema, target: Target): EncoderOf | undefined {
  if (!target.traits.nestedOptions && (tag !== undefined || !target.borrows)) return undefined;
  return encoders({ ...target, borrows: undefined, traits: { ...target.traits, nestedOptions: false } });
}

function scalarEncoder(schema: ScalarSchema | LiteralSchema, target: Target): Encoder {
  const { traits } = target;
  const check = scalarCheck(schema);
  switch (schema.kind) {
    case "string":
      return (value) => holdString(target, typeof value === "string" ? value : (check(value) as string));
    case "number":
      return (value) => holdNumber(target, typeof value === "number" ? value : (check(value) as number));
    case "float":
      if (schema.bits === 64) return (value) => holdNumber(target, check(value) as number);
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
        return !schema.asText && traits.date(date) ? new Date(date) : date.toISOString();
      };
    case "bytes":
      return (value) => {
        const bytes = check(value) as Uint8Array;
        return traits.bytes ? new Uint8Array(bytes) : asBuffer(bytes).toString(traits.hex ? "hex" : "base64");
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
    if (target.traits.typedKeys) {
      const map = new Map(encodeItems([...value], depth, encodePair) as [Tree, Tree][]);
      if (map.size < value.size) throw valueFault("TYPE", "has two different keys with one stored form");
      return map;
    }
    const keys = encodeItems([...value.keys()], itemDepth, encodeKey);
    const hasText = KEYS_WITH_TEXT.has(shapeOf(schema.key).kind) && !unionIn(schema.key) && !keys.includes(null);
    if (!hasText && keys.some((key) => typeof key !== "string")) return encodeItems([...value], itemDepth, encodePair);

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

function structEncoder(schema: StructSchema, target: Target, compile: EncoderOf): Encoder {
  const [keys, names, types] = [[...schema.fields.keys()], namesOf(schema), [...schema.fields.values()]];
  const fields = types.map(compile);
  const impliedTag = schema.hasImpliedTag ? tagOf(schema) : undefined;
  const unknownEntriesOf = unknownEntries(schema);
  const positional = target.traits.positional === "write";

  /** A field with no value is left out where a load restores it, unless a null would say it better. */
  function canLeaveOut(index: number, value: Fields, defaults: Fields): boolean {
    const [name, type] = [names[index] as string, types[index] as Schema];
    if (schema.isPartial && !Object.hasOwn(value, name)) return true;
    const [item, byDefault] = [defaultOf(value, name), defaultOf(defaults, name)];
    if (positional || (item === undefined && Object.hasOwn(value, name) && value[name] !== undefined)) return false;
    if (item !== (byDefault === undefined ? whenMissing(type) : byDefault)) return false;
    if (!target.traits.null || whenNull(type) !== item) return true;
    return item === undefined && (!Object.hasOwn(value, name) || Object.hasOwn(defaults, name));
  }

  return (input, depth, inherited) => {
    const value = checkStruct(schema, input);
    const itemDepth = deeper(target, depth);
    const defaults = suppliesDefaults(schema, inherited) ? inherited : schema.sample;
    const table: Table = {};
    let index = 0;
    if (impliedTag !== undefined) table[keys[index++] as string] = impliedTag;
    try {
      for (; index < names.length; index++) {
        const name = names[index] as string;
        const key = keys[index] as string;
        const encode = fields[index] as Encoder;
        const item = value[name];
        if (typeof item === "object" && item !== null) {
          table[key] = encode(item, itemDepth, defaults[name]);
        } else if (item !== undefined && item !== null && typeof item !== "function") {
          table[key] = encode(item, itemDepth);
        } else if (!canLeaveOut(index, value, defaults)) {
          table[key] = encode(item === null || Object.hasOwn(value, name) ? item : undefined, itemDepth);
        }
      }
    } catch (error) {
      throw under(names[index] as string, error);
    }
    const unknown = unknownEntriesOf(value);
    if (unknown.length > 0) addUnknown(schema, table, unknown, target, itemDepth);
    return positional ? keys.map((key) => table[key] as Tree) : table;
  };
}

function addUnknown(
  schema: StructSchema,
  table: Table,
  entries: readonly [string, unknown][],
  target: Target,
  depth: number,
): void {
  for (const [key, item] of entries) {
    if (isRejected(target, key, depth)) throw under(key, rejectedKey());
    if (target.traits.positional === "write") throw namelessKey(key, target.name);
    try {
      if (schema.fields.has(key) || schema.aliases?.has(key))
        throw valueFault("TYPE", "is not a field, but the file's key for one. Use the field's own name");
      setKey(table, holdString(target, key), encodeAny(target, item, depth));
    } catch (error) {
      throw under(key, error);
    }
  }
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
